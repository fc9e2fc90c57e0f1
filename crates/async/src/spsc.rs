//! The channel with one sender and one receiver, which is the fastest.
//!
//! Neither end is `Clone`, and both move messages through `&mut self`. To close the channel, drop
//! an end. With `std`, a channel of bytes can become a pipe.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (mut sender, mut receiver) = slipring_async::spsc::bounded(64);
//! sender.send("hello").await.unwrap();
//! assert_eq!(receiver.peek(), Some(&"hello"));
//! assert_eq!(receiver.recv().await, Ok("hello"));
//! # });
//! ```

#[cfg(feature = "std")]
pub use crate::pipe::{Reader, Writer};
use slipring_core::channel::spsc::{self as topology, RecvHandle, SendHandle};

type CoreSender<T> = topology::Sender<T>;
type ReceiverRef<'a, T> = &'a mut Receiver<T>;
type CoreReceiver<T> = topology::Receiver<T>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!(
            "let (mut sender, mut receiver) = slipring_async::spsc::",
            $call,
            ";"
        )
    };
}

crate::ends::ends!(spsc, &mut Self, &mut Self);

impl<T> Receiver<T> {
    /// The oldest message, which stays in the channel. It does not wait for one.
    ///
    /// At capacity 0 it sees only a message that has been handed over already.
    ///
    /// ```
    /// let (mut sender, mut receiver) = slipring_async::spsc::bounded(4);
    /// sender.try_send('a').unwrap();
    /// assert_eq!(receiver.peek(), Some(&'a'));
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    pub fn peek(&mut self) -> Option<&T> {
        self.end.peek()
    }
}
