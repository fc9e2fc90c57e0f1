//! The ends that send to a broadcast channel.

use super::Receiver;
use super::error::SendError;
use crate::CapacityError;
use crate::fanout::wait_for_closing;
use crate::wait::Limit;
use slipring_core::channel::fanout::broadcast as topology;
use slipring_core::channel::or_panic;
use std::time::{Duration, Instant};

/// Sends each message to every receiver. The channel closes when its last clone is dropped.
pub struct Sender<T> {
    end: topology::Sender<T>,
}

impl<T> Sender<T> {
    /// Makes a channel with no receiver yet, which keeps the newest `capacity` messages.
    ///
    /// ```
    /// let sender = slipring_sync::broadcast::Sender::new(4);
    /// assert!(sender.send("too early").is_err());
    /// let receiver = sender.subscribe();
    /// assert_eq!(sender.send("heard"), Ok(1));
    /// ```
    ///
    /// # Panics
    ///
    /// If the capacity is 0, or cannot be allocated. [`try_new`](Self::try_new) returns the error.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        or_panic(Self::try_new(capacity))
    }

    /// Makes a channel as [`new`](Self::new) does, for a capacity that may be wrong.
    ///
    /// ```
    /// use slipring_sync::{CapacityError, broadcast::Sender};
    /// assert_eq!(Sender::<u8>::try_new(usize::MAX).unwrap_err(), CapacityError::TooLarge);
    /// ```
    ///
    /// # Errors
    ///
    /// If the capacity is 0, or cannot be allocated.
    pub fn try_new(capacity: usize) -> Result<Self, CapacityError> {
        let end = topology::Sender::new(capacity)?;
        Ok(Self { end })
    }

    /// Sends a message to the receivers that there are now, and returns how many those are.
    ///
    /// It never waits for one of them. If the channel is full, the message replaces the oldest.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// assert_eq!(sender.send('a'), Ok(1));
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// Gives the message back if there is no receiver. A later send works if one has subscribed.
    #[inline]
    pub fn send(&self, message: T) -> Result<usize, SendError<T>> {
        self.end.send(message)
    }

    /// Makes a receiver for the messages that are sent from now on.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send("before").unwrap();
    /// let mut late = sender.subscribe();
    /// sender.send("after").unwrap();
    /// assert_eq!(late.try_recv(), Ok("after"));
    /// ```
    ///
    /// # Panics
    ///
    /// If there are 2<sup>31</sup> - 1 receivers already, or 32,767 on a chip with no 64-bit atomics.
    pub fn subscribe(&self) -> Receiver<T> {
        Receiver::__from_core(self.end.subscribe())
    }

    /// Makes a sender that does not keep the channel open.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// drop(sender);
    /// assert!(receiver.is_closed());
    /// ```
    #[must_use = "this makes a weak sender, and leaves the strong one as it is"]
    pub fn downgrade(&self) -> WeakSender<T> {
        let end = self.end.downgrade();
        WeakSender { end }
    }

    /// How many of the channel's messages some receiver has yet to read.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send('a').unwrap();
    /// sender.send('b').unwrap();
    /// receiver.try_recv().unwrap();
    /// assert_eq!(sender.len(), 1);
    /// ```
    pub fn len(&self) -> usize {
        self.end.len()
    }

    /// Whether every receiver has read every message.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel(4);
    /// assert!(sender.is_empty());
    /// sender.send('a').unwrap();
    /// assert!(!sender.is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many messages the channel keeps.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(5);
    /// assert_eq!(sender.capacity(), 5);
    /// ```
    pub fn capacity(&self) -> usize {
        self.end.capacity()
    }

    /// How many senders there are, not counting weak ones.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let second = sender.clone();
    /// assert_eq!(sender.strong_count(), 2);
    /// ```
    pub fn strong_count(&self) -> usize {
        self.end.census().senders
    }

    /// How many weak senders there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert_eq!(sender.weak_count(), 1);
    /// ```
    pub fn weak_count(&self) -> usize {
        self.end.census().weak_senders
    }

    /// Waits until the channel has no receiver. A later [`subscribe`](Self::subscribe) opens it again.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// std::thread::spawn(move || drop(receiver));
    /// sender.closed();
    /// assert_eq!(sender.receiver_count(), 0);
    /// ```
    pub fn closed(&self) {
        wait_for_closing(self.end.closing(), Limit::Never);
    }

    /// Waits for up to `timeout` until the channel has no receiver, and returns whether it has none.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// assert!(!sender.closed_timeout(std::time::Duration::from_millis(1)));
    /// ```
    pub fn closed_timeout(&self, timeout: Duration) -> bool {
        wait_for_closing(self.end.closing(), Limit::After(timeout))
    }

    /// Waits until the channel has no receiver, or until `deadline`, and returns whether it has none.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// drop(receiver);
    /// assert!(sender.closed_deadline(std::time::Instant::now()));
    /// ```
    pub fn closed_deadline(&self, deadline: Instant) -> bool {
        wait_for_closing(self.end.closing(), Limit::At(deadline))
    }

    /// How many receivers there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let second = sender.subscribe();
    /// assert_eq!(sender.receiver_count(), 2);
    /// ```
    pub fn receiver_count(&self) -> usize {
        self.end.receiver_count()
    }

    /// Whether the two send to one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// assert!(sender.same_channel(&sender.clone()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// For the async facade, which hands its ends over.
    #[doc(hidden)]
    pub fn __from_core(end: topology::Sender<T>) -> Self {
        Self { end }
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        let end = self.end.clone();
        Self { end }
    }
}

/// A sender that does not keep the channel open, and that must be upgraded to send.
pub struct WeakSender<T> {
    end: topology::WeakSender<T>,
}

impl<T> WeakSender<T> {
    /// Makes a sender, unless the last one is gone.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert!(weak.upgrade().is_some());
    /// drop(sender);
    /// assert!(weak.upgrade().is_none());
    /// ```
    #[must_use]
    pub fn upgrade(&self) -> Option<Sender<T>> {
        let end = self.end.upgrade()?;
        Some(Sender { end })
    }

    /// How many senders there are, not counting weak ones.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert_eq!(weak.strong_count(), 1);
    /// ```
    pub fn strong_count(&self) -> usize {
        self.end.census().senders
    }

    /// How many weak senders there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert_eq!(weak.weak_count(), 1);
    /// ```
    pub fn weak_count(&self) -> usize {
        self.end.census().weak_senders
    }
}

impl<T> Clone for WeakSender<T> {
    fn clone(&self) -> Self {
        let end = self.end.clone();
        Self { end }
    }
}

slipring_core::__opaque_debug!(Sender<T>, "broadcast::Sender");
slipring_core::__opaque_debug!(WeakSender<T>, "broadcast::WeakSender");
