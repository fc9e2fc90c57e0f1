//! Async channels on lock-free queues, for any executor.
//!
//! Pick [`spsc`], [`mpsc`] or [`mpmc`] by how many senders and receivers you need. Each has
//! `bounded` and `unbounded`. Receivers are `Stream`s, and senders become `Sink`s.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (mut sender, mut receiver) = slipring_async::spsc::bounded(64);
//! sender.send("hello").await.unwrap();
//! assert_eq!(receiver.recv().await, Ok("hello"));
//! # });
//! ```
//!
//! A channel is *disconnected* once it is closed, or one side has no ends left. Receivers still get
//! every message that was sent before. When the last receiver drops, those messages are dropped.
//!
//! Waiters are woken oldest first, and one that is then beaten to the queue keeps its place. Waiting
//! reserves nothing, so a task that the executor runs sooner can take the message or the room. A
//! future that is polled and then left alone can absorb one wake-up. That delays one message until
//! the next operation, and cannot deadlock the channel.
//!
//! With `std`, an end that has to wait first spins for a microsecond or two, for as long as that
//! spares it the sleep. Where it does not, as on one thread, only one wait in 256 spins.
//!
//! | Feature (all default) | Gives |
//! | --- | --- |
//! | none | the channels, with `no_std` and `alloc` |
//! | `std` | byte pipes for `futures-io` |
//! | `tokio` | byte pipes for tokio, and its cooperative budget |
//! | `sync` | `into_sync`, by which a thread talks to a task |
//!
//! With `tokio`, an end that is always ready yields to other tasks about every 4,000 messages. As
//! with tokio's own channels, another executor's `block_on` inside a tokio task can then hang, since
//! it never lets tokio renew the budget. Wrap its future in `tokio::task::unconstrained`.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod budget;
mod ends;
pub mod mpmc;
pub mod mpsc;
#[cfg(feature = "std")]
mod pipe;
mod sink;
mod spin;
pub mod spsc;
mod wait;

pub use slipring_core::CapacityError;
#[doc(inline)]
pub use slipring_core::channel::Wait;
#[doc(inline)]
pub use slipring_core::channel::error::{
    RecvError, RecvTimeoutError, SendError, SendTimeoutError, TryRecvError, TrySendError,
};
