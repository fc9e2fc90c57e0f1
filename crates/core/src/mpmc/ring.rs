//! Dmitry Vyukov's bounded MPMC queue, for any capacity.
//!
//! One compare-and-swap on a position claims a cell, and a release store of its stamp hands it
//! over. A stamp that is not yet right may mean a full or empty queue, or a peer inside the cell.
//! The positions tell which.
//!
//! But an end that polls the other side's position slows each claim there. So a raw ring lets a
//! claim count only from when it is finished, or has been [exposed](View::expose) by an operation
//! that depends on it. A cell with neither shows by itself that the queue is full or empty.
//! Channels, and a ring that has evicted, go by the positions alone.

use super::cell::{CLOSED, Cell, Position, SharedQueue, Status, step_aside};
use super::turn::View;
use crate::primitive::Ordering::{Relaxed, Release, SeqCst};
use crate::primitive::atomic::{AtomicBool, fence};
use crate::primitive::cache::Padded;
use crate::primitive::{Backoff, const_fn};
use crate::{TryPopError, TryPushError};
#[cfg(feature = "alloc")]
use alloc::{collections::VecDeque, vec::Vec};

/// The cells of a ring.
///
/// # Safety
///
/// They are always the same, at least one, and `lap` is the `lap_of` their number.
pub(crate) unsafe trait Storage {
    type Item;
    fn cells(&self) -> &[Cell<Self::Item>];
    fn lap(&self) -> usize;
}

pub(crate) struct Ring<S: Storage> {
    head: Padded<Position>,
    tail: Padded<Position>,
    /// Whether claims go unexposed, so that only the positions can tell full and empty.
    /// Relaxed throughout. An evictor has seen it set before its claim, and so has an operation
    /// that exposed nothing before its stamp. Whoever acquires that claim or stamp sees it too.
    by_positions: AtomicBool,
    storage: S,
}

// SAFETY: the ring owns its values.
unsafe impl<S: Storage<Item: Send>> Send for Ring<S> {}
// SAFETY: claims and stamps give each cell to one thread at a time, which moves its value.
unsafe impl<S: Storage<Item: Send>> Sync for Ring<S> {}
impl<S: Storage> core::panic::UnwindSafe for Ring<S> {}
impl<S: Storage> core::panic::RefUnwindSafe for Ring<S> {}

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
        /// Every cell of `storage` awaits the producer of `lap`.
        pub(super) fn new(storage: S, lap: usize) -> Self {
            Self {
                head: Padded::new(Position::new(lap)),
                tail: Padded::new(Position::new(lap)),
                by_positions: AtomicBool::new(false),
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

    /// Stops exposing claims for good, as a ring must before it evicts, closes or has sleepers.
    #[inline]
    pub(crate) fn go_by_positions(&self) {
        if !self.by_positions.load(Relaxed) {
            self.by_positions.store(true, Relaxed);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn side<const PUSH: bool>(&self) -> &Position {
        if PUSH { &self.tail } else { &self.head }
    }

    /// Exposes the claims before `pos`, which the side has reached, and returns whether the ring
    /// goes by those marks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expose<const PUSH: bool>(&self, view: &View<'_, T>, pos: usize) -> bool {
        let marks = !self.by_positions.load(Relaxed);
        if marks {
            view.expose::<PUSH>(pos);
        }
        marks
    }

    /// Prepares a side that has failed at `pos` to look why. It returns what `expose` does.
    #[inline]
    fn settle<const PUSH: bool>(&self, pos: usize) -> bool {
        let marks = self.expose::<PUSH>(&self.view(), pos);
        // SeqCst: pairs with itself on the other side. Of a pop that finds nothing and a push that
        // finds no room, one then sees what the other's side has claimed, finished or exposed.
        fence(SeqCst);
        marks
    }

    /// The status of a side at `pos`, if its cell can tell.
    #[inline]
    fn cell_status<const PUSH: bool>(&self, pos: usize) -> Option<Status> {
        let status = self
            .settle::<PUSH>(pos)
            .then(|| self.view().turn(pos).status::<PUSH>())?;
        // The marks may have stopped since `settle` asked.
        status.filter(|_| !self.by_positions.load(Relaxed))
    }

    /// Whether the ring is full (`PUSH`) or empty, with every claim counted.
    fn is_blocked_by_positions<const PUSH: bool>(&self) -> bool {
        let pos = self.side::<PUSH>().load();
        self.settle::<PUSH>(pos);
        pos == if PUSH {
            self.view().lap_later(self.head.load())
        } else {
            self.tail.load()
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
        let side = self.side::<PUSH>();
        let mut may_slip = PATIENT;
        loop {
            let pos = side.load();
            if PUSH && pos & CLOSED != 0 {
                return None;
            }
            let count = view.ready::<PUSH>(pos, most);
            if count == 0 {
                let moved = !SOLE && side.load() != pos;
                if moved || (core::mem::take(&mut may_slip) && self.caught_up::<PUSH>(pos)) {
                    continue;
                }
                return None;
            }
            prepare(count);
            let end = view.after(pos, count);
            if SOLE {
                // Release: pairs with the acquire in `Position::load`.
                side.at.store(end, Release);
            } else if !side.claim(pos, end) {
                if PATIENT {
                    step_aside();
                }
                continue;
            }
            // A sole owner has finished its earlier claims.
            if !SOLE {
                self.expose::<PUSH>(view, pos);
            }
            return Some(Claim { pos, count });
        }
    }

    /// Slips if a side has caught up with a flood, and returns whether it did.
    #[inline(never)]
    fn caught_up<const PUSH: bool>(&self, pos: usize) -> bool {
        let view = self.view();
        let side = self.side::<PUSH>();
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
        let Some(Claim { pos, .. }) = self.claim::<true, false, PATIENT>(&view, 1, |_| ()) else {
            return false;
        };
        // SAFETY: the cell is claimed, and there is a value.
        unsafe { view.turn(pos).fill(from) };
        if view.is_due_to_prefetch(pos) {
            self.prefetch::<true>(pos);
        }
        true
    }

    #[cold]
    #[inline(never)]
    fn prefetch<const PUSH: bool>(&self, pos: usize) {
        self.view().prefetch_ahead::<PUSH>(pos);
    }

    pub(super) fn try_push(&self, value: T) -> Result<(), TryPushError<T>> {
        let (view, mut slot) = (self.view(), Some(value));
        let refusal: fn(T) -> TryPushError<T> = loop {
            let pos = self.tail.load();
            if self.put::<false>(&mut slot) {
                return Ok(());
            }
            if self.is_blocked_by_positions::<true>() {
                break TryPushError::Full;
            }
            // It is not simply full, so a cell that is still not ready has a peer inside.
            if !view.turn(pos).awaits::<true>() && self.tail.load() == pos {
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
                return Ok(unsafe { view.turn(claim.pos).empty() });
            }
            if self.is_blocked_by_positions::<false>() {
                return Err(TryPopError::Empty);
            }
            // There is a value, so a cell that is still not ready has a peer inside.
            if !view.turn(pos).awaits::<false>() && self.head.load() == pos {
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
            self.go_by_positions();
            let head = self.head.load();
            if view.lap_later(head) == tail
                && view.turn(head).awaits::<false>()
                && self.tail.claim(tail, view.after(tail, 1))
            {
                let evicted = if self.head.claim(head, view.after(head, 1)) {
                    // SAFETY: the cell is full, and claimed as a consumer.
                    Some(unsafe { view.turn(head).cell.value().read() })
                } else {
                    // A consumer has taken the oldest value, so there will be room.
                    while !view.turn(tail).awaits::<true>() {
                        backoff.snooze();
                    }
                    None
                };
                // SAFETY: the cell is claimed as a producer, and vacant either way.
                unsafe { view.turn(tail).fill(&mut slot) };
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
        let copy = |values: &[T]| {
            let Some(Claim { pos, count }) =
                self.claim::<true, false, true>(&view, values.len(), |_| ())
            else {
                return 0;
            };
            let mut from = values.as_ptr();
            for row in view.rows(pos, count) {
                // SAFETY: the cell is one of those claimed, which are no more than the values.
                row.for_each(|turn| unsafe {
                    turn.fill(&mut Some(from.read()));
                    from = from.add(1);
                });
            }
            view.prefetch_next_batch::<true>(pos, count);
            count
        };
        // SAFETY: `copy` moves out as many values as it has claimed cells.
        unsafe { crate::primitive::move_front(values, copy) }
    }

    unsafe fn take_many<const SOLE: bool>(&self, values: &mut Vec<T>, limit: usize) -> usize {
        let view = self.view();
        let claim = self.claim::<false, SOLE, true>(&view, limit, |count| values.reserve(count));
        let Some(Claim { pos, count }) = claim else {
            return 0;
        };
        for row in view.rows(pos, count) {
            // SAFETY: the cell is one of those claimed.
            values.extend(row.map(|turn| unsafe { turn.empty() }));
        }
        view.prefetch_next_batch::<false>(pos, count);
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
        let Claim { pos, .. } = self.claim::<false, SOLE, true>(&view, 1, |_| ())?;
        // SAFETY: the cell is claimed; with `SOLE`, by the caller's promise.
        let value = unsafe { view.turn(pos).empty() };
        if view.is_due_to_prefetch(pos) {
            self.prefetch::<false>(pos);
        }
        Some(value)
    }

    #[cfg(feature = "alloc")]
    unsafe fn front(&self) -> Option<*const T> {
        let view = self.view();
        let pos = self.head.load();
        view.turn(pos)
            .awaits::<false>()
            .then(|| view.turn(pos).cell.value().cast_const())
    }

    #[inline]
    fn push_status(&self, to_sleep: bool) -> Status {
        let view = self.view();
        let tail = self.tail.load();
        if tail & CLOSED != 0 {
            Status::Disconnected
        } else if let Some(status) = self.cell_status::<true>(tail) {
            status
        } else if view.lap_later(self.head.read(to_sleep)) == tail {
            Status::Blocked
        } else {
            Status::Ready
        }
    }

    #[inline]
    fn pop_status(&self, to_sleep: bool) -> Status {
        let head = self.head.load();
        self.cell_status::<false>(head)
            .unwrap_or_else(|| Status::of_pop(head, self.tail.read(to_sleep)))
    }

    fn len(&self) -> usize {
        let view = self.view();
        let (head, tail) = self.head.snapshot(&self.tail);
        // The snapshot counts every claim, so what the caller does next must too.
        self.expose::<false>(&view, head);
        self.expose::<true>(&view, tail);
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

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests;
