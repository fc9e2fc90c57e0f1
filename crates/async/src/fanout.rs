//! How the receivers of `watch` and `broadcast` wait in a task. They read once the wait is over.

use crate::budget::{self, Cost};
use core::pin::Pin;
use core::task::{Context, Poll};
use slipring_core::channel::Receives;
use slipring_core::channel::fanout::{Listens, News};
use slipring_core::channel::wait::Waiter;

/// Ready once there is something new, or no sender. It spends the budget for the read that follows.
///
/// News is for every receiver, so one that finds it needs nobody's leave, even after a wait.
#[inline(always)]
pub(crate) fn poll_news(end: &mut impl Listens, cx: &mut Context<'_>, cost: Cost) -> Poll<()> {
    if budget::covers(cost) && end.has_news() {
        end.stop_waiting();
        budget::spend_covered(cost);
        return Poll::Ready(());
    }
    let (news, waiter) = end.listener();
    wait_for_news(news, waiter, cx, cost)
}

#[cold]
#[inline(never)]
fn wait_for_news(
    mut news: News<'_>,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cost: Cost,
) -> Poll<()> {
    crate::wait::poll(&mut news, waiter, cx, cost, Receives::take).map(drop)
}

/// The future of [`poll_news`]. If it is dropped, it releases its waker.
pub(crate) struct Arrival<'a, E: Listens>(pub(crate) &'a mut E, pub(crate) Cost);

impl<E: Listens> Future for Arrival<'_, E> {
    type Output = ();

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self(end, cost) = self.get_mut();
        poll_news(*end, cx, *cost)
    }
}

impl<E: Listens> Drop for Arrival<'_, E> {
    #[inline]
    fn drop(&mut self) {
        self.0.stop_waiting();
    }
}

/// Spends the budget for a read that does not wait.
pub(crate) async fn proceed() {
    core::future::poll_fn(budget::poll_proceed).await;
    budget::spend(Cost::Message);
}
