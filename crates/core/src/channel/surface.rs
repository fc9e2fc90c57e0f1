//! The public methods that never wait, and so are the same in both facades.
//!
//! Each forwards to the field `end` of the facade's `Sender<T>` or `Receiver<T>`, which has a
//! constructor `__from_core(end)`.

/// Defines the constructors and the methods that never wait, in a facade's module for a topology.
///
/// `timers` says whether only threads use the channel. `[mut]` marks an end with one owner.
#[doc(hidden)]
#[macro_export]
macro_rules! __channel_surface {
    (spsc, timers: $timers:literal) => {
        $crate::__channel_surface!(@base $crate::channel::spsc::channel, $timers, [mut], [mut]);
        $crate::__channel_surface!(@peek);
    };
    (mpsc, timers: $timers:literal) => {
        $crate::__channel_surface!(@base $crate::channel::shared::channel, $timers, [], [mut]);
        $crate::__channel_surface!(@peek);
        $crate::__channel_surface!(@shared true);
    };
    (mpmc, timers: $timers:literal) => {
        $crate::__channel_surface!(@base $crate::channel::shared::channel, $timers, [], []);
        $crate::__channel_surface!(@shared false);

        impl<T> Sender<T> {
            /// Sends without waiting for room. If the channel is full, evicts the oldest message
            /// and returns it.
            ///
            /// # Errors
            ///
            /// Gives the message back, and evicts none, if the channel is disconnected.
            pub fn force_send(&self, message: T) -> Result<Option<T>, $crate::channel::error::SendError<T>> {
                self.end.force_send(message)
            }
        }

        impl<T> Clone for Receiver<T> {
            fn clone(&self) -> Self {
                self.sibling(self.end.clone())
            }
        }
    };
    (@base $channel:path, $timers:literal, [$($tx:tt)?], [$($rx:tt)?]) => {
        /// Makes a channel that holds exactly `capacity` messages.
        ///
        /// # Panics
        ///
        /// If the capacity is 0 or cannot be allocated. [`try_bounded`] returns an error instead.
        /// Do not rely on 0 being refused: a later release may make it a rendezvous.
        #[doc(alias("channel", "sync_channel"))]
        #[track_caller]
        pub fn bounded<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
            $crate::channel::or_panic(try_bounded(capacity))
        }

        /// Makes a channel that holds exactly `capacity` messages.
        ///
        /// # Errors
        ///
        /// If the capacity is 0 or cannot be allocated.
        pub fn try_bounded<T>(capacity: usize) -> Result<(Sender<T>, Receiver<T>), $crate::CapacityError> {
            let (sender, receiver) = $channel(Some(capacity), $timers)?;
            Ok((Sender::__from_core(sender), Receiver::__from_core(receiver)))
        }

        /// Makes a channel that grows as needed, so that a send never waits for room.
        #[doc(alias = "unbounded_channel")]
        pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
            let (sender, receiver) = $crate::channel::or_panic($channel(None, $timers));
            (Sender::__from_core(sender), Receiver::__from_core(receiver))
        }

        impl<T> Sender<T> {
            /// Sends a message if there is room.
            ///
            /// It does not wait for room. On mpsc and mpmc it waits for a peer inside the same cell.
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is full or disconnected.
            #[inline]
            pub fn try_send(&$($tx)? self, message: T) -> Result<(), $crate::channel::error::TrySendError<T>> {
                $crate::channel::try_send(&mut &$($tx)? self.end, message)
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message if there is one.
            ///
            /// It does not wait for one. On mpsc and mpmc it waits for a peer inside the same cell.
            ///
            /// # Errors
            ///
            /// If the channel is empty, or empty and disconnected.
            #[inline]
            pub fn try_recv(&$($rx)? self) -> Result<T, $crate::channel::error::TryRecvError> {
                $crate::channel::try_recv(&mut &$($rx)? self.end)
            }
        }

        $crate::__channel_surface!(@any Sender Receiver);
    };
    (@any $($End:ident)*) => {$(
        impl<T> $End<T> {
            /// The number of queued messages at one moment.
            pub fn len(&self) -> usize {
                $crate::channel::End::queued(&self.end)
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether there is no room. An unbounded channel always has room.
            pub fn is_full(&self) -> bool {
                self.capacity() == Some(self.len())
            }

            /// How many messages the channel holds when full, or `None` if it is unbounded.
            ///
            /// This is the total, not the room that is left.
            #[doc(alias = "max_capacity")]
            pub fn capacity(&self) -> Option<usize> {
                $crate::channel::End::capacity(&self.end)
            }

            /// Whether no further send can succeed. Messages may remain.
            #[doc(alias = "is_closed")]
            pub fn is_disconnected(&self) -> bool {
                $crate::channel::End::is_disconnected(&self.end)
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
    )*};
    (@peek) => {
        impl<T> Receiver<T> {
            /// The oldest message, which stays in the channel. It does not wait for one.
            pub fn peek(&mut self) -> Option<&T> {
                self.end.peek()
            }
        }
    };
    (@shared $SOLE:literal) => {
        $crate::__channel_surface!(@counted Sender Receiver);

        impl<T> Clone for Sender<T> {
            fn clone(&self) -> Self {
                self.sibling(self.end.clone())
            }
        }

        impl<T> Sender<T> {
            /// Makes a handle that does not keep the channel open.
            pub fn downgrade(&self) -> WeakSender<T> {
                WeakSender(self.end.downgrade())
            }
        }

        /// A sender that does not keep its channel open. Made by [`Sender::downgrade`].
        pub struct WeakSender<T>($crate::channel::shared::WeakSender<T, $SOLE>);

        impl<T> WeakSender<T> {
            /// Makes a sender with default settings, unless the channel is disconnected.
            pub fn upgrade(&self) -> Option<Sender<T>> {
                self.0.upgrade().map(Sender::__from_core)
            }
        }

        impl<T> Clone for WeakSender<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> core::fmt::Debug for WeakSender<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct("WeakSender").finish_non_exhaustive()
            }
        }
    };
    (@counted $($End:ident)*) => {$(
        impl<T> $End<T> {
            /// Refuses all later sends and wakes every waiter. Queued messages can still be
            /// received. Returns `true` if this call closed the channel.
            pub fn close(&self) -> bool {
                self.end.channel().close()
            }

            /// The number of senders, not counting weak ones.
            #[doc(alias("strong_count", "sender_strong_count"))]
            pub fn sender_count(&self) -> usize {
                self.end.channel().sender_count()
            }

            /// The number of receivers.
            pub fn receiver_count(&self) -> usize {
                self.end.channel().receiver_count()
            }

            /// Whether `other` belongs to the same channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                core::ptr::eq(self.end.channel(), other.end.channel())
            }
        }
    )*};
}
