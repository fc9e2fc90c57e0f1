use super::error::SendError;
use super::{Receiver, Ref};
use slipring_async::watch as facade;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// An end that replaces the value. Clone it for each task.
#[derive(Debug)]
pub struct Sender<T>(facade::Sender<T>);

impl<T> Sender<T> {
    /// Makes a [`channel`](super::channel) that has no receiver yet.
    pub fn new(init: T) -> Self {
        Self(facade::Sender::new(init))
    }

    /// Replaces the value, and wakes the receivers. It does not wait for any [`Ref`].
    ///
    /// # Errors
    ///
    /// Gives the value back, and keeps the old one, if there is no receiver.
    #[inline]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.0.send(value).map_err(|error| SendError(error.0))
    }

    /// Replaces the value, even if there is no receiver, and returns the old one.
    ///
    /// It blocks until every [`Ref`] of the old value is gone. As with tokio, a thread that holds one
    /// must not call it.
    pub fn send_replace(&self, value: T) -> T {
        self.0.__send_replace_owned(value)
    }

    /// Changes the value, even if there is no receiver, and wakes the receivers.
    ///
    /// See [`send_if_modified`](Self::send_if_modified).
    pub fn send_modify<F>(&self, modify: F)
    where
        T: Clone,
        F: FnOnce(&mut T),
    {
        self.send_if_modified(|value| {
            modify(value);
            true
        });
    }

    /// Changes the value, and wakes the receivers if `modify` returns `true`. Returns what it did.
    ///
    /// Unlike tokio's, it gives `modify` a clone, which then replaces the value. No other send comes
    /// between the two. If `modify` returns `false` or panics, what it has changed is kept, but a
    /// receiver that had seen the value still counts it as seen.
    pub fn send_if_modified<F>(&self, modify: F) -> bool
    where
        T: Clone,
        F: FnOnce(&mut T) -> bool,
    {
        let mut panic = None;
        let is_modified = self.0.__send_if_modified_keeping(|value| {
            catch_unwind(AssertUnwindSafe(|| modify(value))).unwrap_or_else(|payload| {
                panic = Some(payload);
                false
            })
        });
        if let Some(payload) = panic {
            resume_unwind(payload);
        }
        is_modified
    }

    /// A snapshot of the value.
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        Ref::new(self.0.borrow())
    }

    /// Makes a receiver that counts the present value as seen.
    pub fn subscribe(&self) -> Receiver<T> {
        Receiver(self.0.subscribe())
    }

    /// Completes once there is no receiver.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future changes nothing.
    pub async fn closed(&self) {
        self.0.closed().await;
    }

    /// Whether there is no receiver.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    /// The number of receivers.
    pub fn receiver_count(&self) -> usize {
        self.0.receiver_count()
    }

    /// The number of senders.
    pub fn sender_count(&self) -> usize {
        self.0.sender_count()
    }

    /// Whether `other` belongs to the same channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.0.same_channel(&other.0)
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Default> Default for Sender<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}
