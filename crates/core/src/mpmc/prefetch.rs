//! Prefetching on the MPMC ring. None of it affects what a program computes.
//!
//! A side that asks for a line which the other side still uses slows both. So it tests one cell well
//! ahead, and asks for the lines up to that cell only if the other side has left it.

use super::cell::Cell;
use super::turn::View;
use crate::primitive::cache::{LINE, PREFETCHES, prefetch};
use crate::slip::SLIPS;
use core::ptr;

impl<T> View<'_, T> {
    /// The cells between two prefetches: a power of two, of some sixteen lines.
    const STRIDE: usize = (16 * LINE / size_of::<Cell<T>>() + 1).next_power_of_two() / 2;
    const PREFETCHES: bool = SLIPS && PREFETCHES && Self::STRIDE > 1;

    /// Whether a side that moves single values has come far enough for another prefetch.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_due_to_prefetch(&self, pos: usize) -> bool {
        Self::PREFETCHES && self.index(pos).is_multiple_of(Self::STRIDE)
    }

    /// Prefetches for single values. It leaves out the next few, for which it would come too late.
    #[inline]
    pub(super) fn prefetch_ahead<const PUSH: bool>(&self, pos: usize) {
        self.prefetch::<PUSH>(pos, Self::STRIDE / 4);
    }

    /// Prefetches for the batch after one of `count` cells from `pos`, if that was a long one.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn prefetch_next_batch<const PUSH: bool>(&self, pos: usize, count: usize) {
        if Self::PREFETCHES && count >= Self::STRIDE / 2 {
            self.prefetch::<PUSH>(self.after(pos, count), 0);
        }
    }

    /// Asks to own a stride of cells, if the other side has left them. It starts `first` cells after
    /// `pos`, which is at most a stride.
    #[inline]
    fn prefetch<const PUSH: bool>(&self, pos: usize, first: usize) {
        let end = first + Self::STRIDE;
        let turn = |ahead| self.turn(self.after(pos, ahead));
        if self.cells.len() >= 3 * Self::STRIDE && turn(end).awaits::<PUSH>() {
            // The cell that the next call tests.
            prefetch::<false>(ptr::from_ref(turn(end + Self::STRIDE).cell).cast());
            for row in self.slices(self.after(pos, first), Self::STRIDE) {
                for line in (0..size_of_val(row)).step_by(LINE) {
                    prefetch::<true>(row.as_ptr().wrapping_byte_add(line).cast());
                }
            }
        }
    }
}
