//! The errors of the queues, and the macros that make those of the channels too.

use core::fmt;

/// Why a bounded queue could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CapacityError {
    /// The capacity was 0.
    Zero,
    /// The capacity is more than the address space allows.
    TooLarge,
    /// The allocator refused the memory.
    OutOfMemory,
}

/// Refuses a capacity of 0.
#[cfg(feature = "alloc")]
#[inline]
pub(crate) fn nonzero(capacity: usize) -> Result<usize, CapacityError> {
    if capacity == 0 {
        return Err(CapacityError::Zero);
    }
    Ok(capacity)
}

/// Unwraps what a constructor made.
///
/// # Panics
///
/// With the message of the error.
#[cfg(feature = "alloc")]
#[track_caller]
pub fn or_panic<T>(result: Result<T, CapacityError>) -> T {
    match result {
        Ok(made) => made,
        Err(error) => panic!("{error}"),
    }
}

/// Makes an enum without data an error, with a message for each variant.
macro_rules! plain_error {
    ($Error:ident { $($Variant:ident => $message:literal,)* }) => {
        impl fmt::Display for $Error {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$Variant => $message,)* })
            }
        }

        impl core::error::Error for $Error {}
    };
}

/// Makes an enum whose variants hold a refused value an error, whatever that value's type.
macro_rules! refusal {
    ($Error:ident { $($Variant:ident => $message:literal,)* }) => {
        impl<T> $Error<T> {
            /// The value that was refused.
            pub fn into_inner(self) -> T {
                match self { $(Self::$Variant(value) => value,)* }
            }
        }

        impl<T> fmt::Debug for $Error<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$Variant(_) => concat!(stringify!($Variant), "(..)"),)* })
            }
        }

        impl<T> fmt::Display for $Error<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$Variant(_) => $message,)* })
            }
        }

        impl<T> core::error::Error for $Error<T> {}
    };
}

#[cfg(feature = "alloc")]
pub(crate) use {plain_error, refusal};

plain_error!(CapacityError {
    Zero => "the capacity must be at least 1, and was zero (0)",
    TooLarge => "the capacity is too large to allocate: it exceeds the address space",
    OutOfMemory => "the capacity is too large to allocate: out of memory",
});

/// Why `try_push` refused a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TryPushError<T> {
    /// The queue was full.
    Full(T),
    /// Another thread, or the code that this interrupt stopped, is inside the cell.
    Busy(T),
}

refusal!(TryPushError {
    Full => "the queue is full",
    Busy => "another operation is inside the queue's next cell",
});

/// As with `Debug`, the value is left out, so that it may be of any type.
#[cfg(feature = "defmt")]
impl<T> defmt::Format for TryPushError<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        match self {
            Self::Full(_) => defmt::write!(f, "Full(..)"),
            Self::Busy(_) => defmt::write!(f, "Busy(..)"),
        }
    }
}

/// Why `try_pop` gave no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum TryPopError {
    /// The queue was empty.
    Empty,
    /// Another thread, or the code that this interrupt stopped, is inside the cell.
    Busy,
}

plain_error!(TryPopError {
    Empty => "the queue is empty",
    Busy => "another operation is inside the queue's next cell",
});
