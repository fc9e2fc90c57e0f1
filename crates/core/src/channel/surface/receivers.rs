//! What a channel with many receivers has.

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
