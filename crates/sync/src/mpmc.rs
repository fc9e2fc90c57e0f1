//! The channel with many senders and many receivers. Each message goes to one receiver.
//!
//! ```
//! let (sender, receiver) = slipring_sync::mpmc::bounded(2);
//! for reading in [20, 21] {
//!     sender.send(reading)?;
//! }
//! // The newest reading wins.
//! assert_eq!(sender.force_send(22)?, Some(20));
//!
//! let worker = receiver.clone();
//! assert_eq!(std::thread::spawn(move || worker.recv()).join().unwrap(), Ok(21));
//! assert_eq!(receiver.recv(), Ok(22));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use slipring_core::channel::shared;

crate::ends::ends!(mpmc, shared::Sender<T, false>: [], shared::Receiver<T, false>: []);
