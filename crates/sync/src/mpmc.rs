//! The channel with many senders and many receivers. Each message goes to one receiver.
//!
//! ```
//! let (sender, receiver) = slipring_sync::mpmc::bounded(2);
//! for reading in [20, 21] {
//!     sender.send(reading)?;
//! }
//! // The newest reading wins.
//! assert_eq!(sender.force_send(22)?, Some(20));
//!
//! let worker = receiver.clone();
//! assert_eq!(std::thread::spawn(move || worker.recv()).join().unwrap(), Ok(21));
//! assert_eq!(receiver.recv(), Ok(22));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use slipring_core::channel::{Many, shared as topology};

type CoreSender<T> = topology::Sender<T, Many>;
type CoreReceiver<T> = topology::Receiver<T, Many>;
type SendHandle<'a, T> = topology::SendHandle<'a, T, Many>;
type RecvHandle<'a, T> = topology::RecvHandle<'a, T, Many>;
type ReceiverRef<'a, T> = &'a Receiver<T>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!("let (sender, receiver) = slipring_sync::mpmc::", $call, ";")
    };
}

crate::ends::ends!(&Self, &Self);
crate::ends::ready_end!(Sender, Sends, MpmcSender);
crate::ends::ready_end!(Receiver, Receives, MpmcReceiver);
slipring_core::__many_senders!(topology::WeakSender<T, Many>);
slipring_core::__many_receivers!();

impl<T> Sender<T> {
    /// Wraps a clone of the core end, which is to wait as this one does.
    #[inline]
    fn sibling(&self, end: CoreSender<T>) -> Self {
        let wait = self.wait;
        Self { end, wait }
    }
}

impl<T> Receiver<T> {
    /// Wraps a clone of the core end, which is to wait as this one does.
    #[inline]
    fn sibling(&self, end: CoreReceiver<T>) -> Self {
        let wait = self.wait;
        Self { end, wait }
    }
}

impl<T> sealed::Sends<T> for &Sender<T> {
    fn arm(self) -> impl Outcome<Output = impl Sending<T>> {
        self.__select_on_slipring_sender()
    }

    #[inline]
    fn may_be_ready(&mut self, order: Order) -> bool {
        order.finds_ready(&slipring_core::channel::End::port(&self.end.handle()))
    }
}

impl<T> sealed::Receives<T> for &Receiver<T> {
    fn arm(self) -> impl Outcome<Output = Result<T, RecvError>> {
        self.__select_on_slipring_receiver()
    }

    #[inline]
    fn may_be_ready(&mut self, order: Order) -> bool {
        order.finds_ready(&slipring_core::channel::End::port(&self.end.handle()))
    }
}
