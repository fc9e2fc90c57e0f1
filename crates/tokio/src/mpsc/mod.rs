//! Channels with many senders and one receiver, in the place of `tokio::sync::mpsc`.
//!
//! ```
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (sender, mut receiver) = slipring_tokio::mpsc::channel(4);
//! sender.send('a').await.unwrap();
//! assert_eq!((sender.capacity(), sender.max_capacity()), (3, 4));
//! drop(sender);
//! assert_eq!(receiver.recv().await, Some('a'));
//! assert_eq!(receiver.recv().await, None);
//! # }
//! ```
//!
//! A channel is *closed* once its receiver has called `close` or is gone, or every sender is gone.
//! The receiver still gets what was sent before, and what permits send afterwards.

mod permit;
mod poll_sender;
mod receiver;
mod sender;
mod unbounded;

pub use permit::{OwnedPermit, Permit, PermitIterator};
pub use poll_sender::{PollSendError, PollSender};
pub use receiver::{Receiver, UnboundedReceiver};
pub use sender::{Sender, WeakSender};
#[doc(no_inline)]
pub use tokio::sync::mpsc::error;
pub use unbounded::{UnboundedSender, WeakUnboundedSender};

use slipring_async::mpsc as facade;
use tokio::sync::Semaphore;

/// The most bytes that a channel allocates ahead for the sake of a ring, which is the faster queue.
const LARGEST_RING: usize = 16 * 1024;

/// Makes a channel that holds exactly `buffer` messages.
///
/// If they take up to 16 KiB, the channel allocates that at once. A larger channel's memory follows
/// its backlog, so a generous capacity costs nothing until it is used.
///
/// # Panics
///
/// If `buffer` is 0, or more than [`Semaphore::MAX_PERMITS`].
#[inline]
#[track_caller]
pub fn channel<T>(buffer: usize) -> (Sender<T>, Receiver<T>) {
    assert!(buffer > 0, "mpsc bounded channel requires buffer > 0");
    assert!(
        buffer <= Semaphore::MAX_PERMITS,
        "a semaphore may not have more than MAX_PERMITS permits ({})",
        Semaphore::MAX_PERMITS
    );
    // Each slot of a ring has a word beside its message.
    let (sender, receiver) = if buffer <= LARGEST_RING / size_of::<(usize, T)>() {
        facade::bounded(buffer)
    } else {
        facade::growable(buffer)
    };
    (Sender(sender), Receiver(receiver))
}

/// Makes a channel that grows as needed, so that a send never waits.
#[inline]
pub fn unbounded_channel<T>() -> (UnboundedSender<T>, UnboundedReceiver<T>) {
    let (sender, receiver) = facade::unbounded();
    (UnboundedSender(sender), UnboundedReceiver(receiver))
}
