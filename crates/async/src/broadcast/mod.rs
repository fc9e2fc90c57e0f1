//! A channel on which every receiver gets every message. It has the API of `tokio::sync::broadcast`.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, mut first) = slipring_async::broadcast::channel(16);
//! let mut second = sender.subscribe();
//! sender.send("opened").unwrap();
//! assert_eq!(first.recv().await, Ok("opened"));
//! assert_eq!(second.recv().await, Ok("opened"));
//! # });
//! ```
//!
//! All receivers see the messages in one order. A receiver gets those that are sent after it subscribes.
//!
//! # Lag
//!
//! A send never waits for a receiver. The channel keeps exactly its capacity of messages, and a further
//! send replaces the oldest. A receiver that had not read that one gets [`Lagged`](error::RecvError::Lagged),
//! with the number that it has missed, and then goes on from the oldest that is left.
//!
//! ```
//! # futures::executor::block_on(async {
//! # use slipring_async::broadcast::{self, error::RecvError};
//! let (sender, mut receiver) = broadcast::channel(1);
//! for price in [10, 11, 12] {
//!     sender.send(price).unwrap();
//! }
//! drop(sender);
//! assert_eq!(receiver.recv().await, Err(RecvError::Lagged(2)));
//! assert_eq!(receiver.recv().await, Ok(12));
//! assert_eq!(receiver.recv().await, Err(RecvError::Closed));
//! # });
//! ```
//!
//! # A message's life
//!
//! A message is stored once, and each receiver clones it. It is dropped when the last receiver that it was
//! for has read it or is gone, or when it is replaced. A receiver that is inside it then keeps it alive.
//!
//! Receivers read with no lock, and no `clone` or destructor runs under one. So a slow `clone` holds up
//! nobody else. One that panics costs that receiver that message.
//!
//! Receivers share a message, so the ends cross threads only if `T` is both `Send` and `Sync`.

mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::{Sender, WeakSender};
#[doc(inline)]
pub use slipring_core::channel::fanout::broadcast::error;

use crate::CapacityError;
use slipring_core::channel::or_panic;

/// Makes a channel that keeps the newest `capacity` messages. The number is not rounded.
///
/// ```
/// let (sender, mut receiver) = slipring_async::broadcast::channel(3);
/// sender.send('a').unwrap();
/// assert_eq!(receiver.try_recv(), Ok('a'));
/// ```
///
/// # Panics
///
/// If the capacity is 0, or cannot be allocated. [`try_channel`] returns the error.
#[track_caller]
pub fn channel<T: Clone>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    or_panic(try_channel(capacity))
}

/// Makes a channel as [`channel`] does, for a capacity that may be wrong.
///
/// ```
/// use slipring_async::{CapacityError, broadcast};
/// assert_eq!(broadcast::try_channel::<u8>(0).unwrap_err(), CapacityError::Zero);
/// ```
///
/// # Errors
///
/// If the capacity is 0, or cannot be allocated.
pub fn try_channel<T: Clone>(capacity: usize) -> Result<(Sender<T>, Receiver<T>), CapacityError> {
    let sender = Sender::try_new(capacity)?;
    let receiver = sender.subscribe();
    Ok((sender, receiver))
}
