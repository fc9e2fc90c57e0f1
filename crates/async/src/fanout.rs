//! How the receivers of `watch` and `broadcast` wait in a task. They read once the wait is over.

use crate::budget::Cost;
use core::pin::Pin;
use core::task::{Context, Poll};
use slipring_core::channel::Receives;
use slipring_core::channel::fanout::Listener;

/// Ready once there is something new, or no sender. It spends the budget for the read that follows.
#[inline]
pub(crate) fn poll_news(listener: &mut Listener<'_>, cx: &mut Context<'_>, cost: Cost) -> Poll<()> {
    let Listener { news, waiter } = listener;
    crate::wait::poll(news, waiter, cx, cost, Receives::take).map(drop)
}

/// The future of [`poll_news`]. If it is dropped, it releases its waker.
pub(crate) struct Arrival<'a>(pub(crate) Listener<'a>, pub(crate) Cost);

impl Future for Arrival<'_> {
    type Output = ();

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self(listener, cost) = self.get_mut();
        poll_news(listener, cx, *cost)
    }
}

impl Drop for Arrival<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.leave();
    }
}
