//! The channel with many senders and one receiver. Each sender's messages arrive in order.
//!
//! ```
//! # #[cfg(feature = "sync")]
//! # futures::executor::block_on(async {
//! let (sender, mut receiver) = slipring_async::mpsc::bounded(16);
//!
//! // A thread talks to a task.
//! let blocking = sender.clone().into_sync();
//! std::thread::spawn(move || blocking.send_many(&mut vec![1, 2, 3]));
//! let mut batch = Vec::new();
//! while batch.len() < 3 {
//!     receiver.recv_many(&mut batch, 64).await.unwrap();
//! }
//! assert_eq!(batch, [1, 2, 3]);
//!
//! // And a task to a thread.
//! let worker = std::thread::spawn(move || receiver.into_sync().recv());
//! sender.send(4).await.unwrap();
//! sender.closed().await;
//! assert_eq!(worker.join().unwrap(), Ok(4));
//! # });
//! ```

use slipring_core::channel::shared;

crate::ends::ends!(mpsc, shared::Sender<T, true>: [], shared::Receiver<T, true>: [mut]);
