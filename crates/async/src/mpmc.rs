//! The channel with many senders and many receivers. Each message goes to one receiver.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, first) = slipring_async::mpmc::bounded(2);
//! let second = first.clone();
//! sender.send_many(&mut vec!["resize", "upload"]).await.unwrap();
//! assert_eq!(futures::join!(first.recv(), second.recv()), (Ok("resize"), Ok("upload")));
//! # });
//! ```

use slipring_core::channel::{Many, shared as topology};

type CoreSender<T> = topology::Sender<T, Many>;
type ReceiverRef<'a, T> = &'a Receiver<T>;
type CoreReceiver<T> = topology::Receiver<T, Many>;
type SendHandle<'a, T> = topology::SendHandle<'a, T, Many>;
type RecvHandle<'a, T> = topology::RecvHandle<'a, T, Many>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!(
            "let (sender, receiver) = slipring_async::mpmc::",
            $call,
            ";"
        )
    };
}

crate::ends::ends!(mpmc, &Self, &Self);
crate::permit::shared_permits!();
crate::poll_sender::poll_sender!();
crate::sink::shared_sink!();
slipring_core::__many_senders!(topology::WeakSender<T, Many>);
slipring_core::__many_receivers!();

impl<T> Sender<T> {
    /// Wraps a clone of the core end.
    #[inline]
    fn sibling(&self, end: CoreSender<T>) -> Self {
        Self::__from_core(end)
    }
}

impl<T> Receiver<T> {
    /// Wraps a clone of the core end.
    #[inline]
    fn sibling(&self, end: CoreReceiver<T>) -> Self {
        Self::__from_core(end)
    }
}
