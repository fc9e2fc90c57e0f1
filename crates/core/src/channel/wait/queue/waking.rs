//! How a mover wakes the waiters of a shared side. Every waker runs outside the lock.

use super::{ATTENTIVE, BULK, Entry, List, Lists, OBSERVERS, SLEEPERS, WaitQueue};
use crate::channel::wait::Tickets;
use crate::primitive::Guard;
use crate::unwind::{Defer, finish};
use core::mem::ManuallyDrop;

/// How many wakers are taken out under one lock.
const BATCH: usize = 32;

impl WaitQueue {
    /// Wakes a sleeper for each of `count` new messages, and every observer.
    #[inline]
    pub fn notify(&self, count: usize) {
        if self.is_waiting() {
            self.notify_within(count, || usize::MAX);
        }
    }

    /// The same for free slots. A sleeper that wants more than the `supply` of them sleeps on.
    #[inline(never)]
    pub fn notify_within(&self, count: usize, supply: impl FnOnce() -> usize) {
        if count == 1 && !self.has(BULK | ATTENTIVE) {
            return self.wake_oldest();
        }
        let supply = supply();
        let _observers = Defer(|| {
            if self.has(ATTENTIVE) {
                let _trim = Defer(|| self.trim());
                self.notify_observers();
            }
        });
        self.wake_sleepers(count, supply);
    }

    /// Wakes every observer. Their list keeps its memory, however long it was, until [`Self::trim`].
    #[inline]
    pub fn notify_observers(&self) {
        if self.has(ATTENTIVE) {
            self.sweep_observers();
        }
    }

    /// What [`Self::sweep`] would do for all the observers. They leave from the front and come back
    /// under new tickets, so it needs no search.
    fn sweep_observers(&self) {
        let mut last = None;
        finish(|| {
            // Each entry is taken out again, in a panic too.
            let mut batch = ManuallyDrop::new([const { None::<Entry> }; BATCH]);
            let mut guard = self.lists.lock();
            let last = *last.get_or_insert(guard.drawn);
            let tickets = &mut guard.lists[List::Observers as usize];
            let mut taken = 0;
            while taken < BATCH && tickets.oldest().is_some_and(|ticket| ticket <= last) {
                batch[taken] = tickets.pop_oldest();
                taken += 1;
            }
            self.unlock(guard, List::Observers);
            wake_each(&mut batch[..taken]);
            taken == BATCH
        });
    }

    /// Wakes everyone.
    #[inline]
    pub fn notify_all(&self) {
        // The lock orders this with a waiter's last look, whatever the channel does.
        let guard = self.lists.lock();
        if self.has(SLEEPERS | OBSERVERS) {
            self.wake_all(guard);
        }
    }

    #[cold]
    fn wake_all(&self, mut guard: Guard<'_, Lists>) {
        let mut lists = core::mem::take(&mut guard.lists);
        self.note_change(&guard, List::Sleepers, 0);
        self.note_change(&guard, List::Observers, 0);
        drop(guard);
        self.precedence.end();
        finish(|| {
            let entry = lists.iter_mut().find_map(Tickets::pop_oldest);
            entry.map(|entry| entry.waker.wake()).is_some()
        });
    }

    /// Frees the memory that a crowd of observers has left behind, if none waits now.
    pub fn trim(&self) {
        let _spare = self.lists.lock().lists[List::Observers as usize].shrink();
    }

    /// Gives a wake-up to the spinner, and returns whether there was one that may have it.
    #[inline]
    fn wake_spinner(&self) -> bool {
        if self.precedence.is_held() {
            return false;
        }
        self.seat.wake()
    }

    #[inline]
    fn wake_oldest(&self) {
        if self.wake_spinner() {
            return;
        }
        let mut guard = self.lists.lock();
        let entry = guard.lists[List::Sleepers as usize].pop_oldest();
        self.unlock(guard, List::Sleepers);
        if let Some(entry) = entry {
            entry.waker.wake();
        }
    }

    /// Wakes the oldest `count` of the sleepers that `supply` would serve.
    pub(in crate::channel::wait) fn wake_sleepers(&self, mut count: usize, supply: usize) {
        if count > 0 && self.has_sleepers() {
            count -= usize::from(self.wake_spinner());
            self.sweep(count, supply);
        }
    }

    /// Wakes up to `count` of the sleepers, oldest first, even if a waker panics.
    ///
    /// It passes each ticket once, and none that is drawn meanwhile, so nobody can hold this thread
    /// by coming back. Whoever enlists during the call looks afterwards, and needs no wake-up.
    fn sweep(&self, mut count: usize, mut supply: usize) {
        let (list, mut next, mut last) = (List::Sleepers, 0, None);
        finish(|| {
            let mut batch: [Option<Entry>; BATCH] = [const { None }; BATCH];
            let mut guard = self.lists.lock();
            let last = *last.get_or_insert(guard.drawn);
            let tickets = &mut guard.lists[list as usize];
            let mut taken = 0;
            while taken < count.min(BATCH) {
                let fits = |entry: &Entry| entry.wanted <= supply.max(1);
                let fitting = tickets.starting_at(next).find(|(_, entry)| fits(entry));
                let Some((ticket, entry)) = fitting.filter(|&(ticket, _)| ticket <= last) else {
                    break;
                };
                supply = supply.saturating_sub(entry.wanted);
                next = ticket + 1;
                batch[taken] = tickets.remove(ticket);
                taken += 1;
            }
            count -= taken;
            self.unlock(guard, list);
            wake_each(&mut batch[..taken]);
            taken == BATCH
        });
    }
}

/// Takes out and wakes each entry, even if a waker panics.
#[inline]
fn wake_each(batch: &mut [Option<Entry>]) {
    let mut entries = batch.iter_mut().filter_map(Option::take);
    finish(|| entries.next().map(|entry| entry.waker.wake()).is_some());
}
