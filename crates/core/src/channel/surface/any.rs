//! What spsc, mpsc and mpmc all have.

/// The constructors, the errors, and the `try_` methods. The arguments are how each end is borrowed.
#[doc(hidden)]
#[macro_export]
#[allow(clippy::crate_in_macro_def, reason = "it means the facade")]
macro_rules! __any_channel {
    ($SenderRef:ty, $ReceiverRef:ty) => {
        #[doc(no_inline)]
        pub use crate::{
            CapacityError, Drain, RecvError, RecvTimeoutError, SendError, SendTimeoutError,
            TryRecvError, TrySendError,
        };

        #[inline]
        fn new<T>(
            capacity: $crate::channel::Capacity,
        ) -> Result<(Sender<T>, Receiver<T>), CapacityError> {
            let (sender, receiver) = topology::channel(capacity, USERS)?;
            Ok((Sender::__from_core(sender), Receiver::__from_core(receiver)))
        }

        /// Makes a channel that holds exactly `capacity` messages.
        ///
        /// With 0 it is a [rendezvous](crate#capacity-0): each send waits for a receiver.
        ///
        /// ```
        #[doc = open!("bounded(1)")]
        /// assert!(sender.try_send('a').is_ok());
        /// assert!(sender.try_send('b').unwrap_err().is_full());
        /// assert_eq!(receiver.try_recv(), Ok('a'));
        /// ```
        ///
        /// # Panics
        ///
        /// If the capacity cannot be allocated. [`try_bounded`] returns an error instead.
        #[doc(alias("channel", "sync_channel"))]
        #[track_caller]
        #[inline]
        pub fn bounded<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
            $crate::channel::or_panic(new($crate::channel::Capacity::Bounded(capacity)))
        }

        /// Makes a channel that holds exactly `capacity` messages, which is at least 1.
        ///
        /// # Errors
        ///
        /// If the capacity is 0 or cannot be allocated.
        pub fn try_bounded<T>(capacity: usize) -> Result<(Sender<T>, Receiver<T>), CapacityError> {
            match capacity {
                0 => Err(CapacityError::Zero),
                _ => new($crate::channel::Capacity::Bounded(capacity)),
            }
        }

        /// Makes a channel that grows as needed, so that a send never waits for room.
        ///
        /// ```
        #[doc = open!("unbounded()")]
        /// (0..10_000).for_each(|number| sender.try_send(number).unwrap());
        /// assert_eq!(receiver.len(), 10_000);
        /// ```
        #[inline]
        pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
            $crate::channel::or_panic(new($crate::channel::Capacity::Unbounded))
        }

        /// Makes a receiver that is never ready and never disconnected, to fill an arm of a select.
        ///
        /// It allocates nothing, and neither does a wait on it. Its capacity is 0. It counts one sender and
        /// one receiver, however often it is cloned.
        ///
        /// ```
        #[doc = concat!("let mut receiver = ", module_path!(), "::never::<u8>();")]
        /// assert!(receiver.try_recv().unwrap_err().is_empty());
        /// assert!(!receiver.is_disconnected());
        /// ```
        pub fn never<T>() -> Receiver<T> {
            Receiver::__from_core(CoreReceiver::<T>::never())
        }

        impl<T> Sender<T> {
            /// Sends a message if there is room, or at capacity 0 if a receiver is waiting.
            ///
            /// It does not wait for room. On mpsc and mpmc it waits out a receiver that is in the
            /// middle of emptying the same slot.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// assert_eq!(sender.try_send(1), Ok(()));
            /// assert!(sender.try_send(2).unwrap_err().is_full());
            /// drop(receiver);
            /// assert_eq!(sender.try_send(3).unwrap_err().into_inner(), 3);
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is full or disconnected.
            #[inline]
            pub fn try_send(self: $SenderRef, message: T) -> Result<(), TrySendError<T>> {
                $crate::channel::try_send(self.end.handle(), message)
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message if there is one, or at capacity 0 if a sender is waiting.
            ///
            /// It does not wait for one. On mpsc and mpmc it waits out a sender that is in the
            /// middle of filling the same slot, and at capacity 0 a `send` arm that is making its
            /// message.
            ///
            /// ```
            #[doc = open!("unbounded()")]
            /// assert!(receiver.try_recv().unwrap_err().is_empty());
            /// sender.try_send(1).unwrap();
            /// drop(sender);
            /// assert_eq!(receiver.try_recv(), Ok(1));
            /// assert!(receiver.try_recv().unwrap_err().is_disconnected());
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is empty, or empty and disconnected.
            #[inline]
            pub fn try_recv(self: $ReceiverRef) -> Result<T, TryRecvError> {
                $crate::channel::try_recv(self.end.handle())
            }

            /// Takes the messages that are queued now, oldest first. It does not wait for one.
            ///
            /// They leave the channel in this call, whether or not the iterator is used. It takes no
            /// more than were queued when it began, so a busy sender cannot keep it going. At
            /// capacity 0 it takes only what has been handed over, and meets no waiting sender.
            ///
            /// ```
            #[doc = open!("bounded(2)")]
            /// (1..=2).for_each(|number| sender.try_send(number).unwrap());
            /// let backlog = receiver.drain();
            /// sender.try_send(3).unwrap();
            /// assert!(backlog.eq([1, 2]));
            /// assert_eq!(receiver.try_recv(), Ok(3));
            /// ```
            pub fn drain(self: $ReceiverRef) -> Drain<T> {
                let queued = self.len();
                $crate::channel::drain(self.end.handle(), queued)
            }

            /// Takes messages until the channel is empty, without waiting.
            ///
            /// It is lazy: it takes one message for each `next`, those sent meanwhile too.
            ///
            /// ```
            #[doc = open!("unbounded()")]
            /// (1..=3).for_each(|number| sender.try_send(number).unwrap());
            /// assert!(receiver.try_iter().eq([1, 2, 3]));
            /// ```
            pub fn try_iter(self: $ReceiverRef) -> TryIter<'_, T> {
                TryIter(self)
            }
        }

        /// Takes the messages that are ready. Made by [`Receiver::try_iter`].
        #[must_use = "iterators receive nothing until they are used"]
        pub struct TryIter<'a, T>(ReceiverRef<'a, T>);

        impl<T> Iterator for TryIter<'_, T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.try_recv().ok()
            }
        }

        impl<T> core::fmt::Debug for TryIter<'_, T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_tuple("TryIter").field(&self.0).finish()
            }
        }

        $crate::__any_end!(Sender, $SenderRef, "sender", "receiver");
        $crate::__any_end!(Receiver, $ReceiverRef, "receiver", "sender");
    };
}

/// What every end can say of its channel.
#[doc(hidden)]
#[macro_export]
macro_rules! __any_end {
    ($End:ident, $EndRef:ty, $end:literal, $other:literal) => {
        impl<T> $End<T> {
            /// The number of queued messages at one moment.
            ///
            /// ```
            #[doc = open!("bounded(4)")]
            /// sender.try_send(()).unwrap();
            #[doc = concat!("assert_eq!(", $end, ".len(), 1);")]
            /// ```
            pub fn len(&self) -> usize {
                self.end.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether there is no [room](Self::room). An unbounded channel always has room.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// sender.try_send(()).unwrap();
            #[doc = concat!("assert!(", $end, ".is_full());")]
            /// ```
            pub fn is_full(&self) -> bool {
                self.room() == Some(0)
            }

            /// How many messages the channel holds when full, or `None` if it is unbounded.
            ///
            /// This is the total. For what tokio calls the capacity, see [`room`](Self::room).
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            #[doc = concat!("assert_eq!(", $end, ".capacity(), None);")]
            /// ```
            #[doc(alias = "max_capacity")]
            pub fn capacity(&self) -> Option<usize> {
                self.end.capacity()
            }

            /// The capacity less the queued messages and the permits, or `None` if the channel is
            /// unbounded.
            ///
            /// ```
            #[doc = open!("bounded(4)")]
            /// sender.try_send(()).unwrap();
            #[doc = concat!("assert_eq!(", $end, ".room(), Some(3));")]
            #[doc = concat!("assert_eq!(", $end, ".capacity(), Some(4));")]
            /// ```
            pub fn room(&self) -> Option<usize> {
                self.end.room()
            }

            /// Whether no further send can succeed, except through a permit. Messages may remain.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(4)")]
            #[doc = concat!("drop(", $other, ");")]
            #[doc = concat!("assert!(", $end, ".is_disconnected());")]
            /// ```
            #[doc(alias = "is_closed")]
            pub fn is_disconnected(&self) -> bool {
                self.end.is_disconnected()
            }

            /// Allows or rules out the pauses of all the ends on this side, which are allowed at first.
            ///
            /// An end that has caught up with a flood may *slip*: it pauses for up to 128 spin-loop
            /// hints (1.3 to 5 µs), for as long as that makes the flood faster. An end that loses
            /// one race after another pauses as long. Pass `false` where no call may take that long.
            /// Nothing pauses on bare metal.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(1024)")]
            #[doc = concat!($end, ".set_slip(false);")]
            /// ```
            pub fn set_slip(self: $EndRef, allowed: bool) {
                self.end.set_slip(allowed);
            }
        }

        impl<T> core::fmt::Debug for $End<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($End))
                    .field("len", &self.len())
                    .field("capacity", &self.capacity())
                    .finish_non_exhaustive()
            }
        }
    };
}
