//! The track of a ring: the same slots, lap after lap.

use super::cursor::{Cursor, Reader, Segment, Track, Writer};
use super::header::Header;
use crate::primitive::SlotPtr;

pub(crate) struct Laps<T> {
    pub(super) slots: SlotPtr<T>,
    pub(super) capacity: usize,
}

// SAFETY: every segment is the whole ring, so positions share a slot only if they are a multiple
// of the capacity apart.
unsafe impl<T> Track for Laps<T> {
    type Item = T;

    #[inline]
    unsafe fn turn(&mut self) -> Segment<T> {
        Segment {
            slots: self.slots,
            len: self.capacity,
        }
    }
}

impl<T> Laps<T> {
    /// Makes an end of the ring on these slots, on the track that `wrap` makes of them.
    ///
    /// # Safety
    ///
    /// As for [`Cursor::new`]. The header belongs to these slots, and the ring has no reader.
    pub(super) unsafe fn end<K: Track<Item = T>, const WRITES: bool>(
        &self,
        header: &Header,
        wrap: impl FnOnce(Self) -> K,
    ) -> Cursor<K, WRITES> {
        let Self { slots, capacity } = *self;
        let mut start = header.segment();
        // The writer may be one lap ahead of the reader.
        if WRITES && header.side(true).position().wrapping_sub(start) > capacity {
            start = start.wrapping_add(capacity);
        }
        let segment = Segment {
            slots,
            len: capacity,
        };
        // SAFETY: the caller's promise, and the lap from `start` on holds the end's position.
        unsafe {
            Cursor::new(
                header,
                capacity,
                wrap(Self { slots, capacity }),
                start,
                segment,
            )
        }
    }

    /// Makes both ends of the ring.
    ///
    /// # Safety
    ///
    /// As for [`Self::end`], and the ring has no writer either.
    pub(super) unsafe fn split<W: Track<Item = T>, R: Track<Item = T>>(
        &self,
        header: &Header,
        writer: impl FnOnce(Self) -> W,
        reader: impl FnOnce(Self) -> R,
    ) -> (Writer<W>, Reader<R>) {
        // SAFETY: the caller's promise.
        unsafe { (self.end(header, writer), self.end(header, reader)) }
    }

    /// Drops the values that are left in the ring.
    ///
    /// # Safety
    ///
    /// As for [`Self::split`].
    pub(super) unsafe fn clear(&self, header: &Header) {
        // SAFETY: the caller's promise.
        unsafe { self.end::<_, false>(header, |laps| laps) }.clear();
    }
}

/// The storage of a ring on the heap.
#[cfg(feature = "alloc")]
pub(crate) struct HeapRing<T> {
    pub(super) header: Header,
    buffer: crate::primitive::Buffer<T>,
}

// SAFETY: the ring owns its values, and drops them on whichever thread drops it.
#[cfg(feature = "alloc")]
unsafe impl<T: Send> Send for HeapRing<T> {}
// SAFETY: a shared ring gives access to no value: only its two ends do.
#[cfg(feature = "alloc")]
unsafe impl<T: Send> Sync for HeapRing<T> {}
#[cfg(feature = "alloc")]
impl<T> core::panic::RefUnwindSafe for HeapRing<T> {}

#[cfg(feature = "alloc")]
impl<T> HeapRing<T> {
    pub(super) fn try_new(capacity: usize) -> Result<Self, crate::CapacityError> {
        let buffer = crate::primitive::Buffer::try_new(capacity)?;
        Ok(Self {
            header: Header::new(Header::HEAP_START),
            buffer,
        })
    }

    pub(super) fn laps(&self) -> Laps<T> {
        Laps {
            slots: self.buffer.slots(),
            capacity: self.buffer.len(),
        }
    }
}

#[cfg(feature = "alloc")]
impl<T> Drop for HeapRing<T> {
    fn drop(&mut self) {
        // SAFETY: the ends keep the ring alive, so both are gone.
        unsafe { self.laps().clear(&self.header) };
    }
}
