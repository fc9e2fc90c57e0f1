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

use slipring_core::channel::{One, shared as topology};

type CoreSender<T> = topology::Sender<T, One>;
type CoreReceiver<T> = topology::Receiver<T, One>;
type SendHandle<'a, T> = topology::SendHandle<'a, T, One>;
type RecvHandle<'a, T> = topology::RecvHandle<'a, T, One>;
type ReceiverRef<'a, T> = &'a mut Receiver<T>;

/// The line of an example that makes a channel.
macro_rules! open {
    ($call:literal) => {
        concat!(
            "let (sender, mut receiver) = slipring_sync::mpsc::",
            $call,
            ";"
        )
    };
}

crate::ends::ends!(&Self, &mut Self);
crate::ends::shared_end!(Sender, CoreSender<T>);
crate::ends::send_end!(&Sender<T>);
crate::ends::ready_end!(Sender, Sends, MpscSender);
slipring_core::__many_senders!(topology::WeakSender<T, One>);
slipring_core::__one_receiver!();
