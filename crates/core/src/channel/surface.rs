//! The public methods that never wait, and so are the same in both facades.
//!
//! Each only forwards. A facade's module for a topology calls the macros that apply to it, and has:
//!
//! - `Sender<T>` and `Receiver<T>`, with a field `end`, `__from_core(end)` and, if shared, `sibling`;
//! - `ReceiverRef<'a, T>`, which is how a receiver is borrowed;
//! - `topology`, which is core's module for it, and `USERS`;
//! - `open!`, which gives the line of an example that makes a channel.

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

/// What spsc and mpsc have.
#[doc(hidden)]
#[macro_export]
macro_rules! __one_receiver {
    () => {
        impl<T> Receiver<T> {
            /// The oldest message, which stays in the channel. It does not wait for one.
            ///
            /// At capacity 0 it sees only a message that has been handed over already.
            ///
            /// ```
            #[doc = open!("bounded(4)")]
            /// sender.try_send('a').unwrap();
            /// assert_eq!(receiver.peek(), Some(&'a'));
            /// assert_eq!(receiver.try_recv(), Ok('a'));
            /// ```
            pub fn peek(&mut self) -> Option<&T> {
                self.end.peek()
            }
        }
    };
}

/// What mpmc has.
#[doc(hidden)]
#[macro_export]
macro_rules! __many_receivers {
    () => {
        impl<T> Sender<T> {
            /// Sends without waiting for room. If the channel is full, evicts the oldest message
            /// and returns it.
            ///
            /// If there is none to evict, it returns `message` itself. That is so if permits hold
            /// all the room, and at capacity 0 if no receiver is waiting.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// assert_eq!(sender.force_send("old"), Ok(None));
            /// assert_eq!(sender.force_send("new"), Ok(Some("old")));
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back, and evicts none, if the channel is disconnected.
            pub fn force_send(&self, message: T) -> Result<Option<T>, SendError<T>> {
                self.end.handle().force_send(message)
            }
        }

        impl<T> Clone for Receiver<T> {
            fn clone(&self) -> Self {
                self.sibling(self.end.clone())
            }
        }
    };
}

/// What mpsc and mpmc have. The argument is core's weak sender.
#[doc(hidden)]
#[macro_export]
macro_rules! __many_senders {
    ($CoreWeakSender:ty) => {
        /// Makes a channel that holds at most `limit` messages, and whose memory follows its backlog.
        ///
        /// It behaves as [`bounded`] does, and holds as much memory as [`unbounded`]. Take it for a
        /// generous limit that is seldom reached, since a bounded channel comes to use all of its ring.
        /// It allocates while the backlog grows. A limit of 0 gives a rendezvous.
        ///
        /// ```
        #[doc = open!("growable(u32::MAX as usize)")]
        /// sender.try_send('a').unwrap();
        /// assert_eq!(sender.room(), Some(u32::MAX as usize - 1));
        /// assert_eq!(receiver.try_recv(), Ok('a'));
        /// ```
        #[inline]
        pub fn growable<T>(limit: usize) -> (Sender<T>, Receiver<T>) {
            $crate::channel::or_panic(new($crate::channel::Capacity::Growable(limit)))
        }

        $crate::__counted_end!(Sender, "sender");
        $crate::__counted_end!(Receiver, "receiver");

        impl<T> Clone for Sender<T> {
            #[inline]
            fn clone(&self) -> Self {
                self.sibling(self.end.clone())
            }
        }

        impl<T> Sender<T> {
            /// Makes a handle that does not keep the channel open.
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            /// let weak = sender.downgrade();
            /// assert!(weak.upgrade().is_some());
            /// drop(sender);
            /// assert!(receiver.is_disconnected() && weak.upgrade().is_none());
            /// ```
            pub fn downgrade(&self) -> WeakSender<T> {
                WeakSender(self.end.downgrade())
            }
        }

        /// A sender that does not keep its channel open. Made by [`Sender::downgrade`].
        pub struct WeakSender<T>($CoreWeakSender);

        impl<T> WeakSender<T> {
            /// Makes a sender with default settings, unless the channel is disconnected.
            pub fn upgrade(&self) -> Option<Sender<T>> {
                if self.0.is_disconnected() {
                    return None;
                }
                self.__upgrade_even_if_closed()
            }

            /// For `slipring-tokio`: fails only if every sender is gone.
            #[doc(hidden)]
            pub fn __upgrade_even_if_closed(&self) -> Option<Sender<T>> {
                self.0.upgrade().map(Sender::__from_core)
            }

            /// The number of senders, not counting weak ones.
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            /// let weak = sender.downgrade();
            /// drop(sender);
            /// assert_eq!((weak.sender_count(), weak.weak_sender_count()), (0, 1));
            /// ```
            #[doc(alias = "strong_count")]
            pub fn sender_count(&self) -> usize {
                self.0.sender_count()
            }

            /// The number of weak senders, this one included.
            #[doc(alias = "weak_count")]
            pub fn weak_sender_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }

        impl<T> Clone for WeakSender<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        $crate::__opaque_debug!(WeakSender<T>, "WeakSender");
    };
}

/// What both ends of mpsc and mpmc have.
#[doc(hidden)]
#[macro_export]
macro_rules! __counted_end {
    ($End:ident, $end:literal) => {
        impl<T> $End<T> {
            /// Refuses all later sends and wakes every waiter. Queued messages can still be
            /// received, and permits used. Returns `true` if this call closed the channel.
            ///
            /// ```
            #[doc = open!("unbounded()")]
            /// sender.try_send("kept").unwrap();
            #[doc = concat!("assert!(", $end, ".close());")]
            /// assert!(sender.try_send("refused").is_err());
            /// assert_eq!(receiver.try_recv(), Ok("kept"));
            /// ```
            pub fn close(&self) -> bool {
                self.end.close()
            }

            /// The number of senders, not counting weak ones.
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            /// let others = (sender.clone(), sender.downgrade());
            #[doc = concat!("assert_eq!(", $end, ".sender_count(), 2);")]
            #[doc = concat!("assert_eq!(", $end, ".weak_sender_count(), 1);")]
            /// ```
            #[doc(alias("strong_count", "sender_strong_count"))]
            pub fn sender_count(&self) -> usize {
                self.end.sender_count()
            }

            /// The number of [`WeakSender`]s.
            #[doc(alias("weak_count", "sender_weak_count"))]
            pub fn weak_sender_count(&self) -> usize {
                self.end.weak_sender_count()
            }

            /// The number of receivers.
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            #[doc = concat!("assert_eq!(", $end, ".receiver_count(), 1);")]
            /// ```
            pub fn receiver_count(&self) -> usize {
                self.end.receiver_count()
            }

            /// Whether `other` belongs to the same channel.
            ///
            /// ```
            #[doc = open!("unbounded::<u8>()")]
            /// assert!(sender.same_channel(&sender.clone()));
            /// ```
            pub fn same_channel(&self, other: &Self) -> bool {
                self.end.same_channel(&other.end)
            }
        }
    };
}

/// What a oneshot has in both facades. Each has its own `Receiver`.
#[doc(hidden)]
#[macro_export]
macro_rules! __oneshot {
    () => {
        /// Makes a channel for one value.
        #[inline]
        pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
            let (end, receiver) = topology::channel();
            (Sender { end }, Receiver::__from_core(receiver))
        }

        /// The end that sends the value. Dropping it unused disconnects the channel.
        pub struct Sender<T> {
            end: topology::Sender<T>,
        }

        impl<T> Sender<T> {
            /// Sends the value. It never waits.
            ///
            /// ```
            #[doc = open!()]
            /// assert_eq!(sender.send(7), Ok(()));
            /// assert_eq!(receiver.try_recv(), Ok(7));
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the value back if the receiver has closed the channel, or is gone.
            #[inline]
            pub fn send(self, value: T) -> Result<(), SendError<T>> {
                self.end.send(value).map_err(SendError)
            }

            /// Whether the receiver has closed the channel, or is gone.
            ///
            /// ```
            #[doc = open!()]
            /// drop(receiver);
            /// assert!(sender.is_disconnected());
            /// ```
            #[doc(alias("is_closed", "is_canceled"))]
            pub fn is_disconnected(&self) -> bool {
                self.end.is_disconnected()
            }
        }

        impl<T> Receiver<T> {
            /// Takes the value if it has been sent.
            ///
            /// ```
            #[doc = open!()]
            /// assert!(receiver.try_recv().unwrap_err().is_empty());
            /// sender.send(7).unwrap();
            /// assert_eq!(receiver.try_recv(), Ok(7));
            /// assert!(receiver.try_recv().unwrap_err().is_disconnected());
            /// ```
            ///
            /// # Errors
            ///
            /// `Empty` while it may still come. `Disconnected` if it cannot, or has been taken.
            #[inline]
            pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
                $crate::channel::try_recv(self.end.handle())
            }

            /// Refuses a later send. A value that was sent before can still be received. Returns
            /// `true` if this call closed the channel.
            ///
            /// ```
            #[doc = open!()]
            /// assert!(receiver.close());
            /// assert_eq!(sender.send(7).unwrap_err().into_inner(), 7);
            /// ```
            pub fn close(&self) -> bool {
                self.end.close()
            }

            /// Whether no value is waiting to be received.
            ///
            /// ```
            #[doc = open!()]
            /// assert!(receiver.is_empty());
            /// sender.send(7).unwrap();
            /// assert!(!receiver.is_empty());
            /// ```
            pub fn is_empty(&self) -> bool {
                !self.end.has_value()
            }

            /// Whether no further send can succeed. The value may be there.
            pub fn is_disconnected(&self) -> bool {
                self.end.is_disconnected()
            }
        }

        $crate::__opaque_debug!(Sender<T>, "Sender");
        $crate::__opaque_debug!(Receiver<T>, "Receiver");
    };
}

/// `Debug` that shows only the name, and so asks nothing of `T`.
#[doc(hidden)]
#[macro_export]
macro_rules! __opaque_debug {
    ($Type:ty, $name:literal) => {
        impl<T> core::fmt::Debug for $Type {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct($name).finish_non_exhaustive()
            }
        }
    };
}
