//! The one poll loop, which serves every future, stream, sink and pipe: attempt, enlist, look again.
//!
//! Only the attempt knows the message type. All else is behind one cold exit, [`wait`].

use crate::budget::{self, Cost};
use core::task::{Context, Poll, ready};
use slipring_core::channel::wait::{Next, Port, Role, Waiter};
use slipring_core::channel::{Backoff, End};

/// What a poll does after its cold exit, unless it is pending.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Attempt,
    /// The channel is disconnected, or a receiver has taken the message at capacity 0.
    Over,
}

/// Why a poll takes its cold exit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// It has not attempted, since [`may_attempt`] was false.
    NotAdmitted,
    Failed,
    /// The same, where a spin would not pay.
    FailedWithoutSpin,
}

/// Whether an attempt needs nobody's leave.
#[inline(always)]
pub(crate) fn may_attempt(end: &impl End, waiter: &Waiter) -> bool {
    budget::has_credit() && !waiter.is_listed() && !end.is_contested()
}

/// Follows an attempt that has succeeded.
#[inline(always)]
pub(crate) fn complete(end: &impl End, waiter: &mut Waiter, cost: Cost) {
    if waiter.has_waited() {
        waiter.finish(&end.port());
    }
    budget::spend(cost);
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
    let mut is_admitted = may_attempt(end, waiter);
    loop {
        if is_admitted {
            if let Some(result) = attempt(end) {
                complete(end, waiter, cost);
                return Poll::Ready(Some(result));
            }
            cause = Cause::Failed;
        }
        if ready!(wait(end, waiter, cx, cause)) == Step::Over {
            return Poll::Ready(None);
        }
        is_admitted = true;
    }
}

/// The cold exit.
#[cold]
#[inline(never)]
pub(crate) fn wait(
    end: &impl End,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cause: Cause,
) -> Poll<Step> {
    wait_at(&end.port(), &|| end.looks_ready(), waiter, cx, cause)
}

#[inline(never)]
#[cfg_attr(not(feature = "std"), allow(unused_variables))]
fn wait_at(
    port: &impl Port,
    looks_ready: &dyn Fn() -> bool,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    cause: Cause,
) -> Poll<Step> {
    let mut may_be_ready = cause == Cause::NotAdmitted;
    if may_be_ready {
        ready!(budget::poll_proceed(cx));
    }
    // Without `std` the other side is unlikely to have a core of its own.
    #[cfg(feature = "std")]
    if cause == Cause::Failed && !waiter.has_waited() && crate::spin::is_due() {
        may_be_ready = crate::spin::try_spin(looks_ready);
    }
    let waker = cx.waker();
    loop {
        if may_be_ready && waiter.admit(port, Some(waker)) {
            return Poll::Ready(Step::Attempt);
        }
        let next = if waiter.keep_watch(port, waker) {
            Next::Watch
        } else {
            waiter.sleep(port, waker)
        };
        if next == Next::Disconnected {
            waiter.leave(port);
        }
        if next != Next::Retry || waiter.backoff.has_napped() {
            return follow(next, waiter, cx);
        }
        waiter.backoff.snooze();
        may_be_ready = true;
    }
}

/// Ends a poll as the channel says.
#[inline]
pub(crate) fn follow(next: Next, waiter: &mut Waiter, cx: &Context<'_>) -> Poll<Step> {
    waiter.backoff = Backoff::NEW;
    match next {
        Next::Sleep => {}
        Next::Done | Next::Disconnected => {
            budget::spend(Cost::Message);
            return Poll::Ready(Step::Over);
        }
        Next::Retry | Next::Watch | Next::Nap => cx.waker().wake_by_ref(),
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
