//! The one poll loop, which serves every future, stream, sink and pipe: attempt, enlist, look again.
//!
//! One attempt is inlined. All else is behind one cold exit, and most of that knows no message type.

use crate::budget::{self, Cost};
use core::task::{Context, Poll, ready};
use slipring_core::channel::wait::{Next, Port, Role, Waiter};
use slipring_core::channel::{Attempts, Backoff, End};

/// What a poll does after a [`step`] of its wait, unless it is pending.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Attempt,
    #[cfg(feature = "std")]
    Spin,
    /// The queue looks ready, but the attempt has failed.
    BackOff,
    /// The channel is disconnected, or a receiver has taken the message at capacity 0.
    Over,
}

/// Why a poll takes a [`step`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// It has not attempted, since [`may_attempt`] was false.
    NotAdmitted,
    Failed,
    /// The same, where a spin would not pay.
    FailedWithoutSpin,
}

/// Whether an attempt needs nobody's leave, and no more than [`complete`] if it succeeds.
#[inline(always)]
pub(crate) fn may_attempt(end: &impl End, waiter: &mut Waiter, cost: Cost) -> bool {
    budget::covers(cost)
        && !end.is_contested()
        && (waiter.is_plain() || waiter.collect_plainly(&end.port()))
}

#[inline(always)]
pub(crate) fn complete(waiter: &mut Waiter, cost: Cost) {
    waiter.forget();
    budget::spend_covered(cost);
}

/// Polls `attempt`. It gives `None` if the channel is disconnected.
#[inline]
pub(crate) fn poll<H: End, R>(
    end: &mut H,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cost: Cost,
    mut attempt: impl FnMut(&mut H) -> Option<R>,
) -> Poll<Option<R>> {
    let mut cause = Cause::NotAdmitted;
    if may_attempt(end, waiter, cost) {
        if let Some(result) = attempt(end) {
            complete(waiter, cost);
            return Poll::Ready(Some(result));
        }
        cause = Cause::Failed;
    }
    poll_slowly(end, waiter, cx, cost, cause, attempt)
}

/// The cold exit.
#[inline(always)]
pub(crate) fn poll_slowly<H: End, R>(
    end: &mut H,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cost: Cost,
    cause: Cause,
    attempt: impl FnMut(&mut H) -> Option<R>,
) -> Poll<Option<R>> {
    let first = ready!(step(&end.port(), waiter, cx, cause));
    resume(end, waiter, cx, cost, first, attempt)
}

/// Goes on with a poll whose first step has not put it to sleep.
#[cold]
#[inline(never)]
fn resume<H: End, R>(
    end: &mut H,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cost: Cost,
    first: Step,
    mut attempt: impl FnMut(&mut H) -> Option<R>,
) -> Poll<Option<R>> {
    let (port, mut result) = (end.port(), None);
    let mut attempts = (end, |end: &mut H| {
        result = attempt(end);
        result.is_some()
    });
    ready!(repeat(&port, &mut attempts, waiter, cx, cost, first));
    Poll::Ready(result)
}

/// Goes as far towards sleep as it can without the message type.
#[cold]
#[inline(never)]
fn step(port: &impl Port, waiter: &mut Waiter, cx: &mut Context<'_>, cause: Cause) -> Poll<Step> {
    if cause == Cause::NotAdmitted {
        if waiter.is_done() {
            return Poll::Pending;
        }
        ready!(budget::poll_proceed(cx));
        if waiter.admit(port, Some(cx.waker())) {
            return Poll::Ready(Step::Attempt);
        }
    }
    // Without `std` the other side is unlikely to have a core of its own.
    #[cfg(feature = "std")]
    if cause == Cause::Failed && !waiter.has_waited() && crate::spin::is_due() {
        return Poll::Ready(Step::Spin);
    }
    if waiter.keep_watch(port, cx.waker()) {
        return follow(Next::Watch, cx);
    }
    let next = waiter.sleep(port, cx.waker());
    if next == Next::Disconnected {
        waiter.leave(port);
    }
    follow(next, cx)
}

/// Takes steps until the poll is over.
#[inline(never)]
fn repeat(
    port: &impl Port,
    attempts: &mut dyn Attempts,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cost: Cost,
    mut next: Step,
) -> Poll<()> {
    let mut backoff = Backoff::NEW;
    loop {
        let cause = match next {
            Step::Attempt if attempts.attempt() => {
                waiter.finish(port);
                budget::spend(cost);
                return Poll::Ready(());
            }
            Step::Attempt => Cause::FailedWithoutSpin,
            #[cfg(feature = "std")]
            Step::Spin if crate::spin::try_spin(|| attempts.looks_ready()) => Cause::NotAdmitted,
            #[cfg(feature = "std")]
            Step::Spin => Cause::FailedWithoutSpin,
            // Another thread is stalled inside a cell, and this one has other tasks to run.
            Step::BackOff if backoff.has_napped() => {
                cx.waker().wake_by_ref();
                return Poll::Pending;
            }
            Step::BackOff => {
                backoff.snooze();
                Cause::NotAdmitted
            }
            Step::Over => return Poll::Ready(()),
        };
        next = ready!(step(port, waiter, cx, cause));
    }
}

/// Ends a poll as the channel says.
#[inline]
pub(crate) fn follow(next: Next, cx: &Context<'_>) -> Poll<Step> {
    match next {
        Next::Sleep => {}
        Next::Done | Next::Disconnected => {
            budget::spend(Cost::Message);
            return Poll::Ready(Step::Over);
        }
        Next::Retry => return Poll::Ready(Step::BackOff),
        Next::Watch | Next::Nap => cx.waker().wake_by_ref(),
    }
    Poll::Pending
}

/// Polls until the channel is disconnected. The waiter's role is [`Role::Closed`].
pub(crate) fn poll_closed(port: &impl Port, waiter: &mut Waiter, cx: &mut Context<'_>) -> Poll<()> {
    ready!(budget::poll_proceed(cx));
    if !waiter.poll_closed(port, cx.waker()) {
        return Poll::Pending;
    }
    budget::spend(Cost::Message);
    Poll::Ready(())
}

/// Waits until the channel is disconnected.
pub(crate) async fn closed<P: Port>(port: P) {
    struct Closing<P: Port>(P, Waiter);

    impl<P: Port> Drop for Closing<P> {
        fn drop(&mut self) {
            self.1.leave(&self.0);
        }
    }

    let Closing(port, waiter) = &mut Closing(port, Waiter::new(Role::Closed));
    core::future::poll_fn(|cx| poll_closed(port, waiter, cx)).await;
}
