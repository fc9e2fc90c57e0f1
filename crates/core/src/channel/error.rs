//! The errors of the channels, which both facades export.

#![warn(missing_docs)]

use crate::error::{plain_error, refusal};
use core::fmt;

/// The channel is disconnected, so the message comes back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

impl<T> SendError<T> {
    /// The message that was refused.
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> fmt::Debug for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SendError(..)")
    }
}

impl<T> fmt::Display for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the channel is disconnected")
    }
}

impl<T> core::error::Error for SendError<T> {}

/// Why `try_send` gave a message back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrySendError<T> {
    /// The channel was full.
    Full(T),
    /// The channel is closed, or has no receiver.
    #[doc(alias = "Closed")]
    Disconnected(T),
}

refusal!(TrySendError {
    Full => "the channel is full",
    Disconnected => "the channel is disconnected",
});

/// Why a send with a time limit gave a message back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SendTimeoutError<T> {
    /// The channel was still full when the time was up.
    Timeout(T),
    /// The channel is closed, or has no receiver.
    Disconnected(T),
}

refusal!(SendTimeoutError {
    Timeout => "timed out waiting for room in the channel",
    Disconnected => "the channel is disconnected",
});

/// The channel is disconnected and drained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecvError;

impl fmt::Display for RecvError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the channel is empty and disconnected")
    }
}

impl core::error::Error for RecvError {}

/// Why `try_recv` gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// The channel was empty, but more may come.
    Empty,
    /// The channel is disconnected and drained.
    #[doc(alias = "Closed")]
    Disconnected,
}

plain_error!(TryRecvError {
    Empty => "the channel is empty",
    Disconnected => "the channel is empty and disconnected",
});

/// Why a receive with a time limit gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecvTimeoutError {
    /// The channel was still empty when the time was up.
    Timeout,
    /// The channel is disconnected and drained.
    Disconnected,
}

plain_error!(RecvTimeoutError {
    Timeout => "timed out waiting for a message",
    Disconnected => "the channel is empty and disconnected",
});

impl<T> TrySendError<T> {
    /// Whether this is [`Self::Full`].
    pub fn is_full(&self) -> bool {
        matches!(self, Self::Full(_))
    }

    /// Whether this is [`Self::Disconnected`].
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected(_))
    }
}

impl<T> From<SendError<T>> for TrySendError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Disconnected(message)
    }
}

impl<T> SendTimeoutError<T> {
    /// Whether this is [`Self::Timeout`].
    pub fn is_timeout(&self) -> bool {
        matches!(self, Self::Timeout(_))
    }

    /// Whether this is [`Self::Disconnected`].
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected(_))
    }
}

impl<T> From<SendError<T>> for SendTimeoutError<T> {
    fn from(SendError(message): SendError<T>) -> Self {
        Self::Disconnected(message)
    }
}

impl TryRecvError {
    /// Whether this is [`Self::Empty`].
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// Whether this is [`Self::Disconnected`].
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected)
    }
}

impl From<RecvError> for TryRecvError {
    fn from(_: RecvError) -> Self {
        Self::Disconnected
    }
}

impl RecvTimeoutError {
    /// Whether this is [`Self::Timeout`].
    pub fn is_timeout(&self) -> bool {
        matches!(self, Self::Timeout)
    }

    /// Whether this is [`Self::Disconnected`].
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected)
    }
}

impl From<RecvError> for RecvTimeoutError {
    fn from(_: RecvError) -> Self {
        Self::Disconnected
    }
}
