//! The ring on the heap, and what only channels do with it.

use super::cell::{Cell, Cells};
use super::laps::{Side, lap_of};
use super::position::{FLAGS, Many, Owners};
use super::queue::{HeapQueue, SharedQueue};
use super::raw::RawQueue;
use super::ring::{Miss, Ring, Snag, Storage};
use crate::CapacityError;
use crate::error::nonzero;
use crate::primitive::{Backoff, Batch, Buffer, Contents, Shared, move_out};
use alloc::vec::Vec;

pub(crate) struct Heap<T> {
    cells: Cells<T>,
    lap: usize,
}

pub(crate) type HeapRing<T> = Ring<Heap<T>>;

// SAFETY: `on` is given at least one cell, and computes the lap from their number.
unsafe impl<T> Storage for Heap<T> {
    type Item = T;

    #[inline]
    fn cells(&self) -> &[Cell<T>] {
        self.cells.as_slice()
    }

    #[inline]
    fn lap(&self) -> usize {
        self.lap
    }
}

impl<T> HeapRing<T> {
    /// # Safety
    ///
    /// The buffer is all zero bytes, and not empty.
    #[inline]
    pub(crate) unsafe fn on(buffer: Buffer<Cell<T>>) -> Self {
        let lap = lap_of(buffer.len());
        // SAFETY: the caller's promise.
        let cells = unsafe { Cells::new(buffer) };
        Self::new(Heap { cells, lap })
    }

    pub(crate) fn try_new(capacity: usize) -> Result<Self, CapacityError> {
        let buffer = Buffer::try_new(nonzero(capacity)?, Contents::Zeroed)?;
        // SAFETY: the buffer is zeroed, and not empty.
        Ok(unsafe { Self::on(buffer) })
    }

    /// Makes a ring inside the value that `wrap` builds, in one allocation with it.
    ///
    /// # Safety
    ///
    /// The ring stays in that value, and `wrap` does not panic.
    #[inline]
    pub(crate) unsafe fn shared<H>(
        capacity: usize,
        wrap: impl FnOnce(Self) -> H,
    ) -> Result<(Shared<H>, Shared<H>), CapacityError> {
        // SAFETY: the caller's promise, and the buffer is zeroed and not empty.
        unsafe {
            Shared::pair(nonzero(capacity)?, Contents::Zeroed, |buffer| {
                wrap(Self::on(buffer))
            })
        }
    }

    /// Whether an `offer` is likely to succeed. It is cheap to ask again and again.
    #[inline]
    pub(crate) fn has_vacancy(&self) -> bool {
        self.laps().slot(self.tail().load()).awaits(Side::Push)
    }

    /// Claims from 1 to `most` cells in one step, or none if the next is not ready. It calls
    /// `prepare` with their number first, and returns their position and their number.
    #[inline]
    fn claim_many<O: Owners>(
        &self,
        side: Side,
        most: usize,
        mut prepare: impl FnMut(usize),
    ) -> Option<(usize, usize)> {
        let (laps, position) = (self.laps(), self.position(side));
        loop {
            let pos = position.load();
            let miss = match laps.ready(side, pos, most) {
                _ if most == 0 => return None,
                0 => Miss::NotReady(pos),
                count => {
                    prepare(count);
                    if position.claim::<O>(pos, laps.after(pos, count)) {
                        return Some((pos, count));
                    }
                    Miss::Lost(pos)
                }
            };
            if !self.is_worth_a_retry(side, miss) {
                return None;
            }
        }
    }
}

/// What a channel's ends do.
impl<T> HeapRing<T> {
    /// Pushes the value in `from`, if it holds one, and returns whether it did. It fails if the tail
    /// has a flag.
    #[inline]
    pub(crate) fn offer(&self, from: &mut Option<T>) -> bool {
        self.put(from, |_| ())
    }

    /// The commonest case of that.
    #[inline(always)]
    pub(crate) fn offer_at_once(&self, from: &mut Option<T>) -> Result<(), Snag> {
        let Some(value) = from else {
            return Err(Snag::NotReady);
        };
        let slot = self.claim_at_once(Side::Push)?;
        // SAFETY: the slot is claimed and vacant. `from` is overwritten without a drop, so the value moves.
        unsafe {
            slot.fill(|to| to.copy_from_nonoverlapping(value, 1));
            core::ptr::write(from, None);
        }
        Ok(())
    }

    /// The commonest case of a pop. It puts the value into `taken`.
    #[inline(always)]
    pub(crate) fn take_at_once(&self, taken: &mut Option<T>) -> Result<(), Snag> {
        let slot = self.claim_at_once(Side::Pop)?;
        // SAFETY: the slot is claimed, and full.
        *taken = Some(unsafe { slot.empty() });
        Ok(())
    }

    /// Pushes the value in `from` whatever the tail's flags, and leaves those as they are.
    ///
    /// The caller has made sure of room. It waits out a thread that is inside the cell.
    pub(crate) fn push_reserved(&self, from: &mut Option<T>) {
        let (laps, mut backoff) = (self.laps(), Backoff::NEW);
        while from.is_some() {
            let pos = self.tail().load();
            let slot = laps.slot(pos & !FLAGS);
            if slot.awaits(Side::Push) && self.tail().claim::<Many>(pos, laps.after(pos, 1)) {
                // SAFETY: the slot is claimed and vacant, and there is a value.
                return unsafe { slot.fill(|to| move_out(from, to)) };
            }
            backoff.snooze();
        }
    }

    /// Moves values from the front of `values`, and returns how many. It fails as `offer` does.
    pub(crate) fn offer_many(&self, values: &mut Batch<'_, T>) -> usize {
        let Some((pos, count)) = self.claim_many::<Many>(Side::Push, values.len(), |_| ()) else {
            return 0;
        };
        let (laps, mut from) = (self.laps(), values.front());
        // SAFETY: the slots are claimed and vacant, and no more than the values. Each value is
        // copied once, as bytes, and then given up. Nothing here panics.
        unsafe {
            for row in laps.rows(pos, count) {
                row.for_each(|slot| {
                    slot.fill(|to| to.copy_from_nonoverlapping(from, 1));
                    from = from.add(1);
                });
            }
            values.advance(count);
        }
        laps.prefetch_next_batch(Side::Push, pos, count);
        count
    }
}

impl<T> HeapQueue for HeapRing<T> {
    unsafe fn take_many<O: Owners>(&self, values: &mut Vec<T>, limit: usize) -> usize {
        let claim = self.claim_many::<O>(Side::Pop, limit, |count| values.reserve(count));
        let Some((pos, count)) = claim else {
            return 0;
        };
        let laps = self.laps();
        for row in laps.rows(pos, count) {
            // SAFETY: the slots are full and claimed; with `One`, by the caller's promise.
            values.extend(row.map(|slot| unsafe { slot.empty() }));
        }
        laps.prefetch_next_batch(Side::Pop, pos, count);
        count
    }

    #[inline]
    unsafe fn has_value<O: Owners>(&self) -> bool {
        self.laps().slot(self.head().load()).awaits(Side::Pop)
    }

    unsafe fn front(&self) -> Option<*const T> {
        let slot = self.laps().slot(self.head().load());
        (slot.awaits(Side::Pop)).then(|| slot.cell.value().cast_const())
    }
}

/// A bounded queue on the heap.
#[doc(alias = "ArrayQueue")]
pub struct Queue<T> {
    queue: HeapRing<T>,
}

impl<T> Queue<T> {
    /// Makes a queue that holds exactly `capacity` values.
    ///
    /// # Panics
    ///
    /// If the capacity is 0 or cannot be allocated. [`try_new`](Self::try_new) does not.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        crate::error::or_panic(Self::try_new(capacity))
    }

    /// Makes a queue that holds exactly `capacity` values.
    ///
    /// # Errors
    ///
    /// If the capacity is 0 or cannot be allocated.
    pub fn try_new(capacity: usize) -> Result<Self, CapacityError> {
        Ring::try_new(capacity).map(|queue| Self { queue })
    }
}

super::methods::bounded_queue!(Queue);
