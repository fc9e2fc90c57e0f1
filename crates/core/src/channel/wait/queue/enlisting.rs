//! How a waiter enters a wait queue, learns of its wake-up, and leaves.

use super::{ATTENTIVE, BULK, Entry, List, OBSERVERS, SLEEPERS, WaitQueue};
use crate::channel::wait::waiter::{Role, Stage, Waiter, short};
use crate::channel::wait::{Demand, lock_with_room};
use crate::primitive::Ordering::Acquire;
use core::task::Waker;

impl WaitQueue {
    /// Whether a waiter's entry is gone, as far as can be told without the lock.
    #[inline]
    pub(in crate::channel::wait) fn was_woken(&self, waiter: &Waiter) -> bool {
        // Acquire: pairs with the release in `note_change`. The waiter then sees the change that it
        // was woken for, and so does a spinner that it passes the wake-up on to.
        short(waiter.ticket) < self.oldest[List::of(waiter.role) as usize].load(Acquire)
    }

    /// Notes that a waiter's entry is gone. A sleeper then holds one more wake-up.
    #[inline]
    pub(in crate::channel::wait) fn note_woken(&self, waiter: &mut Waiter) {
        waiter.stage = Stage::Waiting;
        if List::of(waiter.role) == List::Sleepers {
            waiter.wake_ups = waiter.wake_ups.saturating_add(1);
            self.rescue.note_answer();
        }
    }

    /// Has a listed waiter collect its wake-up, if one has come. If none has, it returns whether
    /// the entry has `waker`.
    #[inline]
    pub(in crate::channel::wait) fn collect(
        &self,
        waiter: &mut Waiter,
        waker: Option<&Waker>,
    ) -> bool {
        let found = if self.was_woken(waiter) {
            None
        } else {
            self.find(waiter, waker)
        };
        if found.is_none() {
            self.note_woken(waiter);
        }
        found == Some(true)
    }

    #[inline(never)]
    fn find(&self, waiter: &Waiter, waker: Option<&Waker>) -> Option<bool> {
        let mut guard = self.lists.lock();
        let entry = guard.lists[List::of(waiter.role) as usize].get(waiter.ticket)?;
        Some(waker.is_some_and(|waker| entry.waker.will_wake(waker)))
    }

    /// Takes a listed waiter's entry out, or has it collect its wake-up.
    #[inline(never)]
    pub(in crate::channel::wait) fn remove(&self, waiter: &mut Waiter) -> Option<Entry> {
        let list = List::of(waiter.role);
        let mut entry = None;
        if !self.was_woken(waiter) {
            let mut guard = self.lists.lock();
            entry = guard.lists[list as usize].remove(waiter.ticket);
            self.note_change(&guard, list, 0);
            let _spare = guard.lists[list as usize].shrink();
            drop(guard);
        }
        match entry {
            Some(_) => waiter.stage = Stage::Waiting,
            None => self.note_woken(waiter),
        }
        entry
    }

    /// Has `waker` woken by the next change that concerns `waiter`.
    pub(in crate::channel::wait) fn enlist(
        &self,
        waiter: &mut Waiter,
        waker: &Waker,
        demand: Demand<'_>,
    ) {
        if waiter.stage == Stage::Listed && self.collect(waiter, Some(waker)) {
            return;
        }
        let (wanted, bits) = match waiter.role {
            Role::Single | Role::Overtaker if demand.count > 1 => (demand.count, SLEEPERS | BULK),
            Role::Single | Role::Overtaker => (1, SLEEPERS),
            Role::Observer => (1, OBSERVERS | ATTENTIVE),
            Role::Bystander => (0, OBSERVERS | ATTENTIVE),
            Role::Closed => (0, OBSERVERS),
        };
        let entry = Entry {
            waker: waker.clone(),
            wanted,
            choice: demand.choice.cloned(),
        };
        let _stale = match waiter.stage {
            Stage::Listed => self.remove(waiter),
            _ => None,
        };
        let list = List::of(waiter.role);
        let mut guard = lock_with_room(&self.lists, |lists| &mut lists.lists[list as usize]);
        if waiter.ticket == 0 || list == List::Observers {
            guard.drawn += 1;
            waiter.ticket = guard.drawn;
            guard.lists[list as usize].push(waiter.ticket, entry);
        } else {
            guard.lists[list as usize].insert(waiter.ticket, entry);
        }
        waiter.stage = Stage::Listed;
        self.note_change(&guard, list, bits);
        drop(guard);
    }

    /// Draws a ticket for a waiter that has not enlisted.
    pub(in crate::channel::wait) fn draw(&self) -> u64 {
        let mut guard = self.lists.lock();
        guard.drawn += 1;
        guard.drawn
    }
}
