//! Stepping back for a waiter that has been beaten.
//!
//! Nothing is reserved for a woken waiter, since it may never be polled again. So a running call can
//! beat it to the queue. The beaten waiter then takes *precedence*: younger calls leave it the last
//! message, or the last slot, for a number of turns. That number doubles each time it falls short.
//!
//! Worst case: the waiter is abandoned, and others lose [`MOST_TURNS`] polls to it, once.

use super::waiter::{Waiter, short};
use crate::primitive::Ordering::Relaxed;
use crate::primitive::atomic::{AtomicU16, AtomicUsize};
use core::task::Waker;

const MOST_TURNS: u16 = 2048;

/// Relaxed throughout: it steers only who goes first, and nobody sleeps on it without a timeout.
#[derive(Default)]
pub(super) struct Precedence {
    /// How many more attempts will step back. Nobody has precedence if it is 0.
    turns: AtomicU16,
    /// The [`short`] ticket of the waiter that has it.
    ticket: AtomicUsize,
    /// The [`task_of`] that waiter.
    task: AtomicUsize,
}

/// A number by which two wakers of one task are told from those of another.
#[inline]
pub(super) fn task_of(waker: &Waker) -> usize {
    waker.data().addr()
}

impl Precedence {
    #[inline]
    pub(super) fn is_held(&self) -> bool {
        self.turns.load(Relaxed) > 0
    }

    /// Gives precedence to a beaten waiter, unless one that is at least as old has it.
    pub(super) fn take(&self, waiter: &mut Waiter, waker: &Waker) {
        let ticket = short(waiter.ticket);
        if self.is_held() && self.ticket.load(Relaxed) <= ticket {
            return;
        }
        self.ticket.store(ticket, Relaxed);
        self.task.store(task_of(waker), Relaxed);
        // The attempt that spends the last turn goes on, so the first loss gives two.
        self.turns.store(2 << waiter.losses, Relaxed);
        waiter.losses = (waiter.losses + 1).min(MOST_TURNS.ilog2() as u8 - 1);
    }

    /// Whether an older waiter of another task has it. One of the same task cannot run meanwhile.
    pub(super) fn binds(&self, waiter: &Waiter, waker: Option<&Waker>) -> bool {
        let is_younger = waiter.ticket == 0 || short(waiter.ticket) > self.ticket.load(Relaxed);
        self.is_held() && is_younger && waker.map(task_of) != Some(self.task.load(Relaxed))
    }

    pub(super) fn spend_turn(&self) {
        let _ = (self.turns).fetch_update(Relaxed, Relaxed, |turns| turns.checked_sub(1));
    }

    /// Ends it if `waiter` has it, and returns whether that was so.
    #[inline]
    pub(super) fn give_up(&self, waiter: &Waiter) -> bool {
        let had_it = waiter.losses > 0 && self.ticket.load(Relaxed) == short(waiter.ticket);
        if had_it {
            self.end();
        }
        had_it
    }

    #[inline]
    pub(super) fn end(&self) {
        self.turns.store(0, Relaxed);
    }
}
