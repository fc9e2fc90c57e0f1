//! The channels of `tokio::sync`, on slipring's lock-free queues. Change one import.
//!
//! ```
//! use slipring_tokio::{mpsc, oneshot}; // in the place of `use tokio::sync::{mpsc, oneshot};`
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (requests, mut inbox) = mpsc::channel::<(u32, oneshot::Sender<u32>)>(32);
//! tokio::spawn(async move {
//!     while let Some((number, reply)) = inbox.recv().await {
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
//! [`mpsc`], [`oneshot`], [`watch`] and [`broadcast`] have every public item of the same modules in
//! tokio 1.54, with the same signatures, results and panics. The `error` modules are tokio's own, so
//! a `From` impl or a `match` that names one of tokio's errors needs no change.
//!
//! | In the place of | Use |
//! | --- | --- |
//! | `tokio_util::sync::{PollSender, PollSendError}` | [`mpsc::PollSender`], [`mpsc::PollSendError`] |
//! | tokio-stream's `ReceiverStream`, `UnboundedReceiverStream`, `BroadcastStream`, `WatchStream` | the receiver itself, which is a `Stream` |
//!
//! The crate only forwards to `slipring-async`, but for its `blocking_` calls. Each of those first asks
//! tokio whether the thread may block, so `slipring-async`'s own are faster.
//!
//! # Differences that the compiler reports
//!
//! - The ends are not tokio's types. Keep tokio's channel where another crate's API takes or gives one.
//! - The ends of a `broadcast` channel cross threads only if the message is `Sync` as well as `Send`.
//!   Receivers clone a message at the same time, where tokio's take a lock.
//! - [`watch::Sender::send_modify`] and [`send_if_modified`](watch::Sender::send_if_modified) need
//!   `T: Clone`.
//!
//! # Differences at run time
//!
//! - **A waiting sender is not given the slot.** The oldest is woken, and takes the slot when it is
//!   polled. Until then `capacity()` counts the slot as free, and a `try_send` or another sender can take
//!   it. So the messages of different senders need not arrive in the order in which they began to wait.
//!   One sender's messages always arrive in order. After `close`, the receiver does not wait for a
//!   woken sender, which can only fail.
//! - **A waiting `reserve_many` holds no slots.** It takes them all at once, so single sends can
//!   overtake it for as long as they keep the channel nearly full. After `close`, the receiver does not
//!   wait for it either.
//! - **`send_modify` and `send_if_modified` change a clone**, which then replaces the value. Each call
//!   costs a `clone`, and readers see the old value meanwhile.
//! - **A [`watch::Ref`] is a snapshot, and no lock.** `send` does not wait for it, so the channel may
//!   hold a newer value than a live `Ref` shows.
//! - **A task yields at other moments.** Operations use tokio's cooperative budget, but a quick one
//!   uses less of it than with tokio. A task may also be woken when it cannot go on yet.
//! - A message that a permit sends after the receiver is gone is dropped at once. tokio keeps it until
//!   the last sender is gone.
//! - A few `async fn`s are functions that return `impl Future`. Polling one of those futures after its
//!   end does not always panic.
//! - `Debug` shows other fields, ends and futures have other sizes, and tokio-console does not see
//!   the channels.

#![forbid(unsafe_code)]

mod blocking;
pub mod broadcast;
mod convert;
pub mod mpsc;
pub mod oneshot;
mod private_errors;
pub mod watch;
