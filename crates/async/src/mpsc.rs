//! The channel with many senders and one receiver. Each sender's messages arrive in order.
//!
//! ```
//! # #[cfg(feature = "sync")]
//! # futures::executor::block_on(async {
//! let (sender, mut receiver) = slipring_async::mpsc::bounded(16);
//!
//! // A thread talks to a task.
//! let blocking = sender.clone().into_sync();
//! std::thread::spawn(move || blocking.send_many(&mut vec![1, 2, 3]));
//! let mut batch = Vec::new();
//! while batch.len() < 3 {
//!     receiver.recv_many(&mut batch, 64).await.unwrap();
//! }
//! assert_eq!(batch, [1, 2, 3]);
//!
//! // And a task to a thread.
//! let worker = std::thread::spawn(move || receiver.into_sync().recv());
//! sender.send(4).await.unwrap();
//! sender.closed().await;
//! assert_eq!(worker.join().unwrap(), Ok(4));
//! # });
//! ```

pub use crate::unbounded::{
    UnboundedReceiver, UnboundedSender, WeakUnboundedSender, unbounded_channel,
};
use slipring_core::channel::{One, shared as topology};

type CoreSender<T> = topology::Sender<T, One>;
type ReceiverRef<'a, T> = &'a mut Receiver<T>;
type CoreReceiver<T> = topology::Receiver<T, One>;
type SendHandle<'a, T> = topology::SendHandle<'a, T, One>;
type RecvHandle<'a, T> = topology::RecvHandle<'a, T, One>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!(
            "let (sender, mut receiver) = slipring_async::mpsc::",
            $call,
            ";"
        )
    };
}

crate::ends::ends!(mpsc, &Self, &mut Self);
crate::permit::shared_permits!();
crate::poll_sender::poll_sender!();
crate::sink::shared_sink!();
slipring_core::__many_senders!(topology::WeakSender<T, One>);

impl<T> Sender<T> {
    /// Wraps a clone of the core end.
    #[inline]
    fn sibling(&self, end: CoreSender<T>) -> Self {
        Self::__from_core(end)
    }
}

impl<T> Receiver<T> {
    /// The oldest message, which stays in the channel. It does not wait for one.
    ///
    /// At capacity 0 it sees only a message that has been handed over already.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::mpsc::bounded(4);
    /// sender.try_send('a').unwrap();
    /// assert_eq!(receiver.peek(), Some(&'a'));
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    pub fn peek(&mut self) -> Option<&T> {
        self.end.peek()
    }
}
