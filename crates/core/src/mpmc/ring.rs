//! Dmitry Vyukov's bounded MPMC queue, for any capacity.
//!
//! A position is `lap | index * STEP | CLOSED`, where `lap` is a multiple of a power of two that
//! the indices stay under. A cell's stamp goes round like this:
//!
//! | stamp | the cell is for | who then stores |
//! | --- | --- | --- |
//! | `lap` | the producer that claims it in `lap` | `lap + FULL` |
//! | `lap + FULL` | the consumer that claims it in `lap` | the next lap |
//!
//! So zeroed cells and positions are an empty queue. A stamp that is not yet right may mean a
//! full or empty queue, or a peer inside the cell. The positions tell which.

use super::cell::{CLOSED, Cell, Contention, Position, STEP, SharedQueue, Status};
use crate::primitive::Ordering::{Acquire, Release};
use crate::primitive::cache::Padded;
use crate::primitive::{Backoff, const_fn};
use crate::{TryPopError, TryPushError};
#[cfg(feature = "alloc")]
use alloc::{collections::VecDeque, vec::Vec};

const FULL: usize = 1;

/// The distance between two laps of a ring.
pub(super) const fn lap_of(capacity: usize) -> usize {
    capacity.next_power_of_two() * STEP
}

/// The cells of a ring.
///
/// # Safety
///
/// They are always the same, at least one, and `lap` is [`lap_of`] their number.
pub(crate) unsafe trait Storage {
    type Item;
    fn cells(&self) -> &[Cell<Self::Item>];
    fn lap(&self) -> usize;
}

pub(crate) struct Ring<S: Storage> {
    head: Padded<Position>,
    tail: Padded<Position>,
    storage: S,
}

// SAFETY: the ring owns its values.
unsafe impl<S: Storage<Item: Send>> Send for Ring<S> {}
// SAFETY: claims and stamps give each cell to one thread at a time, which moves its value.
unsafe impl<S: Storage<Item: Send>> Sync for Ring<S> {}
impl<S: Storage> core::panic::UnwindSafe for Ring<S> {}
impl<S: Storage> core::panic::RefUnwindSafe for Ring<S> {}

/// The cells, and how positions map to them. An operation makes one up front, so that this stays in
/// registers across its atomic steps.
struct View<'a, T> {
    cells: &'a [Cell<T>],
    lap: usize,
}

impl<T> View<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap(&self, pos: usize) -> usize {
        pos & self.lap.wrapping_neg()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn index(&self, pos: usize) -> usize {
        (pos - self.lap(pos)) / STEP
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap_later(&self, pos: usize) -> usize {
        pos.wrapping_add(self.lap)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next(&self, pos: usize) -> usize {
        if self.index(pos) + 1 < self.cells.len() {
            pos + STEP
        } else {
            self.lap_later(self.lap(pos))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cell(&self, pos: usize) -> &Cell<T> {
        // SAFETY: every position comes from `next`, which keeps the index under the capacity.
        unsafe { self.cells.get_unchecked(self.index(pos)) }
    }

    /// Whether the cell at `pos` awaits the producer (`PUSH`) or the consumer of that position.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn awaits<const PUSH: bool>(&self, pos: usize) -> bool {
        // Acquire: pairs with the release store in `fill` or `empty`, by the cell's last owner.
        self.cell(pos).stamp.load(Acquire) == self.lap(pos) + if PUSH { 0 } else { FULL }
    }

    /// The number of values between two positions.
    fn between(&self, head: usize, tail: usize) -> usize {
        let laps = self.lap(tail).wrapping_sub(self.lap(head)) / self.lap;
        let count = (laps * self.cells.len() + self.index(tail)).saturating_sub(self.index(head));
        // An eviction has one more for a moment.
        count.min(self.cells.len())
    }

    /// # Safety
    ///
    /// The caller has claimed `pos` as a producer, the cell is vacant, and `from` holds a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn fill(&self, pos: usize, from: &mut Option<T>) {
        let (cell, stamp) = (self.cell(pos), self.lap(pos) + FULL);
        // SAFETY: the caller's promise.
        unsafe { crate::primitive::move_out(from, cell.value()) };
        // Release: pairs with the acquire load in the consumer's `awaits`.
        cell.stamp.store(stamp, Release);
    }

    /// # Safety
    ///
    /// The caller has claimed `pos` as a consumer, and the cell is full.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn empty(&self, pos: usize) -> T {
        let (cell, stamp) = (self.cell(pos), self.lap_later(self.lap(pos)));
        // SAFETY: the caller's promise.
        let value = unsafe { cell.value().read() };
        // Release: pairs with the acquire load in the next producer's `awaits`.
        cell.stamp.store(stamp, Release);
        value
    }
}

/// Cells that one claim has won.
struct Claim {
    pos: usize,
    #[cfg_attr(
        not(feature = "alloc"),
        allow(dead_code, reason = "only channels send batches")
    )]
    count: usize,
}

impl<T, S: Storage<Item = T>> Ring<S> {
    const_fn! {
        /// Every cell of `storage` is stamped with `lap`.
        pub(super) fn new(storage: S, lap: usize) -> Self {
            Self {
                head: Padded::new(Position::new(lap)),
                tail: Padded::new(Position::new(lap)),
                storage,
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn capacity(&self) -> usize {
        self.storage.cells().len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn view(&self) -> View<'_, T> {
        View {
            cells: self.storage.cells(),
            lap: self.storage.lap(),
        }
    }

    /// Claims from 1 to `most` cells in one step, or none if the next is not ready.
    ///
    /// It calls `prepare` with their number first. Only with `PATIENT` may it pause.
    /// With `SOLE` the caller has the side to itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn claim<const PUSH: bool, const SOLE: bool, const PATIENT: bool>(
        &self,
        view: &View<'_, T>,
        most: usize,
        mut prepare: impl FnMut(usize),
    ) -> Option<Claim> {
        let side = if PUSH { &self.tail } else { &self.head };
        let mut contention = Contention::default();
        let mut may_slip = PATIENT;
        loop {
            let pos = side.load();
            if PUSH && pos & CLOSED != 0 {
                return None;
            }
            let (mut end, mut count) = (pos, 0);
            while count < most && view.awaits::<PUSH>(end) {
                (end, count) = (view.next(end), count + 1);
            }
            if count == 0 {
                let moved = !SOLE && side.load() != pos;
                if moved || (core::mem::take(&mut may_slip) && self.caught_up::<PUSH>(pos)) {
                    continue;
                }
                return None;
            }
            prepare(count);
            if SOLE {
                // Release: pairs with the acquire in `Position::load`.
                side.at.store(end, Release);
            } else if !side.claim(pos, end) {
                if PATIENT {
                    contention.step_aside();
                }
                continue;
            }
            return Some(Claim { pos, count });
        }
    }

    /// Slips if a side has caught up with a flood, and returns whether it did.
    #[inline(never)]
    fn caught_up<const PUSH: bool>(&self, pos: usize) -> bool {
        let view = self.view();
        let side = if PUSH { &self.tail } else { &self.head };
        side.slip.caught_up(pos, self.capacity(), || {
            if PUSH {
                self.capacity() - view.between(self.head.load(), pos)
            } else {
                view.between(pos, self.tail.load())
            }
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put<const PATIENT: bool>(&self, from: &mut Option<T>) -> bool {
        let view = self.view();
        if from.is_none() {
            return false;
        }
        let claim = self.claim::<true, false, PATIENT>(&view, 1, |_| ());
        // SAFETY: the cell is claimed, and there is a value.
        claim
            .map(|claim| unsafe { view.fill(claim.pos, from) })
            .is_some()
    }

    pub(super) fn try_push(&self, value: T) -> Result<(), TryPushError<T>> {
        let (view, mut slot) = (self.view(), Some(value));
        let refusal: fn(T) -> TryPushError<T> = loop {
            let pos = self.tail.load();
            if self.put::<false>(&mut slot) {
                return Ok(());
            }
            if self.push_status(false) == Status::Blocked {
                break TryPushError::Full;
            }
            // There is room, so a cell that is still not ready has a peer inside.
            if !view.awaits::<true>(pos) && self.tail.load() == pos {
                break TryPushError::Busy;
            }
        };
        slot.map(refusal).map_or(Ok(()), Err)
    }

    pub(super) fn try_pop(&self) -> Result<T, TryPopError> {
        let view = self.view();
        loop {
            let pos = self.head.load();
            if let Some(claim) = self.claim::<false, false, false>(&view, 1, |_| ()) {
                // SAFETY: the cell is claimed.
                return Ok(unsafe { view.empty(claim.pos) });
            }
            if self.pop_status(false) == Status::Blocked {
                return Err(TryPopError::Empty);
            }
            // There is a value, so a cell that is still not ready has a peer inside.
            if !view.awaits::<false>(pos) && self.head.load() == pos {
                return Err(TryPopError::Busy);
            }
        }
    }

    /// Pushes, and evicts the oldest value if the ring is full. Fails only if it is closed.
    ///
    /// It claims the tail first, as that is what can fail, and then the head, which is in the
    /// same cell. In between the ring is over-full, and other producers take it to be busy.
    pub(crate) fn force_push(&self, value: T) -> Result<Option<T>, T> {
        let view = self.view();
        let mut backoff = Backoff::default();
        let mut slot = Some(value);
        loop {
            if self.put::<false>(&mut slot) {
                return Ok(None);
            }
            let tail = self.tail.load();
            if tail & CLOSED != 0 {
                return slot.map_or(Ok(None), Err);
            }
            let head = self.head.load();
            if view.lap_later(head) == tail
                && view.awaits::<false>(head)
                && self.tail.claim(tail, view.next(tail))
            {
                let evicted = if self.head.claim(head, view.next(head)) {
                    // SAFETY: the cell is full, and claimed as a consumer.
                    Some(unsafe { view.cell(head).value().read() })
                } else {
                    // A consumer has taken the oldest value, so there will be room.
                    while !view.awaits::<true>(tail) {
                        backoff.snooze();
                    }
                    None
                };
                // SAFETY: the cell is claimed as a producer, and vacant either way.
                unsafe { view.fill(tail, &mut slot) };
                return Ok(evicted);
            }
            backoff.snooze();
        }
    }
}

#[cfg(feature = "alloc")]
impl<T, S: Storage<Item = T>> super::Batches for Ring<S> {
    fn offer_many(&self, values: &mut VecDeque<T>) -> usize {
        let view = self.view();
        let Some(Claim { mut pos, count }) =
            self.claim::<true, false, true>(&view, values.len(), |_| ())
        else {
            return 0;
        };
        for value in values.drain(..count) {
            // SAFETY: the cell is one of those claimed.
            unsafe { view.fill(pos, &mut Some(value)) };
            pos = view.next(pos);
        }
        count
    }

    unsafe fn take_many<const SOLE: bool>(&self, values: &mut Vec<T>, limit: usize) -> usize {
        let view = self.view();
        let claim = self.claim::<false, SOLE, true>(&view, limit, |count| values.reserve(count));
        let Some(Claim { mut pos, count }) = claim else {
            return 0;
        };
        values.extend((0..count).map(|_| {
            // SAFETY: the cell is one of those claimed.
            let value = unsafe { view.empty(pos) };
            pos = view.next(pos);
            value
        }));
        count
    }

    fn tail(&self) -> &Position {
        &self.tail
    }
}

impl<T, S: Storage<Item = T>> SharedQueue for Ring<S> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer(&self, from: &mut Option<T>) -> bool {
        self.put::<true>(from)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take<const SOLE: bool>(&self) -> Option<T> {
        let view = self.view();
        let claim = self.claim::<false, SOLE, true>(&view, 1, |_| ())?;
        // SAFETY: the cell is claimed; with `SOLE`, by the caller's promise.
        Some(unsafe { view.empty(claim.pos) })
    }

    #[cfg(feature = "alloc")]
    unsafe fn front(&self) -> Option<*const T> {
        let view = self.view();
        let pos = self.head.load();
        view.awaits::<false>(pos)
            .then(|| view.cell(pos).value().cast_const())
    }

    #[inline]
    fn push_status(&self, to_sleep: bool) -> Status {
        let view = self.view();
        let tail = self.tail.load();
        if tail & CLOSED != 0 {
            Status::Disconnected
        } else if view.lap_later(self.head.read(to_sleep)) == tail {
            Status::Blocked
        } else {
            Status::Ready
        }
    }

    #[inline]
    fn pop_status(&self, to_sleep: bool) -> Status {
        Status::of_pop(self.head.load(), self.tail.read(to_sleep))
    }

    fn len(&self) -> usize {
        let view = self.view();
        let (head, tail) = self.head.snapshot(&self.tail);
        view.between(head, tail)
    }
}

impl<S: Storage> Drop for Ring<S> {
    fn drop(&mut self) {
        if core::mem::needs_drop::<S::Item>() {
            // SAFETY: nothing else has the ring any more.
            unsafe { self.clear::<true>() };
        }
    }
}

#[cfg(feature = "alloc")]
pub(crate) struct Heap<T> {
    cells: super::cell::Cells<T>,
    lap: usize,
}

#[cfg(feature = "alloc")]
// SAFETY: `try_new` makes at least one cell, and computes the lap from their number.
unsafe impl<T> Storage for Heap<T> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cells(&self) -> &[Cell<T>] {
        self.cells.as_slice()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap(&self) -> usize {
        self.lap
    }
}

#[cfg(feature = "alloc")]
impl<T> Ring<Heap<T>> {
    pub(crate) fn try_new(capacity: usize) -> Result<Self, crate::CapacityError> {
        let buffer = crate::primitive::Buffer::try_new(capacity)?;
        let lap = lap_of(capacity);
        // The last lap before the wrap-around, so that every run crosses it.
        let start = lap.wrapping_neg();
        Ok(Self::new(
            Heap {
                cells: super::cell::Cells::new(buffer, start),
                lap,
            },
            start,
        ))
    }
}

/// A peer frozen inside its cell is what an interrupt finds, or a thread of higher priority.
#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests {
    use super::*;
    use std::sync::{Arc, mpsc};
    use std::time::Duration;

    fn ring(capacity: usize) -> Arc<Ring<Heap<u8>>> {
        Arc::new(Ring::try_new(capacity).unwrap())
    }

    /// Checks that `operation` gives no answer until `thaw` has run, and returns its answer.
    fn waits_for<R: Send + 'static>(
        operation: impl FnOnce() -> R + Send + 'static,
        thaw: impl FnOnce(),
    ) -> R {
        let (done, answer) = mpsc::channel();
        std::thread::spawn(move || done.send(operation()));
        assert!(
            answer.recv_timeout(Duration::from_millis(50)).is_err(),
            "it answered too early"
        );
        thaw();
        answer
            .recv_timeout(Duration::from_secs(60))
            .expect("it hung")
    }

    #[test]
    fn a_half_done_push_is_busy_and_never_empty() {
        let ring = ring(2);
        let frozen = ring
            .claim::<true, false, false>(&ring.view(), 1, |_| ())
            .unwrap();
        assert_eq!(ring.try_push(2), Ok(()));
        assert_eq!(ring.try_push(3), Err(TryPushError::Full(3)));
        assert_eq!(ring.try_pop(), Err(TryPopError::Busy));
        let peer = ring.clone();
        // SAFETY: the pop is not `SOLE`, and the cell was claimed above.
        let popped = waits_for(
            move || unsafe { peer.pop::<false>() },
            || unsafe { ring.view().fill(frozen.pos, &mut Some(1)) },
        );
        assert_eq!(popped, Some(1));
    }

    #[test]
    fn a_half_done_pop_is_busy_and_never_full() {
        let ring = ring(2);
        assert_eq!((ring.push(1), ring.push(2)), (Ok(()), Ok(())));
        let frozen = ring
            .claim::<false, false, false>(&ring.view(), 1, |_| ())
            .unwrap();
        assert_eq!(
            (ring.try_pop(), ring.try_pop()),
            (Ok(2), Err(TryPopError::Empty))
        );
        assert_eq!(ring.try_push(3), Err(TryPushError::Busy(3)));
        let peer = ring.clone();
        // SAFETY: the cell was claimed above.
        let pushed = waits_for(
            move || peer.push(3),
            || assert_eq!(unsafe { ring.view().empty(frozen.pos) }, 1),
        );
        assert_eq!(pushed, Ok(()));
    }
}
