//! A channel for one value, in the place of `tokio::sync::oneshot`.
//!
//! ```
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (sender, receiver) = slipring_tokio::oneshot::channel();
//! tokio::spawn(async move { sender.send(6 * 7) });
//! assert_eq!(receiver.await, Ok(42));
//! # }
//! ```

use crate::blocking;
use crate::private_errors::oneshot_closed;
use error::{RecvError, TryRecvError};
use slipring_async::oneshot as facade;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
#[doc(no_inline)]
pub use tokio::sync::oneshot::error;

/// Makes a channel for one value.
#[inline]
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = facade::channel();
    let receiver = Receiver {
        end: receiver,
        is_terminated: false,
    };
    (Sender(sender), receiver)
}

/// The end that sends the value. Dropping it unused closes the channel.
#[derive(Debug)]
pub struct Sender<T>(facade::Sender<T>);

impl<T> Sender<T> {
    /// Sends the value. It never waits.
    ///
    /// # Errors
    ///
    /// Gives the value back if the receiver has closed the channel, or is gone.
    #[inline]
    pub fn send(self, value: T) -> Result<(), T> {
        self.0.send(value).map_err(facade::SendError::into_inner)
    }

    /// Completes once the receiver has closed the channel, or is gone.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future changes nothing. The task that polled it last is still woken.
    pub async fn closed(&mut self) {
        poll_fn(|cx| self.poll_closed(cx)).await;
    }

    /// Polls for [`closed`](Self::closed). Only the latest waker is woken.
    pub fn poll_closed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.0.poll_closed(cx)
    }

    /// Whether the receiver has closed the channel, or is gone.
    pub fn is_closed(&self) -> bool {
        self.0.is_disconnected()
    }
}

/// The future of the value. It fails if the channel is closed without one.
///
/// # Panics
///
/// Polling it panics once it [is terminated](Self::is_terminated).
///
/// # Cancel safety
///
/// Await `&mut receiver`, and nothing is lost if that is given up.
#[derive(Debug)]
pub struct Receiver<T> {
    end: facade::Receiver<T>,
    is_terminated: bool,
}

impl<T> Receiver<T> {
    /// Takes the value if it has been sent.
    ///
    /// # Errors
    ///
    /// `Empty` while the value may still come. `Closed` if it cannot, or has been taken.
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        let received = match self.end.try_recv() {
            Ok(value) => Ok(value),
            Err(facade::TryRecvError::Empty) => return Err(TryRecvError::Empty),
            Err(facade::TryRecvError::Disconnected) => Err(TryRecvError::Closed),
        };
        self.is_terminated = true;
        received
    }

    /// Blocks the thread until the value comes.
    ///
    /// # Errors
    ///
    /// If the channel is closed without a value.
    ///
    /// # Panics
    ///
    /// On a thread that is running tasks, and if the receiver is terminated.
    #[doc(alias = "recv_blocking")]
    #[track_caller]
    pub fn blocking_recv(self) -> Result<T, RecvError> {
        blocking::assert_allowed();
        assert!(!self.is_terminated, "called after complete");
        self.end.recv_blocking().map_err(|_| oneshot_closed())
    }

    /// Refuses a later send. A value that was sent before can still be received.
    pub fn close(&mut self) {
        self.end.close();
    }

    /// Whether a poll or a `try_recv` has given the value, or has said that none will come.
    pub fn is_terminated(&self) -> bool {
        self.is_terminated
    }

    /// Whether no value is waiting to be received.
    pub fn is_empty(&self) -> bool {
        self.end.is_empty()
    }
}

impl<T> Future for Receiver<T> {
    type Output = Result<T, RecvError>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        assert!(!self.is_terminated, "called after complete");
        let received = ready!(Pin::new(&mut self.end).poll(cx));
        self.is_terminated = true;
        Poll::Ready(received.map_err(|_| oneshot_closed()))
    }
}
