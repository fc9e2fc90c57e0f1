//! The channel for one value, such as the reply to a request. It is one small allocation.
//!
//! ```
//! let (sender, receiver) = slipring_sync::oneshot::channel();
//! std::thread::spawn(move || sender.send(6 * 7));
//! assert_eq!(receiver.recv(), Ok(42));
//! ```

use crate::Wait;
use crate::recv::{recv, recv_within};
use crate::select::{Order, Outcome, RecvArm, sealed};
use crate::wait::Limit;
#[doc(no_inline)]
pub use crate::{RecvError, RecvTimeoutError, SendError, TryRecvError};
use slipring_core::channel::End;
use slipring_core::channel::oneshot as topology;
use slipring_core::channel::wait::Role;
use std::time::{Duration, Instant};

/// The line of an example that makes a channel.
macro_rules! open {
    () => {
        "let (sender, mut receiver) = slipring_sync::oneshot::channel::<u32>();"
    };
}

slipring_core::__oneshot!();

/// The end that receives the value. It can be an arm of a [`select!`](crate::select!).
pub struct Receiver<T> {
    end: topology::Receiver<T>,
}

impl<T> Receiver<T> {
    /// For the async facade too, which hands its ends over.
    #[doc(hidden)]
    #[inline]
    pub fn __from_core(end: topology::Receiver<T>) -> Self {
        Self { end }
    }

    /// Waits for the value.
    ///
    /// ```
    #[doc = open!()]
    /// drop(sender);
    /// assert!(receiver.recv().is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// If the channel is disconnected without one, or it has been taken.
    #[inline]
    pub fn recv(mut self) -> Result<T, RecvError> {
        recv(self.end.handle(), Wait::default())
    }

    /// Waits for the value for up to `timeout`.
    ///
    /// ```
    /// # use std::time::Duration;
    #[doc = open!()]
    /// assert!(receiver.recv_timeout(Duration::from_millis(1)).unwrap_err().is_timeout());
    /// sender.send(7).unwrap();
    /// assert_eq!(receiver.recv_timeout(Duration::from_millis(1)), Ok(7));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        recv_within(self.end.handle(), Wait::default(), Limit::After(timeout))
    }

    /// Waits for the value until `deadline`.
    ///
    /// ```
    #[doc = open!()]
    /// assert!(receiver.recv_deadline(std::time::Instant::now()).unwrap_err().is_timeout());
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_deadline(&mut self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        recv_within(self.end.handle(), Wait::default(), Limit::At(deadline))
    }

    #[doc(hidden)]
    pub fn __select_on_slipring_receiver(&mut self) -> RecvArm<'_, topology::RecvHandle<'_, T>> {
        RecvArm::new(self.end.handle(), Wait::default(), Role::Overtaker)
    }
}

impl<T> sealed::Receives<T> for &mut Receiver<T> {
    fn arm(self) -> impl Outcome<Output = Result<T, RecvError>> {
        self.__select_on_slipring_receiver()
    }

    fn may_be_ready(&mut self, order: Order) -> bool {
        order.finds_ready(&self.end.handle().port())
    }
}
