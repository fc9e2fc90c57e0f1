//! The errors of a watch channel.

#![warn(missing_docs, missing_debug_implementations)]

use crate::error::plain_error;
use core::error::Error;
use core::fmt;

/// The channel has no receiver, so the value comes back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

impl<T> fmt::Debug for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SendError").finish_non_exhaustive()
    }
}

impl<T> fmt::Display for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        RecvError(()).fmt(f)
    }
}

impl<T> Error for SendError<T> {}

/// Every sender is gone, so the value will not change again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecvError(pub(super) ());

impl fmt::Display for RecvError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("channel closed")
    }
}

impl Error for RecvError {}

/// Why `try_recv` gave no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// This receiver has seen the value, which may yet change.
    Empty,
    /// This receiver has seen the value, and every sender is gone.
    Closed,
}

plain_error!(TryRecvError {
    Empty => "channel empty",
    Closed => "channel closed",
});

impl From<RecvError> for TryRecvError {
    fn from(_: RecvError) -> Self {
        Self::Closed
    }
}

/// Why a wait with a time limit saw no change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecvTimeoutError {
    /// The time was up.
    Timeout,
    /// This receiver has seen the value, and every sender is gone.
    Closed,
}

plain_error!(RecvTimeoutError {
    Timeout => "timed out waiting for a change",
    Closed => "channel closed",
});

impl From<RecvError> for RecvTimeoutError {
    fn from(_: RecvError) -> Self {
        Self::Closed
    }
}
