//! Waiters in the order of their tickets, for use under a lock.
//!
//! An entry that is taken out leaves a gap, which it finds again if it comes back. The gaps close
//! when the list is empty, or its memory full. Nothing here allocates, frees, or drops an entry while
//! the lock is held, so nobody waits for another thread's allocator, or for user code.

use crate::primitive::{Guard, Lock};
use alloc::vec::Vec;

type Entries<E> = Vec<(u64, Option<E>)>;

/// An empty list keeps its memory if that is for no more entries than this.
const KEPT: usize = 64;
/// A list that has any memory has it for so many.
const FEWEST: usize = 4;

pub(crate) struct Tickets<E> {
    entries: Entries<E>,
    /// The index of the oldest entry, or 0 if there is none.
    front: usize,
}

impl<E> Default for Tickets<E> {
    #[inline]
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            front: 0,
        }
    }
}

/// Locks, with room for one more entry in the list that `pick` picks.
#[inline]
pub(crate) fn lock_with_room<S, E>(
    lock: &Lock<S>,
    pick: impl Fn(&mut S) -> &mut Tickets<E>,
) -> Guard<'_, S> {
    loop {
        let mut guard = lock.lock();
        if pick(&mut guard).has_room() {
            return guard;
        }
        make_room(lock, guard, &pick);
    }
}

/// Closes the gaps, and unless that frees half of the memory, moves to more.
#[cold]
fn make_room<S, E>(
    lock: &Lock<S>,
    mut guard: Guard<'_, S>,
    pick: impl Fn(&mut S) -> &mut Tickets<E>,
) {
    let list = pick(&mut guard);
    list.entries.retain(|(_, entry)| entry.is_some());
    list.front = 0;
    let (len, capacity) = (list.entries.len(), list.entries.capacity());
    drop(guard);
    if 2 * len >= capacity {
        let mut other = Entries::with_capacity((2 * capacity).max(FEWEST));
        let mut guard = lock.lock();
        let entries = &mut pick(&mut guard).entries;
        if entries.capacity() < other.capacity() {
            other.append(entries);
            core::mem::swap(entries, &mut other);
        }
    }
}

impl<E> Tickets<E> {
    /// One with room for its first entries.
    pub(crate) fn with_room() -> Self {
        Self {
            entries: Vec::with_capacity(FEWEST),
            front: 0,
        }
    }

    /// Gives up the memory that a crowd has left behind, for the caller to drop outside the lock.
    #[inline]
    pub(crate) fn shrink(&mut self) -> Option<Self> {
        if self.entries.is_empty() && self.entries.capacity() > KEPT {
            Some(core::mem::take(self))
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn oldest(&self) -> Option<u64> {
        self.entries.get(self.front).map(|&(ticket, _)| ticket)
    }

    /// How many entries there are, with the gaps between them.
    pub(crate) fn span(&self) -> usize {
        self.entries.len() - self.front
    }

    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.entries.len() < self.entries.capacity()
    }

    #[inline]
    fn search(&self, ticket: u64) -> Result<usize, usize> {
        let len = self.entries.len();
        let Some(age) = self
            .entries
            .last()
            .and_then(|last| last.0.checked_sub(ticket))
        else {
            return Err(len);
        };
        // Mostly no ticket is missing in between.
        let guess = (len - 1).saturating_sub(age.try_into().unwrap_or(len));
        if self.entries[guess].0 == ticket {
            return Ok(guess);
        }
        self.entries
            .binary_search_by_key(&ticket, |&(ticket, _)| ticket)
    }

    /// Adds an entry whose ticket is the youngest, into room that [`lock_with_room`] has made.
    #[inline]
    pub(crate) fn push(&mut self, ticket: u64, entry: E) {
        self.entries.push((ticket, Some(entry)));
    }

    /// The same for an entry that comes back. It returns the one that had the ticket, if any.
    pub(crate) fn insert(&mut self, ticket: u64, entry: E) -> Option<E> {
        let found = self.search(ticket);
        let (Ok(index) | Err(index)) = found;
        if found.is_err() {
            self.entries.insert(index, (ticket, None));
        }
        self.front = self.front.min(index);
        self.entries[index].1.replace(entry)
    }

    #[inline]
    pub(crate) fn get(&mut self, ticket: u64) -> Option<&mut E> {
        let index = self.search(ticket).ok()?;
        self.entries[index].1.as_mut()
    }

    /// The entries whose tickets are `first` or later, oldest first.
    pub(crate) fn starting_at(&mut self, first: u64) -> impl Iterator<Item = (u64, &mut E)> {
        let (Ok(index) | Err(index)) = match self.oldest() {
            Some(oldest) if oldest < first => self.search(first),
            _ => Ok(self.front),
        };
        let entries = self.entries[index..].iter_mut();
        entries.filter_map(|(ticket, entry)| Some((*ticket, entry.as_mut()?)))
    }

    #[inline]
    pub(crate) fn remove(&mut self, ticket: u64) -> Option<E> {
        self.take(self.search(ticket).ok()?)
    }

    #[inline]
    pub(crate) fn pop_oldest(&mut self) -> Option<E> {
        self.take(self.front)
    }

    #[inline]
    fn take(&mut self, index: usize) -> Option<E> {
        let entry = self.entries.get_mut(index)?.1.take()?;
        while let Some((_, None)) = self.entries.get(self.front) {
            self.front += 1;
        }
        if self.front == self.entries.len() {
            // SAFETY: it only shortens the list, which holds nothing to drop.
            unsafe { self.entries.set_len(0) };
            self.front = 0;
        }
        Some(entry)
    }
}
