//! What a channel with many senders has.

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
