//! Blocking channels on lock-free queues.
//!
//! ```
//! let (sender, receiver) = slipring_sync::mpsc::bounded(64);
//! for worker in 0..4 {
//!     let sender = sender.clone();
//!     std::thread::spawn(move || sender.send(worker * 10));
//! }
//! drop(sender);
//! assert_eq!(receiver.into_iter().sum::<u32>(), 60);
//! ```
//!
//! # Which channel
//!
//! Take the module with the fewest senders and receivers that fits, since it is the fastest.
//!
//! | For | Module | In the place of |
//! | --- | --- | --- |
//! | one value, such as a reply | [`oneshot`] | a `bounded(1)` that is used once |
//! | one thread to one other; byte pipes | [`spsc`] | |
//! | many threads to one | [`mpsc`] | `std::sync::mpsc` |
//! | a pool of workers | [`mpmc`] | crossbeam-channel, flume |
//! | every message for every receiver | [`broadcast`] | a channel for each receiver |
//! | the newest value, such as a setting | [`watch`] | an `RwLock` with a `Condvar` |
//!
//! Each of `spsc`, `mpsc` and `mpmc` has `bounded(n)`, which makes a sender that runs ahead wait, and
//! `unbounded()`, whose memory follows its backlog. To wait on several channels, or on a [`timer`],
//! use [`select!`], [`Select`] or [`ReadySet`]. To talk to a task, use `slipring-async`, whose ends can block too.
//!
//! `mpsc` and `mpmc` also have `growable(n)`. It limits the queued messages as `bounded(n)` does, but
//! allocates only as it fills.
//!
//! # Disconnection
//!
//! A channel is *disconnected* once it is closed, or has no sender or no receiver left. Receivers
//! still get every message that was sent before. When the last receiver drops, those messages are dropped.
//!
//! # Capacity 0
//!
//! `bounded(0)` is a *rendezvous*. A send succeeds only by meeting a receive that then returns its
//! message, also when either is an arm of a select. `try_send` needs a receiver that is waiting,
//! and `try_recv` a sender. Batches and pipes move one item at each meeting.
//!
//! ```
//! let (sender, mut receiver) = slipring_sync::mpsc::bounded(0);
//! assert!(sender.try_send("flush").unwrap_err().is_full());
//! let worker = std::thread::spawn(move || receiver.recv());
//! sender.send("flush").unwrap(); // The worker has it now.
//! assert_eq!(worker.join().unwrap(), Ok("flush"));
//! ```
//!
//! # Waiting
//!
//! An end that must wait spins briefly, and then sleeps: see [`Wait`]. Sleepers are woken oldest
//! first. Nothing is set aside for one, so a running thread may get there sooner, but then later
//! calls of `send` and `recv` step back for it. A thread that has waited for only a microsecond or two
//! is served ahead of the sleepers, at most 511 times in a row, which spares an idle pool its system calls.

#![forbid(unsafe_code)]

pub mod broadcast;
mod ends;
mod fanout;
mod iter;
mod linger;
pub mod mpmc;
pub mod mpsc;
pub mod oneshot;
mod park;
mod pipe;
mod recv;
mod schedule;
#[allow(
    missing_docs,
    missing_debug_implementations,
    reason = "only `Select` and `ReadySet` are public"
)]
#[allow(clippy::missing_errors_doc, clippy::missing_panics_doc)]
mod select;
mod send;
mod single;
pub mod spsc;
pub mod timer;
mod wait;
pub mod watch;

pub use select::{ReadySet, RecvEnd, Select, SendEnd, SharedRecvEnd, SharedSendEnd};
pub use slipring_core::CapacityError;
#[doc(inline)]
pub use slipring_core::channel::error::{
    RecvError, RecvTimeoutError, SendError, SendTimeoutError, TryRecvError, TrySendError,
};
#[doc(inline)]
pub use slipring_core::channel::{Drain, Wait};

/// What the macros and the async facade need. Not a public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::fanout::block_for_news;
    pub use crate::select::{Making, Order, Outcome, Sending, select};
    pub use crate::{recv::recv, recv::recv_many, send::send};
    pub use std::time::Duration;
}
