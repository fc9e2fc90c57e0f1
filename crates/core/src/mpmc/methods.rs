//! The public methods of the MPMC queues, written once.

/// The methods of every MPMC queue. Each forwards to the field `queue`.
macro_rules! any_queue {
    ($Queue:ident $(, $N:ident)?) => {
        impl<T $(, const $N: usize)?> $Queue<T $(, $N)?> {
            /// Takes the oldest value, or returns `None` if the queue is empty.
            ///
            /// It takes no lock, but may wait for a thread that is inside the cell.
            #[inline]
            pub fn pop(&self) -> Option<T> {
                // SAFETY: the pop is for `Many`.
                unsafe { self.queue.raw_pop::<super::position::Many>() }
            }

            /// The number of queued values at one moment, with operations under way counted as done.
            pub fn len(&self) -> usize {
                self.queue.raw_len()
            }

            /// Whether no value is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Allows or rules out the pauses of this queue, which are allowed at first.
            ///
            /// An end that has caught up with a flood may *slip*: it pauses for up to 128 spin-loop
            /// hints (1.3 to 5 µs), for as long as that makes the flood faster. An end that loses
            /// one race after another pauses as long. Pass `false` where no call may take that long.
            /// Nothing pauses on bare metal.
            ///
            /// ```
            /// let queue = slipring_core::mpmc::Queue::new(1024);
            /// queue.set_slip(false);
            /// assert_eq!((queue.push(7), queue.pop()), (Ok(()), Some(7)));
            /// ```
            pub fn set_slip(&self, allowed: bool) {
                super::queue::SharedQueue::set_slip(&self.queue, allowed);
            }
        }

        /// Gives the values, oldest first.
        impl<T $(, const $N: usize)?> IntoIterator for $Queue<T $(, $N)?> {
            type Item = T;
            type IntoIter = super::IntoIter<Self>;

            fn into_iter(self) -> Self::IntoIter {
                super::IntoIter(self)
            }
        }

        impl<T $(, const $N: usize)?> Iterator for super::IntoIter<$Queue<T $(, $N)?>> {
            type Item = T;

            fn next(&mut self) -> Option<T> {
                self.0.pop()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.0.len(), Some(self.0.len()))
            }
        }

        impl<T $(, const $N: usize)?> ExactSizeIterator for super::IntoIter<$Queue<T $(, $N)?>> {}
        impl<T $(, const $N: usize)?> core::iter::FusedIterator for super::IntoIter<$Queue<T $(, $N)?>> {}

        impl<T $(, const $N: usize)?> core::fmt::Debug for $Queue<T $(, $N)?> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($Queue)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}

macro_rules! bounded_queue {
    ($Queue:ident $(, $N:ident)?) => {
        super::methods::any_queue!($Queue $(, $N)?);

        impl<T $(, const $N: usize)?> $Queue<T $(, $N)?> {
            /// Adds a value. It takes no lock, but may wait for a thread that is inside the cell.
            ///
            /// # Errors
            ///
            /// Gives the value back if the queue is full.
            #[inline]
            pub fn push(&self, value: T) -> Result<(), T> {
                self.queue.raw_push(value)
            }

            /// Adds a value without ever waiting or pausing. Lock-free, and fit for interrupts.
            ///
            /// # Errors
            ///
            /// Gives the value back if the queue is full, or if another thread is inside the cell.
            #[doc(alias = "enqueue")]
            pub fn try_push(&self, value: T) -> Result<(), crate::TryPushError<T>> {
                self.queue.try_push(value)
            }

            /// Takes the oldest value without ever waiting or pausing. Lock-free, and fit for
            /// interrupts.
            ///
            /// # Errors
            ///
            /// If the queue is empty, or if another thread is inside the cell.
            #[doc(alias = "dequeue")]
            pub fn try_pop(&self) -> Result<T, crate::TryPopError> {
                self.queue.try_pop()
            }

            /// Adds a value. If the queue is full, evicts the oldest and returns it.
            ///
            /// It may wait as [`push`](Self::push) does.
            ///
            /// ```
            /// let queue = slipring_core::mpmc::Queue::new(1);
            /// assert_eq!([queue.force_push("old"), queue.force_push("new")], [None, Some("old")]);
            /// ```
            #[doc(alias = "push_overwrite")]
            pub fn force_push(&self, value: T) -> Option<T> {
                // Only a closed queue refuses, and only channels close theirs.
                self.queue.force_push(value).unwrap_or_else(Some)
            }

            /// How many values the queue holds when it is full.
            pub fn capacity(&self) -> usize {
                self.queue.capacity()
            }

            /// How many more values would fit now.
            pub fn room(&self) -> usize {
                self.capacity() - self.len()
            }

            /// Whether every slot holds a value.
            pub fn is_full(&self) -> bool {
                self.len() == self.capacity()
            }
        }
    };
}

pub(super) use {any_queue, bounded_queue};
