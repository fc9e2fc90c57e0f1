//! The public methods of the SPSC ends, written once. Each forwards to the field `end`.

/// What every SPSC end has. `$life` is the lifetime of a static end.
macro_rules! any_end {
    ($End:ident $(, $life:lifetime)?) => {
        impl<T> $End<$($life,)? T> {
            /// The number of queued values. The other end may change it at any time.
            pub fn len(&self) -> usize {
                self.end.len()
            }

            /// Whether no value is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether the other end is gone. If so, all that it pushed is visible.
            ///
            /// The queue goes on working, and its values live as long as it does.
            #[doc(alias = "is_abandoned")]
            pub fn is_disconnected(&self) -> bool {
                self.end.is_disconnected()
            }

            /// Allows or rules out the slip, which is allowed at first.
            ///
            /// An end that has caught up with a flood may *slip*: it pauses for up to 64 spin-loop
            /// hints (0.6 to 2.5 µs), for as long as that makes the flood faster. Other traffic meets
            /// one such pause as a trial, in about 65,000 catch-ups. Pass `false` where no call may
            /// take that long. There is no slip on bare metal.
            pub fn set_slip(&mut self, allowed: bool) {
                self.end.set_slip(allowed);
            }
        }

        impl<T> Drop for $End<$($life,)? T> {
            fn drop(&mut self) {
                self.end.disconnect();
            }
        }

        impl<T> core::fmt::Debug for $End<$($life,)? T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($End)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}

macro_rules! producer {
    ($End:ident $(, $life:lifetime)?) => {
        super::ends::any_end!($End $(, $life)?);

        /// Fails with `WouldBlock` when full, and with `BrokenPipe` once the consumer is gone.
        #[cfg(feature = "std")]
        impl std::io::Write for $End<$($life,)? u8> {
            fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
                super::io::write(&mut self.end, bytes)
            }

            fn flush(&mut self) -> std::io::Result<()> {
                Ok(())
            }
        }
    };
}

macro_rules! consumer {
    ($End:ident $(, $life:lifetime)?) => {
        super::ends::any_end!($End $(, $life)?);

        impl<T> $End<$($life,)? T> {
            /// Takes the oldest value, or returns `None` if the queue is empty. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// producer.push('a').unwrap();
            /// assert_eq!([consumer.pop(), consumer.pop()], [Some('a'), None]);
            /// ```
            #[doc(alias("dequeue", "try_pop"))]
            #[inline]
            pub fn pop(&mut self) -> Option<T> {
                self.end.pop()
            }

            /// The oldest value, which stays in the queue. Wait-free.
            pub fn peek(&mut self) -> Option<&T> {
                self.end.front().first()
            }

            /// Drops up to `count` of the oldest values, and returns how many. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// producer.push_slice(&[1, 2, 3]);
            /// assert_eq!(consumer.skip(2), 2);
            /// assert_eq!(consumer.pop(), Some(3));
            /// ```
            pub fn skip(&mut self, count: usize) -> usize {
                self.end.skip(count)
            }

            /// Drops the values that are queued now, and returns how many. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// producer.push_slice(&[1, 2, 3]);
            /// assert_eq!((consumer.clear(), producer.len()), (3, 0));
            /// ```
            pub fn clear(&mut self) -> usize {
                self.end.clear()
            }
        }

        /// Fails with `WouldBlock` when empty. The file ends once the producer is gone too.
        #[cfg(feature = "std")]
        impl std::io::Read for $End<$($life,)? u8> {
            fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
                super::io::read(&mut self.end, bytes)
            }
        }
    };
}

/// What both ends of a ring have, and what each has.
macro_rules! ring_ends {
    ($Producer:ident, $Consumer:ident $(, $life:lifetime)?) => {
        super::ends::producer!($Producer $(, $life)?);
        super::ends::consumer!($Consumer $(, $life)?);
        super::ends::ring_ends!(@bounded $Producer $(, $life)?);
        super::ends::ring_ends!(@bounded $Consumer $(, $life)?);

        impl<T> $Producer<$($life,)? T> {
            /// Adds a value. Wait-free.
            ///
            /// ```
            /// let (mut producer, _consumer) = slipring_core::spsc::bounded(1);
            /// assert_eq!([producer.push('a'), producer.push('b')], [Ok(()), Err('b')]);
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the value back if the queue is full.
            #[doc(alias("enqueue", "try_push"))]
            #[inline]
            pub fn push(&mut self, value: T) -> Result<(), T> {
                self.end.push(value)
            }

            /// Copies in as many values as fit, from the front, and returns how many. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// assert_eq!(producer.push_slice(b"hello"), 4);
            /// ```
            #[doc(alias = "push_partial_slice")]
            #[inline]
            pub fn push_slice(&mut self, values: &[T]) -> usize
            where
                T: Copy,
            {
                self.end.push_slice(values)
            }

            /// Pushes values until the ring is full or they run out, and returns how many.
            ///
            /// It takes no more from the iterator than fit. If that panics, the earlier ones are pushed.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// let mut numbers = 1..;
            /// assert_eq!(producer.push_iter(&mut numbers), 4);
            /// assert_eq!(numbers.next(), Some(5));
            /// ```
            pub fn push_iter(&mut self, values: impl IntoIterator<Item = T>) -> usize {
                self.write_chunk_uninit(usize::MAX).fill_from_iter(values)
            }

            /// Lends up to `max` vacant slots, filled with defaults, to write in place.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// let mut chunk = producer.write_chunk(2);
            /// chunk.as_mut_slices().0.fill(0.5_f32);
            /// chunk.commit_all();
            /// assert_eq!(consumer.pop(), Some(0.5));
            /// ```
            pub fn write_chunk(&mut self, max: usize) -> super::WriteChunk<'_, T>
            where
                T: Default,
            {
                super::WriteChunk::new(&mut self.end, max)
            }

            /// Lends up to `max` vacant slots, uninitialised, to write in place. Wait-free.
            pub fn write_chunk_uninit(&mut self, max: usize) -> super::WriteChunkUninit<'_, T> {
                super::WriteChunkUninit::new(&mut self.end, max)
            }
        }

        impl<T> $Consumer<$($life,)? T> {
            /// Copies out as many values as there are and fit, and returns how many. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// producer.push_slice(&[1, 2]);
            /// let mut block = [0; 3];
            /// assert_eq!((consumer.pop_slice(&mut block), block), (2, [1, 2, 0]));
            /// ```
            #[doc(alias = "pop_partial_slice")]
            #[inline]
            pub fn pop_slice(&mut self, values: &mut [T]) -> usize
            where
                T: Copy,
            {
                self.end.pop_slice(values)
            }

            /// Lends up to `max` of the oldest values, to read in place. Wait-free.
            ///
            /// ```
            /// let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
            /// producer.push_slice(&[1, 2, 3]);
            /// let chunk = consumer.read_chunk(2);
            /// assert_eq!(chunk.as_slices().0, [1, 2]);
            /// chunk.commit(1);
            /// assert_eq!(consumer.pop(), Some(2));
            /// ```
            pub fn read_chunk(&mut self, max: usize) -> super::ReadChunk<'_, T> {
                super::ReadChunk::new(&mut self.end, max)
            }
        }
    };
    (@bounded $End:ident $(, $life:lifetime)?) => {
        impl<T> $End<$($life,)? T> {
            /// How many values the ring holds when it is full.
            pub fn capacity(&self) -> usize {
                self.end.capacity()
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

pub(super) use {any_end, consumer, producer, ring_ends};
