//! Async channels on lock-free queues, for any executor.
//!
//! ```
//! use slipring_async::{mpsc, oneshot};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (requests, mut inbox) = mpsc::bounded::<(u32, oneshot::Sender<u32>)>(32);
//! tokio::spawn(async move {
//!     while let Ok((number, reply)) = inbox.recv().await {
//!         let _ = reply.send(number * 2);
//!     }
//! });
//!
//! let (reply, answer) = oneshot::channel();
//! requests.send((21, reply)).await.unwrap();
//! assert_eq!(answer.await, Ok(42));
//! # }
//! ```
//!
//! # Which channel
//!
//! Take the module with the fewest senders and receivers that fits, since it is the fastest.
//!
//! | For | Module | In the place of |
//! | --- | --- | --- |
//! | one value, such as a reply | [`oneshot`] | `tokio::sync::oneshot` |
//! | one task to one other; byte pipes | [`spsc`] | `tokio::io::simplex` |
//! | many tasks to one, such as an actor | [`mpsc`] | `tokio::sync::mpsc` |
//! | a pool of workers | [`mpmc`] | async-channel, flume |
//! | every message for every receiver | [`broadcast`] | `tokio::sync::broadcast` |
//! | the newest value, such as a setting | [`watch`] | `tokio::sync::watch` |
//!
//! Each of `spsc`, `mpsc` and `mpmc` has `bounded(n)`, which makes a sender that runs ahead wait, and
//! `unbounded()`, whose memory follows its backlog. Their `send` must be awaited. For one that is a
//! plain call, take [`mpsc::unbounded_channel`]. Receivers are `Stream`s, and senders become `Sink`s.
//! A thread can use either end, through `send_blocking`, `recv_blocking` or `into_sync`.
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
//! `bounded(0)` is a *rendezvous*. Two tasks cannot both be cancelled cleanly there, so slipring
//! keeps `recv` cancel safe, and loses nothing:
//!
//! - A waiting send's message is the sender's until a receiver's poll takes it. From then on it
//!   counts as sent, even if the send is dropped before its next poll. `SendFuture::cancel` tells which.
//! - `try_send` needs a receiver that is waiting, as a pending `poll_recv` is. If that one gives up,
//!   the message goes to the next.
//! - Batches and pipes move one item at each meeting.
//! - There is no room to set aside, so `reserve` fails at once. Its error reads "disconnected", but the
//!   channel is open, and `send` works.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, mut receiver) = slipring_async::mpsc::bounded(0);
//! let mut send = sender.send("flush");
//! assert!(futures::poll!(&mut send).is_pending());
//! assert_eq!(receiver.recv().await, Ok("flush"));
//! assert_eq!(send.cancel(), None); // It has been sent.
//! # });
//! ```
//!
//! # Waiting
//!
//! Waiters are woken oldest first. Nothing is set aside for one, so a task that runs sooner may take
//! the message or the room. Later calls of `send`, `recv` and `reserve` then step back for that waiter.
//!
//! A future that is polled and then left alone can absorb one wake-up. That holds back one message or
//! one slot, and cannot deadlock the channel: a task that has to wait on the other side wakes itself,
//! and in time wakes the next waiter.
//!
//! With `std`, a task that has to wait first spins for a microsecond or two, for as long as that
//! spares it the sleep. Where it does not, as on one thread, fewer than one wait in 1,000 spins.
//!
//! A `poll` waits for another thread only while that one is inside a few instructions of this crate:
//! holding a wait queue's lock, or, on an unbounded mpmc channel, between claiming a slot and using it.
//! If the system stalls the thread just there, the `poll` yields and naps until it has gone on.
//!
//! # Features
//!
//! | Feature | Gives |
//! | --- | --- |
//! | none | the channels, with `no_std` and `alloc` |
//! | `std` (default) | byte pipes for `futures-io` |
//! | `tokio` (default) | byte pipes for tokio, and its cooperative budget |
//! | `sync` (default) | the blocking calls, and `slipring-sync` as `blocking` |
//! | `portable-atomic` | support for chips without compare-and-swap |
//!
//! With `tokio`, a task whose ends are always ready yields to others: after about 0.3 ms of quick
//! operations, and within 256 that take 10 µs each. As with tokio's own channels, another executor's
//! `block_on` inside a tokio task can then hang, since it never lets tokio renew the budget. Wrap its
//! future in `tokio::task::unconstrained`.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod broadcast;
mod budget;
mod ends;
mod fanout;
mod future;
pub mod mpmc;
pub mod mpsc;
mod not_an_arm;
pub mod oneshot;
mod permit;
#[cfg(feature = "std")]
mod pipe;
mod poll_sender;
mod recv;
mod send;
mod sink;
#[cfg(feature = "std")]
mod spin;
pub mod spsc;
#[cfg(feature = "sync")]
mod threads;
mod unbounded;
mod wait;
pub mod watch;

pub use slipring_core::CapacityError;
#[doc(inline)]
pub use slipring_core::channel::error::{
    RecvError, RecvTimeoutError, SendError, SendTimeoutError, TryRecvError, TrySendError,
};
#[doc(inline)]
pub use slipring_core::channel::{Drain, Wait};
#[cfg(feature = "sync")]
pub use slipring_sync as blocking;
