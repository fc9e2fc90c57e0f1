//! The channel for one value, such as the reply to a request. It is one small allocation.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, receiver) = slipring_async::oneshot::channel();
//! std::thread::spawn(move || sender.send(6 * 7));
//! assert_eq!(receiver.await, Ok(42));
//! # });
//! ```

use crate::wait::Cause;
#[doc(no_inline)]
pub use crate::{RecvError, RecvTimeoutError, SendError, TryRecvError};
use core::pin::Pin;
use core::task::{Context, Poll};
use slipring_core::channel::oneshot as topology;
use slipring_core::channel::wait::{Role, Waiter};

/// The line of an example that makes a channel.
macro_rules! open {
    () => {
        "let (mut sender, mut receiver) = slipring_async::oneshot::channel::<u32>();"
    };
}

slipring_core::__oneshot!();
crate::not_an_arm::not_an_arm!(recv: Receiver<T>);

impl<T> Sender<T> {
    /// Completes once the receiver has closed the channel or is gone, so that work on the value
    /// can stop.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    #[doc = open!()]
    /// futures::join!(sender.closed(), async move { drop(receiver) });
    /// assert!(sender.is_disconnected());
    /// # });
    /// ```
    ///
    /// # Cancel safety
    ///
    /// Dropping the future changes nothing.
    #[doc(alias = "cancellation")]
    pub async fn closed(&mut self) {
        crate::wait::closed(self.end.port()).await;
    }

    /// Polls for what [`closed`](Self::closed) waits for. Only the latest waker is woken.
    ///
    /// ```
    /// # use std::task::{Context, Waker};
    #[doc = open!()]
    /// let mut cx = Context::from_waker(Waker::noop());
    /// assert!(sender.poll_closed(&mut cx).is_pending());
    /// drop(receiver);
    /// assert!(sender.poll_closed(&mut cx).is_ready());
    /// ```
    #[doc(alias = "poll_canceled")]
    pub fn poll_closed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        // The channel keeps the waker until the sender goes, so the waiter need not be kept.
        crate::wait::poll_closed(&self.end.port(), &mut Waiter::new(Role::Closed), cx)
    }
}

/// The future of the value. It fails if the channel is disconnected without one.
///
/// It is fused: once done, it stays pending.
///
/// # Cancel safety
///
/// Await `&mut receiver`, and nothing is lost if that is given up.
#[must_use = "the value is dropped unless it is received"]
pub struct Receiver<T> {
    end: topology::Receiver<T>,
    waiter: Waiter,
}

impl<T> Receiver<T> {
    #[inline]
    fn __from_core(end: topology::Receiver<T>) -> Self {
        let waiter = Waiter::new(Role::Single);
        Self { end, waiter }
    }

    /// Blocks the thread until the value comes. **On an executor's thread it stops every task there.**
    ///
    /// ```
    #[doc = open!()]
    /// std::thread::spawn(move || sender.send(7));
    /// assert_eq!(receiver.recv_blocking(), Ok(7));
    /// ```
    ///
    /// # Errors
    ///
    /// If the channel is disconnected without one, or it has been taken.
    #[cfg(feature = "sync")]
    #[doc(alias = "blocking_recv")]
    pub fn recv_blocking(self) -> Result<T, RecvError> {
        self.into_sync().recv()
    }

    /// Turns this into a blocking end, which has timeouts and can be an arm of a `select!`.
    #[cfg(feature = "sync")]
    pub fn into_sync(self) -> slipring_sync::oneshot::Receiver<T> {
        slipring_sync::oneshot::Receiver::__from_core(self.end)
    }
}

impl<T> Future for Receiver<T> {
    type Output = Result<T, RecvError>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { end, waiter } = self.get_mut();
        // Where there are replies there are many clients, whom a spin would hold up.
        let cause = Cause::FailedWithoutSpin;
        let received = crate::recv::poll_recv(&mut end.handle(), waiter, cx, cause);
        if received.is_ready() {
            waiter.set_done();
        }
        received
    }
}

impl<T> futures_core::FusedFuture for Receiver<T> {
    fn is_terminated(&self) -> bool {
        self.waiter.is_done() || self.end.is_taken()
    }
}
