//! How the positions of the MPMC ring map to cells, and how a cell changes hands.
//!
//! A position is `lap | index * STEP | CLOSED`, where `lap` is a multiple of a power of two that
//! the indices stay under. A cell's stamp goes round like this:
//!
//! | stamp | the cell is for | who then stores |
//! | --- | --- | --- |
//! | `lap` | the producer that claims it in `lap` | `lap + FULL` |
//! | `lap + FULL` | the consumer that claims it in `lap` | the next lap |
//!
//! So zeroed cells and positions are an empty queue. Either stamp can gain `EXPOSED` between the
//! claim and that store: see [`View::expose`].

use super::cell::{Cell, STEP, Status};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};

const FULL: usize = 1;
const EXPOSED: usize = 2;

/// The distance between two laps of a ring. It leaves room for the bits of a stamp.
pub(super) const fn lap_of(capacity: usize) -> usize {
    (capacity + (capacity == 1) as usize).next_power_of_two() * STEP
}

/// The cells, and how positions map to them. An operation makes one up front, so that this stays in
/// registers across its atomic steps.
pub(super) struct View<'a, T> {
    pub(super) cells: &'a [Cell<T>],
    pub(super) lap: usize,
}

impl<T> View<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap(&self, pos: usize) -> usize {
        pos & self.lap.wrapping_neg()
    }

    /// The index of a position, times `STEP`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn steps(&self, pos: usize) -> usize {
        pos & (self.lap - STEP)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn index(&self, pos: usize) -> usize {
        self.steps(pos) / STEP
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn lap_later(&self, pos: usize) -> usize {
        pos.wrapping_add(self.lap)
    }

    /// The position `count` cells on, which is at most the capacity.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn after(&self, pos: usize, count: usize) -> usize {
        let (end, len) = (pos.wrapping_add(count * STEP), self.cells.len() * STEP);
        if self.steps(pos) + count * STEP < len {
            end
        } else {
            core::hint::cold_path();
            self.lap_later(end).wrapping_sub(len)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn before(&self, pos: usize) -> usize {
        if self.steps(pos) > 0 {
            pos - STEP
        } else {
            core::hint::cold_path();
            pos.wrapping_sub(self.lap) + (self.cells.len() - 1) * STEP
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn turn(&self, pos: usize) -> Turn<'_, T> {
        debug_assert!(self.index(pos) < self.cells.len());
        let offset = self.steps(pos) * (size_of::<Cell<T>>() / STEP);
        Turn {
            // SAFETY: positions start at index 0, and `after` and `before` keep it under the
            // capacity. A cell is aligned as its stamp is, so its size is a multiple of `STEP`.
            cell: unsafe { &*self.cells.as_ptr().byte_add(offset) },
            lap: self.lap(pos),
            stride: self.lap,
        }
    }

    /// The next `count` cells, or one lap of them, as the rows before and after the edge.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn slices(&self, pos: usize, count: usize) -> [&[Cell<T>]; 2] {
        let (second, first) = self.cells.split_at(self.index(pos));
        let first = &first[..count.min(first.len())];
        [first, &second[..second.len().min(count - first.len())]]
    }

    /// The turns of those [`Self::slices`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn rows(
        &self,
        pos: usize,
        count: usize,
    ) -> [impl ExactSizeIterator<Item = Turn<'_, T>>; 2] {
        let [first, second] = self.slices(pos, count);
        let (lap, stride) = (self.lap(pos), self.lap);
        [(first, lap), (second, self.lap_later(lap))]
            .map(|(row, lap)| row.iter().map(move |cell| Turn { cell, lap, stride }))
    }

    /// How many cells from `pos` on, up to `most`, await the producer (`PUSH`) or the consumer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn ready<const PUSH: bool>(&self, pos: usize, most: usize) -> usize {
        if most == 1 {
            return usize::from(self.turn(pos).awaits::<PUSH>());
        }
        let mut count = 0;
        for mut row in self.rows(pos, most) {
            let len = row.len();
            match row.position(|turn| !turn.awaits::<PUSH>()) {
                Some(ready) => return count + ready,
                None => count += len,
            }
        }
        count
    }

    /// Marks the claims that a side made before `pos`, and has not finished, as `EXPOSED`.
    ///
    /// While a ring goes by these marks, every operation calls this before its outcome shows. So a
    /// claim that is neither finished nor marked may count as not yet made.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn expose<const PUSH: bool>(&self, pos: usize) {
        let mut pos = self.before(pos);
        // The owner of a finished claim has done the same for those before it.
        while self.turn(pos).expose::<PUSH>() {
            pos = self.before(pos);
        }
    }

    /// The number of values between two positions.
    pub(super) fn between(&self, head: usize, tail: usize) -> usize {
        let laps = self.lap(tail).wrapping_sub(self.lap(head)) / self.lap;
        let count = (laps * self.cells.len() + self.index(tail)).saturating_sub(self.index(head));
        // An eviction has one more for a moment.
        count.min(self.cells.len())
    }
}

/// A cell in one lap. `PUSH` picks the producers' side of it, or else the consumers'.
pub(super) struct Turn<'a, T> {
    pub(super) cell: &'a Cell<T>,
    lap: usize,
    /// The distance to the next lap.
    stride: usize,
}

impl<T> Turn<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stamp(&self) -> usize {
        // Acquire: pairs with the release store in `hand_over`, by the cell's last owner.
        self.cell.stamp.load(Acquire)
    }

    /// The stamp with which the cell awaits this side.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cue<const PUSH: bool>(&self) -> usize {
        self.lap + if PUSH { 0 } else { FULL }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn awaits<const PUSH: bool>(&self) -> bool {
        self.stamp() == self.cue::<PUSH>()
    }

    /// What the cell says of this side, unless a claim is exposed or a lap late.
    #[inline]
    pub(super) fn status<const PUSH: bool>(&self) -> Option<Status> {
        let peers_cue = if PUSH {
            self.lap.wrapping_sub(self.stride) + FULL
        } else {
            self.lap
        };
        match self.stamp() {
            stamp if stamp == peers_cue => Some(Status::Blocked),
            stamp => (stamp == self.cue::<PUSH>()).then_some(Status::Ready),
        }
    }

    /// Marks this side's claim on the cell if it is unfinished, and returns whether it was.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expose<const PUSH: bool>(&self) -> bool {
        let cue = self.cue::<PUSH>();
        let unfinished = self.stamp() & !EXPOSED == cue;
        if unfinished {
            core::hint::cold_path();
            // Relaxed: whatever shows a thread the caller's outcome shows it this mark too. If the
            // claim has been finished meanwhile, the caller only goes on a little too far.
            let _ = (self.cell.stamp).compare_exchange(cue, cue + EXPOSED, Relaxed, Relaxed);
        }
        unfinished
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hand_over(&self, stamp: usize) {
        // Release: pairs with the acquire load in `stamp`.
        crate::primitive::overwrite(&self.cell.stamp, stamp, Release);
    }

    /// # Safety
    ///
    /// The caller has claimed the turn as a producer, the cell is vacant, and `from` holds a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn fill(self, from: &mut Option<T>) {
        // SAFETY: the caller's promise.
        unsafe { crate::primitive::move_out(from, self.cell.value()) };
        self.hand_over(self.cue::<false>());
    }

    /// # Safety
    ///
    /// The caller has claimed the turn as a consumer, and the cell is full.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn empty(self) -> T {
        // SAFETY: the caller's promise.
        let value = unsafe { self.cell.value().read() };
        self.hand_over(self.lap.wrapping_add(self.stride));
        value
    }
}
