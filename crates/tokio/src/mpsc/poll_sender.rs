//! tokio-util's `PollSender`.

use super::Sender;
use slipring_async::mpsc as facade;
use std::error::Error;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// A sender for hand-written futures and services, in the place of `tokio_util::sync::PollSender`.
/// It is a `Sink`, whose `poll_ready` sets room aside.
///
/// ```
/// use slipring_tokio::mpsc::{self, PollSender};
///
/// # futures::executor::block_on(async {
/// let (sender, mut receiver) = mpsc::channel(1);
/// let mut sender = PollSender::new(sender);
/// std::future::poll_fn(|cx| sender.poll_reserve(cx)).await.unwrap();
/// sender.send_item('a').unwrap();
/// assert_eq!(receiver.recv().await, Some('a'));
/// # });
/// ```
#[derive(Debug)]
pub struct PollSender<T> {
    /// What `get_ref` and `clone` use. It is `None` after `close`.
    sender: Option<Sender<T>>,
    /// It is `None` once nothing more can be sent. Room that is set aside outlasts `close`.
    reserver: Option<facade::PollSender<T>>,
}

impl<T> PollSender<T> {
    /// Wraps a sender. Until it is closed it counts as two, as tokio-util's does.
    pub fn new(sender: Sender<T>) -> Self {
        Self {
            reserver: Some(facade::PollSender::new(sender.0.clone())),
            sender: Some(sender),
        }
    }

    /// Polls for room for one message, and sets it aside for [`send_item`](Self::send_item).
    /// Only the latest waker is woken.
    ///
    /// # Errors
    ///
    /// If the channel or this sender is closed.
    #[inline]
    pub fn poll_reserve(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), PollSendError<T>>> {
        if let Some(reserver) = &mut self.reserver {
            if ready!(reserver.poll_reserve(cx)).is_ok() {
                return Poll::Ready(Ok(()));
            }
        }
        self.reserver = None;
        Poll::Ready(Err(PollSendError(None)))
    }

    /// Sends a message into the room that [`poll_reserve`](Self::poll_reserve) has set aside.
    ///
    /// # Errors
    ///
    /// Gives the message back if no room is set aside and this sender [is closed](Self::is_closed).
    ///
    /// # Panics
    ///
    /// If no room is set aside and this sender is not closed.
    #[inline]
    #[track_caller]
    pub fn send_item(&mut self, value: T) -> Result<(), PollSendError<T>> {
        let Some(reserver) = &mut self.reserver else {
            return Err(PollSendError(Some(value)));
        };
        assert!(
            reserver.is_reserved(),
            "`send_item` called without first calling `poll_reserve`"
        );
        let sent = reserver.send_item(value);
        self.finish_closing();
        sent.map_err(|error| PollSendError(Some(error.0)))
    }

    /// Gives up the room that is set aside, or the wait for it. Returns whether there was either.
    pub fn abort_send(&mut self) -> bool {
        let Some(reserver) = &mut self.reserver else {
            return false;
        };
        let aborted = reserver.abort_send();
        self.finish_closing();
        aborted
    }

    /// Lets go of this one sender. Room that is set aside can still be used.
    pub fn close(&mut self) {
        self.sender = None;
        self.reserver.take_if(|reserver| !reserver.is_reserved());
    }

    #[inline]
    fn finish_closing(&mut self) {
        if self.sender.is_none() {
            self.reserver = None;
        }
    }

    /// Whether [`close`](Self::close) has been called, or `poll_reserve` has found the channel closed.
    pub fn is_closed(&self) -> bool {
        self.sender.is_none() || self.reserver.is_none()
    }

    /// The sender, unless [`close`](Self::close) has been called.
    pub fn get_ref(&self) -> Option<&Sender<T>> {
        self.sender.as_ref()
    }
}

/// The clone has no room set aside.
impl<T> Clone for PollSender<T> {
    fn clone(&self) -> Self {
        match &self.sender {
            Some(sender) => Self::new(sender.clone()),
            None => Self {
                sender: None,
                reserver: None,
            },
        }
    }
}

impl<T> futures_sink::Sink<T> for PollSender<T> {
    type Error = PollSendError<T>;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.get_mut().poll_reserve(cx)
    }

    fn start_send(self: Pin<&mut Self>, item: T) -> Result<(), Self::Error> {
        self.get_mut().send_item(item)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.get_mut().close();
        Poll::Ready(Ok(()))
    }
}

/// The channel or the [`PollSender`] is closed.
#[derive(Debug)]
pub struct PollSendError<T>(Option<T>);

impl<T> PollSendError<T> {
    /// The message that was refused, if the call had one.
    pub fn into_inner(self) -> Option<T> {
        self.0
    }
}

impl<T> fmt::Display for PollSendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("channel closed")
    }
}

impl<T: fmt::Debug> Error for PollSendError<T> {}
