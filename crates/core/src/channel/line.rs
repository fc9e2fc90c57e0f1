//! The waiters of a shared side, who are woken oldest first. No user code runs under the lock.

use super::list::{Interest, List};
use super::waiters::Ticket;
use crate::primitive::Lock;
use crate::primitive::Ordering::Relaxed;
use crate::primitive::atomic::AtomicBool;
use crate::unwind::finish;
use core::task::Waker;

#[derive(Default)]
pub(super) struct Line {
    list: Lock<List>,
    /// Whether anyone is in line.
    occupied: AtomicBool,
}

impl Line {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_waiting(&self) -> bool {
        // Relaxed: the caller orders this as `Waiters` describes.
        self.occupied.load(Relaxed)
    }

    /// Changes the list, and brings `occupied` up to date.
    fn edit<R>(&self, change: impl FnOnce(&mut List) -> R) -> R {
        self.list.with(|list| {
            let was_empty = list.is_empty();
            let result = change(list);
            if was_empty != list.is_empty() {
                // Relaxed: the lock orders the writers.
                self.occupied.store(was_empty, Relaxed);
            }
            result
        })
    }

    /// Wakes waiters from the front, until `owed` of them are counted ones.
    pub(super) fn wake(&self, mut owed: usize) {
        // Whoever joins during this call looks at the queue afterwards, and needs no wake-up. So
        // one pass over the numbers drawn by now is enough, and wakes nobody twice.
        let (mut after, mut last) = (0, None);
        finish(|| {
            if owed == 0 {
                return false;
            }
            let oldest =
                self.edit(|list| list.take_oldest(after, *last.get_or_insert(list.drawn())));
            let Some((waker, interest, number)) = oldest else {
                return false;
            };
            after = number;
            owed -= usize::from(interest == Interest::Counted);
            waker.wake();
            true
        });
    }

    pub(super) fn wake_all(&self) {
        let mut keys = 0..self.list.with(|list| list.keys());
        finish(|| {
            let next = self.edit(|list| keys.find_map(|key| list.take(key)));
            next.map(Waker::wake).is_some()
        });
    }

    /// Moves a wake-up that has come from the list to the ticket.
    #[inline]
    pub(super) fn collect(&self, ticket: &mut Ticket) {
        if let Some(key) = ticket.key
            && (self.list).with(|list| list.waker(key).is_none() && list.remove(key).is_none())
        {
            ticket.note_wake_up();
        }
    }

    /// Lines up, or keeps the ticket's place if it has one.
    pub(super) fn join(&self, ticket: &mut Ticket, waker: Waker) {
        let _stale = self.edit(|list| {
            if let Some(key) = ticket.key {
                if let Some(waiting) = list.waker(key) {
                    return Some(core::mem::replace(waiting, waker));
                }
                list.remove(key);
                ticket.note_wake_up();
            }
            ticket.key = Some(list.insert(waker, ticket.interest, &mut ticket.number));
            None
        });
    }

    /// Leaves the line, and passes on the wake-ups that the ticket has not used.
    pub(super) fn leave(&self, mut ticket: Ticket) {
        let stale = ticket.key.map(|key| self.edit(|list| list.remove(key)));
        if let Some(None) = stale {
            ticket.note_wake_up();
        }
        self.wake(ticket.owes as usize);
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests {
    use super::*;
    use std::sync::Arc;
    use std::task::Wake;

    struct OnWake<F>(F);

    impl<F: Fn()> Wake for OnWake<F> {
        fn wake(self: Arc<Self>) {
            (self.0)();
        }
    }

    fn join(line: &Line, mut ticket: Ticket, on_wake: impl Fn() + Send + Sync + 'static) -> Ticket {
        line.join(&mut ticket, Arc::new(OnWake(on_wake)).into());
        ticket
    }

    #[test]
    fn an_old_waiter_who_comes_back_during_a_batch_takes_no_other_waiters_turn() {
        let line = Arc::new(Line::default());
        let (inner, old) = (line.clone(), join(&line, Ticket::default(), || ()));
        line.wake(1);
        join(&line, Ticket::default(), move || {
            _ = join(&inner, old, || ())
        });
        let mut young = join(&line, Ticket::default(), || ());
        line.wake(2);
        line.collect(&mut young);
        assert_eq!(young.owes, 1);
    }

    #[test]
    fn an_uncounted_waiter_that_joins_again_at_once_is_woken_once() {
        fn rejoin(line: &Arc<Line>, wakes_left: u8) {
            let inner = line.clone();
            join(line, Ticket::new(Interest::Uncounted), move || {
                rejoin(&inner, wakes_left.strict_sub(1))
            });
        }
        let line = Arc::new(Line::default());
        rejoin(&line, 1);
        line.wake(1);
        // Take the waker out unwoken, as it holds the line.
        assert!(line.edit(|list| list.take_oldest(0, u64::MAX)).is_some());
    }

    #[test]
    fn a_woken_waiter_that_owes_nothing_still_has_its_number_to_give_up() {
        let line = Line::default();
        let mut ticket = join(&line, Ticket::new(Interest::Uncounted), || ());
        line.wake(1);
        line.collect(&mut ticket);
        assert!(ticket.is_active());
    }

    #[test]
    fn a_waiter_that_is_woken_twice_passes_both_on() {
        let line = Line::default();
        let first = join(&line, Ticket::default(), || ());
        (0..2).for_each(|_| _ = join(&line, Ticket::default(), || ()));
        line.wake(1);
        let first = join(&line, first, || ());
        line.wake(1);
        line.leave(first);
        assert!(!line.is_waiting());
    }
}
