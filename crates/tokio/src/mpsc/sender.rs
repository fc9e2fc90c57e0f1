//! The senders of a bounded channel.

use super::error::{SendError, SendTimeoutError, TrySendError};
use super::{OwnedPermit, Permit, PermitIterator};
use crate::blocking;
use crate::convert::converted;
use slipring_async::mpsc as facade;
use std::fmt;
use std::time::Duration;

/// The end of a [`channel`](super::channel) that sends. Clone it for each task.
pub struct Sender<T>(pub(super) facade::Sender<T>);

#[inline]
fn send_error<T>(error: facade::SendError<T>) -> SendError<T> {
    SendError(error.0)
}

#[inline]
fn try_send_error<T>(error: facade::TrySendError<T>) -> TrySendError<T> {
    match error {
        facade::TrySendError::Full(value) => TrySendError::Full(value),
        facade::TrySendError::Disconnected(value) => TrySendError::Closed(value),
    }
}

impl<T> Sender<T> {
    /// Sends a message, and waits for room if the channel is full.
    ///
    /// # Errors
    ///
    /// Gives the message back if the channel is closed.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has sent nothing, and drops the message.
    /// [`reserve`](Self::reserve) loses none.
    #[inline]
    pub fn send(&self, value: T) -> impl Future<Output = Result<(), SendError<T>>> {
        converted(self.0.send(value), |sent| sent.map_err(send_error))
    }

    /// Sends a message if there is room.
    ///
    /// # Errors
    ///
    /// Gives the message back if the channel is full or closed.
    #[inline]
    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        self.0.try_send(message).map_err(try_send_error)
    }

    /// As [`send`](Self::send), but it waits for room no longer than `timeout`, by tokio's clock.
    ///
    /// # Errors
    ///
    /// Gives the message back if the time is up, or the channel is closed.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime whose timers are enabled.
    pub async fn send_timeout(
        &self,
        value: T,
        timeout: Duration,
    ) -> Result<(), SendTimeoutError<T>> {
        let mut send = self.0.send(value);
        match tokio::time::timeout(timeout, &mut send).await {
            Ok(sent) => sent.map_err(|error| SendTimeoutError::Closed(error.0)),
            Err(_) => match send.cancel() {
                Some(value) => Err(SendTimeoutError::Timeout(value)),
                None => Ok(()),
            },
        }
    }

    /// As [`send`](Self::send), but it blocks the thread.
    ///
    /// # Errors
    ///
    /// Gives the message back if the channel is closed.
    ///
    /// # Panics
    ///
    /// On a thread that is running tasks.
    #[doc(alias = "send_blocking")]
    #[track_caller]
    pub fn blocking_send(&self, value: T) -> Result<(), SendError<T>> {
        blocking::assert_allowed();
        self.0.send_blocking(value).map_err(send_error)
    }

    /// Waits for room for one message, and sets it aside.
    ///
    /// # Errors
    ///
    /// If the channel is closed.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has reserved nothing.
    #[inline]
    pub fn reserve(&self) -> impl Future<Output = Result<Permit<'_, T>, SendError<()>>> {
        converted(self.0.reserve(), |room| {
            room.map(Permit).map_err(send_error)
        })
    }

    /// Waits until there is room for `n` messages at once, and sets it aside.
    ///
    /// Unlike tokio's, it holds no slots while it waits, so single sends can overtake it.
    ///
    /// # Errors
    ///
    /// If the channel is closed, or `n` is more than its [`max_capacity`](Self::max_capacity).
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has reserved nothing.
    pub async fn reserve_many(&self, n: usize) -> Result<PermitIterator<'_, T>, SendError<()>> {
        let reserved = self.0.reserve_many(n).await;
        reserved.map(PermitIterator).map_err(send_error)
    }

    /// As [`reserve`](Self::reserve), but the permit owns the sender.
    ///
    /// # Errors
    ///
    /// If the channel is closed.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has reserved nothing. It drops the sender.
    pub async fn reserve_owned(self) -> Result<OwnedPermit<T>, SendError<()>> {
        let reserved = self.0.reserve_owned().await;
        reserved.map(OwnedPermit).map_err(send_error)
    }

    /// Sets aside room for one message, if there is any.
    ///
    /// # Errors
    ///
    /// If the channel is full or closed.
    #[inline]
    pub fn try_reserve(&self) -> Result<Permit<'_, T>, TrySendError<()>> {
        self.0.try_reserve().map(Permit).map_err(try_send_error)
    }

    /// Sets aside room for `n` messages, if there is that much.
    ///
    /// # Errors
    ///
    /// If the channel has less room than that, or is closed.
    pub fn try_reserve_many(&self, n: usize) -> Result<PermitIterator<'_, T>, TrySendError<()>> {
        let reserved = self.0.try_reserve_many(n);
        reserved.map(PermitIterator).map_err(try_send_error)
    }

    /// As [`try_reserve`](Self::try_reserve), but the permit owns the sender.
    ///
    /// # Errors
    ///
    /// Gives the sender back if the channel is full or closed.
    pub fn try_reserve_owned(self) -> Result<OwnedPermit<T>, TrySendError<Self>> {
        match self.0.try_reserve_owned() {
            Ok(permit) => Ok(OwnedPermit(permit)),
            Err(facade::TrySendError::Full(sender)) => Err(TrySendError::Full(Self(sender))),
            Err(error) => Err(TrySendError::Closed(Self(error.into_inner()))),
        }
    }

    /// The room that is left: the [`max_capacity`](Self::max_capacity) less the messages and permits.
    pub fn capacity(&self) -> usize {
        self.0.room().unwrap_or(usize::MAX)
    }

    /// The number that the channel was made with.
    pub fn max_capacity(&self) -> usize {
        self.0.capacity().unwrap_or(usize::MAX)
    }
}

/// Gives a sender what the bounded and the unbounded one share, and defines its weak form.
macro_rules! shared_sender {
    ($Sender:ident, $WeakSender:ident) => {
        impl<T> $Sender<T> {
            /// Completes once the receiver has closed the channel, or is gone.
            ///
            /// # Cancel safety
            ///
            /// Dropping the future changes nothing.
            pub async fn closed(&self) {
                self.0.closed().await;
            }

            /// Whether the receiver has closed the channel, or is gone.
            pub fn is_closed(&self) -> bool {
                self.0.is_disconnected()
            }

            /// Whether `other` belongs to the same channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.0.same_channel(&other.0)
            }

            /// Makes a handle that does not keep the channel open.
            #[must_use = "this makes a weak sender, and leaves the strong one as it is"]
            pub fn downgrade(&self) -> $WeakSender<T> {
                $WeakSender(self.0.downgrade())
            }

            /// The number of senders, not counting weak ones.
            pub fn strong_count(&self) -> usize {
                self.0.sender_count()
            }

            /// The number of weak senders.
            pub fn weak_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }

        impl<T> Clone for $Sender<T> {
            #[inline]
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> fmt::Debug for $Sender<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Sender))
                    .field("chan", &self.0)
                    .finish()
            }
        }

        /// A sender that does not keep its channel open. Made by
        #[doc = concat!("[`", stringify!($Sender), "::downgrade`].")]
        pub struct $WeakSender<T>(facade::WeakSender<T>);

        impl<T> $WeakSender<T> {
            /// Makes a sender, unless every sender is gone. The channel may be closed all the same.
            pub fn upgrade(&self) -> Option<$Sender<T>> {
                self.0.__upgrade_even_if_closed().map($Sender)
            }

            /// The number of senders, not counting weak ones.
            pub fn strong_count(&self) -> usize {
                self.0.sender_count()
            }

            /// The number of weak senders.
            pub fn weak_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }

        impl<T> Clone for $WeakSender<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> fmt::Debug for $WeakSender<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(stringify!($WeakSender))
            }
        }
    };
}

pub(super) use shared_sender;

shared_sender!(Sender, WeakSender);
