//! What depends on whether a channel has one receiver or many.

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
