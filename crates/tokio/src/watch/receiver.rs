use super::Ref;
use super::error::RecvError;
use crate::convert::converted;
use crate::private_errors::watch_closed;
use slipring_async::watch as facade;
use std::pin::Pin;
use std::task::{Context, Poll};

/// An end that reads the value. Clone it for each task.
///
/// It is a `Stream` of clones of the values that it has not seen, as tokio-stream's
/// `WatchStream::from_changes` is. To begin with the present value, as `WatchStream::new` does, call
/// [`mark_changed`](Self::mark_changed) first.
#[derive(Debug)]
pub struct Receiver<T>(pub(super) facade::Receiver<T>);

impl<T> Receiver<T> {
    /// A snapshot of the value. It does not mark the value as seen.
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        Ref::new(self.0.borrow())
    }

    /// A snapshot of the value, which it marks as seen.
    #[inline]
    pub fn borrow_and_update(&mut self) -> Ref<'_, T> {
        Ref::new(self.0.borrow_and_update())
    }

    /// Waits for a value that this receiver has not seen, and marks it as seen.
    ///
    /// # Errors
    ///
    /// If this receiver has seen the value, and every sender is gone.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has marked nothing.
    #[inline]
    pub fn changed(&mut self) -> impl Future<Output = Result<(), RecvError>> {
        converted(self.0.changed(), |change| {
            change.map_err(|_| watch_closed())
        })
    }

    /// Waits for a value for which `f` is true, beginning with the present one. It marks each value
    /// that it tests as seen.
    ///
    /// # Errors
    ///
    /// If the last value has failed the test, and every sender is gone.
    ///
    /// # Cancel safety
    ///
    /// A future that is dropped before it completes has marked only values that failed the test.
    pub async fn wait_for(
        &mut self,
        mut f: impl FnMut(&T) -> bool,
    ) -> Result<Ref<'_, T>, RecvError> {
        let mut has_waited = false;
        let waiting = self.0.wait_for(|value| {
            let passes = f(value);
            has_waited |= !passes;
            passes
        });
        let mut passed = Ref::new(waiting.await.map_err(|_| watch_closed())?);
        passed.has_changed &= !has_waited;
        Ok(passed)
    }

    /// Whether this receiver has not seen the value.
    ///
    /// # Errors
    ///
    /// If every sender is gone, whether or not it has seen the value.
    #[inline]
    pub fn has_changed(&self) -> Result<bool, RecvError> {
        self.0.has_changed().map_err(|_| watch_closed())
    }

    /// Marks the value as not seen.
    pub fn mark_changed(&mut self) {
        self.0.mark_changed();
    }

    /// Marks the value as seen.
    pub fn mark_unchanged(&mut self) {
        self.0.mark_unchanged();
    }

    /// Whether every sender is gone.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    /// Whether `other` belongs to the same channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.0.same_channel(&other.0)
    }
}

impl<T> Clone for Receiver<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Clone> futures_core::Stream for Receiver<T> {
    type Item = T;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        Pin::new(&mut self.0).poll_next(cx)
    }
}
