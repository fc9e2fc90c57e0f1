//! How the positions of the MPMC ring map to cells, and how a cell changes hands.
//!
//! A position is `lap | index * STEP | flags`, where `lap` is a multiple of a power of two that
//! the indices stay under. A cell's stamp goes round like this:
//!
//! | stamp | the cell is for | who then stores |
//! | --- | --- | --- |
//! | `lap` | the producer that claims it in `lap` | `lap + FULL` |
//! | `lap + FULL` | the consumer that claims it in `lap` | the next lap |
//!
//! So zeroed cells and positions are an empty queue.

use super::cell::Cell;
use super::position::STEP;
use crate::primitive::Ordering::{Acquire, Release};
use crate::primitive::cache::cold_path;

/// It is none of the flags, so no cell awaits a position that has one.
const FULL: usize = STEP;

/// The distance between two laps of a ring, which is more than `FULL`.
pub(crate) const fn lap_of(capacity: usize) -> usize {
    STEP * if capacity == 1 {
        2
    } else {
        capacity.next_power_of_two()
    }
}

/// The producers or the consumers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Push,
    Pop,
}

/// The cells, and how positions map to them. An operation makes one up front, so that this stays in
/// registers across its atomic steps.
pub(super) struct Laps<'a, T> {
    pub(super) cells: &'a [Cell<T>],
    pub(super) lap: usize,
}

impl<'a, T> Laps<'a, T> {
    /// The lap of a position, with its flags.
    #[inline]
    fn lap(&self, pos: usize) -> usize {
        pos ^ self.steps(pos)
    }

    /// The index of a position, times `STEP`.
    #[inline]
    fn steps(&self, pos: usize) -> usize {
        pos & (self.lap - STEP)
    }

    #[inline]
    pub(super) fn index(&self, pos: usize) -> usize {
        self.steps(pos) / STEP
    }

    #[inline]
    pub(super) fn lap_later(&self, pos: usize) -> usize {
        pos.wrapping_add(self.lap)
    }

    /// The position `count` cells on, which is at most the capacity. It keeps the flags.
    #[inline]
    pub(super) fn after(&self, pos: usize, count: usize) -> usize {
        let (end, len) = (pos.wrapping_add(count * STEP), self.cells.len() * STEP);
        if self.steps(pos) + count * STEP < len {
            end
        } else {
            cold_path();
            self.lap_later(end).wrapping_sub(len)
        }
    }

    /// The position before one that has no flags.
    #[inline]
    pub(super) fn before(&self, pos: usize) -> usize {
        if self.steps(pos) > 0 {
            pos - STEP
        } else {
            cold_path();
            pos.wrapping_sub(self.lap) + (self.cells.len() - 1) * STEP
        }
    }

    #[inline]
    pub(super) fn slot(&self, pos: usize) -> Slot<'a, T> {
        debug_assert!(self.index(pos) < self.cells.len());
        // SAFETY: a lap is a multiple of `STEP`. Knowing that spares each claim two instructions.
        unsafe { core::hint::assert_unchecked(self.steps(pos) % STEP == 0) };
        Slot {
            // SAFETY: positions start at index 0, and `after` keeps it under the capacity.
            cell: unsafe { self.cells.get_unchecked(self.index(pos)) },
            lap: self.lap(pos),
            stride: self.lap,
        }
    }

    /// The next `count` cells, or one lap of them, as the rows before and after the edge.
    #[inline]
    pub(super) fn slices(&self, pos: usize, count: usize) -> [&'a [Cell<T>]; 2] {
        let (second, first) = self.cells.split_at(self.index(pos));
        let first = &first[..count.min(first.len())];
        [first, &second[..second.len().min(count - first.len())]]
    }

    /// The slots of those [`Self::slices`].
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn rows(
        &self,
        pos: usize,
        count: usize,
    ) -> [impl ExactSizeIterator<Item = Slot<'a, T>>; 2] {
        let [first, second] = self.slices(pos, count);
        let (lap, stride) = (self.lap(pos), self.lap);
        [(first, lap), (second, self.lap_later(lap))]
            .map(|(row, lap)| row.iter().map(move |cell| Slot { cell, lap, stride }))
    }

    /// How many cells from `pos` on, up to `most`, await this side.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn ready(&self, side: Side, pos: usize, most: usize) -> usize {
        let mut count = 0;
        for mut row in self.rows(pos, most) {
            let len = row.len();
            match row.position(|slot| !slot.awaits(side)) {
                Some(ready) => return count + ready,
                None => count += len,
            }
        }
        count
    }

    /// The number of values between two positions.
    #[inline]
    pub(super) fn between(&self, head: usize, tail: usize) -> usize {
        between(self.cells.len(), self.lap, head, tail)
    }
}

/// The number of values between two positions of a ring with this capacity and its `lap`.
#[inline]
pub(crate) fn between(capacity: usize, lap: usize, head: usize, tail: usize) -> usize {
    let index = |pos: usize| (pos & (lap - 1)) / STEP;
    let laps = (tail & !(lap - 1)).wrapping_sub(head & !(lap - 1)) >> lap.trailing_zeros();
    let count = (laps * capacity + index(tail)).saturating_sub(index(head));
    // An eviction has one more for a moment.
    count.min(capacity)
}

/// The number of values that have passed such a ring before a position. It wraps.
pub(super) fn passed(capacity: usize, lap: usize, pos: usize) -> usize {
    (pos >> lap.trailing_zeros()) * capacity + (pos & (lap - 1)) / STEP
}

/// A cell in one lap.
pub(super) struct Slot<'a, T> {
    pub(super) cell: &'a Cell<T>,
    lap: usize,
    /// The distance to the next lap.
    stride: usize,
}

impl<T> Slot<'_, T> {
    #[inline]
    pub(super) fn awaits(&self, side: Side) -> bool {
        let due = match side {
            Side::Push => self.lap,
            Side::Pop => self.lap + FULL,
        };
        self.stamp() == due
    }

    /// Whether the producer of this lap has filled the cell, whatever has happened since.
    #[inline]
    pub(super) fn was_filled(&self) -> bool {
        self.stamp().wrapping_sub(self.lap) as isize > 0
    }

    /// Whether the consumer of this lap has emptied the cell, whatever has happened since.
    #[inline]
    pub(super) fn was_emptied(&self) -> bool {
        self.stamp().wrapping_sub(self.lap) as isize > FULL as isize
    }

    #[inline]
    fn stamp(&self) -> usize {
        // Acquire: pairs with the release store in `hand_over`, by the cell's last owner.
        self.cell.stamp.load(Acquire)
    }

    #[inline]
    fn hand_over(&self, stamp: usize) {
        // Release: pairs with the acquire load in `stamp`.
        self.cell.stamp.store(stamp, Release);
    }

    /// Has `write` put a value into the cell, and hands it to the consumers.
    ///
    /// # Safety
    ///
    /// The caller has claimed the slot as a producer, the cell is vacant, and `write` fills it.
    #[inline]
    pub(super) unsafe fn fill(self, write: impl FnOnce(*mut T)) {
        write(self.cell.value());
        self.hand_over(self.lap + FULL);
    }

    /// # Safety
    ///
    /// The caller has claimed the slot as a consumer, and the cell is full.
    #[inline]
    pub(super) unsafe fn empty(self) -> T {
        // SAFETY: the caller's promise.
        let value = unsafe { self.cell.value().read() };
        self.hand_over(self.lap.wrapping_add(self.stride));
        value
    }
}
