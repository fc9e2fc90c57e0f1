//! The end that receives from a broadcast channel.

use super::error::{RecvError, TryRecvError};
use crate::budget::Cost;
use crate::fanout::{Arrival, poll_news};
use alloc::vec::Vec;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use slipring_core::channel::fanout::broadcast as topology;

/// Receives every message that is sent after it has subscribed, unless it [lags](super#lag).
///
/// It is a `Stream` of what [`recv`](Self::recv) gives, which ends in the place of `Closed`.
pub struct Receiver<T> {
    end: topology::Receiver<T>,
}

impl<T: Clone> Receiver<T> {
    /// Waits for the next message, and gives a clone of it.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// std::thread::spawn(move || sender.send('a'));
    /// assert_eq!(receiver.recv().await, Ok('a'));
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// `Lagged` if messages were replaced before it read them. The next call gives the oldest that is
    /// left. `Closed` if every sender is gone, and it has had all that they sent.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has taken neither a message nor a report of lag.
    #[inline]
    pub async fn recv(&mut self) -> Result<T, RecvError> {
        Arrival(&mut self.end, Cost::Message).await;
        self.end.take(T::clone)
    }

    /// Gives a clone of the next message, if it has been sent.
    ///
    /// ```
    /// # use slipring_async::broadcast::error::TryRecvError;
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none yet, or as [`recv`](Self::recv).
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        self.end.try_take(T::clone)
    }

    /// Waits for a message, appends clones of up to `limit` to `messages`, and returns how many.
    ///
    /// A limit of 0 gives `Ok(0)` at once. A batch has no gap: it ends before a lag, which the next
    /// call reports.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// for number in 1..=3 {
    ///     sender.send(number).unwrap();
    /// }
    /// let mut batch = Vec::new();
    /// assert_eq!(receiver.recv_many(&mut batch, 2).await, Ok(2));
    /// assert_eq!(batch, [1, 2]);
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv). It has then appended nothing.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has taken neither a message nor a report of lag.
    pub async fn recv_many(
        &mut self,
        messages: &mut Vec<T>,
        limit: usize,
    ) -> Result<usize, RecvError> {
        if limit == 0 {
            return Ok(0);
        }
        Arrival(&mut self.end, Cost::Batch).await;
        self.end.take_many(messages, limit)
    }

    /// Polls for what [`recv`](Self::recv) gives. Only the latest waker is woken.
    ///
    /// ```
    /// # use std::task::{Context, Poll, Waker};
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// let mut cx = Context::from_waker(Waker::noop());
    /// assert!(receiver.poll_recv(&mut cx).is_pending());
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.poll_recv(&mut cx), Poll::Ready(Ok('a')));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv).
    #[inline]
    pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
        ready!(poll_news(&mut self.end, cx, Cost::Message));
        Poll::Ready(self.end.take(T::clone))
    }

    /// Gives what [`recv`](Self::recv) does, and blocks the thread while it waits.
    ///
    /// **On an executor's thread it stops every task there.** Unlike tokio's, it does not panic to
    /// tell you.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// std::thread::spawn(move || sender.send('a'));
    /// assert_eq!(receiver.blocking_recv(), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv).
    #[cfg(feature = "sync")]
    #[doc(alias = "recv_blocking")]
    pub fn blocking_recv(&mut self) -> Result<T, RecvError> {
        slipring_sync::__private::block_for_news(self.end.news());
        self.end.take(T::clone)
    }
}

impl<T> Receiver<T> {
    /// Waits for the next message, and gives what `read` makes of it, with no clone.
    ///
    /// Nobody waits for `read`. The message counts as received even if `read` panics.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// sender.send(vec![0_u8; 4096]).unwrap();
    /// assert_eq!(receiver.recv_with(|frame| frame.len()).await, Ok(4096));
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv).
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has taken neither a message nor a report of lag.
    #[inline]
    pub async fn recv_with<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, RecvError> {
        Arrival(&mut self.end, Cost::Message).await;
        self.end.take(read)
    }

    /// Gives what `read` makes of the next message, if it has been sent.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::broadcast::channel(4);
    /// sender.send(String::from("ticker")).unwrap();
    /// assert_eq!(receiver.try_recv_with(String::len), Ok(6));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`try_recv`](Self::try_recv).
    #[inline]
    pub fn try_recv_with<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, TryRecvError> {
        self.end.try_take(read)
    }

    /// Makes another receiver, for the messages that are sent from now on.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel(4);
    /// sender.send("before").unwrap();
    /// let mut late = receiver.resubscribe();
    /// sender.send("after").unwrap();
    /// assert_eq!(late.try_recv(), Ok("after"));
    /// ```
    ///
    /// # Panics
    ///
    /// As [`Sender::subscribe`](super::Sender::subscribe).
    pub fn resubscribe(&self) -> Self {
        let end = self.end.resubscribe();
        Self { end }
    }

    /// How many messages have been sent that this receiver has not had.
    ///
    /// That includes those which have been replaced. So it is over the capacity if the receiver lags.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel(1);
    /// sender.send('a').unwrap();
    /// sender.send('b').unwrap();
    /// assert_eq!(receiver.len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.end.len()
    }

    /// Whether this receiver has had every message so far.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel(4);
    /// assert!(receiver.is_empty());
    /// sender.send('a').unwrap();
    /// assert!(!receiver.is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many messages the channel keeps.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel::<u8>(5);
    /// assert_eq!(receiver.capacity(), 5);
    /// ```
    pub fn capacity(&self) -> usize {
        self.end.capacity()
    }

    /// Whether every sender is gone. There may still be messages to receive.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel::<u8>(4);
    /// drop(sender);
    /// assert!(receiver.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.end.is_closed()
    }

    /// How many senders there are, not counting weak ones.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel::<u8>(4);
    /// let second = sender.clone();
    /// assert_eq!(receiver.sender_strong_count(), 2);
    /// ```
    pub fn sender_strong_count(&self) -> usize {
        self.end.census().senders
    }

    /// How many weak senders there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert_eq!(receiver.sender_weak_count(), 1);
    /// ```
    pub fn sender_weak_count(&self) -> usize {
        self.end.census().weak_senders
    }

    /// Whether the two receive from one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel::<u8>(4);
    /// assert!(receiver.same_channel(&sender.subscribe()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// Turns this into a blocking receiver, which has timeouts and can be an arm of a `select!`.
    /// It goes on from where this one is.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::broadcast::channel(4);
    /// std::thread::spawn(move || sender.send(7));
    /// assert_eq!(receiver.into_sync().recv(), Ok(7));
    /// ```
    #[cfg(feature = "sync")]
    pub fn into_sync(mut self) -> slipring_sync::broadcast::Receiver<T> {
        slipring_core::channel::fanout::Listens::stop_waiting(&mut self.end);
        slipring_sync::broadcast::Receiver::__from_core(self.end)
    }

    pub(super) fn __from_core(end: topology::Receiver<T>) -> Self {
        Self { end }
    }
}

impl<T: Clone> futures_core::Stream for Receiver<T> {
    type Item = Result<T, RecvError>;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        match ready!(self.get_mut().poll_recv(cx)) {
            Err(RecvError::Closed) => Poll::Ready(None),
            received => Poll::Ready(Some(received)),
        }
    }
}

slipring_core::__opaque_debug!(Receiver<T>, "broadcast::Receiver");

crate::not_an_arm::not_an_arm!(recv: Receiver<T>);
