//! The public ends and their futures, which forward to [`crate::wait`].

/// Defines the ends of one topology over core's. `[mut]` marks an end with one owner.
macro_rules! ends {
    ($topology:ident, $CoreSender:ty: [$($tx:tt)?], $CoreReceiver:ty: [$($rx:tt)?]) => {
        use crate::wait::{Pace, Waiting, in_place};
        use crate::{RecvError, SendError};
        use alloc::vec::Vec;
        use core::pin::Pin;
        use core::task::{Context, Poll};

        slipring_core::__channel_surface!($topology, timers: false);
        crate::ends::ends!(@end $topology, Sender, $CoreSender, "The end that sends.");
        crate::ends::ends!(@end $topology, Receiver, $CoreReceiver, "The end that receives. It is a `Stream` of its messages, whose `next` is cancel safe.", terminated);
        crate::sink::sink!([$($tx)?]);

        impl<T> Sender<T> {
            /// Sends a message, and waits for room if the channel is full.
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is disconnected.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has sent nothing, and drops the
            /// message. [`SendFuture::cancel`] gives the message back instead.
            #[doc(alias = "send_async")]
            #[inline]
            pub fn send(&$($tx)? self, message: T) -> SendFuture<'_, T> {
                SendFuture { waiting: Waiting::new(&$($tx)? self.end, &self.pace), message: Some(message) }
            }

            /// Sends all of `messages` from the front, as many at a time as there is room for.
            ///
            /// On mpsc and mpmc, other senders' messages may come in between.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected. What was not sent stays in `messages`.
            ///
            /// # Cancel safety
            ///
            /// If the future is dropped, what was not sent stays in `messages`.
            #[doc(alias = "send_batch")]
            pub async fn send_many(&$($tx)? self, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
                Waiting::new(&$($tx)? self.end, &self.pace).send_many(messages).await
            }

            /// Completes once the channel is [disconnected](Self::is_disconnected).
            ///
            /// # Cancel safety
            ///
            /// Dropping the future changes nothing.
            pub async fn closed(&$($tx)? self) {
                Waiting::new(&self.end, &self.pace).closed().await;
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message, and waits for one if the channel is empty.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has taken nothing.
            #[doc(alias = "recv_async")]
            #[inline]
            pub fn recv(&$($rx)? self) -> RecvFuture<'_, T> {
                RecvFuture(Waiting::new(&$($rx)? self.end, &self.pace))
            }

            /// Waits for a message, appends up to `limit` to `messages`, and returns how many.
            ///
            /// A limit of 0 gives `Ok(0)` at once.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has taken nothing.
            #[doc(alias = "recv_batch")]
            pub async fn recv_many(&$($rx)? self, messages: &mut Vec<T>, limit: usize) -> Result<usize, RecvError> {
                let mut waiting = Waiting::new(&$($rx)? self.end, &self.pace);
                core::future::poll_fn(|cx| waiting.poll_recv_many(cx, messages, limit)).await
            }

            /// Polls for what [`recv`](Self::recv) gives. Only the latest waker is woken.
            ///
            /// The receiver cannot tell when its caller has lost interest. So on mpmc a message
            /// wakes every receiver that waits this way, or as a `Stream`, ahead of the oldest
            /// `recv`. Give a large pool of workers `recv`.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A poll that is pending has taken nothing.
            #[inline]
            pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
                in_place!([$($rx)?] self, |waiting| waiting.poll_recv(cx))
            }

            /// Polls for what [`recv_many`](Self::recv_many) gives. It waits as
            /// [`poll_recv`](Self::poll_recv) does.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A poll that is pending has taken nothing.
            pub fn poll_recv_many(
                &mut self,
                cx: &mut Context<'_>,
                messages: &mut Vec<T>,
                limit: usize,
            ) -> Poll<Result<usize, RecvError>> {
                in_place!([$($rx)?] self, |waiting| waiting.poll_recv_many(cx, messages, limit))
            }
        }

        impl<T> futures_core::Stream for Receiver<T> {
            type Item = T;

            #[inline]
            fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
                let message = core::task::ready!(self.poll_recv(cx)).ok();
                self.terminated = message.is_none();
                Poll::Ready(message)
            }
        }

        impl<T> futures_core::FusedStream for Receiver<T> {
            fn is_terminated(&self) -> bool {
                self.terminated
            }
        }

        /// The future of [`Sender::send`]. What it gives if polled again once done is unspecified.
        #[must_use = "nothing is sent unless the future is awaited"]
        pub struct SendFuture<'a, T> {
            waiting: Waiting<'a, &'a $($tx)? $CoreSender>,
            message: Option<T>,
        }

        impl<T> SendFuture<'_, T> {
            /// Gives up, and returns the message unless the future has completed.
            pub fn cancel(self) -> Option<T> {
                self.message
            }
        }

        impl<T> Future for SendFuture<'_, T> {
            type Output = Result<(), SendError<T>>;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                let Self { waiting, message } = self.get_mut();
                waiting.poll_send(cx, message)
            }
        }

        /// The future of [`Receiver::recv`]. What it gives if polled again once done is unspecified.
        #[must_use = "nothing is received unless the future is awaited"]
        pub struct RecvFuture<'a, T>(Waiting<'a, &'a $($rx)? $CoreReceiver>);

        impl<T> Future for RecvFuture<'_, T> {
            type Output = Result<T, RecvError>;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                self.get_mut().0.poll_recv(cx)
            }
        }

        crate::ends::ends!(@plain SendFuture<'_>);
        crate::ends::ends!(@plain RecvFuture<'_>);
        crate::ends::ends!(@plain SendSink);
    };
    (@plain $Type:ident $(<$life:lifetime>)?) => {
        // A message is only ever moved, never pinned.
        impl<T> Unpin for $Type<$($life,)? T> {}

        impl<T> core::fmt::Debug for $Type<$($life,)? T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($Type)).finish_non_exhaustive()
            }
        }
    };
    (@end $topology:ident, $End:ident, $Core:ty, $doc:literal $(, $flag:ident)?) => {
        #[doc = $doc]
        pub struct $End<T> {
            pub(crate) end: $Core,
            pub(crate) pace: Pace,
            $($flag: bool,)?
        }

        impl<T> Unpin for $End<T> {}

        impl<T> $End<T> {
            fn __from_core(end: $Core) -> Self {
                Self { end, pace: Pace::default() $(, $flag: false)? }
            }

            #[allow(dead_code, reason = "only shared ends are cloned")]
            fn sibling(&self, end: $Core) -> Self {
                Self::__from_core(end)
            }

            /// Turns this into a blocking end of the same channel, for a thread to use.
            #[cfg(feature = "sync")]
            #[doc(alias("to_sync", "blocking_send", "blocking_recv"))]
            pub fn into_sync(mut self) -> slipring_sync::$topology::$End<T> {
                slipring_core::channel::End::stop_waiting(&mut self.end);
                slipring_sync::$topology::$End::__from_core(self.end)
            }
        }
    };
}

pub(crate) use ends;
