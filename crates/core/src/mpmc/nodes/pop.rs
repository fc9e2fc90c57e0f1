//! The consumers: they claim full cells, empty them, and turn the head.

use super::Nodes;
use super::side::{READ, Row, WRITTEN};
use crate::mpmc::position::{FLAGS, Owners, Position, STEP};
use crate::mpmc::queue::HeapQueue;
use crate::mpmc::ring::Snag;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::cache::cold_path;
use alloc::vec::Vec;

impl<T> Nodes<T> {
    /// Slips if the consumers have caught up with a flood at `pos`, and returns whether they did.
    #[inline]
    fn caught_up(&self, pos: usize) -> bool {
        #[inline(never)]
        fn slip(head: &Position, tail: &Position, pos: usize) -> bool {
            let mut look = || tail.load().wrapping_sub(pos) / STEP;
            if !head.slip.is_due(pos) {
                return false;
            }
            head.slip.step(pos / STEP, usize::MAX, &mut look)
        }

        slip(&self.sides.head.position, &self.sides.tail.position, pos)
    }

    /// How many cells from `pos` on producers are known to have claimed, without a look at the tail.
    #[inline]
    fn known_claims(&self, pos: usize) -> usize {
        // Acquire: pairs with the release store in `claimed`, so the tail is seen to be that far on.
        let known = self.sides.head.limit.load(Acquire).wrapping_sub(pos);
        // Racing stores can leave a limit that is behind.
        (known as isize).max(0) as usize / STEP
    }

    /// The same, with that look if none is known.
    #[inline]
    fn claimed(&self, pos: usize) -> usize {
        let known = self.known_claims(pos);
        if known > 0 {
            return known;
        }
        self.caught_up(pos);
        let tail = self.sides.tail.position.load() & !FLAGS;
        if tail != pos {
            // Release: pairs with the acquire load in `known_claims`, in other consumers.
            self.sides.head.limit.store(tail, Release);
        }
        tail.wrapping_sub(pos) / STEP
    }

    /// Claims from 1 to `most` cells at the start of a row, and returns it with their number. It
    /// calls `prepare` with that number first.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`](super::SharedQueue).
    #[inline]
    pub(super) unsafe fn claim_full<O: Owners>(
        &self,
        most: usize,
        mut prepare: impl FnMut(usize),
    ) -> Option<(Row<T>, usize)> {
        loop {
            let row = self.sides.head.row(self.sides.head.position.load());
            let known = if O::SOLE {
                // SAFETY: the cells are in the head's node, which only the caller could free.
                let is_full = |&index: &usize| unsafe { row.is(index, WRITTEN) };
                // The only consumer never finds the head turning.
                (0..most)
                    .take_while(|index| (*index == 0 || *index < row.len) && is_full(index))
                    .count()
            } else {
                self.claimed(row.pos).min(row.len)
            };
            let count = known.min(most);
            if count == 0 {
                if O::SOLE && self.caught_up(row.pos) {
                    continue;
                }
                return None;
            }
            prepare(count);
            if self
                .sides
                .head
                .position
                .claim::<O>(row.pos, row.after(count))
            {
                // SAFETY: the cell is one of those claimed.
                unsafe { row.prefetch_to_empty::<O>(known) };
                return Some((row, count));
            }
            self.sides.head.position.slip.step_aside(row.pos);
        }
    }

    /// # Safety
    ///
    /// The caller has claimed up to `pos`, where the node ends, and has emptied its cells.
    #[cold]
    pub(super) unsafe fn turn_head<O: Owners>(&self, pos: usize) {
        let spent = self.sides.head.node.load(Relaxed);
        // SAFETY: only the caller may free the node, whose link was set before its last cell was
        // filled. Once every cell is read all others have left the node, and none can enter it.
        unsafe {
            self.sides.head.turn((*spent).next(), pos);
            if !O::SOLE {
                let cells = (*spent).slots.as_slice();
                let (first, len) = (cells.as_ptr(), cells.len());
                let row = Row {
                    pos: pos.wrapping_sub(len * STEP),
                    len,
                    first,
                };
                for index in 0..len {
                    row.wait_for(index, READ);
                }
            }
            self.pool.recycle(spent);
        }
    }

    /// The commonest case of a pop. It puts the value into `taken`.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`](super::SharedQueue).
    #[inline(always)]
    pub(crate) unsafe fn take_at_once<O: Owners>(&self, taken: &mut Option<T>) -> Result<(), Snag> {
        let side = &self.sides.head;
        let row = side.row(side.position.load());
        let known = if O::SOLE {
            // SAFETY: the cell is in the head's node, which only the caller could free.
            usize::from(unsafe { row.is(0, WRITTEN) })
        } else {
            self.known_claims(row.pos)
        };
        if known == 0 || row.len < 2 {
            cold_path();
            return Err(Snag::Unusual);
        }
        if !side.position.claim::<O>(row.pos, row.after(1)) {
            cold_path();
            return Err(Snag::Lost);
        }
        // SAFETY: the cell is claimed, and with `One` has been seen to be filled.
        unsafe {
            row.prefetch_to_empty::<O>(known);
            *taken = Some(row.empty::<O>(0));
        }
        Ok(())
    }
}

impl<T> HeapQueue for Nodes<T> {
    unsafe fn take_many<O: Owners>(&self, values: &mut Vec<T>, limit: usize) -> usize {
        let mut total = 0;
        while total < limit {
            // SAFETY: the caller's promise. The cells are claimed, and emptied before the turn, into
            // room that was reserved before the claim.
            unsafe {
                let claim = self.claim_full::<O>(limit - total, |count| values.reserve(count));
                let Some((row, count)) = claim else { break };
                values.extend((0..count).map(|index| row.empty::<O>(index)));
                total += count;
                if count < row.len {
                    break;
                }
                self.turn_head::<O>(row.after(count));
            }
        }
        total
    }

    #[inline]
    unsafe fn has_value<O: Owners>(&self) -> bool {
        let head = self.sides.head.position.load();
        if O::SOLE {
            // SAFETY: the only consumer is not turning, and only it could free the node.
            unsafe { self.sides.head.row(head).is(0, WRITTEN) }
        } else {
            head != self.sides.tail.position.load() & !FLAGS
        }
    }

    unsafe fn front(&self) -> Option<*const T> {
        let row = self.sides.head.row(self.sides.head.position.load());
        // SAFETY: the only consumer is not turning, and only it could free the node.
        unsafe { (row.is(0, WRITTEN)).then(|| (*row.first).value().cast_const()) }
    }
}
