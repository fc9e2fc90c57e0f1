//! The steps of one wait, which are the same for threads and for tasks.
//!
//! An operation that may wait is a loop:
//!
//! 1. [`Waiter::admit`], unless [`Waiter::is_plain`] and nobody has precedence.
//! 2. An attempt. If it succeeds, [`Waiter::finish`].
//! 3. For a task, [`Waiter::keep_watch`]. If that is true, the task wakes itself.
//! 4. [`Waiter::sleep`], which says what to do before the next round.
//!
//! One that is given up ends with [`Waiter::leave`].

use super::{Port, Stalled, WaitQueue, Waiters};
use crate::mpmc::queue::Status;
use core::task::Waker;

/// A task that keeps watch beside others counts as beaten after each so many looks.
const LOOKS_PER_LOSS: u32 = 16;

/// What a waiter is owed, on a shared side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A `send`, `recv` or `reserve`. It is woken singly, oldest first, and passes on a wake-up
    /// that it does not use. It takes precedence if it is beaten, and steps back for others.
    Single = 1,
    /// A batch, a select or a wait for many slots. It is woken in the same way, but has nothing to
    /// do with precedence.
    Overtaker,
    /// A stream, which may have been abandoned unnoticed, or a receiver that sees every message.
    /// Every change wakes it, and it uses up no wake-up.
    Observer,
    /// An observer that takes nothing, and so is no partner for a meeting at capacity 0.
    Bystander,
    /// It waits only for disconnection.
    Closed,
}

/// What a waiting operation does next.
#[derive(Clone, Copy, PartialEq)]
pub enum Next {
    /// The queue has changed, or another thread is inside its cell: back off, and attempt again.
    Retry,
    /// Something could move, but has been left to a waiter that may never come. A task wakes itself.
    /// A thread naps, and if nobody wakes it, calls [`Waiter::lose_patience`].
    Watch,
    /// Sleep with a timeout, since the other side may have overlooked this waiter.
    Nap,
    /// Sleep until the waker is woken.
    Sleep,
    /// It is over: a receiver has taken the message of a rendezvous.
    Done,
    /// It is over: the channel is disconnected. The waiter must still leave.
    Disconnected,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Stage {
    /// It has not waited, and has nothing to give up.
    Fresh,
    /// It has waited on a side with one owner. That leaves nothing to do if it then completes.
    Alone,
    Waiting,
    /// It has an entry in a wait queue, for all that it knows.
    Listed,
    /// Its future has completed.
    Done,
}

/// The state of one wait. Once it has waited, it must finish or leave.
///
/// Every future makes one. It has no padding, and a [`Role`], which is never 0, stands between the
/// zeroes, so that two plain stores do that. Overlapping stores, or one vector store, each cost a
/// flood a quarter of its speed on AMD's Zen 3.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Waiter {
    /// Its place in a wait queue or among the offers of a rendezvous, or 0 before it has one.
    pub(crate) ticket: u64,
    pub(super) stage: Stage,
    pub(super) role: Role,
    /// The wake-ups that it has neither used nor found to have nothing behind them.
    pub(super) wake_ups: u8,
    /// How often it has taken precedence.
    pub(super) losses: u8,
    /// How often it has kept watch. It wraps.
    looks: u32,
}

/// A ticket that fits an atomic. Those that do not all count as equally young.
#[inline]
pub(super) fn short(ticket: u64) -> usize {
    ticket.try_into().unwrap_or(usize::MAX)
}

impl Waiter {
    #[inline]
    pub const fn new(role: Role) -> Self {
        Self {
            ticket: 0,
            role,
            stage: Stage::Fresh,
            wake_ups: 0,
            losses: 0,
            looks: 0,
        }
    }

    /// Whether it has something to give up.
    #[inline]
    pub fn has_waited(&self) -> bool {
        matches!(self.stage, Stage::Alone | Stage::Waiting | Stage::Listed)
    }

    /// Whether it has no wake-up to collect, and needs only [`Self::forget`] if an attempt succeeds.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.stage <= Stage::Alone
    }

    /// Collects the wake-up of a listed waiter, if that is all it holds, and returns whether it did.
    /// It too then needs only [`Self::forget`] if an attempt succeeds.
    #[inline]
    pub fn collect_plainly<P: Port + ?Sized>(&mut self, port: &P) -> bool {
        let Waiters::Many(queue) = port.waiters() else {
            return false;
        };
        let holds_nothing = self.wake_ups == 0 && self.losses == 0 && self.role != Role::Overtaker;
        if !(self.is_listed() && holds_nothing && queue.was_woken(self)) {
            return false;
        }
        queue.note_woken(self);
        true
    }

    /// Ends a [plain](Self::is_plain) wait that has completed.
    #[inline]
    pub fn forget(&mut self) {
        self.reset();
    }

    /// Notes that its future has completed, once the wait is over.
    #[inline]
    pub fn set_done(&mut self) {
        self.stage = Stage::Done;
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.stage == Stage::Done
    }

    /// Whether it may have a wake-up to collect before an attempt.
    #[inline]
    pub fn is_listed(&self) -> bool {
        self.stage == Stage::Listed
    }

    /// Follows a pick by a sender at capacity 0. That counts as the wake-up which [`Self::finish`]
    /// uses, so any other is passed on. The sender took the entry out, but the thread may have
    /// enlisted again before it learnt of that.
    pub(crate) fn forget_entry(&mut self, queue: &WaitQueue) {
        let _entry = queue.remove(self);
    }

    /// Notes that its message waits in a rendezvous.
    pub(crate) fn note_offer(&mut self, ticket: u64) {
        self.ticket = ticket;
        self.stage = Stage::Waiting;
    }

    /// Forgets a wait that has nothing left in the channel.
    #[inline]
    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.role);
    }

    /// Says whether it may attempt now. If not, it goes on as if the attempt had failed. A task gives
    /// its `waker`.
    ///
    /// It first collects its wake-up, so that one which comes during the attempt is not taken as used.
    #[inline]
    pub fn admit<P: Port + ?Sized>(&mut self, port: &P, waker: Option<&Waker>) -> bool {
        let Waiters::Many(queue) = port.waiters() else {
            return true;
        };
        if self.is_listed() {
            queue.collect(self, None);
        }
        if !self.is_outranked(queue, waker) {
            return true;
        }
        let supply = port.supply();
        if supply > 0 {
            queue.precedence.spend_turn();
        }
        supply > 1
    }

    #[inline]
    fn is_outranked(&self, queue: &WaitQueue, waker: Option<&Waker>) -> bool {
        queue.is_contested() && self.role == Role::Single && queue.precedence.binds(self, waker)
    }

    /// For a task whose attempt has failed: returns whether the other side is stalled, so that the
    /// task must wake itself and not sleep.
    #[inline]
    pub fn keep_watch<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) -> bool {
        let Some(stalled) = port.stalled() else {
            return false;
        };
        self.look_at(stalled, port.waiters(), waker);
        true
    }

    #[inline(never)]
    fn look_at(&mut self, stalled: Stalled<'_>, own: Waiters<'_>, waker: &Waker) {
        let Waiters::Many(queue) = own else {
            self.stage = Stage::Alone;
            return stalled.count_look();
        };
        // It must not count as a sleeper, or the other side would keep watch over it in turn.
        let _entry = if self.is_listed() {
            queue.remove(self)
        } else {
            None
        };
        self.stage = Stage::Waiting;
        self.looks = self.looks.wrapping_add(1);
        let has_company = stalled.has_other_watcher(waker);
        // With one sleeper awake for each watcher, a round of their polls serves them all.
        if has_company && self.looks == 2 {
            return stalled.wake_one();
        }
        if has_company && self.looks % LOOKS_PER_LOSS == 0 && self.role == Role::Single {
            if self.ticket == 0 {
                self.ticket = queue.draw();
            }
            queue.precedence.take(self, waker);
        }
        stalled.count_look();
    }

    /// Prepares to sleep after an attempt has failed: enlists, and looks again.
    #[inline]
    pub fn sleep<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) -> Next {
        if port.is_never_ready() {
            return Next::Sleep;
        }
        self.enlist(port, waker);
        match port.last_look() {
            Status::Blocked => {
                if self.wake_ups > 0 {
                    self.note_beaten(port, waker);
                }
                if port.stalled().is_some() {
                    Next::Watch
                } else if port.needs_timer() {
                    Next::Nap
                } else {
                    Next::Sleep
                }
            }
            Status::Ready => self.stay_awake(port, waker),
            Status::Disconnected => Next::Disconnected,
        }
    }

    #[inline]
    fn enlist<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) {
        match port.waiters() {
            Waiters::One(slot) => {
                self.stage = Stage::Alone;
                slot.enlist(waker, self.role == Role::Closed);
            }
            Waiters::Many(queue) => queue.enlist(self, waker, port.demand()),
        }
    }

    /// Follows a last look that has found the queue ready.
    #[cold]
    fn stay_awake<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) -> Next {
        match port.waiters() {
            Waiters::One(slot) => slot.clear(),
            Waiters::Many(queue) if self.is_outranked(queue, Some(waker)) && port.supply() == 1 => {
                return Next::Watch;
            }
            Waiters::Many(_) => {}
        }
        Next::Retry
    }

    /// Follows a last look that has found nothing behind a wake-up.
    #[inline(never)]
    fn note_beaten<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) {
        self.wake_ups = 0;
        let Waiters::Many(queue) = port.waiters() else {
            return;
        };
        if self.role == Role::Single {
            queue.precedence.take(self, waker);
        } else if port.demand().count > 1 {
            relay(port, queue);
        }
    }

    /// The one step of a wait by [`Role::Closed`]. It returns whether the channel is disconnected.
    pub fn poll_closed<P: Port + ?Sized>(&mut self, port: &P, waker: &Waker) -> bool {
        if port.status() != Status::Disconnected {
            self.enlist(port, waker);
            if port.last_look() != Status::Disconnected {
                return false;
            }
        }
        self.leave(port);
        true
    }

    /// For a thread whose nap on [`Next::Watch`] has ended without a wake-up.
    pub fn lose_patience<P: Port + ?Sized>(&self, port: &P) {
        if let Waiters::Many(queue) = port.waiters() {
            if self.is_outranked(queue, None) && port.supply() > 0 {
                queue.precedence.end();
            }
        }
        if port.status() == Status::Blocked {
            super::rescue(port);
        }
    }

    /// Ends a wait that has completed, which uses up one wake-up.
    ///
    /// If nobody has woken it, a side with one owner keeps the waker, and may wake it needlessly once.
    #[inline]
    pub fn finish<P: Port + ?Sized>(&mut self, port: &P) {
        if self.is_plain() {
            return self.forget();
        }
        if self.is_listed() || self.wake_ups > 1 || self.losses > 0 || port.demand().count > 1 {
            self.wake_ups = self.wake_ups.saturating_sub(1);
            self.depart(port);
        }
        self.reset();
    }

    /// Gives up a wait: releases its waker, and passes on the wake-ups that it has not used.
    #[inline]
    pub fn leave<P: Port + ?Sized>(&mut self, port: &P) {
        if self.has_waited() {
            self.depart(port);
        }
    }

    #[inline(never)]
    fn depart<P: Port + ?Sized>(&mut self, port: &P) {
        // First of all, since any waker may panic.
        let mut waiter = core::mem::replace(self, Self::new(self.role));
        let queue = match port.waiters() {
            Waiters::One(slot) => return slot.clear(),
            Waiters::Many(queue) => queue,
        };
        let _entry = match waiter.stage {
            Stage::Listed => queue.remove(&mut waiter),
            _ => None,
        };
        let had_precedence = queue.precedence.give_up(&waiter);
        if waiter.wake_ups > 0 {
            if queue.has_sleepers() {
                queue.wake_sleepers(waiter.wake_ups.into(), port.supply());
            }
        } else if had_precedence || port.demand().count > 1 {
            relay(port, queue);
        }
    }
}

/// Wakes a sleeper that could go on. It may have stepped back for this waiter, or have been passed
/// over for it when this one wanted more slots than it has taken.
#[cold]
fn relay<P: Port + ?Sized>(port: &P, queue: &WaitQueue) {
    if queue.has_sleepers() {
        if let Some(own_side) = Stalled::of(queue, port.supply()) {
            own_side.wake_one();
        }
    }
}
