//! A sender as a `Sink`.

use crate::budget::{self, Cost};
use crate::send::{is_done, poll_send};
use crate::{SendError, TrySendError};
use core::task::{Context, Poll, ready};
use slipring_core::channel::wait::{Role, Waiter};
use slipring_core::channel::{Sends, try_send, withdraw};

/// The send of the one message that a sink may hold.
pub(crate) struct Held<T> {
    waiter: Waiter,
    message: Option<T>,
}

impl<T> Held<T> {
    pub(crate) const NONE: Self = Self {
        waiter: Waiter::new(Role::Single),
        message: None,
    };

    #[inline]
    pub(crate) fn poll_ready(
        &mut self,
        end: impl Sends<Item = T>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        ready!(self.poll_flush(end, cx))?;
        budget::poll_proceed(cx).map(Ok)
    }

    #[inline]
    pub(crate) fn start_send(
        &mut self,
        end: impl Sends<Item = T>,
        message: T,
    ) -> Result<(), SendError<T>> {
        assert!(
            is_done(&self.waiter, &self.message),
            "`start_send` was called before `poll_ready` was ready"
        );
        budget::spend(Cost::Message);
        let sent = if end.is_contested() {
            Err(TrySendError::Full(message))
        } else {
            try_send(end, message)
        };
        match sent {
            Ok(()) => {}
            Err(TrySendError::Full(message)) => self.message = Some(message),
            Err(TrySendError::Disconnected(message)) => return Err(SendError(message)),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn poll_flush(
        &mut self,
        mut end: impl Sends<Item = T>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), SendError<T>>> {
        if is_done(&self.waiter, &self.message) {
            return Poll::Ready(Ok(()));
        }
        poll_send(&mut end, &mut self.waiter, &mut self.message, cx)
    }

    pub(crate) fn withdraw(&mut self, end: impl Sends<Item = T>) {
        withdraw(&end, &mut self.waiter, &mut self.message);
    }
}

/// Defines `SendSink` beside a `Sender`.
macro_rules! sink {
    () => {
        impl<T> Sender<T> {
            /// Turns this sender into a `Sink`.
            ///
            /// ```
            /// use futures::{StreamExt, stream};
            ///
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// let feed = stream::iter(1..=3).map(Ok).forward(sender.into_sink());
            /// let (fed, numbers) = futures::join!(feed, receiver.collect::<Vec<_>>());
            /// assert_eq!((fed, numbers), (Ok(()), vec![1, 2, 3]));
            /// # });
            /// ```
            ///
            /// The sink's `poll_ready` sets no room aside, so a message may stay in the sink until it
            /// is flushed. Code that never flushes needs a [`PollSender`](crate::mpsc::PollSender).
            #[doc(alias = "sink")]
            pub fn into_sink(self) -> SendSink<T> {
                SendSink {
                    sender: Some(self),
                    held: crate::sink::Held::NONE,
                }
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
            held: crate::sink::Held<T>,
        }

        impl<T> futures_sink::Sink<T> for SendSink<T> {
            type Error = SendError<T>;

            fn poll_ready(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<Result<(), SendError<T>>> {
                match self.get_mut() {
                    Self {
                        sender: Some(sender),
                        held,
                    } => held.poll_ready(sender.end.handle(), cx),
                    _ => Poll::Ready(Ok(())),
                }
            }

            fn start_send(self: Pin<&mut Self>, message: T) -> Result<(), SendError<T>> {
                match self.get_mut() {
                    Self {
                        sender: Some(sender),
                        held,
                    } => held.start_send(sender.end.handle(), message),
                    _ => Err(SendError(message)),
                }
            }

            fn poll_flush(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<Result<(), SendError<T>>> {
                match self.get_mut() {
                    Self {
                        sender: Some(sender),
                        held,
                    } => held.poll_flush(sender.end.handle(), cx),
                    _ => Poll::Ready(Ok(())),
                }
            }

            fn poll_close(
                mut self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<Result<(), SendError<T>>> {
                let flushed = ready!(self.as_mut().poll_flush(cx));
                self.sender = None;
                Poll::Ready(flushed)
            }
        }

        impl<T> Drop for SendSink<T> {
            fn drop(&mut self) {
                if let Some(sender) = &mut self.sender {
                    self.held.withdraw(sender.end.handle());
                }
            }
        }

        // A message is only ever moved, never pinned.
        impl<T> Unpin for SendSink<T> {}
        slipring_core::__opaque_debug!(SendSink<T>, "SendSink");
    };
}

/// What the sink of a shared `Sender` has besides.
macro_rules! shared_sink {
    () => {
        impl<T> SendSink<T> {
            /// Whether the channel is disconnected, or this sink has been closed.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(1)")]
            /// let sink = sender.into_sink();
            /// let clone = sink.clone();
            /// drop(receiver);
            /// assert!(sink.is_disconnected() && clone.is_disconnected());
            /// ```
            #[doc(alias = "is_closed")]
            pub fn is_disconnected(&self) -> bool {
                self.sender.as_ref().is_none_or(Sender::is_disconnected)
            }
        }

        /// The clone holds no message. The clone of a closed sink is closed.
        impl<T> Clone for SendSink<T> {
            fn clone(&self) -> Self {
                Self {
                    sender: self.sender.clone(),
                    held: crate::sink::Held::NONE,
                }
            }
        }
    };
}

pub(crate) use {shared_sink, sink};
