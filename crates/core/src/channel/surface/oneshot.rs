//! What a oneshot has.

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
