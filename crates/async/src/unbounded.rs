//! An mpsc sender whose `send` is a plain function.

use crate::mpsc::{OwnedPermit, Receiver, SendSink, Sender, WeakSender};
use crate::{SendError, TrySendError};

/// Makes an [`unbounded`](crate::mpsc::unbounded) channel whose `send` is not awaited, as tokio's.
///
/// ```
/// let (sender, mut receiver) = slipring_async::mpsc::unbounded_channel();
/// let _ = sender.send("sent at once");
/// assert_eq!(receiver.try_recv(), Ok("sent at once"));
/// ```
pub fn unbounded_channel<T>() -> (UnboundedSender<T>, Receiver<T>) {
    let (sender, receiver) = crate::mpsc::unbounded();
    (UnboundedSender(sender), receiver)
}

/// tokio's name for the end of an [`unbounded_channel`] that receives. Every channel here has the same one.
///
/// ```
/// use slipring_async::mpsc::{UnboundedReceiver, unbounded_channel};
///
/// let (sender, receiver): (_, UnboundedReceiver<u8>) = unbounded_channel();
/// ```
pub type UnboundedReceiver<T> = Receiver<T>;

/// The end of an [`unbounded_channel`] that sends. It has the other methods of a [`Sender`] too.
pub struct UnboundedSender<T>(Sender<T>);

impl<T> UnboundedSender<T> {
    /// Sends a message. It never waits for room.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::mpsc::unbounded_channel();
    /// assert_eq!(sender.send(1), Ok(()));
    /// drop(receiver);
    /// assert_eq!(sender.send(2).unwrap_err().into_inner(), 2);
    /// ```
    ///
    /// # Errors
    ///
    /// Gives the message back if the channel is disconnected.
    #[doc(alias = "unbounded_send")]
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        (self.0.try_send(message)).map_err(|error| SendError(error.into_inner()))
    }

    /// Makes a handle that does not keep the channel open.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::mpsc::unbounded_channel();
    /// let weak = sender.downgrade();
    /// assert_eq!(weak.upgrade().unwrap().send(1), Ok(()));
    /// drop(sender);
    /// assert!(weak.upgrade().is_none());
    /// ```
    pub fn downgrade(&self) -> WeakUnboundedSender<T> {
        WeakUnboundedSender(self.0.downgrade())
    }

    /// As [`Sender::into_sink`].
    pub fn into_sink(self) -> SendSink<T> {
        self.0.into_sink()
    }

    /// As [`Sender::into_sync`].
    #[cfg(feature = "sync")]
    pub fn into_sync(self) -> slipring_sync::mpsc::Sender<T> {
        self.0.into_sync()
    }

    /// As [`Sender::reserve_owned`]. The permit gives back a [`Sender`], whose `send` is awaited.
    ///
    /// # Errors
    ///
    /// If the channel is disconnected.
    pub async fn reserve_owned(self) -> Result<OwnedPermit<T>, SendError<()>> {
        self.0.reserve_owned().await
    }

    /// As [`Sender::try_reserve_owned`]. The permit gives back a [`Sender`], whose `send` is awaited.
    ///
    /// # Errors
    ///
    /// Gives the sender back if the channel is disconnected.
    pub fn try_reserve_owned(self) -> Result<OwnedPermit<T>, TrySendError<Self>> {
        (self.0.try_reserve_owned())
            .map_err(|error| TrySendError::Disconnected(Self(error.into_inner())))
    }
}

impl<T> core::ops::Deref for UnboundedSender<T> {
    type Target = Sender<T>;

    fn deref(&self) -> &Sender<T> {
        &self.0
    }
}

impl<T> Clone for UnboundedSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// A sender that does not keep its channel open. Made by [`UnboundedSender::downgrade`].
pub struct WeakUnboundedSender<T>(WeakSender<T>);

impl<T> WeakUnboundedSender<T> {
    /// Makes a sender, unless the channel is disconnected.
    pub fn upgrade(&self) -> Option<UnboundedSender<T>> {
        self.0.upgrade().map(UnboundedSender)
    }

    /// As [`WeakSender::sender_count`].
    #[doc(alias = "strong_count")]
    pub fn sender_count(&self) -> usize {
        self.0.sender_count()
    }

    /// As [`WeakSender::weak_sender_count`].
    #[doc(alias = "weak_count")]
    pub fn weak_sender_count(&self) -> usize {
        self.0.weak_sender_count()
    }
}

impl<T> Clone for WeakUnboundedSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

slipring_core::__opaque_debug!(UnboundedSender<T>, "UnboundedSender");
slipring_core::__opaque_debug!(WeakUnboundedSender<T>, "WeakUnboundedSender");

crate::not_an_arm::not_an_arm!(send: UnboundedSender<T>);
