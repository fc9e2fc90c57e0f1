//! A channel that keeps only its newest value, for any number of receivers. It has the API of
//! `tokio::sync::watch`.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, mut receiver) = slipring_async::watch::channel("quiet");
//! std::thread::spawn(move || sender.send("verbose"));
//! receiver.changed().await.unwrap();
//! assert_eq!(*receiver.borrow_and_update(), "verbose");
//! # });
//! ```
//!
//! Each receiver remembers whether it has *seen* the value. It can wait for one that it has not. It may
//! miss values that are replaced quickly, but never the last, and it never goes back to an older one.
//!
//! # Snapshots
//!
//! A borrow gives a [`Ref`], which is a snapshot and holds no lock. So a reader never waits for a sender,
//! nor a sender for a reader. A value is dropped once it has been replaced and its last `Ref` is gone, on
//! the thread that does the later of the two.
//!
//! ```
//! let (sender, receiver) = slipring_async::watch::channel(1);
//! let old = receiver.borrow();
//! sender.send(2).unwrap();
//! assert_eq!((*old, *receiver.borrow()), (1, 2));
//! ```
//!
//! A borrow panics if one value has 2<sup>31</sup> - 1 `Ref`s already, or 32,767 on a chip with no 64-bit
//! atomics. Receivers share the value, so the ends cross threads only if `T` is both `Send` and `Sync`.

mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::Sender;
#[doc(inline)]
pub use slipring_core::channel::fanout::watch::{Ref, error};

/// Makes a channel that holds `value`. The receiver counts that value as seen.
///
/// ```
/// let (sender, receiver) = slipring_async::watch::channel(7);
/// assert_eq!(*receiver.borrow(), 7);
/// assert_eq!(receiver.has_changed(), Ok(false));
/// ```
pub fn channel<T>(value: T) -> (Sender<T>, Receiver<T>) {
    let sender = Sender::new(value);
    let receiver = sender.subscribe();
    (sender, receiver)
}
