//! The futures of `send` and `recv`.

/// Defines them beside a `Sender` and a `Receiver`.
macro_rules! futures {
    () => {
        /// The future of [`Sender::send`]. It is fused: once done, it stays pending.
        #[must_use = "nothing is sent unless the future is awaited"]
        pub struct SendFuture<'a, T>(Sending<SendHandle<'a, T>>);

        impl<T> SendFuture<'_, T> {
            /// Gives up, and returns the message unless it has been sent or the future is done.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// sender.send("first").await.unwrap();
            /// let mut send = sender.send("second");
            /// assert!(futures::poll!(&mut send).is_pending());
            /// assert_eq!(send.cancel(), Some("second"));
            /// # });
            /// ```
            pub fn cancel(mut self) -> Option<T> {
                self.0.withdraw();
                self.0.message.take()
            }
        }

        impl<T> Future for SendFuture<'_, T> {
            type Output = Result<(), SendError<T>>;

            #[inline(always)]
            fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                let Sending {
                    end,
                    waiter,
                    message,
                } = &mut self.get_mut().0;
                crate::send::poll_send(end, waiter, message, cx)
            }
        }

        impl<T> futures_core::FusedFuture for SendFuture<'_, T> {
            fn is_terminated(&self) -> bool {
                crate::send::is_done(&self.0.waiter, &self.0.message)
            }
        }

        /// The future of [`Receiver::recv`]. It is fused: once done, it stays pending.
        #[must_use = "nothing is received unless the future is awaited"]
        pub struct RecvFuture<'a, T>(Waiting<RecvHandle<'a, T>>);

        impl<T> Future for RecvFuture<'_, T> {
            type Output = Result<T, RecvError>;

            #[inline(always)]
            fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                let Waiting { end, waiter } = &mut self.get_mut().0;
                let received = crate::recv::poll_recv(end, waiter, cx, Cause::Failed);
                if received.is_ready() {
                    waiter.set_done();
                }
                received
            }
        }

        impl<T> futures_core::FusedFuture for RecvFuture<'_, T> {
            fn is_terminated(&self) -> bool {
                self.0.waiter.is_done()
            }
        }

        // A message is only ever moved, never pinned.
        impl<T> Unpin for SendFuture<'_, T> {}
        impl<T> Unpin for RecvFuture<'_, T> {}
        slipring_core::__opaque_debug!(SendFuture<'_, T>, "SendFuture");
        slipring_core::__opaque_debug!(RecvFuture<'_, T>, "RecvFuture");
    };
}

pub(crate) use futures;
