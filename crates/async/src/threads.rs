//! How a thread uses an async end.

/// Gives a `Sender` and a `Receiver` their blocking calls. The last arguments are how each is borrowed.
macro_rules! blocking_calls {
    ($topology:ident, $SenderRef:ty, $ReceiverRef:ty) => {
        impl<T> Sender<T> {
            /// Turns this into a blocking end of the same channel, which has timeouts and can be
            /// an arm of a `select!`.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let mut sender = sender.into_sync();
            /// sender.try_send('a').unwrap();
            /// assert_eq!(receiver.try_recv(), Ok('a'));
            /// ```
            #[doc(alias = "to_sync")]
            pub fn into_sync(mut self) -> slipring_sync::$topology::Sender<T> {
                self.end.stop_waiting();
                slipring_sync::$topology::Sender::__from_core(self.end)
            }
        }

        impl<T> Receiver<T> {
            /// Turns this into a blocking end of the same channel, which has timeouts and can be
            /// an arm of a `select!`.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let mut receiver = receiver.into_sync();
            /// sender.try_send('a').unwrap();
            /// assert_eq!(receiver.try_recv(), Ok('a'));
            /// ```
            #[doc(alias = "to_sync")]
            pub fn into_sync(mut self) -> slipring_sync::$topology::Receiver<T> {
                self.end.stop_waiting();
                slipring_sync::$topology::Receiver::__from_core(self.end)
            }
        }

        impl<T> Sender<T> {
            /// Sends a message, and blocks the thread while it waits.
            ///
            /// **On an executor's thread it stops every task there.** Unlike tokio's, it does not
            /// panic to tell you.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// std::thread::spawn(move || sender.send_blocking("from a thread"));
            /// assert_eq!(futures::executor::block_on(receiver.recv()), Ok("from a thread"));
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is disconnected.
            #[doc(alias = "blocking_send")]
            pub fn send_blocking(self: $SenderRef, message: T) -> Result<(), SendError<T>> {
                slipring_sync::__private::send(self.end.handle(), message, crate::Wait::default())
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message, and blocks the thread while it waits.
            ///
            /// **On an executor's thread it stops every task there.** Unlike tokio's, it does not
            /// panic to tell you.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let worker = std::thread::spawn(move || receiver.recv_blocking());
            /// futures::executor::block_on(sender.send("from a task")).unwrap();
            /// assert_eq!(worker.join().unwrap(), Ok("from a task"));
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias = "blocking_recv")]
            pub fn recv_blocking(self: $ReceiverRef) -> Result<T, RecvError> {
                slipring_sync::__private::recv(self.end.handle(), crate::Wait::default())
            }

            /// As [`recv_many`](Self::recv_many), but it blocks the thread while it waits.
            ///
            /// **On an executor's thread it stops every task there.**
            ///
            /// ```
            #[doc = open!("bounded(4)")]
            /// futures::executor::block_on(sender.send_many(&mut vec![1, 2, 3])).unwrap();
            /// let mut batch = Vec::new();
            /// assert_eq!(receiver.recv_many_blocking(&mut batch, 2), Ok(2));
            /// assert_eq!(batch, [1, 2]);
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias = "blocking_recv_many")]
            pub fn recv_many_blocking(
                self: $ReceiverRef,
                messages: &mut Vec<T>,
                limit: usize,
            ) -> Result<usize, RecvError> {
                let (end, wait) = (self.end.handle(), crate::Wait::default());
                slipring_sync::__private::recv_many(end, messages, limit, wait)
            }
        }
    };
}

pub(crate) use blocking_calls;
