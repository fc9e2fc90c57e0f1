//! The end that sends to a watch channel.

use super::error::SendError;
use super::{Receiver, Ref};
use core::fmt;
use slipring_core::channel::fanout::watch as topology;

/// Replaces the value that the receivers see. The channel closes when its last clone is dropped.
pub struct Sender<T> {
    end: topology::Sender<T>,
}

impl<T> Sender<T> {
    /// Makes a channel that holds `value`, and has no receiver yet.
    ///
    /// ```
    /// let sender = slipring_async::watch::Sender::new(7);
    /// assert_eq!(*sender.subscribe().borrow(), 7);
    /// ```
    pub fn new(value: T) -> Self {
        let end = topology::Sender::new(value);
        Self { end }
    }

    /// Replaces the value, and wakes the receivers.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(*receiver.borrow(), 2);
    /// ```
    ///
    /// # Errors
    ///
    /// Gives the value back if there is no receiver, and leaves the channel as it was.
    /// [`send_replace`](Self::send_replace) works without one.
    #[inline]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.end.send(value)
    }

    /// Replaces the value, even if there is no receiver, and gives the old one.
    ///
    /// That is a [`Ref`], because receivers may still be reading it.
    ///
    /// ```
    /// let sender = slipring_async::watch::Sender::new(1);
    /// assert_eq!(*sender.send_replace(2), 1);
    /// assert_eq!(*sender.borrow(), 2);
    /// ```
    pub fn send_replace(&self, value: T) -> Ref<'_, T> {
        self.end.replace(value)
    }

    /// Sends a clone of the value that `modify` has changed, even if there is no receiver.
    ///
    /// It is [`send_if_modified`](Self::send_if_modified) with a closure that always returns `true`.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(vec![1]);
    /// sender.send_modify(|list| list.push(2));
    /// assert_eq!(*receiver.borrow(), [1, 2]);
    /// ```
    pub fn send_modify<F>(&self, modify: F)
    where
        T: Clone,
        F: FnOnce(&mut T),
    {
        self.end.modify(|value| {
            modify(value);
            true
        });
    }

    /// Has `modify` change a clone of the value, and sends that if it returns `true`, even if there is
    /// no receiver. It returns what `modify` did. After `false` or a panic, the value is as it was.
    ///
    /// Senders take turns, so no change is lost. The others wait while `modify` runs: keep it short, and
    /// do not send to this channel from it. Readers do not wait.
    ///
    /// The clone is made before the turn, and made again if another send has come between. After three
    /// such clones, the fourth is made in the turn, so that a flood cannot starve this call.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(5);
    /// let raise_to = |level| sender.send_if_modified(|old| std::mem::replace(old, level) < level);
    /// assert!(!raise_to(3));
    /// assert_eq!(*receiver.borrow(), 5);
    /// assert!(raise_to(8));
    /// ```
    pub fn send_if_modified<F>(&self, modify: F) -> bool
    where
        T: Clone,
        F: FnOnce(&mut T) -> bool,
    {
        self.end.modify(modify)
    }

    /// For `slipring-tokio`: it blocks until the old value's last `Ref` is gone, and gives that value.
    #[doc(hidden)]
    pub fn __send_replace_owned(&self, value: T) -> T {
        self.end.replace_owned(value)
    }

    /// For `slipring-tokio`: after `false` the changed clone is kept, and no receiver is told.
    #[doc(hidden)]
    pub fn __send_if_modified_keeping(&self, modify: impl FnOnce(&mut T) -> bool) -> bool
    where
        T: Clone,
    {
        self.end.modify_keeping(modify)
    }

    /// A snapshot of the value.
    ///
    /// ```
    /// let sender = slipring_async::watch::Sender::new(7);
    /// assert_eq!(*sender.borrow(), 7);
    /// ```
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.end.borrow()
    }

    /// Makes a receiver that counts the present value as seen.
    ///
    /// ```
    /// let sender = slipring_async::watch::Sender::new(1);
    /// let receiver = sender.subscribe();
    /// assert_eq!(receiver.has_changed(), Ok(false));
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.has_changed(), Ok(true));
    /// ```
    pub fn subscribe(&self) -> Receiver<T> {
        Receiver::__from_core(self.end.subscribe())
    }

    /// Whether the channel has no receiver.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// drop(receiver);
    /// assert!(sender.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.receiver_count() == 0
    }

    /// How many senders there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// let second = sender.clone();
    /// assert_eq!(sender.sender_count(), 2);
    /// ```
    pub fn sender_count(&self) -> usize {
        self.end.sender_count()
    }

    /// Waits until the channel has no receiver. A later [`subscribe`](Self::subscribe) opens it again.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// std::thread::spawn(move || drop(receiver));
    /// sender.closed().await;
    /// assert_eq!(sender.receiver_count(), 0);
    /// # });
    /// ```
    ///
    /// # Cancel safety
    ///
    /// Dropping the future changes nothing.
    pub async fn closed(&self) {
        crate::wait::closed(self.end.closing()).await;
    }

    /// How many receivers there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// let second = sender.subscribe();
    /// assert_eq!(sender.receiver_count(), 2);
    /// ```
    pub fn receiver_count(&self) -> usize {
        self.end.receiver_count()
    }

    /// Whether the two send to one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// assert!(sender.same_channel(&sender.clone()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// Turns this into a blocking sender of the same channel.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::watch::channel(0);
    /// sender.into_sync().send(7).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(7));
    /// ```
    #[cfg(feature = "sync")]
    pub fn into_sync(self) -> slipring_sync::watch::Sender<T> {
        slipring_sync::watch::Sender::__from_core(self.end)
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        let end = self.end.clone();
        Self { end }
    }
}

impl<T: Default> Default for Sender<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: fmt::Debug> fmt::Debug for Sender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("watch::Sender")
            .field("value", &*self.borrow())
            .finish_non_exhaustive()
    }
}
