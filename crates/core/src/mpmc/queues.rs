//! The public MPMC queues.

use super::cell::SharedQueue;
use super::ring::Ring;
use crate::{TryPopError, TryPushError};
use core::fmt;

/// The methods of every MPMC queue. Each forwards to the field `queue`.
macro_rules! any_queue {
    ($Queue:ident $(, $N:ident)?) => {
        impl<T $(, const $N: usize)?> $Queue<T $(, $N)?> {
            /// Takes the oldest value, or returns `None` if the queue is empty.
            ///
            /// It takes no lock, but waits for a peer that is inside the cell.
            #[doc(alias = "dequeue")]
            #[inline]
            pub fn pop(&self) -> Option<T> {
                // SAFETY: the pop is not `SOLE`.
                unsafe { self.queue.pop::<false>() }
            }

            /// The number of queued values at one moment.
            pub fn len(&self) -> usize {
                self.queue.len()
            }

            /// Whether no value is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }
        }

        impl<T $(, const $N: usize)?> fmt::Debug for $Queue<T $(, $N)?> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Queue)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}

macro_rules! bounded_queue {
    ($Queue:ident $(, $N:ident)?) => {
        any_queue!($Queue $(, $N)?);

        impl<T $(, const $N: usize)?> $Queue<T $(, $N)?> {
            /// Adds a value. It takes no lock, but waits for a peer that is inside the cell.
            ///
            /// # Errors
            ///
            /// Gives the value back if the queue is full.
            #[doc(alias = "enqueue")]
            #[inline]
            pub fn push(&self, value: T) -> Result<(), T> {
                self.queue.push(value)
            }

            /// Adds a value without ever waiting or pausing. Lock-free, and fit for interrupts.
            ///
            /// # Errors
            ///
            /// Gives the value back if the queue is full, or if a peer is inside the cell.
            pub fn try_push(&self, value: T) -> Result<(), TryPushError<T>> {
                self.queue.try_push(value)
            }

            /// Takes the oldest value without ever waiting or pausing. Lock-free, and fit for
            /// interrupts.
            ///
            /// # Errors
            ///
            /// If the queue is empty, or if a peer is inside the cell.
            pub fn try_pop(&self) -> Result<T, TryPopError> {
                self.queue.try_pop()
            }

            /// Adds a value. If the queue is full, evicts the oldest and returns it.
            ///
            /// It may wait as [`push`](Self::push) does.
            #[doc(alias = "push_overwrite")]
            pub fn force_push(&self, value: T) -> Option<T> {
                // Only a closed queue refuses, and only channels close theirs.
                self.queue.force_push(value).unwrap_or_else(Some)
            }

            /// How many values the queue holds when it is full.
            pub fn capacity(&self) -> usize {
                self.queue.capacity()
            }

            /// Whether every cell holds a value.
            pub fn is_full(&self) -> bool {
                self.len() == self.capacity()
            }
        }
    };
}

#[cfg(not(slipring_loom))]
pub use fixed::StaticQueue;

#[cfg(not(slipring_loom))]
mod fixed {
    use super::*;
    use crate::mpmc::cell::Cell;
    use crate::mpmc::ring::{Storage, lap_of};

    // SAFETY: `StaticQueue::new` rules out `N = 0`.
    unsafe impl<T, const N: usize> Storage for [Cell<T>; N] {
        type Item = T;

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn cells(&self) -> &[Cell<T>] {
            self
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn lap(&self) -> usize {
            const { lap_of(N) }
        }
    }

    /// A queue of exactly `N` values, stored in place. A new one is all zero bytes.
    ///
    /// ```
    /// use slipring_core::mpmc::StaticQueue;
    ///
    /// static EVENTS: StaticQueue<u8, 3> = StaticQueue::new();
    ///
    /// EVENTS.try_push(7).unwrap();
    /// assert_eq!(EVENTS.try_pop(), Ok(7));
    /// ```
    ///
    /// `N = 0` does not compile:
    ///
    /// ```compile_fail,E0080
    /// let queue = slipring_core::mpmc::StaticQueue::<u8, 0>::new();
    /// ```
    #[doc(alias = "MpMcQueue")]
    pub struct StaticQueue<T, const N: usize> {
        queue: Ring<[Cell<T>; N]>,
    }

    impl<T, const N: usize> StaticQueue<T, N> {
        /// Makes an empty queue.
        pub const fn new() -> Self {
            const { assert!(N > 0, "the capacity must be at least 1") };
            Self {
                queue: Ring::new([const { Cell::zeroed() }; N], 0),
            }
        }
    }

    impl<T, const N: usize> Default for StaticQueue<T, N> {
        fn default() -> Self {
            Self::new()
        }
    }

    bounded_queue!(StaticQueue, N);
}

#[cfg(feature = "alloc")]
pub use heap::{Queue, UnboundedQueue};

#[cfg(feature = "alloc")]
mod heap {
    use super::*;
    use crate::CapacityError;
    use crate::mpmc::nodes::Nodes;
    use crate::mpmc::ring::Heap;

    /// A bounded queue on the heap.
    #[doc(alias = "ArrayQueue")]
    pub struct Queue<T> {
        queue: Ring<Heap<T>>,
    }

    impl<T> Queue<T> {
        /// Makes a queue that holds exactly `capacity` values.
        ///
        /// # Panics
        ///
        /// If the capacity is 0 or cannot be allocated. [`try_new`](Self::try_new) does not.
        #[track_caller]
        pub fn new(capacity: usize) -> Self {
            crate::error::or_panic(Self::try_new(capacity))
        }

        /// Makes a queue that holds exactly `capacity` values.
        ///
        /// # Errors
        ///
        /// If the capacity is 0 or cannot be allocated.
        pub fn try_new(capacity: usize) -> Result<Self, CapacityError> {
            Ring::try_new(capacity).map(|queue| Self { queue })
        }
    }

    bounded_queue!(Queue);

    /// A queue that grows as needed, and gives memory back after a burst.
    #[doc(alias = "SegQueue")]
    pub struct UnboundedQueue<T> {
        queue: Nodes<T>,
    }

    impl<T> UnboundedQueue<T> {
        /// Makes an empty queue.
        pub fn new() -> Self {
            Self {
                queue: Nodes::new(),
            }
        }

        /// Adds a value. It takes no lock, but waits for a peer that is linking a node.
        #[inline]
        pub fn push(&self, value: T) {
            // Only a closed queue refuses, and only channels close theirs.
            let _ = self.queue.push(value);
        }
    }

    any_queue!(UnboundedQueue);

    impl<T> Default for UnboundedQueue<T> {
        fn default() -> Self {
            Self::new()
        }
    }

    impl<T> Extend<T> for &UnboundedQueue<T> {
        fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
            values.into_iter().for_each(|value| self.push(value));
        }
    }

    impl<T> Extend<T> for UnboundedQueue<T> {
        fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
            (&*self).extend(values);
        }
    }
}
