//! The channel with many senders and one receiver. Each sender's messages arrive in order.
//!
//! ```
//! let (sender, mut receiver) = slipring_sync::mpsc::unbounded();
//! let weak = sender.downgrade();
//! weak.upgrade().unwrap().send("accepted").unwrap();
//! assert_eq!(receiver.sender_count(), 1);
//!
//! // Closing refuses later sends, and keeps earlier ones.
//! assert!(receiver.close());
//! assert!(sender.send("refused").is_err());
//! assert!(weak.upgrade().is_none());
//! assert!(receiver.iter().eq(["accepted"]));
//! ```

use slipring_core::channel::shared;

crate::ends::ends!(mpsc, shared::Sender<T, true>: [], shared::Receiver<T, true>: [mut]);
