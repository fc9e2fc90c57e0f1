//! What a rendezvous asks of its receivers' wait queue, under its own lock.

use super::{Entry, List, Lists, WaitQueue};
use crate::channel::wait::{Choice, Tickets};
use crate::primitive::Guard;
use core::task::Waker;

/// The receiver that a sender has picked at capacity 0. It is dropped outside every lock.
pub(crate) struct Taker {
    pub(crate) kind: TakerKind,
    pub(crate) waker: Waker,
    _choice: Option<Choice>,
    _spare_memory: Option<Tickets<Entry>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TakerKind {
    /// It is committed to take the answer to this ticket.
    Thread(u64),
    Task,
    /// Its caller may have lost interest unnoticed.
    Observer,
}

/// What [`WaitQueue::pick_thread`] has found the oldest receiver to be.
pub(crate) enum Picked {
    Nobody,
    /// A thread, which is taken out and waits for the answer to this ticket.
    Thread(u64, Taker),
    /// A task or an observer, which stays listed.
    Task,
}

impl WaitQueue {
    /// Whether more than `count` receivers wait that a sender with the choice `own` could meet.
    pub(crate) fn has_more_takers(&self, count: usize, own: Option<&Choice>) -> bool {
        let mut guard = self.lists.lock();
        let entries = guard.lists.iter_mut().flat_map(|list| list.starting_at(0));
        let mut takers = entries.filter(|(_, entry)| match &entry.choice {
            Some(choice) => choice.is_open_to(own),
            None => entry.wanted > 0,
        });
        takers.nth(count).is_some()
    }

    /// Takes the oldest receiver out, and commits it if it is a thread.
    pub(crate) fn pick(&self) -> Option<Taker> {
        let mut guard = self.lists.lock();
        let (ticket, kind) = choose(&mut guard)?;
        self.take_out(guard, ticket, kind)
    }

    /// The same, but a task stays where it is.
    pub(crate) fn pick_thread(&self) -> Picked {
        let mut guard = self.lists.lock();
        match choose(&mut guard) {
            None => Picked::Nobody,
            Some((ticket, kind @ TakerKind::Thread(_))) => {
                match self.take_out(guard, ticket, kind) {
                    Some(taker) => Picked::Thread(ticket, taker),
                    None => Picked::Task,
                }
            }
            Some(_) => Picked::Task,
        }
    }

    /// Takes the oldest sleeper out, if it is a task.
    pub(crate) fn pick_task(&self) -> Option<Taker> {
        let mut guard = self.lists.lock();
        let (ticket, entry) = guard.lists[List::Sleepers as usize].starting_at(0).next()?;
        if entry.choice.is_some() {
            return None;
        }
        self.take_out(guard, ticket, TakerKind::Task)
    }

    fn take_out(&self, mut guard: Guard<'_, Lists>, ticket: u64, kind: TakerKind) -> Option<Taker> {
        let list = match kind {
            TakerKind::Observer => List::Observers,
            _ => List::Sleepers,
        };
        let entry = guard.lists[list as usize].remove(ticket)?;
        self.note_change(&guard, list, 0);
        Some(Taker {
            kind,
            waker: entry.waker,
            _choice: entry.choice,
            _spare_memory: guard.lists[list as usize].shrink(),
        })
    }
}

/// Finds the oldest receiver of either list. If it is a thread, this has made its choice.
fn choose(lists: &mut Lists) -> Option<(u64, TakerKind)> {
    let [sleepers, observers] = &mut lists.lists;
    let observer = (observers.starting_at(0)).find(|(_, entry)| entry.wanted > 0);
    let observer = observer.map(|(ticket, _)| ticket);
    for (ticket, entry) in sleepers.starting_at(0) {
        match &entry.choice {
            _ if observer.is_some_and(|observer| observer < ticket) => break,
            None => return Some((ticket, TakerKind::Task)),
            Some(choice) if choice.make() => return Some((ticket, TakerKind::Thread(ticket))),
            Some(_) => {}
        }
    }
    Some((observer?, TakerKind::Observer))
}
