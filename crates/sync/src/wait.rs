//! The one wait loop, which serves every blocking call: spin, enlist, yield, sleep, attempt again.
//!
//! It knows no message type. An operation comes here behind [`Operation`], once its first attempt
//! has failed.

use crate::Wait;
use crate::linger;
use crate::park::{Parker, yield_now};
use slipring_core::channel::wait::{Next, SPINS, spin};
use slipring_core::channel::{Backoff, Status};
use std::task::Waker;
use std::time::{Duration, Instant};

/// The first timeout of a sleeper that may have been overlooked. Each later one is twice as long.
const FIRST_NAP: Duration = Duration::from_micros(250);
/// The same after a spin, by when a message that was on its way has all but surely shown. A timer
/// that is due before the kernel's next tick makes each sleep and each wake-up slower.
const FIRST_NAP_AFTER_SPIN: Duration = Duration::from_millis(10);
/// How long a thread leaves a message or a slot to a waiter that has been woken for it.
const PATIENCE: Duration = Duration::from_millis(1);
/// About the same in spins, for a thread that never sleeps.
const PATIENCE_IN_SPINS: u32 = if cfg!(slipring_loom) { 2 } else { 512 };

/// Why a wait ended without a result.
#[derive(PartialEq)]
pub(crate) enum Stop {
    Timeout,
    Disconnected,
}

impl From<Status> for Stop {
    fn from(status: Status) -> Self {
        match status {
            Status::Disconnected => Self::Disconnected,
            _ => Self::Timeout,
        }
    }
}

/// When a wait gives up.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Never,
    /// This long after the first attempt has failed, so that a ready end never reads the clock.
    After(Duration),
    At(Instant),
}

/// Something that a thread can wait for: an operation on one end, or a select.
pub(crate) trait Operation {
    /// Makes one attempt, and returns whether it is done. Some leave that to `sleep`.
    fn attempt(&mut self) -> bool {
        false
    }

    /// Whether an attempt is likely to succeed. It is cheap to ask again and again.
    fn looks_ready(&self) -> bool {
        false
    }

    /// Whether the other side must find it enlisted, as at capacity 0. It then spins only afterwards.
    fn is_rendezvous(&self) -> bool;

    /// Says that it is about to spin, and returns whether it may.
    fn start_spinning(&mut self) -> bool {
        true
    }

    /// Whether there is no point in spinning on.
    fn is_disconnected(&self) -> bool {
        false
    }

    /// Prepares to sleep after an attempt has failed.
    fn sleep(&mut self, waker: &Waker) -> Next;

    /// Stops leaving anything to waiters that have been woken, and have not come.
    fn lose_patience(&self) {}

    /// Makes the last attempt, once the time is up. It steps back for nobody.
    fn give_up(&mut self) -> Result<(), Stop> {
        Err(Stop::Timeout)
    }

    /// A number that grows by about two for each message that passes.
    fn progress(&self) -> usize {
        0
    }

    /// When it will be ready without a wake-up.
    fn due(&self) -> Option<Instant> {
        None
    }
}

fn time_left(deadline: Option<Instant>) -> Option<Duration> {
    deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
}

fn has_passed(deadline: Option<Instant>) -> bool {
    time_left(deadline) == Some(Duration::ZERO)
}

fn earlier<T: Ord>(first: Option<T>, second: Option<T>) -> Option<T> {
    first.into_iter().chain(second).min()
}

/// Repeats an operation whose first attempt has failed, until it is done or must stop.
pub(crate) fn run(operation: &mut dyn Operation, wait: Wait, limit: Limit) -> Result<(), Stop> {
    let deadline = match limit {
        Limit::Never => None,
        Limit::After(Duration::ZERO) => return operation.give_up(),
        Limit::After(timeout) => Instant::now().checked_add(timeout),
        Limit::At(deadline) => Some(deadline),
    };
    let is_done = match wait {
        _ if operation.is_rendezvous() => false,
        Wait::Park => false,
        Wait::Spin => spin_on(operation, deadline),
        _ => {
            operation.start_spinning()
                && linger::spin(|| operation.looks_ready() && operation.attempt())
        }
    };
    if is_done {
        return Ok(());
    }
    Parker::with(|parker| {
        let mut sleeper = Sleeper {
            parker,
            wait,
            deadline,
            seen: 0,
            nap: None,
        };
        sleeper.run(operation)
    })
}

/// Never enlists, and returns whether the operation is done.
fn spin_on(operation: &mut dyn Operation, deadline: Option<Instant>) -> bool {
    let mut spins = 0_u32;
    while !has_passed(deadline) && !operation.is_disconnected() {
        if spin(SPINS, || operation.looks_ready() && operation.attempt()) || operation.attempt() {
            return true;
        }
        spins = spins.wrapping_add(1);
        if spins % PATIENCE_IN_SPINS == 0 {
            operation.lose_patience();
        }
        yield_now();
    }
    false
}

/// A thread that has to enlist.
struct Sleeper<'a> {
    parker: &'a Parker,
    wait: Wait,
    deadline: Option<Instant>,
    /// The parker's wake-ups before the thread last enlisted.
    seen: usize,
    /// The last timeout on [`Next::Nap`].
    nap: Option<Duration>,
}

impl Sleeper<'_> {
    fn run(&mut self, operation: &mut dyn Operation) -> Result<(), Stop> {
        let mut backoff = Backoff::NEW;
        // It enlists once even if the time is up, so what a first wait allocates does not depend on timing.
        loop {
            self.seen = self.parker.wakes();
            match operation.sleep(&self.parker.waker) {
                Next::Done => return Ok(()),
                Next::Disconnected => return Err(Stop::Disconnected),
                Next::Retry => backoff.snooze(),
                next => {
                    backoff = Backoff::NEW;
                    self.sleep(operation, next);
                    if next == Next::Watch && !self.is_woken() {
                        operation.lose_patience();
                    }
                }
            }
            if operation.attempt() {
                return Ok(());
            }
            if has_passed(self.deadline) {
                return operation.give_up();
            }
        }
    }

    fn is_woken(&self) -> bool {
        self.parker.wakes() != self.seen
    }

    /// Waits for a wake-up, or for as long as `next` allows. It may end early.
    fn sleep(&mut self, operation: &dyn Operation, next: Next) {
        let alarm = earlier(self.deadline, operation.due());
        let is_over = || self.is_woken() || (next == Next::Nap && operation.looks_ready());
        let must_spin = operation.is_rendezvous() || (next == Next::Nap && self.nap.is_none());
        match self.wait {
            Wait::Park => {}
            Wait::Spin => {
                for _ in 0..PATIENCE_IN_SPINS {
                    if spin(SPINS, is_over) || is_over() || has_passed(alarm) {
                        break;
                    }
                    yield_now();
                }
                return;
            }
            _ if linger::enlisted(must_spin, is_over, || operation.progress(), alarm) => return,
            _ => {}
        }
        let timeout = match next {
            Next::Watch => Some(PATIENCE),
            Next::Nap => Some(self.next_nap()),
            _ => None,
        };
        (self.parker).park(self.seen, earlier(timeout, time_left(alarm)));
    }

    /// How long a waiter may sleep that the other side may have overlooked.
    fn next_nap(&mut self) -> Duration {
        let nap = match self.nap {
            Some(last) => last.saturating_mul(2),
            None if self.wait == Wait::Park => FIRST_NAP,
            None => FIRST_NAP_AFTER_SPIN,
        };
        *self.nap.insert(nap)
    }
}
