//! The end that receives from a watch channel.

use super::Ref;
use super::error::{RecvError, TryRecvError};
use crate::budget::Cost;
use crate::fanout::{Arrival, poll_news};
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use slipring_core::channel::fanout::watch as topology;

/// Reads the newest value, and waits for it to change. A clone has seen what the original had.
///
/// It is a `Stream` of what [`recv`](Self::recv) gives. For a stream that starts with the present value,
/// call [`mark_changed`](Self::mark_changed) first.
pub struct Receiver<T> {
    end: topology::Receiver<T>,
}

impl<T> Receiver<T> {
    /// A snapshot of the value, which does not mark it as seen.
    ///
    /// After [`changed`](Self::changed), use [`borrow_and_update`](Self::borrow_and_update). With this
    /// call, a value that is sent between the two would be met twice.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(*receiver.borrow(), 2);
    /// assert_eq!(receiver.has_changed(), Ok(true));
    /// ```
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.end.borrow()
    }

    /// A snapshot of the value, which marks it as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert!(receiver.borrow_and_update().has_changed());
    /// assert!(!receiver.borrow_and_update().has_changed());
    /// ```
    #[inline]
    pub fn borrow_and_update(&mut self) -> Ref<'_, T> {
        self.end.reader().borrow_and_update()
    }

    /// Waits for a value that this receiver has not seen, and marks it as seen.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// std::thread::spawn(move || sender.send(2));
    /// assert!(receiver.changed().await.is_ok());
    /// assert!(receiver.changed().await.is_err());
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and it has seen the last value.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has marked nothing as seen.
    #[inline]
    pub async fn changed(&mut self) -> Result<(), RecvError> {
        Arrival(&mut self.end, Cost::Message).await;
        self.end.take_change()
    }

    /// Polls for what [`changed`](Self::changed) gives. Only the latest waker is woken.
    ///
    /// ```
    /// # use std::task::{Context, Poll, Waker};
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// let mut cx = Context::from_waker(Waker::noop());
    /// assert!(receiver.poll_changed(&mut cx).is_pending());
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.poll_changed(&mut cx), Poll::Ready(Ok(())));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`changed`](Self::changed).
    #[inline]
    pub fn poll_changed(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), RecvError>> {
        ready!(poll_news(&mut self.end, cx, Cost::Message));
        Poll::Ready(self.end.take_change())
    }

    /// Waits for a value that passes `test`, and gives a snapshot of just that value.
    ///
    /// It starts with the present value, seen or not. It marks each value that it tests as seen.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::watch::channel(0);
    /// std::thread::spawn(move || (1..=100).try_for_each(|percent| sender.send(percent)));
    /// assert!(*receiver.wait_for(|&percent| percent >= 50).await.unwrap() >= 50);
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and the last value has not passed.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has marked as seen only values that did not pass.
    pub async fn wait_for(
        &mut self,
        mut test: impl FnMut(&T) -> bool,
    ) -> Result<Ref<'_, T>, RecvError> {
        let mut reader = self.end.reader();
        crate::fanout::proceed().await;
        if let Some(passed) = reader.test_present(&mut test) {
            return Ok(passed);
        }
        loop {
            Arrival(&mut reader, Cost::Message).await;
            if let Some(passed) = reader.test_change(&mut test)? {
                return Ok(passed);
            }
        }
    }

    /// Whether there is a value that this receiver has not seen. It does not mark it as seen.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.has_changed(), Ok(true));
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, even if the last value has not been seen.
    #[inline]
    pub fn has_changed(&self) -> Result<bool, RecvError> {
        self.end.has_changed()
    }

    /// Marks the value as not seen, so that the next wait for a change ends at once.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// receiver.mark_changed();
    /// assert_eq!(receiver.try_recv(), Ok(1));
    /// ```
    pub fn mark_changed(&mut self) {
        self.end.mark_changed();
    }

    /// Marks the value as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// receiver.mark_unchanged();
    /// assert_eq!(receiver.has_changed(), Ok(false));
    /// ```
    pub fn mark_unchanged(&mut self) {
        self.end.mark_unchanged();
    }

    /// Whether every sender is gone. The last value can still be read.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(1);
    /// drop(sender);
    /// assert!(receiver.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.end.is_closed()
    }

    /// Whether the two receive from one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(1);
    /// assert!(receiver.same_channel(&sender.subscribe()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// Turns this into a blocking receiver, which has timeouts and can be an arm of a `select!`.
    /// It goes on from where this one is.
    ///
    /// ```
    /// let (sender, receiver) = slipring_async::watch::channel(0);
    /// std::thread::spawn(move || sender.send(7));
    /// assert_eq!(receiver.into_sync().recv(), Ok(7));
    /// ```
    #[cfg(feature = "sync")]
    pub fn into_sync(mut self) -> slipring_sync::watch::Receiver<T> {
        slipring_core::channel::fanout::Listens::stop_waiting(&mut self.end);
        slipring_sync::watch::Receiver::__from_core(self.end)
    }

    pub(super) fn __from_core(end: topology::Receiver<T>) -> Self {
        Self { end }
    }
}

impl<T: Clone> Receiver<T> {
    /// Waits for a value that this receiver has not seen, and clones it and marks it in one step.
    ///
    /// ```
    /// # futures::executor::block_on(async {
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// std::thread::spawn(move || sender.send(2));
    /// assert_eq!(receiver.recv().await, Ok(2));
    /// # });
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and it has seen the last value.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has marked nothing as seen.
    #[inline]
    pub async fn recv(&mut self) -> Result<T, RecvError> {
        Arrival(&mut self.end, Cost::Message).await;
        self.end.reader().take()
    }

    /// Clones the value and marks it as seen, unless this receiver has seen it.
    ///
    /// ```
    /// # use slipring_async::watch::error::TryRecvError;
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(2));
    /// assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    /// ```
    ///
    /// # Errors
    ///
    /// If it has seen the value. The error says whether a sender is left.
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        self.end.try_take()
    }

    /// Polls for what [`recv`](Self::recv) gives. Only the latest waker is woken.
    ///
    /// ```
    /// # use std::task::{Context, Poll, Waker};
    /// let (sender, mut receiver) = slipring_async::watch::channel(1);
    /// let mut cx = Context::from_waker(Waker::noop());
    /// assert!(receiver.poll_recv(&mut cx).is_pending());
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.poll_recv(&mut cx), Poll::Ready(Ok(2)));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv).
    #[inline]
    pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
        ready!(poll_news(&mut self.end, cx, Cost::Message));
        Poll::Ready(self.end.reader().take())
    }
}

impl<T: Clone> futures_core::Stream for Receiver<T> {
    type Item = T;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.get_mut().poll_recv(cx).map(Result::ok)
    }
}

impl<T> Clone for Receiver<T> {
    fn clone(&self) -> Self {
        let end = self.end.clone();
        Self { end }
    }
}

impl<T: fmt::Debug> fmt::Debug for Receiver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("watch::Receiver")
            .field("value", &*self.borrow())
            .finish_non_exhaustive()
    }
}

crate::not_an_arm::not_an_arm!(recv: Receiver<T>);
