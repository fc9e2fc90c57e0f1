//! The one SPSC algorithm, under the ring, the static ring and the node queue.
//!
//! Positions count values, and wrap with `usize`. The writer owns `tail` and the reader `head`.
//! The slots of `head..tail` hold values and are the reader's. Those of `tail..head + capacity`
//! are the writer's. Each end publishes its position with a release store, and reloads the other's
//! with an acquire load only when it has used up what it knew of. There is no read-modify-write.
//!
//! A [`Track`] maps positions to slots, one contiguous segment at a time: a lap, or a node.
//!
//! ```text
//!   pos <= stop <= min(limit, edge)
//!   pos     the next slot
//!   stop    where the fast path ends, if only to prefetch
//!   limit   the first slot not known to be this end's
//!   edge    where the segment ends
//! ```

use super::header::{Header, Reads, Role, Writes};
use crate::primitive::SlotPtr;
use crate::primitive::cache::{LINE, PREFETCHES, prefetch_to_read, prefetch_to_write};
use crate::slip::{Live, Slip};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::NonNull;

/// How far ahead an end prefetches, and how far it moves between two rounds of that, in bytes.
const AHEAD: usize = 32 * LINE;
const STRIDE: usize = 16 * LINE;
/// After a run of this many bytes an end is far enough behind the other, and does not slip.
const LONG_RUN: usize = 48 * LINE;

/// Contiguous slots.
pub(crate) struct Segment<T> {
    pub(super) slots: SlotPtr<T>,
    pub(super) len: usize,
}

impl<T> Clone for Segment<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Segment<T> {}

#[cfg(feature = "alloc")]
impl<T> Segment<T> {
    #[inline]
    pub(super) fn of(buffer: &crate::primitive::Buffer<T>) -> Self {
        Self {
            slots: buffer.slots(),
            len: buffer.len(),
        }
    }
}

/// The segments that one end passes through.
///
/// # Safety
///
/// The writer's and the reader's tracks give the same segments in the same order. Each is live
/// until the reader has turned away from it, and empty only at capacity 0. Two positions that are less than the
/// capacity apart never share a slot, unless the reader has turned away from the earlier one.
pub(crate) unsafe trait Track {
    type Item;

    /// Leaves the current segment for the next. `backlog` counts the queued values.
    ///
    /// # Safety
    ///
    /// The end is at the edge of its segment, and owns the slot after it.
    unsafe fn turn<R: Role>(&mut self, backlog: impl FnOnce() -> usize) -> Segment<Self::Item>;
}

/// One end of an SPSC queue. It owns nothing, and does nothing when dropped.
pub(crate) struct Cursor<K: Track, R: Role> {
    pos: usize,
    stop: usize,
    /// Where position 0 would be, if the segment reached back that far.
    base: SlotPtr<K::Item>,
    header: NonNull<Header>,
    limit: usize,
    edge: usize,
    /// Without the slots that are withheld.
    capacity: usize,
    #[cfg(feature = "alloc")]
    withheld: usize,
    /// The slots before this position have been prefetched.
    fetched: usize,
    /// The position of the last slow reload.
    reloaded_at: usize,
    slip: Slip,
    may_slip: bool,
    pub(super) track: K,
    role: PhantomData<R>,
}

pub(crate) type Writer<K> = Cursor<K, Writes>;
pub(crate) type Reader<K> = Cursor<K, Reads>;

// SAFETY: an end moves values between threads, and touches only the slots that it owns.
unsafe impl<K: Track<Item: Send>, R: Role> Send for Cursor<K, R> {}
// SAFETY: the methods that take `&self` read positions, never values.
unsafe impl<K: Track<Item: Send>, R: Role> Sync for Cursor<K, R> {}
impl<K: Track, R: Role> Unpin for Cursor<K, R> {}
impl<K: Track, R: Role> UnwindSafe for Cursor<K, R> {}
impl<K: Track, R: Role> RefUnwindSafe for Cursor<K, R> {}

impl<T, K: Track<Item = T>, R: Role> Cursor<K, R> {
    const SIZE: usize = if size_of::<T>() == 0 {
        1
    } else {
        size_of::<T>()
    };

    /// Makes an end that resumes at its published position, in the `segment` from `start` on.
    ///
    /// # Safety
    ///
    /// The header and the track's storage outlive the end, and are sound to use from any thread.
    /// There is no other end of this kind, and the last one happened before this call.
    /// The position lies in the segment or at its edge.
    pub(super) unsafe fn new(
        header: &Header,
        capacity: usize,
        track: K,
        start: usize,
        segment: Segment<T>,
    ) -> Self {
        let pos = header.side::<R>().position();
        Self {
            pos,
            stop: pos,
            base: segment.slots.offset(start.wrapping_neg()),
            header: NonNull::from(header),
            limit: pos,
            edge: start.wrapping_add(segment.len),
            capacity,
            #[cfg(feature = "alloc")]
            withheld: 0,
            fetched: pos,
            reloaded_at: pos,
            slip: Slip::NEW,
            may_slip: true,
            track,
            role: PhantomData,
        }
    }

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: `new`'s caller promised that the header outlives this end.
        unsafe { self.header.as_ref() }
    }

    /// Hands the slots that this end has passed to the other.
    #[inline]
    pub(super) fn publish(&mut self) {
        self.header().side::<R>().publish(self.pos);
    }

    /// Uses the slot at `pos`, and publishes it.
    ///
    /// Every load comes before the first store. Where speculative store bypass is switched off, as
    /// on many virtual machines, a load waits for the addresses of all earlier stores.
    #[inline]
    fn step<U>(&mut self, use_slot: impl FnOnce(SlotPtr<T>) -> U) -> U {
        let (header, slot, next) = (self.header, self.next_slot(), self.pos.wrapping_add(1));
        let result = use_slot(slot);
        // SAFETY: as in `header`.
        unsafe { header.as_ref() }.side::<R>().publish(next);
        // Last, so that a caller's loop can carry it on in a register.
        self.pos = next;
        result
    }

    #[inline]
    fn load_limit(&self) -> usize {
        let other = self.header().side::<R::Other>().position();
        if R::WRITES {
            other.wrapping_add(self.capacity)
        } else {
            other
        }
    }

    #[inline]
    fn until(&self, position: usize) -> usize {
        position.wrapping_sub(self.pos)
    }

    /// How many slots this end could use now.
    #[inline]
    pub(crate) fn available(&self) -> usize {
        self.until(self.load_limit())
    }

    pub(crate) fn len(&self) -> usize {
        if R::WRITES {
            self.capacity - self.available()
        } else {
            self.available()
        }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(crate) fn set_slip(&mut self, allowed: bool) {
        self.may_slip = allowed;
    }

    pub(super) fn is_disconnected(&self) -> bool {
        self.header().side::<R::Other>().is_gone()
    }

    /// Tells the other end that this one is gone.
    pub(super) fn disconnect(&self) {
        self.header().side::<R>().set_gone(true);
    }

    /// Moves `stop` on from `pos`, unless the queue is full (for a writer) or empty.
    ///
    /// It is out of line so that a caller's own small function around `push` or `pop` stays small
    /// enough to be inlined in its turn.
    #[cold]
    #[inline(never)]
    fn refill(&mut self) -> bool {
        if self.pos != self.limit || !self.slip.is_calm() {
            return self.refill_slowly();
        }
        self.limit = self.load_limit();
        let run = self.until(self.limit);
        if run == 0 {
            return false;
        }
        self.slip.count();
        // A turn is left to the slow path, so that this one needs no stack frame.
        if run > STRIDE.div_ceil(Self::SIZE) || self.pos == self.edge {
            return self.refill_slowly();
        }
        self.stop = self.pos.wrapping_add(run.min(self.to_edge()));
        true
    }

    #[inline(never)]
    fn refill_slowly(&mut self) -> bool {
        if self.pos == self.limit {
            self.reload();
            if self.pos == self.limit {
                return false;
            }
        }
        let mut run = self.contiguous();
        if PREFETCHES {
            self.prefetch(run);
            run = run.min(STRIDE.div_ceil(Self::SIZE));
            if R::WRITES && Self::SIZE <= LINE {
                // SAFETY: the run is within the segment and before `limit`, so it is vacant.
                unsafe { self.next_slot().touch(run) };
            }
        }
        self.stop = self.pos.wrapping_add(run);
        true
    }

    /// Prefetches within the next `run` slots.
    #[inline]
    fn prefetch(&mut self, run: usize) {
        let ahead = run.min(AHEAD / Self::SIZE);
        let done = Some(self.until(self.fetched))
            .filter(|&done| done <= ahead)
            .unwrap_or(0);
        let next = self.base.offset(self.pos).address();
        let mut byte = done * size_of::<T>();
        while byte < ahead * size_of::<T>() {
            let line = next.wrapping_add(byte);
            if R::WRITES {
                prefetch_to_write(line)
            } else {
                prefetch_to_read(line)
            }
            byte += LINE;
        }
        self.fetched = self.pos.wrapping_add(ahead);
    }

    /// Reloads the limit, after a pause if this end is close behind a flood.
    #[inline]
    fn reload(&mut self) {
        let last_run = self.pos.wrapping_sub(self.reloaded_at);
        self.reloaded_at = self.pos;
        let is_far_behind = last_run >= (LONG_RUN / Self::SIZE).max(64).min(self.capacity / 2 + 1);
        if self.slip.is_calm() {
            if last_run > 0 {
                self.slip.count();
            }
        } else if !is_far_behind && self.slip() {
            return;
        }
        self.limit = self.load_limit();
    }

    /// Returns whether it has paused, and so has reloaded the limit.
    #[cold]
    fn slip(&mut self) -> bool {
        let (mut slip, spins) = (self.slip, Slip::spins(self.capacity));
        if !self.may_slip || spins == 0 {
            self.slip.rest();
            return false;
        }
        let pos = self.pos;
        let look = &mut || {
            self.limit = self.load_limit();
            self.until(self.limit)
        };
        let has_paused = slip.step(pos, &mut Live { spins, look });
        self.slip = slip;
        has_paused
    }

    /// How many of the slots known to be this end's lie in a row from `pos`. At least one, if any.
    #[inline]
    pub(super) fn contiguous(&mut self) -> usize {
        let known = self.until(self.limit);
        if self.pos == self.edge && known > 0 {
            let (header, pos) = (self.header, self.pos);
            // SAFETY: as in `header`.
            let head = move || unsafe { header.as_ref() }.side::<Reads>().position();
            // SAFETY: the end is at the edge, and the next slot is before `limit`.
            let segment = unsafe { self.track.turn::<R>(move || pos.wrapping_sub(head())) };
            self.base = segment.slots.offset(self.pos.wrapping_neg());
            self.edge = self.pos.wrapping_add(segment.len);
            if !R::WRITES {
                self.header().set_segment(self.pos);
            }
        }
        known.min(self.to_edge())
    }

    /// How many slots this end owns, up to `wanted`. It reloads only if it knows of too few.
    #[inline]
    pub(crate) fn reserve(&mut self, wanted: usize) -> usize {
        if self.until(self.limit) < wanted {
            self.reload();
        }
        self.until(self.limit).min(wanted)
    }

    /// How many slots are left in the segment.
    pub(super) fn to_edge(&self) -> usize {
        self.until(self.edge)
    }

    /// The slot at `pos`.
    #[inline]
    pub(super) fn next_slot(&self) -> SlotPtr<T> {
        self.base.offset(self.pos)
    }

    /// Passes over `count` reserved slots without publishing, and shows each row of them to `visit`.
    ///
    /// `visit` must fill a writer's slots, and takes over the values in a reader's.
    #[inline]
    pub(super) fn pass(&mut self, mut count: usize, mut visit: impl FnMut(*mut [MaybeUninit<T>])) {
        assert!(count <= self.until(self.limit));
        while count > 0 {
            let row = self.contiguous().min(count);
            // SAFETY: the row is within the segment and before `limit`, so it is this end's.
            visit(unsafe { self.next_slot().access(row) });
            self.pos = self.pos.wrapping_add(row);
            self.stop = self.pos;
            count -= row;
        }
    }

    /// Passes over up to `wanted` slots as [`Self::pass`] does, publishes them, and counts them.
    #[inline]
    fn transfer(&mut self, wanted: usize, visit: impl FnMut(*mut [MaybeUninit<T>])) -> usize {
        let count = self.reserve(wanted);
        if count > 0 {
            self.pass(count, visit);
            self.publish();
            // A long copy keeps enough lines on their way by itself.
            if PREFETCHES && count <= AHEAD / Self::SIZE {
                self.prefetch(self.until(self.limit).min(self.to_edge()));
            }
        }
        count
    }
}

impl<T, K: Track<Item = T>> Writer<K> {
    #[inline]
    pub(crate) fn push(&mut self, value: T) -> Result<(), T> {
        let mut slot = Some(value);
        self.offer(&mut slot, || true);
        match slot {
            None => Ok(()),
            Some(value) => Err(value),
        }
    }

    /// Pushes the value in `from` if there is room and then `wanted` agrees, and returns whether
    /// it did.
    #[inline]
    pub(crate) fn offer(&mut self, from: &mut Option<T>, wanted: impl FnOnce() -> bool) -> bool {
        let room = from.is_some() && (self.pos != self.stop || self.refill()) && wanted();
        if room {
            // SAFETY: `pos` is before `stop`, so the slot is in the segment, vacant, and this end's.
            self.step(|slot| unsafe { crate::primitive::move_out(from, slot.get()) });
        }
        room
    }

    #[inline]
    pub(crate) fn push_slice(&mut self, values: &[T]) -> usize
    where
        T: Copy,
    {
        let mut from = values.as_ptr();
        // SAFETY: the rows are this end's, and together no longer than `values`, which are `Copy`.
        self.transfer(values.len(), |row| unsafe {
            from.copy_to_nonoverlapping(row.cast(), row.len());
            from = from.add(row.len());
        })
    }

    /// Moves as many values as fit from the front of `values`.
    #[cfg(feature = "alloc")]
    pub(crate) fn push_many(&mut self, values: &mut crate::primitive::Batch<'_, T>) -> usize {
        // SAFETY: the rows are this end's, and together no longer than the batch. Each value is
        // copied once, as bytes, and given up before it is published.
        self.transfer(values.len(), |row| unsafe {
            values.front().copy_to_nonoverlapping(row.cast(), row.len());
            values.advance(row.len());
        })
    }

    /// Takes one slot of room away, until [`Self::restore`] gives it back.
    ///
    /// # Panics
    ///
    /// Unless `reserve` has found room for it.
    #[cfg(feature = "alloc")]
    pub(crate) fn withhold(&mut self) {
        assert!(self.pos != self.limit);
        self.withheld += 1;
        self.capacity -= 1;
        self.limit = self.limit.wrapping_sub(1);
        self.stop = self.pos;
    }

    /// Undoes one [`Self::withhold`].
    ///
    /// # Panics
    ///
    /// If there is none.
    #[cfg(feature = "alloc")]
    pub(crate) fn restore(&mut self) {
        assert!(self.withheld > 0);
        self.withheld -= 1;
        self.capacity += 1;
        self.limit = self.limit.wrapping_add(1);
    }
}

impl<T, K: Track<Item = T>> Reader<K> {
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        if self.pos == self.stop && !self.refill() {
            return None;
        }
        // SAFETY: `pos` is before `stop`, so the slot is in the segment, full, and this end's.
        // Moving `pos` on gives up the value.
        Some(self.step(|slot| unsafe { slot.get().read() }))
    }

    /// The oldest values, as far as they lie in a row. Empty only if the queue is.
    #[inline]
    pub(crate) fn front(&mut self) -> &[T] {
        self.reserve(1);
        let row = self.contiguous();
        // SAFETY: the row is full and this end's, and stays so while `self` is borrowed.
        unsafe { &*(self.next_slot().access(row) as *const [T]) }
    }

    /// Drops the oldest `count` values, or all that this end knows of if those are fewer.
    #[inline]
    pub(crate) fn discard(&mut self, count: usize) {
        let mut left = count.min(self.until(self.limit));
        if core::mem::needs_drop::<T>() {
            crate::unwind::finish(|| {
                if left == 0 {
                    return false;
                }
                left -= 1;
                self.pop().is_some()
            });
        } else {
            self.transfer(left, |_| ());
        }
    }

    /// Drops up to `count` of the oldest values, and returns how many.
    pub(crate) fn skip(&mut self, count: usize) -> usize {
        self.limit = self.load_limit();
        let count = count.min(self.until(self.limit));
        self.discard(count);
        count
    }

    /// Drops every value, and returns how many.
    pub(crate) fn clear(&mut self) -> usize {
        self.skip(usize::MAX)
    }

    #[inline]
    pub(crate) fn pop_slice(&mut self, values: &mut [T]) -> usize
    where
        T: Copy,
    {
        let mut to = values.as_mut_ptr();
        // SAFETY: the rows are full and this end's, and together no longer than `values`.
        self.transfer(values.len(), |row| unsafe {
            to.copy_from_nonoverlapping(row.cast(), row.len());
            to = to.add(row.len());
        })
    }

    /// Moves up to `limit` values to the back of `values`.
    #[cfg(feature = "alloc")]
    pub(crate) fn pop_many(&mut self, values: &mut alloc::vec::Vec<T>, limit: usize) -> usize {
        let count = self.reserve(limit);
        values.reserve(count);
        // SAFETY: the rows are full and this end's, and `values` has room for all of them.
        self.transfer(count, |row| unsafe {
            values
                .as_mut_ptr()
                .add(values.len())
                .copy_from_nonoverlapping(row.cast(), row.len());
            values.set_len(values.len() + row.len());
        })
    }
}
