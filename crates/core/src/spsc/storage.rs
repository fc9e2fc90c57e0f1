//! An SPSC queue on the heap, without its ends: a ring or a list of nodes, as its user chose.

use super::cursor::{Cursor, Reader, Segment, Track, Writer};
use super::header::{Header, Reads, Role, Writes};
use super::nodes::List;
use super::ring::Laps;
use crate::primitive::Buffer;
use core::ptr::NonNull;

enum Slots<T> {
    Ring(Buffer<T>),
    Nodes(List<T>),
}

/// It owns the values, and drops those that are left. Its ends do not keep it alive.
pub(crate) struct Storage<T> {
    header: Header,
    slots: Slots<T>,
}

// SAFETY: the storage owns its values, and drops them on whichever thread drops it.
unsafe impl<T: Send> Send for Storage<T> {}
// SAFETY: shared storage gives access to no value and no node: only its two ends do.
unsafe impl<T: Send> Sync for Storage<T> {}
impl<T> core::panic::RefUnwindSafe for Storage<T> {}

/// The ends look at the kind of storage only when they turn, so it costs the fast path nothing.
pub(crate) struct AnyTrack<T>(NonNull<Slots<T>>);

pub(crate) type AnyWriter<T> = Writer<AnyTrack<T>>;
pub(crate) type AnyReader<T> = Reader<AnyTrack<T>>;

// SAFETY: a ring is as `Laps`. In a list the reader follows the links that the writer has set, and
// a node is reused only after the reader has turned away from it.
unsafe impl<T> Track for AnyTrack<T> {
    type Item = T;

    #[inline]
    unsafe fn turn<R: Role>(&mut self, backlog: impl FnOnce() -> usize) -> Segment<T> {
        // SAFETY: the storage outlives its ends, and the rest is the caller's promise.
        unsafe {
            match self.0.as_ref() {
                Slots::Ring(buffer) => Segment::of(buffer),
                Slots::Nodes(list) if R::WRITES => list.append(backlog),
                Slots::Nodes(list) => list.advance(),
            }
        }
    }
}

impl<T> Storage<T> {
    /// Just under the wrap-around, so that every run crosses it.
    const START: usize = usize::MAX - 1;
    /// No backlog gets near this, so the writer of a list never finds it full.
    const UNBOUNDED: usize = isize::MAX as usize;

    /// A ring with no slots is always both full and empty.
    #[inline]
    pub(crate) fn ring(buffer: Buffer<T>) -> Self {
        Self {
            header: Header::new(Self::START),
            slots: Slots::Ring(buffer),
        }
    }

    #[inline]
    pub(crate) fn nodes() -> Self {
        Self {
            header: Header::new(Self::START),
            slots: Slots::Nodes(List::new()),
        }
    }

    #[inline]
    pub(crate) fn header(&self) -> &Header {
        &self.header
    }

    /// # Safety
    ///
    /// It is called once, before any value is popped. The storage outlives the end, and stays in
    /// its place.
    #[inline]
    pub(crate) unsafe fn writer(&self) -> AnyWriter<T> {
        // SAFETY: the caller's promise. Nothing is pushed yet, so the reader's segment is the first.
        unsafe { self.end::<_, Writes>(|_| AnyTrack(NonNull::from(&self.slots))) }
    }

    /// Makes a reader that goes on where the last one left off.
    ///
    /// # Safety
    ///
    /// The last use of any earlier reader happened before this call. The storage outlives the end,
    /// and stays in its place.
    #[inline]
    pub(crate) unsafe fn reader(&self) -> AnyReader<T> {
        // SAFETY: the caller's promise.
        unsafe { self.end::<_, Reads>(|_| AnyTrack(NonNull::from(&self.slots))) }
    }

    /// Makes a reader that finds nothing. Of the storage it uses only the header.
    ///
    /// # Safety
    ///
    /// The storage has no writer, ever. It outlives the end, and stays in its place.
    pub(crate) unsafe fn idle_reader(&self) -> AnyReader<T> {
        let track = AnyTrack(NonNull::from(&self.slots));
        let segment = Segment::of(&Buffer::empty());
        // SAFETY: the caller's promise. With nothing to read it never moves or turns, so other
        // such readers do not disturb it.
        unsafe { Cursor::new(&self.header, 0, track, Self::START, segment) }
    }

    /// Where the header lies.
    #[cfg(not(slipring_loom))]
    pub(crate) const HEADER_OFFSET: usize = core::mem::offset_of!(Self, header);

    /// Makes both ends of a ring, on the track that chunks need.
    ///
    /// # Safety
    ///
    /// The storage is a ring, and the rest is as for [`Self::writer`] and [`Self::reader`].
    #[inline]
    pub(super) unsafe fn ring_ends(&self) -> (Writer<Laps<T>>, Reader<Laps<T>>) {
        // SAFETY: the caller's promise.
        unsafe { (self.end(Laps), self.end(Laps)) }
    }

    /// Makes an end in the reader's segment, on the track that `track` makes of that.
    ///
    /// # Safety
    ///
    /// As for [`Cursor::new`], and no reader is in use.
    #[inline]
    unsafe fn end<K: Track<Item = T>, R: Role>(
        &self,
        track: impl FnOnce(Segment<T>) -> K,
    ) -> Cursor<K, R> {
        // SAFETY: the caller's promise.
        unsafe {
            let (segment, capacity) = match &self.slots {
                Slots::Ring(buffer) => (Segment::of(buffer), buffer.len()),
                Slots::Nodes(list) => (list.first(), Self::UNBOUNDED),
            };
            Cursor::new(
                &self.header,
                capacity,
                track(segment),
                self.header.segment(),
                segment,
            )
        }
    }
}

impl<T> Drop for Storage<T> {
    #[inline]
    fn drop(&mut self) {
        if core::mem::needs_drop::<T>() {
            // SAFETY: the storage outlives its ends, so they are no longer in use.
            unsafe { self.reader() }.clear();
        }
    }
}
