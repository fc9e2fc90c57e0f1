//! A channel whose every receiver gets every message, in the place of `tokio::sync::broadcast`.
//!
//! ```
//! use slipring_tokio::broadcast::{self, error::RecvError};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (sender, mut receiver) = broadcast::channel(2);
//! for number in 1..=3 {
//!     sender.send(number).unwrap();
//! }
//! assert_eq!(receiver.recv().await, Err(RecvError::Lagged(1)));
//! assert_eq!(receiver.recv().await, Ok(2));
//! # }
//! ```
//!
//! A sender never waits. When the channel is full, a send replaces the oldest message, and a receiver
//! that had not read it *lags*. The ends cross threads only if the message is both `Send` and `Sync`.

use crate::blocking;
use crate::convert::converted;
use error::{RecvError, SendError, TryRecvError};
use slipring_async::broadcast as facade;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
#[doc(no_inline)]
pub use tokio::sync::broadcast::error;

/// Makes a channel that keeps `capacity` messages, rounded up to a power of two.
///
/// # Panics
///
/// If the capacity is 0, or cannot be allocated.
#[track_caller]
pub fn channel<T: Clone>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    let sender = Sender::new(capacity);
    let receiver = sender.subscribe();
    (sender, receiver)
}

/// The end that sends. Clone it for each task.
pub struct Sender<T>(facade::Sender<T>);

impl<T> Sender<T> {
    /// Makes a [`channel`] that has no receiver yet.
    ///
    /// # Panics
    ///
    /// If the capacity is 0, or cannot be allocated.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        assert!(capacity > 0, "broadcast channel capacity cannot be zero");
        assert!(
            capacity <= usize::MAX / 2,
            "broadcast channel capacity exceeded `usize::MAX / 2`"
        );
        Self(facade::Sender::new(capacity.next_power_of_two()))
    }

    /// Sends a message to every receiver, and returns how many there are. It never waits for one.
    ///
    /// # Errors
    ///
    /// Gives the message back if there is no receiver.
    #[inline]
    pub fn send(&self, value: T) -> Result<usize, SendError<T>> {
        self.0.send(value).map_err(|error| SendError(error.0))
    }

    /// Makes a receiver of the messages that are sent from now on.
    pub fn subscribe(&self) -> Receiver<T> {
        Receiver(self.0.subscribe())
    }

    /// Makes a handle that does not keep the channel open.
    #[must_use = "this makes a weak sender, and leaves the strong one as it is"]
    pub fn downgrade(&self) -> WeakSender<T> {
        WeakSender(self.0.downgrade())
    }

    /// Completes once there is no receiver.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future changes nothing.
    pub async fn closed(&self) {
        self.0.closed().await;
    }

    /// The number of kept messages that some receiver has yet to read.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether every receiver has read every kept message.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of receivers.
    pub fn receiver_count(&self) -> usize {
        self.0.receiver_count()
    }

    /// The number of senders, not counting weak ones.
    pub fn strong_count(&self) -> usize {
        self.0.strong_count()
    }

    /// The number of weak senders.
    pub fn weak_count(&self) -> usize {
        self.0.weak_count()
    }

    /// Whether `other` belongs to the same channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.0.same_channel(&other.0)
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Sender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("broadcast::Sender")
    }
}

/// A sender that does not keep its channel open. Made by [`Sender::downgrade`].
pub struct WeakSender<T>(facade::WeakSender<T>);

impl<T> WeakSender<T> {
    /// Makes a sender, unless every sender is gone.
    #[must_use]
    pub fn upgrade(&self) -> Option<Sender<T>> {
        self.0.upgrade().map(Sender)
    }

    /// The number of senders, not counting weak ones.
    pub fn strong_count(&self) -> usize {
        self.0.strong_count()
    }

    /// The number of weak senders.
    pub fn weak_count(&self) -> usize {
        self.0.weak_count()
    }
}

impl<T> Clone for WeakSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for WeakSender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("broadcast::WeakSender")
    }
}

/// An end that receives. It is a `Stream` of what [`recv`](Self::recv) gives, which ends in the place
/// of `Closed`.
pub struct Receiver<T>(facade::Receiver<T>);

#[inline]
fn recv_error(error: facade::error::RecvError) -> RecvError {
    match error {
        facade::error::RecvError::Closed => RecvError::Closed,
        facade::error::RecvError::Lagged(missed) => RecvError::Lagged(missed),
    }
}

impl<T: Clone> Receiver<T> {
    /// Clones this receiver's next message, and waits for one if there is none.
    ///
    /// # Errors
    ///
    /// `Lagged` with the number of messages that were replaced before this receiver read them. The
    /// next call gives the oldest that is left. `Closed` once it has read all, and every sender is gone.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has lost neither a message nor a report of lag.
    #[inline]
    pub fn recv(&mut self) -> impl Future<Output = Result<T, RecvError>> {
        converted(self.0.recv(), |received| received.map_err(recv_error))
    }

    /// Clones this receiver's next message, if there is one.
    ///
    /// # Errors
    ///
    /// As for [`recv`](Self::recv), and `Empty` where that waits.
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        self.0.try_recv().map_err(|error| match error {
            facade::error::TryRecvError::Empty => TryRecvError::Empty,
            facade::error::TryRecvError::Closed => TryRecvError::Closed,
            facade::error::TryRecvError::Lagged(missed) => TryRecvError::Lagged(missed),
        })
    }

    /// As [`recv`](Self::recv), but it blocks the thread.
    ///
    /// # Errors
    ///
    /// As for [`recv`](Self::recv).
    ///
    /// # Panics
    ///
    /// On a thread that is running tasks.
    #[track_caller]
    pub fn blocking_recv(&mut self) -> Result<T, RecvError> {
        blocking::assert_allowed();
        self.0.blocking_recv().map_err(recv_error)
    }

    /// Makes a receiver of the messages that are sent from now on.
    pub fn resubscribe(&self) -> Self {
        Self(self.0.resubscribe())
    }
}

impl<T> Receiver<T> {
    /// The number of messages that this receiver has yet to read, with those that have been replaced.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether this receiver has read every message.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether every sender is gone. Messages may remain.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    /// The number of senders, not counting weak ones.
    pub fn sender_strong_count(&self) -> usize {
        self.0.sender_strong_count()
    }

    /// The number of weak senders.
    pub fn sender_weak_count(&self) -> usize {
        self.0.sender_weak_count()
    }

    /// Whether `other` belongs to the same channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.0.same_channel(&other.0)
    }
}

impl<T: Clone> futures_core::Stream for Receiver<T> {
    type Item = Result<T, RecvError>;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let next = ready!(Pin::new(&mut self.0).poll_next(cx));
        Poll::Ready(next.map(|received| received.map_err(recv_error)))
    }
}

impl<T> fmt::Debug for Receiver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("broadcast::Receiver")
    }
}
