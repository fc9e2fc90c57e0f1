//! Blocking channels on lock-free queues.
//!
//! Pick [`spsc`], [`mpsc`] or [`mpmc`] by how many senders and receivers you need. Each has
//! `bounded` and `unbounded`. An end that must wait spins, yields, then sleeps: see [`Wait`].
//!
//! ```
//! let (mut sender, receiver) = slipring_sync::spsc::bounded(64);
//! std::thread::spawn(move || (0..1000).try_for_each(|number| sender.send(number)));
//! assert_eq!(receiver.into_iter().sum::<u32>(), 499_500);
//! ```
//!
//! A channel is *disconnected* once it is closed, or one side has no ends left. Receivers still get
//! every message that was sent before. When the last receiver drops, those messages are dropped.

#![forbid(unsafe_code)]

#[doc(hidden)]
#[path = "select.rs"]
pub mod __select;
mod ends;
pub mod mpmc;
pub mod mpsc;
mod park;
mod pipe;
pub mod spsc;
mod wait;

pub use slipring_core::CapacityError;
#[doc(inline)]
pub use slipring_core::channel::Wait;
#[doc(inline)]
pub use slipring_core::channel::error::{
    RecvError, RecvTimeoutError, SendError, SendTimeoutError, TryRecvError, TrySendError,
};
