//! Prefetching on the MPMC ring. None of it affects what a program computes.
//!
//! A side that asks for a line which the other side still uses slows both. So it tests one cell well
//! ahead, and asks for the lines up to that cell only if the other side has left it.

use super::cell::Cell;
use super::laps::{Laps, Side};
use super::position::STEP;
use crate::primitive::cache::{LINE, PREFETCHES, prefetch_to_read, prefetch_to_write};
use crate::slip::PAUSES;
use core::ptr;

impl<T> Laps<'_, T> {
    /// The cells between two prefetches: a power of two, of some sixteen lines.
    const STRIDE: usize = (16 * LINE / size_of::<Cell<T>>() + 1).next_power_of_two() / 2;
    const PREFETCHES: bool = PAUSES && PREFETCHES && Self::STRIDE > 1;

    /// Whether a side that moves single values has come far enough for another prefetch.
    #[inline]
    pub(super) fn is_due_to_prefetch(pos: usize) -> bool {
        Self::PREFETCHES && pos / STEP % Self::STRIDE == Self::STRIDE - 1
    }

    /// Prefetches for single values. It leaves out the next few, for which it would come too late.
    #[inline]
    pub(super) fn prefetch_ahead(&self, side: Side, pos: usize) {
        self.prefetch(side, pos, Self::STRIDE / 4 + 1);
    }

    /// Prefetches for the batch after one of `count` cells from `pos`, if that was a long one.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn prefetch_next_batch(&self, side: Side, pos: usize, count: usize) {
        if Self::PREFETCHES && count >= Self::STRIDE / 2 {
            self.prefetch(side, self.after(pos, count), 0);
        }
    }

    /// Asks to own a stride of cells, if the other side has left them. It starts `first` cells after
    /// `pos`, which is at most a stride.
    #[inline]
    fn prefetch(&self, side: Side, pos: usize, first: usize) {
        let end = first + Self::STRIDE;
        let slot = |ahead| self.slot(self.after(pos, ahead));
        if self.cells.len() >= 3 * Self::STRIDE && slot(end).awaits(side) {
            // The cell that the next call tests.
            prefetch_to_read(ptr::from_ref(slot(end + Self::STRIDE).cell).cast());
            for row in self.slices(self.after(pos, first), Self::STRIDE) {
                for line in (0..size_of_val(row)).step_by(LINE) {
                    prefetch_to_write(row.as_ptr().wrapping_byte_add(line).cast());
                }
            }
        }
    }
}
