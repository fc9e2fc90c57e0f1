//! The two receivers. They are the same but for the capacity, yet programs implement traits for each.

use super::error::TryRecvError;
use crate::blocking;
use slipring_async::mpsc as facade;
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

/// The end of a [`channel`](super::channel) that receives. It is a `Stream` of its messages.
pub struct Receiver<T>(pub(super) facade::Receiver<T>);

/// The end of an [`unbounded_channel`](super::unbounded_channel) that receives. It is a `Stream` of
/// its messages.
pub struct UnboundedReceiver<T>(pub(super) facade::Receiver<T>);

macro_rules! receiver {
    ($Receiver:ident) => {
        impl<T> $Receiver<T> {
            /// Takes the oldest message, and waits for one if the channel is empty. It gives `None`
            /// once the channel is closed and drained, and no permit is left.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has taken nothing. The task that polled
            /// it last is still woken by the next message.
            #[inline]
            pub fn recv(&mut self) -> impl Future<Output = Option<T>> {
                Recv(&mut self.0)
            }

            /// Waits for a message, appends up to `limit` to `buffer`, and returns how many. It
            /// gives 0 where [`recv`](Self::recv) gives `None`, and for a limit of 0.
            ///
            /// # Cancel safety
            ///
            /// As for [`recv`](Self::recv).
            #[inline]
            pub async fn recv_many(&mut self, buffer: &mut Vec<T>, limit: usize) -> usize {
                poll_fn(|cx| self.poll_recv_many(cx, buffer, limit)).await
            }

            /// Takes the oldest message if there is one.
            ///
            /// # Errors
            ///
            /// `Disconnected` where [`recv`](Self::recv) gives `None`, and `Empty` where it waits.
            #[inline]
            pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
                self.0.try_recv().map_err(|error| match error {
                    facade::TryRecvError::Empty => TryRecvError::Empty,
                    facade::TryRecvError::Disconnected => TryRecvError::Disconnected,
                })
            }

            /// As [`recv`](Self::recv), but it blocks the thread.
            ///
            /// # Panics
            ///
            /// On a thread that is running tasks.
            #[doc(alias = "recv_blocking")]
            #[track_caller]
            pub fn blocking_recv(&mut self) -> Option<T> {
                blocking::assert_allowed();
                self.0.recv_blocking().ok()
            }

            /// As [`recv_many`](Self::recv_many), but it blocks the thread.
            ///
            /// # Panics
            ///
            /// On a thread that is running tasks.
            #[doc(alias = "recv_many_blocking")]
            #[track_caller]
            pub fn blocking_recv_many(&mut self, buffer: &mut Vec<T>, limit: usize) -> usize {
                blocking::assert_allowed();
                self.0.recv_many_blocking(buffer, limit).unwrap_or(0)
            }

            /// Polls for what [`recv`](Self::recv) gives. Only the latest waker is woken.
            #[inline]
            pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Option<T>> {
                self.0.poll_recv(cx).map(Result::ok)
            }

            /// Polls for what [`recv_many`](Self::recv_many) gives. Only the latest waker is woken.
            #[inline]
            pub fn poll_recv_many(
                &mut self,
                cx: &mut Context<'_>,
                buffer: &mut Vec<T>,
                limit: usize,
            ) -> Poll<usize> {
                if limit == 0 {
                    return poll_nothing(cx);
                }
                let received = self.0.poll_recv_many(cx, buffer, limit);
                received.map(|count| count.unwrap_or(0))
            }

            /// Refuses all later sends. Queued messages can still be received, and permits used.
            pub fn close(&mut self) {
                self.0.close();
            }

            /// Whether [`close`](Self::close) has been called, or every sender is gone. Messages
            /// may remain.
            pub fn is_closed(&self) -> bool {
                self.0.is_disconnected()
            }

            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// The number of senders, not counting weak ones.
            pub fn sender_strong_count(&self) -> usize {
                self.0.sender_count()
            }

            /// The number of weak senders.
            pub fn sender_weak_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }

        impl<T> futures_core::Stream for $Receiver<T> {
            type Item = T;

            #[inline]
            fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
                self.poll_recv(cx)
            }
        }

        impl<T> fmt::Debug for $Receiver<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Receiver))
                    .field("chan", &self.0)
                    .finish()
            }
        }
    };
}

receiver!(Receiver);
receiver!(UnboundedReceiver);

impl<T> Receiver<T> {
    /// The room that is left: the [`max_capacity`](Self::max_capacity) less the messages and permits.
    pub fn capacity(&self) -> usize {
        self.0.room().unwrap_or(usize::MAX)
    }

    /// The number that the channel was made with.
    pub fn max_capacity(&self) -> usize {
        self.0.capacity().unwrap_or(usize::MAX)
    }
}

/// The future of `recv`. Unlike the facade's, it waits in the receiver, where its waker outlives it.
struct Recv<'a, T>(&'a mut facade::Receiver<T>);

impl<T> Future for Recv<'_, T> {
    type Output = Option<T>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.0.poll_recv(cx).map(Result::ok)
    }
}

/// Receives no message, but spends tokio's budget, so that a loop of such calls yields.
#[cold]
fn poll_nothing(cx: &mut Context<'_>) -> Poll<usize> {
    std::task::ready!(tokio::task::coop::poll_proceed(cx)).made_progress();
    Poll::Ready(0)
}
