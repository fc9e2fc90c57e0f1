//! The room that a shared channel has set aside for permits.
//!
//! The tail is `RESERVED` while any are out. That makes a plain claim on a bounded queue fail, so
//! every send comes here, counts them, and pushes under the lock. It also keeps a closed channel from
//! being disconnected for its receivers. The flag changes only under the lock, and is clear outside
//! it if the count is 0.

use crate::mpmc::position::{CLOSED, Position, RESERVED};
use crate::primitive::{Guard, Lock};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub(super) struct Permits {
    count: Lock<usize>,
    /// How often the count has changed. It wraps. Relaxed: it is written under the lock, and read
    /// by a select that has just taken the lock or seen the tail.
    changes: AtomicUsize,
}

/// What giving permits back means for the receivers.
#[must_use]
#[derive(PartialEq)]
pub(super) enum Released {
    Nothing,
    /// The last permit of a closed channel has gone.
    Disconnected,
}

/// The locked count.
pub(super) struct Count<'a> {
    count: Guard<'a, usize>,
    changes: &'a AtomicUsize,
}

impl Permits {
    #[inline(never)]
    pub(super) fn lock(&self) -> Count<'_> {
        Count {
            count: self.count.lock(),
            changes: &self.changes,
        }
    }

    pub(super) fn changes(&self) -> usize {
        self.changes.load(Relaxed)
    }
}

impl Count<'_> {
    #[inline]
    pub(super) fn any(&self) -> bool {
        *self.count > 0
    }

    /// Whether the queue is open, and pushes to a bounded one are made only under this lock.
    #[inline]
    pub(super) fn guards(&self, tail: &Position) -> bool {
        self.any() && tail.load() & CLOSED == 0
    }

    /// What the permits leave of `vacant` slots.
    #[inline]
    pub(super) fn left_of(&self, vacant: usize) -> usize {
        vacant.saturating_sub(*self.count)
    }

    #[inline]
    fn set(&mut self, count: usize) {
        if count != *self.count {
            *self.count = count;
            (self.changes).store(self.changes.load(Relaxed).wrapping_add(1), Relaxed);
        }
    }

    /// Adds `count` permits if the queue is open and has room. The caller must then call
    /// [`Self::release`] in either case.
    pub(super) fn reserve(
        &mut self,
        tail: &Position,
        count: usize,
        vacant: impl FnOnce() -> usize,
    ) -> bool {
        // The flag comes first, so that no send can take the room once it has been counted.
        let reserved = tail.set_unless_closed(RESERVED) && self.left_of(vacant()) >= count;
        if reserved {
            self.set(*self.count + count);
        }
        reserved
    }

    /// Takes away `count` permits, or all if there are fewer, and unlocks.
    #[inline]
    pub(super) fn release(mut self, tail: &Position, count: usize) -> Released {
        self.set(self.count.saturating_sub(count));
        if *self.count == 0 && tail.clear(RESERVED) & CLOSED != 0 {
            Released::Disconnected
        } else {
            Released::Nothing
        }
    }
}
