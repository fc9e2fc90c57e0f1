//! The one wait loop, which serves every blocking call: spin, yield, then sleep.

use crate::{Wait, park};
use slipring_core::channel::{Backoff, End, Handle, Status, Step, Ticket, spin, step};
use std::task::Waker;
use std::time::{Duration, Instant};

/// The attempts with a yield between them.
const YIELDS: u32 = if cfg!(slipring_loom) { 0 } else { 16 };
/// The first timeout of a sleeper that may have been overlooked. Each later one is as long as
/// all before it.
const FIRST_NAP: Duration = Duration::from_micros(250);
/// The same after a spin, by when a message that was on its way has all but surely shown. A timer
/// that is due before the kernel's next tick makes each sleep and each wake-up slower.
const FIRST_NAP_AFTER_SPIN: Duration = Duration::from_millis(10);

/// Why a wait ended without a result.
pub(crate) enum Stop {
    Timeout,
    Disconnected,
}

/// When a wait gives up.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Never,
    /// This long after the first attempt has failed, so that a ready end never reads the clock.
    After(Duration),
    At(Instant),
}

/// Something that a thread can wait for: an operation on one end, or a `select!`.
pub(crate) trait Operation {
    type Output;

    /// Makes one attempt.
    fn attempt(&mut self) -> Option<Self::Output>;
    /// Makes one attempt, and prepares to sleep if it is blocked.
    fn step(&mut self, waker: &Waker) -> Step<Self::Output>;
    /// Whether a spin is pointless. It also keeps the other side moving, as a sleep would.
    fn is_disconnected(&self) -> bool;
    fn needs_timer(&self) -> bool;
}

/// Repeats `operation` until it succeeds, its channel is disconnected, or the limit has passed.
pub(crate) fn run<O: Operation>(
    operation: &mut O,
    wait: Wait,
    limit: Limit,
) -> Result<O::Output, Stop> {
    let deadline = match limit {
        Limit::Never => None,
        Limit::After(timeout) => Instant::now().checked_add(timeout),
        Limit::At(deadline) => Some(deadline),
    };
    let left = || deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let expired = || left() == Some(Duration::ZERO);

    let mut yields: u32 = 0;
    while wait != Wait::Park && (wait == Wait::Spin || yields < YIELDS) && !expired() {
        if (yields == 0 || wait == Wait::Spin)
            && let Some(output) = spin(|| operation.attempt())
        {
            return Ok(output);
        }
        if operation.is_disconnected() {
            break;
        }
        park::yield_now();
        yields = yields.saturating_add(1);
        if let Some(output) = operation.attempt() {
            return Ok(output);
        }
    }

    let (parker, waker) = park::current();
    let mut backoff = Backoff::default();
    loop {
        let seen = parker.wakes();
        let park = |timeout| parker.park(seen, timeout);
        match operation.step(&waker) {
            Step::Done(output) => return output.ok_or(Stop::Disconnected),
            // A message may be ready behind a peer's cell, so this ignores the deadline.
            Step::Retry => backoff.snooze(),
            _ if expired() => return Err(Stop::Timeout),
            Step::Yield => park::yield_now(),
            Step::Sleep => {
                if !operation.needs_timer() {
                    park(left());
                } else if let Some(output) = doze(operation, wait, park, left) {
                    return Ok(output);
                }
                backoff = Backoff::default();
            }
        }
    }
}

/// Sleeps as a waiter that may have been overlooked, and so makes an attempt now and then.
///
/// Without a result, it was woken or has no time `left`.
fn doze<O: Operation>(
    operation: &mut O,
    wait: Wait,
    park: impl Fn(Option<Duration>) -> bool,
    left: impl Fn() -> Option<Duration>,
) -> Option<O::Output> {
    let (mut output, first_nap) = match wait {
        Wait::Park => (None, FIRST_NAP),
        _ => (spin(|| operation.attempt()), FIRST_NAP_AFTER_SPIN),
    };
    let start = Instant::now();
    while output.is_none() {
        let nap = start.elapsed().max(first_nap);
        let timeout = left().map_or(nap, |left| left.min(nap));
        if timeout.is_zero() || park(Some(timeout)) {
            break;
        }
        output = operation.attempt();
    }
    output
}

/// An operation on one end. It leaves the end's waiters when dropped.
pub(crate) struct OnEnd<H: Handle, F> {
    pub(crate) end: H,
    ticket: Ticket,
    attempt: F,
}

impl<H: Handle, F> OnEnd<H, F> {
    pub(crate) fn new(end: H, attempt: F) -> Self {
        Self {
            end,
            ticket: Ticket::default(),
            attempt,
        }
    }
}

impl<H: Handle, R, F: FnMut(&mut H) -> Option<R>> Operation for OnEnd<H, F> {
    type Output = R;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn attempt(&mut self) -> Option<R> {
        (self.attempt)(&mut self.end)
    }

    fn step(&mut self, waker: &Waker) -> Step<R> {
        step(&mut self.end, &mut self.ticket, waker, &mut self.attempt)
    }

    fn is_disconnected(&self) -> bool {
        self.end.status_awake() == Status::Disconnected
    }

    fn needs_timer(&self) -> bool {
        self.end.needs_timer()
    }
}

impl<H: Handle, F> Drop for OnEnd<H, F> {
    fn drop(&mut self) {
        self.end.waiters().leave(&mut self.ticket);
    }
}

/// Repeats `attempt` on `end`, waiting in between.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn block<H: Handle, R>(
    mut end: H,
    wait: Wait,
    limit: Limit,
    mut attempt: impl FnMut(&mut H) -> Option<R>,
) -> Result<R, Stop> {
    match attempt(&mut end) {
        Some(output) => Ok(output),
        None => keep_trying(end, wait, limit, attempt),
    }
}

/// The rest of [`block`], after the first attempt has failed.
#[cold]
#[inline(never)]
pub(crate) fn keep_trying<H: Handle, R>(
    end: H,
    wait: Wait,
    limit: Limit,
    attempt: impl FnMut(&mut H) -> Option<R>,
) -> Result<R, Stop> {
    run(&mut OnEnd::new(end, attempt), wait, limit)
}
