//! The thread that takes a wake-up before it has gone to sleep.
//!
//! A worker of an idle pool finishes a job, and spins for the next. If that job woke a sleeper, each
//! job would cost a system call, and the sleeper would find nothing. So for the microsecond or two
//! of its spin, one thread may be the *spinner*, and is served in the place of the sleepers.
//!
//! Worst case: the sleepers are passed over [`IN_A_ROW`] times, each within one spin.

use super::{WaitQueue, Waiters};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicBool, AtomicU16};

/// One would-be spinner in so many is refused, and joins the sleepers.
const IN_A_ROW: u16 = 512;

/// The spinner's place in a wait queue.
#[derive(Default)]
pub(super) struct Seat {
    /// Whether there is a spinner that has not had its wake-up.
    is_taken: AtomicBool,
    /// How many have asked for it. It wraps. Relaxed: a lost update only delays a refusal.
    requests: AtomicU16,
}

impl Seat {
    /// Gives a wake-up to the spinner, and returns whether there was one.
    #[inline]
    pub(super) fn wake(&self) -> bool {
        if !self.is_taken.load(Relaxed) {
            return false;
        }
        // Release: pairs with the acquire in `Spinner::stop`, so the spinner sees the change.
        self.is_taken.swap(false, Release)
    }
}

/// A thread's leave to spin. After [`Self::stop`] the thread must attempt, or enlist and look.
pub struct Spinner<'a>(Option<&'a WaitQueue>);

impl<'a> Spinner<'a> {
    /// One that has not started, or has stopped.
    pub const IDLE: Self = Self(None);

    /// Gives `None` if the sleepers have been passed over for long enough.
    pub fn start(waiters: Waiters<'a>) -> Option<Self> {
        let Waiters::Many(queue) = waiters else {
            return Some(Self::IDLE);
        };
        let seat = &queue.seat;
        if !queue.has_sleepers() || seat.is_taken.load(Relaxed) {
            return Some(Self::IDLE);
        }
        let requests = seat.requests.load(Relaxed).wrapping_add(1);
        seat.requests.store(requests, Relaxed);
        if requests % IN_A_ROW == 0 {
            return None;
        }
        let was_taken = seat.is_taken.swap(true, Relaxed);
        Some(Self((!was_taken).then_some(queue)))
    }

    #[inline]
    pub fn stop(&mut self) {
        if let Some(queue) = self.0.take() {
            // Acquire: pairs with the release in `Seat::wake`. If this clears a later spinner's
            // flag instead, the next wake-up merely goes to a sleeper.
            queue.seat.is_taken.swap(false, Acquire);
        }
    }
}
