//! The channel with many senders and many receivers. Each message goes to one receiver.
//!
//! ```
//! # futures::executor::block_on(async {
//! let (sender, receiver) = slipring_async::mpmc::bounded(1);
//! sender.send("first").await.unwrap();
//!
//! // The channel is full. Give up on a send without losing its message.
//! let mut send = sender.send("second");
//! assert!(futures::poll!(&mut send).is_pending());
//! let message = send.cancel().unwrap();
//!
//! // Or let the newest message win.
//! assert_eq!(sender.force_send(message), Ok(Some("first")));
//! assert_eq!(receiver.clone().recv().await, Ok("second"));
//! # });
//! ```

use slipring_core::channel::shared;

crate::ends::ends!(mpmc, shared::Sender<T, false>: [], shared::Receiver<T, false>: []);
