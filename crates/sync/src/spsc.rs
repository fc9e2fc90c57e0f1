//! The channel with one sender and one receiver, which is the fastest.
//!
//! Neither end is `Clone`, and both move messages through `&mut self`. To close the channel, drop
//! an end. A channel of bytes can become a pipe: see [`Sender::into_writer`].
//!
//! ```
//! use slipring_sync::{RecvTimeoutError, spsc};
//! use std::time::Duration;
//!
//! let (mut sender, mut receiver) = spsc::bounded(8);
//! sender.send_many(&mut vec![1, 2, 3])?;
//! assert_eq!(receiver.peek(), Some(&1));
//!
//! let mut batch = Vec::new();
//! assert_eq!(receiver.recv_many(&mut batch, 64), Ok(3));
//! assert_eq!(receiver.recv_timeout(Duration::from_millis(1)), Err(RecvTimeoutError::Timeout));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use crate::pipe::{Reader, Writer};
use slipring_core::channel::spsc::{self as topology, RecvHandle, SendHandle};

type CoreSender<T> = topology::Sender<T>;
type CoreReceiver<T> = topology::Receiver<T>;
type ReceiverRef<'a, T> = &'a mut Receiver<T>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!(
            "let (mut sender, mut receiver) = slipring_sync::spsc::",
            $call,
            ";"
        )
    };
}

crate::ends::ends!(&mut Self, &mut Self);

impl<T> Receiver<T> {
    /// The oldest message, which stays in the channel. It does not wait for one.
    ///
    /// At capacity 0 it sees only a message that has been handed over already.
    ///
    /// ```
    /// let (mut sender, mut receiver) = slipring_sync::spsc::bounded(4);
    /// sender.try_send('a').unwrap();
    /// assert_eq!(receiver.peek(), Some(&'a'));
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    pub fn peek(&mut self) -> Option<&T> {
        self.end.peek()
    }
}
