//! A sender as a `Sink`.

/// Defines `SendSink` beside a `Sender`. `[mut]` marks a sender with one owner.
macro_rules! sink {
    ([$($tx:tt)?]) => {
        impl<T> Sender<T> {
            /// Turns this sender into a `Sink`.
            #[doc(alias("sink", "PollSender"))]
            pub fn into_sink(self) -> SendSink<T> {
                SendSink { sender: Some(self), message: None }
            }
        }

        /// A sender as a `Sink`. Made by [`Sender::into_sink`].
        ///
        /// It holds at most one message that is not yet in the channel. Flushing puts it there, and
        /// dropping the sink drops it. Closing the sink lets go of this one sender.
        ///
        /// # Panics
        ///
        /// `start_send` panics if the sink still holds a message, which it does not once
        /// `poll_ready` is ready.
        ///
        /// # Cancel safety
        ///
        /// If `SinkExt::send` is dropped, its message may be held in the sink, and goes out with
        /// the next flush. [`Sender::send`] has no such doubt.
        pub struct SendSink<T> {
            sender: Option<Sender<T>>,
            message: Option<T>,
        }

        impl<T> futures_sink::Sink<T> for SendSink<T> {
            type Error = SendError<T>;

            fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), SendError<T>>> {
                core::task::ready!(self.as_mut().poll_flush(cx))?;
                if let Some(sender) = &self.sender {
                    core::task::ready!(sender.pace.budget.renew(cx));
                    sender.pace.budget.spend(1);
                }
                Poll::Ready(Ok(()))
            }

            fn start_send(mut self: Pin<&mut Self>, message: T) -> Result<(), SendError<T>> {
                assert!(self.message.is_none(), "`start_send` was called before `poll_ready` was ready");
                let Some(sender) = &mut self.sender else { return Err(SendError(message)) };
                match sender.try_send(message) {
                    Ok(()) => {}
                    Err(crate::TrySendError::Full(message)) => self.message = Some(message),
                    Err(crate::TrySendError::Disconnected(message)) => return Err(SendError(message)),
                }
                Ok(())
            }

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), SendError<T>>> {
                let Self { sender: Some(sender), message } = self.get_mut() else { return Poll::Ready(Ok(())) };
                in_place!([$($tx)?] sender, |waiting| waiting.poll_send(cx, message))
            }

            fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), SendError<T>>> {
                let flushed = core::task::ready!(self.as_mut().poll_flush(cx));
                self.sender = None;
                Poll::Ready(flushed)
            }
        }
    };
}

pub(crate) use sink;
