//! The line of waiters on a shared side: a linked list on a slab. Its owner locks it.
//!
//! The line is in the order of the numbers that waiters draw when they first join. One that is
//! woken and beaten to the queue keeps its number, and so its place.
//!
//! No method clones, wakes or drops a waker. They go in and out by value.

use alloc::vec::Vec;
use core::task::Waker;

/// The end of a chain. No entry has this index.
const NONE: usize = usize::MAX;

/// What a waiter is owed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interest {
    /// It passes on a wake-up that it does not use, so waking it settles the one that is owed.
    #[default]
    Counted,
    /// It may have been abandoned unnoticed, so the next in line is woken too.
    Uncounted,
    /// It is not in the line, and is woken only by disconnection.
    Disconnection,
}

struct Entry {
    /// Taken when the waiter is woken, which also takes it out of the line.
    waker: Option<Waker>,
    interest: Interest,
    number: u64,
    previous: usize,
    /// The next in line, or the next free entry.
    next: usize,
}

pub(super) struct List {
    entries: Vec<Entry>,
    first: usize,
    last: usize,
    /// Where a search starts: at or near the last entry to be woken, or to go into the middle.
    /// Waiters come back in about the order in which they were woken, so searches are short.
    /// At worst one passes every waiter that was woken with it and has come back.
    finger: usize,
    free: usize,
    /// The last number drawn. The first is 1.
    drawn: u64,
}

impl Default for List {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            first: NONE,
            last: NONE,
            finger: NONE,
            free: NONE,
            drawn: 0,
        }
    }
}

impl List {
    pub(super) fn is_empty(&self) -> bool {
        self.first == NONE
    }

    pub(super) fn drawn(&self) -> u64 {
        self.drawn
    }

    /// One more than the highest key ever given out.
    pub(super) fn keys(&self) -> usize {
        self.entries.len()
    }

    /// The first entry in line whose number is above `number`.
    fn first_above(&self, number: u64) -> usize {
        let is_above = |key: usize| {
            self.entries
                .get(key)
                .is_some_and(|entry| entry.number > number)
        };
        if !is_above(self.last) {
            return NONE;
        }
        let from_front = self.finger == NONE || is_above(self.first);
        let mut key = if from_front { self.first } else { self.finger };
        while !is_above(key) {
            key = self.entries[key].next;
        }
        while is_above(self.entries[key].previous) {
            key = self.entries[key].previous;
        }
        key
    }

    /// Adds a waiter, who draws a `number` if it is 0, and returns its key.
    pub(super) fn insert(&mut self, waker: Waker, interest: Interest, number: &mut u64) -> usize {
        if *number == 0 {
            self.drawn += 1;
            *number = self.drawn;
        }
        let next = self.first_above(*number);
        let previous = self
            .entries
            .get(next)
            .map_or(self.last, |entry| entry.previous);
        let entry = Entry {
            waker: Some(waker),
            interest,
            number: *number,
            previous,
            next,
        };
        let key = self.free.min(self.entries.len());
        match self.entries.get_mut(key) {
            Some(free) => self.free = core::mem::replace(free, entry).next,
            None => self.entries.push(entry),
        }
        if interest != Interest::Disconnection {
            self.join(previous, key);
            self.join(key, next);
            if next != NONE {
                self.finger = key;
            }
        }
        key
    }

    fn join(&mut self, earlier: usize, later: usize) {
        *self
            .entries
            .get_mut(earlier)
            .map_or(&mut self.first, |entry| &mut entry.next) = later;
        *self
            .entries
            .get_mut(later)
            .map_or(&mut self.last, |entry| &mut entry.previous) = earlier;
    }

    /// The waker of a waiter that has not been woken.
    pub(super) fn waker(&mut self, key: usize) -> Option<&mut Waker> {
        self.entries[key].waker.as_mut()
    }

    /// Marks a waiter as woken, and returns its waker unless it already was.
    pub(super) fn take(&mut self, key: usize) -> Option<Waker> {
        let waker = self.entries[key].waker.take()?;
        let Entry {
            interest,
            previous,
            next,
            ..
        } = self.entries[key];
        if interest != Interest::Disconnection {
            self.join(previous, next);
            if self.finger == key {
                self.finger = previous;
            }
        }
        Some(waker)
    }

    /// Marks the oldest waiter as woken, of those in line with numbers in `after + 1..=last`.
    pub(super) fn take_oldest(&mut self, after: u64, last: u64) -> Option<(Waker, Interest, u64)> {
        let key = self.first_above(after);
        let &Entry {
            interest, number, ..
        } = self.entries.get(key).filter(|entry| entry.number <= last)?;
        // The next search is likely to be for the waiter after this one.
        self.finger = key;
        Some((self.take(key)?, interest, number))
    }

    /// Gives up a key, and returns its waker unless it was woken.
    pub(super) fn remove(&mut self, key: usize) -> Option<Waker> {
        let waker = self.take(key);
        self.entries[key].next = core::mem::replace(&mut self.free, key);
        waker
    }
}
