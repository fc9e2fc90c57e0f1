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

#[cfg(feature = "std")]
pub use crate::pipe::{Reader, Writer};
use slipring_core::channel::spsc;

crate::ends::ends!(spsc, spsc::Sender<T>: [mut], spsc::Receiver<T>: [mut]);
