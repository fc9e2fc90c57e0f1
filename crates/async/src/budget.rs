//! tokio's cooperative budget, which makes a task whose ends are always ready yield now and then.
//!
//! To charge tokio for each message would make a flood several times slower. So a thread has credit
//! for many operations. Once that is spent, it pays for the time that they took, out of the budget of
//! the task that is running, and gets more.
//!
//! An operation is held up only if its task has no budget at all. Worst case: a task that works 10 µs
//! for each operation makes 256 of them in one poll. A quicker one keeps its worker for 0.3 ms.

use core::task::{Context, Poll};

/// How much of the credit an operation spends, once it completes.
#[derive(Clone, Copy)]
pub(crate) enum Cost {
    Message = 1,
    #[cfg(feature = "std")]
    Bytes = 4,
    Batch = 28,
}

#[cfg(feature = "tokio")]
mod credit {
    use core::cell::Cell;
    use core::task::{Context, Poll, Waker};
    use core::time::Duration;
    use slipring_core::channel::wait::HAS_CLOCK;
    use std::time::Instant;
    use tokio::task::coop;

    // The credits are odd so that yields do not fall in step with a capacity, which keeps two busy
    // tasks on one worker.
    /// The credit while operations are quick. Up to 13 slow ones can pass for quick, and these and
    /// those of a `PROBE` follow, which makes 255.
    const LONG: u8 = 223;
    /// The credit after a long one that was slow. It shows whether the task is, or was only idle.
    const PROBE: u8 = 19;
    /// The credit while operations are slow.
    const SHORT: u8 = 111;

    /// The time that one unit of tokio's budget buys. A task has 128 for each poll.
    const UNIT: Duration = Duration::from_micros(2);
    /// Less than this is left for the next payment.
    const LOWEST_PRICE: u32 = 8;
    /// The time may have passed in other tasks, so one payment never takes a whole budget.
    const HIGHEST_PRICE: u32 = 64;

    std::thread_local! {
        pub(super) static LEFT: Cell<i32> = const { Cell::new(0) };
        static GRANTED: Cell<u8> = const { Cell::new(0) };
        static PAID_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
    }

    /// Pays for the credit that has been spent. There is no new credit if the task must yield.
    #[cold]
    #[inline(never)]
    pub(super) fn renew() {
        let credit = settle();
        GRANTED.set(credit);
        LEFT.set(credit.into());
        crate::spin::note_operations(credit.into());
    }

    fn settle() -> u8 {
        if !HAS_CLOCK {
            return pay(HIGHEST_PRICE, SHORT);
        }
        let now = Instant::now();
        let unpaid = PAID_UNTIL.get().map(|paid_until| now - paid_until);
        if unpaid.is_some_and(|time| time < UNIT * LOWEST_PRICE) && coop::has_budget_remaining() {
            return LONG;
        }
        // Under a paused clock each operation costs one unit, as with tokio's own channels. So the
        // order of tasks depends neither on real time, nor on what this thread has run before.
        if is_clock_paused() {
            PAID_UNTIL.set(None);
            return pay(1, 0);
        }
        PAID_UNTIL.set(Some(now));
        match unpaid {
            None => pay(1, LONG),
            Some(time) if time < UNIT * HIGHEST_PRICE => {
                pay(time.subsec_nanos() / UNIT.subsec_nanos(), LONG)
            }
            Some(_) if GRANTED.get() == LONG => pay(HIGHEST_PRICE, PROBE),
            Some(_) => pay(HIGHEST_PRICE, SHORT),
        }
    }

    /// Pays as much of `price` as the task has, and returns `credit` if any budget is left.
    fn pay(price: u32, credit: u8) -> u8 {
        let mut cx = Context::from_waker(Waker::noop());
        for _ in 0..price {
            if !coop::has_budget_remaining() {
                break;
            }
            if let Poll::Ready(unit) = coop::poll_proceed(&mut cx) {
                unit.made_progress();
            }
        }
        if coop::has_budget_remaining() {
            credit
        } else {
            0
        }
    }

    /// A coarse clock that runs may seem paused for a moment, which costs only speed.
    fn is_clock_paused() -> bool {
        // With `test-util`, tokio's clock panics once the thread's runtime context has been destroyed.
        tokio::runtime::Handle::try_current().is_ok()
            && tokio::time::Instant::now() == tokio::time::Instant::now()
    }
}

/// Whether there will still be credit after an operation.
#[inline]
#[cfg_attr(not(feature = "tokio"), allow(unused_variables))]
pub(crate) fn covers(cost: Cost) -> bool {
    #[cfg(feature = "tokio")]
    return credit::LEFT.get() > cost as i32;
    #[cfg(not(feature = "tokio"))]
    true
}

/// Pending if the task must yield before an operation.
#[inline]
#[cfg_attr(not(feature = "tokio"), allow(unused_variables))]
pub(crate) fn poll_proceed(cx: &mut Context<'_>) -> Poll<()> {
    #[cfg(feature = "tokio")]
    if credit::LEFT.get() <= 0 && !tokio::task::coop::has_budget_remaining() {
        return tokio::task::coop::poll_proceed(cx).map(drop);
    }
    Poll::Ready(())
}

/// Follows an operation that has completed, and that the credit [covers].
#[inline]
#[cfg_attr(not(feature = "tokio"), allow(unused_variables))]
pub(crate) fn spend_covered(cost: Cost) {
    #[cfg(feature = "tokio")]
    credit::LEFT.set(credit::LEFT.get().wrapping_sub(cost as i32));
}

/// Follows any operation that has completed.
#[inline]
pub(crate) fn spend(cost: Cost) {
    spend_covered(cost);
    #[cfg(feature = "tokio")]
    if credit::LEFT.get() <= 0 {
        credit::renew();
    }
}
