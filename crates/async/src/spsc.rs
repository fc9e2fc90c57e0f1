//! The channel with one sender and one receiver, which is the fastest.
//!
//! Neither end is `Clone`, and both move messages through `&mut self`. To close the channel, drop
//! an end. With `std`, a channel of bytes can become a pipe.
//!
//! ```
//! use futures::{StreamExt, stream};
//!
//! # futures::executor::block_on(async {
//! let (sender, receiver) = slipring_async::spsc::bounded(1);
//! let feed = stream::iter(1..=3).map(Ok).forward(sender.into_sink());
//! let (fed, numbers) = futures::join!(feed, receiver.collect::<Vec<_>>());
//! assert_eq!((fed, numbers), (Ok(()), vec![1, 2, 3]));
//! # });
//! ```
//!
//! A future that is written by hand can poll for a batch:
//!
//! ```
//! use std::task::{Context, Poll, Waker};
//!
//! let (mut sender, mut receiver) = slipring_async::spsc::unbounded();
//! let (mut cx, mut batch) = (Context::from_waker(Waker::noop()), Vec::new());
//! assert!(receiver.poll_recv_many(&mut cx, &mut batch, 64).is_pending());
//! sender.try_send('a').unwrap();
//! assert_eq!(receiver.poll_recv_many(&mut cx, &mut batch, 64), Poll::Ready(Ok(1)));
//! ```

#[cfg(feature = "std")]
pub use crate::pipe::{Reader, Writer};
use slipring_core::channel::spsc;

crate::ends::ends!(spsc, spsc::Sender<T>: [mut], spsc::Receiver<T>: [mut]);
