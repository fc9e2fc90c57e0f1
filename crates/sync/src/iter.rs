//! A receiver as an iterator.

/// Defines the iterators beside a `Receiver`. The argument is how that is borrowed.
macro_rules! iterators {
    ($ReceiverRef:ty) => {
        impl<T> Receiver<T> {
            /// Waits for each message in turn, until the channel is disconnected and drained.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// std::thread::spawn(move || sender.send_many(&mut vec![1, 2, 3]));
            /// assert!(receiver.iter().eq([1, 2, 3]));
            /// ```
            pub fn iter(self: $ReceiverRef) -> Iter<'_, T> {
                Iter(self)
            }
        }

        /// Waits for each message. Made by [`Receiver::iter`].
        #[must_use = "iterators receive nothing until they are used"]
        pub struct Iter<'a, T>(ReceiverRef<'a, T>);

        /// Owns a receiver, and waits for each message.
        #[must_use = "iterators receive nothing until they are used"]
        pub struct IntoIter<T>(Receiver<T>);

        impl<T> Iterator for Iter<'_, T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.recv().ok()
            }
        }

        impl<T> std::fmt::Debug for Iter<'_, T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple("Iter").field(&self.0).finish()
            }
        }

        impl<T> Iterator for IntoIter<T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.recv().ok()
            }
        }

        impl<T> std::fmt::Debug for IntoIter<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple("IntoIter").field(&self.0).finish()
            }
        }

        impl<T> std::iter::FusedIterator for Iter<'_, T> {}
        impl<T> std::iter::FusedIterator for IntoIter<T> {}

        impl<T> IntoIterator for Receiver<T> {
            type Item = T;
            type IntoIter = IntoIter<T>;

            fn into_iter(self) -> IntoIter<T> {
                IntoIter(self)
            }
        }

        impl<'a, T> IntoIterator for ReceiverRef<'a, T> {
            type Item = T;
            type IntoIter = Iter<'a, T>;

            fn into_iter(self) -> Iter<'a, T> {
                self.iter()
            }
        }
    };
}

pub(crate) use iterators;
