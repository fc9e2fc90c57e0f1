//! The line of waiters on a shared side: a linked list on a slab. Its owner locks it.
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
    previous: usize,
    /// The next in line, or the next free entry.
    next: usize,
}

pub(super) struct List {
    entries: Vec<Entry>,
    first: usize,
    last: usize,
    free: usize,
    in_line: usize,
}

impl Default for List {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            first: NONE,
            last: NONE,
            free: NONE,
            in_line: 0,
        }
    }
}

impl List {
    pub(super) fn in_line(&self) -> usize {
        self.in_line
    }

    /// One more than the highest key ever given out.
    pub(super) fn keys(&self) -> usize {
        self.entries.len()
    }

    /// Adds a waiter, at the front of the line if it is `senior`, and returns its key.
    pub(super) fn insert(&mut self, waker: Waker, interest: Interest, senior: bool) -> usize {
        let (previous, next) = if senior {
            (NONE, self.first)
        } else {
            (self.last, NONE)
        };
        let entry = Entry {
            waker: Some(waker),
            interest,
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
            self.in_line += 1;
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
            self.in_line -= 1;
        }
        Some(waker)
    }

    /// Marks the oldest waiter in line as woken.
    pub(super) fn take_first(&mut self) -> Option<(Waker, Interest)> {
        let interest = self.entries.get(self.first)?.interest;
        Some((self.take(self.first)?, interest))
    }

    /// Gives up a key, and returns its waker unless it was woken.
    pub(super) fn remove(&mut self, key: usize) -> Option<Waker> {
        let waker = self.take(key);
        self.entries[key].next = core::mem::replace(&mut self.free, key);
        waker
    }
}
