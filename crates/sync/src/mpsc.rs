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
crate::ends::ready_end!(Sender, Sends, MpscSender);
slipring_core::__many_senders!(topology::WeakSender<T, One>);

impl<T> Sender<T> {
    /// Wraps a clone of the core end, which is to wait as this one does.
    #[inline]
    fn sibling(&self, end: CoreSender<T>) -> Self {
        let wait = self.wait;
        Self { end, wait }
    }
}

impl<T> Receiver<T> {
    /// The oldest message, which stays in the channel. It does not wait for one.
    ///
    /// At capacity 0 it sees only a message that has been handed over already.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::mpsc::bounded(4);
    /// sender.try_send('a').unwrap();
    /// assert_eq!(receiver.peek(), Some(&'a'));
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    pub fn peek(&mut self) -> Option<&T> {
        self.end.peek()
    }
}

impl<T> sealed::Sends<T> for &Sender<T> {
    fn arm(self) -> impl Outcome<Output = impl Sending<T>> {
        self.__select_on_slipring_sender()
    }

    #[inline]
    fn may_be_ready(&mut self, order: Order) -> bool {
        order.finds_ready(&slipring_core::channel::End::port(&self.end.handle()))
    }
}
