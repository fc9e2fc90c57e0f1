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

/// Gives an error a test for each of its two variants, and a conversion to the second.
macro_rules! conveniences {
    ($($Error:ident $(<$T:ident>)?: $is:ident, $Variant:ident, from $Source:pat => $From:ty $(, $message:ident)?;)*) => {$(
        impl $(<$T>)? $Error $(<$T>)? {
            #[doc = concat!("Whether this is [`Self::", stringify!($Variant), "`].")]
            pub fn $is(&self) -> bool {
                !self.is_disconnected()
            }

            /// Whether this is [`Self::Disconnected`].
            pub fn is_disconnected(&self) -> bool {
                matches!(self, Self::Disconnected { .. })
            }
        }

        impl $(<$T>)? From<$From> for $Error $(<$T>)? {
            fn from($Source: $From) -> Self {
                Self::Disconnected $(($message))?
            }
        }
    )*};
}

conveniences! {
    TrySendError<T>: is_full, Full, from SendError(message) => SendError<T>, message;
    SendTimeoutError<T>: is_timeout, Timeout, from SendError(message) => SendError<T>, message;
    TryRecvError: is_empty, Empty, from RecvError => RecvError;
    RecvTimeoutError: is_timeout, Timeout, from RecvError => RecvError;
}
