//! Dmitry Vyukov's bounded MPMC queue, for any capacity.
//!
//! One compare-and-swap on a position claims a cell, and a release store of its stamp hands it
//! over. A stamp that is not yet right may mean a full or empty queue, or another thread inside the
//! cell. The positions tell which.

use super::cell::Cell;
use super::laps::{Laps, Side, Slot, between, passed};
use super::position::{FLAGS, Many, Owners, Position};
use super::queue::{SharedQueue, order_failures};
use super::raw::{Exposed, Oldest, RawQueue};
use crate::primitive::cache::Apart;
use crate::primitive::{Backoff, const_fn, move_out};
use crate::slip::Slip;
use crate::unwind::finish;
use crate::{TryPopError, TryPushError};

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

/// In this order, so that what every call reads lies at the start of a channel, on a line of its own.
#[repr(C)]
pub(crate) struct Ring<S: Storage> {
    storage: S,
    /// Each side has its position, and how far the other side's operations are exposed.
    sides: Apart<(Position, Exposed)>,
}

// SAFETY: the ring owns its values.
unsafe impl<S: Storage<Item: Send>> Send for Ring<S> {}
// SAFETY: claims and stamps give each cell to one thread at a time, which moves its value.
unsafe impl<S: Storage<Item: Send>> Sync for Ring<S> {}
impl<S: Storage> core::panic::UnwindSafe for Ring<S> {}
impl<S: Storage> core::panic::RefUnwindSafe for Ring<S> {}

impl Apart<(Position, Exposed)> {
    /// Slips if the side has caught up with a flood at `pos`. It returns whether to try again.
    #[cold]
    #[inline(never)]
    fn slip(&self, side: Side, pos: usize, capacity: usize, lap: usize) -> bool {
        let (head, tail) = (&self.head.0, &self.tail.0);
        let own = if side == Side::Push { tail } else { head };
        if pos & FLAGS != 0 {
            return false;
        }
        let mut usable = || match side {
            Side::Push => capacity - between(capacity, lap, head.load(), pos),
            Side::Pop => between(capacity, lap, pos, tail.load()),
        };
        if own.load() != pos {
            return true;
        }
        if !own.slip.is_due(pos) {
            return false;
        }
        own.slip
            .step(passed(capacity, lap, pos), capacity, &mut usable)
    }
}

/// Why a claim did not succeed at once.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Snag {
    /// The cell does not await the side, and a whole attempt would fail too.
    NotReady,
    Lost,
    Unusual,
}

#[cfg(feature = "alloc")]
impl Snag {
    /// What the side at `position` does before it tries again.
    #[inline]
    pub(crate) fn recover(self, position: &Position) {
        if self == Self::Lost {
            position.slip.step_aside(position.load());
        }
    }
}

/// Why one try at a claim failed.
#[derive(Clone, Copy)]
pub(super) enum Miss {
    /// The cell at this position does not await the side, as none does if the position has a flag.
    NotReady(usize),
    /// Another thread claimed the cell at this position first.
    Lost(usize),
}

impl<T, S: Storage<Item = T>> Ring<S> {
    const_fn! {
        /// Every stamp of `storage` is 0.
        pub(super) fn new(storage: S) -> Self {
            Self {
                sides: Apart::new(
                    (Position::new(0), Exposed::new(0)),
                    (Position::new(0), Exposed::new(0)),
                ),
                storage,
            }
        }
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.storage.cells().len()
    }

    #[inline]
    pub(super) fn laps(&self) -> Laps<'_, T> {
        Laps {
            cells: self.storage.cells(),
            lap: self.storage.lap(),
        }
    }

    #[inline]
    pub(super) fn position(&self, side: Side) -> &Position {
        match side {
            Side::Push => &self.sides.tail.0,
            Side::Pop => &self.sides.head.0,
        }
    }

    /// Tries once to claim the side's next cell, and returns its position. It shows that to `expose`
    /// before the claim, while the cell's cache line is still here.
    #[inline]
    fn try_claim<O: Owners>(
        &self,
        side: Side,
        expose: impl Fn(usize),
    ) -> Result<(usize, Slot<'_, T>), Miss> {
        let (laps, position) = (self.laps(), self.position(side));
        let pos = position.load();
        let slot = laps.slot(pos);
        if !slot.awaits(side) {
            return Err(Miss::NotReady(pos));
        }
        expose(pos);
        if position.claim::<O>(pos, laps.after(pos, 1)) {
            Ok((pos, slot))
        } else {
            Err(Miss::Lost(pos))
        }
    }

    /// The commonest case of a claim, which calls no function. If it fails, it says whether
    /// [`Self::claim`] might not.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(super) fn claim_at_once(&self, side: Side) -> Result<Slot<'_, T>, Snag> {
        use crate::primitive::cache::cold_path;
        let (laps, position) = (self.laps(), self.position(side));
        let pos = position.load();
        let slot = laps.slot(pos);
        if !slot.awaits(side) {
            cold_path();
            let may_slip = Slip::spins(self.capacity()) > 0;
            return Err(if may_slip {
                Snag::Unusual
            } else {
                Snag::NotReady
            });
        }
        if Laps::<T>::is_due_to_prefetch(pos) {
            cold_path();
            return Err(Snag::Unusual);
        }
        if !position.claim::<Many>(pos, laps.after(pos, 1)) {
            cold_path();
            return Err(Snag::Lost);
        }
        Ok(slot)
    }

    /// Claims the side's next cell, unless it is not ready. It may pause.
    #[inline(always)]
    fn claim<O: Owners>(&self, side: Side, expose: impl Fn(usize)) -> Option<(usize, Slot<'_, T>)> {
        loop {
            match self.try_claim::<O>(side, &expose) {
                Ok(claim) => return Some(claim),
                Err(miss) if self.is_worth_a_retry(side, miss) => {}
                Err(_) => return None,
            }
        }
    }

    /// Pauses where that pays: after lost races, or if the side has caught up with a flood.
    #[inline]
    pub(super) fn is_worth_a_retry(&self, side: Side, miss: Miss) -> bool {
        match miss {
            Miss::Lost(pos) => {
                self.position(side).slip.step_aside(pos);
                true
            }
            Miss::NotReady(pos) => {
                let (capacity, lap) = (self.capacity(), self.storage.lap());
                Slip::spins(capacity) > 0 && self.sides.slip(side, pos, capacity, lap)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn prefetch(&self, side: Side, pos: usize) {
        self.laps().prefetch_ahead(side, pos);
    }

    /// Whether `tail` has no flags, and is a whole lap ahead of `head`.
    #[inline]
    pub(crate) fn is_full_at(&self, head: usize, tail: usize) -> bool {
        self.laps().lap_later(head) == tail
    }

    /// Follows a push that has failed, and returns the tail.
    #[inline]
    fn note_no_room(&self) -> usize {
        let tail = self.tail().load();
        self.expose(tail);
        order_failures();
        tail
    }

    /// Whether a push that has failed found the ring full, if every pop counts.
    fn is_full(&self) -> bool {
        let tail = self.note_no_room();
        self.is_full_at(self.head().load(), tail)
    }

    /// The same, if a pop counts only once it has emptied its cell or has been exposed.
    #[inline]
    fn is_still_full(&self) -> bool {
        let (laps, tail) = (self.laps(), self.note_no_room());
        let oldest = tail.wrapping_sub(laps.lap);
        if laps.slot(oldest).was_emptied() {
            return false;
        }
        !self.sides.tail.1.covers(oldest) || self.is_full_at(self.head().load(), tail)
    }

    /// Pushes, unless the ring is full. The tail has no flags.
    #[inline(always)]
    pub(crate) fn raw_push(&self, value: T) -> Result<(), T> {
        let (mut slot, mut backoff) = (Some(value), Backoff::NEW);
        while !self.put(&mut slot, |pos| self.expose(pos)) && !self.is_still_full() {
            backoff.snooze();
        }
        slot.map_or(Ok(()), Err)
    }

    /// Pushes the value in `from`, if any. `expose` is as in [`Self::try_claim`].
    #[inline(always)]
    pub(super) fn put(&self, from: &mut Option<T>, expose: impl Fn(usize)) -> bool {
        if from.is_none() {
            return false;
        }
        let Some((pos, slot)) = self.claim::<Many>(Side::Push, expose) else {
            return false;
        };
        // SAFETY: the slot is claimed and vacant, and there is a value.
        unsafe { slot.fill(|to| move_out(from, to)) };
        if Laps::<T>::is_due_to_prefetch(pos) {
            self.prefetch(Side::Push, pos);
        }
        true
    }

    /// Pops, if the cell is ready. `expose` is as in [`Self::try_claim`].
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
    #[inline(always)]
    unsafe fn get<O: Owners>(&self, expose: impl Fn(usize)) -> Option<T> {
        let (pos, slot) = self.claim::<O>(Side::Pop, expose)?;
        // SAFETY: the slot is full and claimed; with `One`, by the caller's promise.
        let value = unsafe { slot.empty() };
        if Laps::<T>::is_due_to_prefetch(pos) {
            self.prefetch(Side::Pop, pos);
        }
        Some(value)
    }

    /// Whether the cell at `pos`, where the side still is, has another thread inside.
    fn is_busy(&self, side: Side, pos: usize) -> bool {
        !self.laps().slot(pos).awaits(side) && self.position(side).load() == pos
    }

    pub(super) fn try_push(&self, value: T) -> Result<(), TryPushError<T>> {
        loop {
            match self.try_claim::<Many>(Side::Push, |pos| self.expose(pos)) {
                Ok((_, slot)) => {
                    // SAFETY: the slot is claimed, and was vacant.
                    unsafe { slot.fill(|to| to.write(value)) };
                    return Ok(());
                }
                Err(Miss::NotReady(_)) if self.is_full() => return Err(TryPushError::Full(value)),
                Err(Miss::NotReady(pos)) if self.is_busy(Side::Push, pos) => {
                    return Err(TryPushError::Busy(value));
                }
                Err(_) => {}
            }
        }
    }

    pub(super) fn try_pop(&self) -> Result<T, TryPopError> {
        loop {
            match self.try_claim::<Many>(Side::Pop, |pos| self.expose_pops(pos)) {
                // SAFETY: the slot is claimed, and was full.
                Ok((_, slot)) => return Ok(unsafe { slot.empty() }),
                Err(Miss::NotReady(_)) if self.note_no_value::<Many>() == self.tail().load() => {
                    return Err(TryPopError::Empty);
                }
                Err(Miss::NotReady(pos)) if self.is_busy(Side::Pop, pos) => {
                    return Err(TryPopError::Busy);
                }
                Err(_) => {}
            }
        }
    }

    /// Pushes, and evicts the oldest value if the ring is full. Fails only if the tail has a flag.
    ///
    /// It claims the tail first, as that is what can fail, and then the head, which is in the
    /// same cell. In between the ring is over-full, and other producers take it to be busy.
    pub(crate) fn force_push(&self, value: T) -> Result<Option<T>, T> {
        let (laps, mut backoff) = (self.laps(), Backoff::NEW);
        let (slot, evicted) = loop {
            let tail = match self.try_claim::<Many>(Side::Push, |pos| self.expose(pos)) {
                Ok((_, slot)) => break (slot, None),
                Err(Miss::NotReady(tail)) if tail & FLAGS != 0 => return Err(value),
                Err(Miss::Lost(_)) => continue,
                Err(Miss::NotReady(tail)) => tail,
            };
            let (head, slot) = (self.sides.head.0.load(), laps.slot(tail));
            if self.is_full_at(head, tail)
                && laps.slot(head).awaits(Side::Pop)
                && self.sides.tail.0.claim::<Many>(tail, laps.after(tail, 1))
            {
                // This push counts before the eviction does, or the ring could look empty.
                self.sides.head.1.raise(laps.after(tail, 1));
                if self.sides.head.0.claim::<Many>(head, laps.after(head, 1)) {
                    // SAFETY: the cell is full, and claimed as a consumer.
                    let evicted = unsafe { slot.cell.value().read() };
                    break (slot, Some(evicted));
                }
                // A consumer has taken the oldest value, so there will be room.
                while !slot.awaits(Side::Push) {
                    backoff.snooze();
                }
                break (slot, None);
            }
            backoff.snooze();
        };
        // SAFETY: the slot is claimed as a producer, and vacant in each case.
        unsafe { slot.fill(|to| to.write(value)) };
        Ok(evicted)
    }
}

impl<T, S: Storage<Item = T>> SharedQueue for Ring<S> {
    type Item = T;

    #[inline]
    fn head(&self) -> &Position {
        &self.sides.head.0
    }

    #[inline]
    fn tail(&self) -> &Position {
        &self.sides.tail.0
    }

    fn len(&self) -> usize {
        let (head, tail) = self.sides.head.0.snapshot(&self.sides.tail.0);
        self.laps().between(head, tail)
    }

    #[inline(always)]
    unsafe fn take<O: Owners>(&self) -> Option<T> {
        // SAFETY: the caller's promise.
        unsafe { self.get::<O>(|_| ()) }
    }
}

impl<T, S: Storage<Item = T>> RawQueue for Ring<S> {
    /// If the last of those pushes has filled its cell, it has exposed the others.
    #[inline]
    fn expose(&self, tail: usize) {
        let laps = self.laps();
        if !laps.slot(laps.before(tail)).was_filled() {
            self.sides.head.1.raise(tail);
        }
    }

    /// The same goes for the last of those pops.
    #[inline]
    fn expose_pops(&self, head: usize) {
        let laps = self.laps();
        if !laps.slot(laps.before(head)).was_emptied() {
            self.sides.tail.1.raise(head);
        }
    }

    #[inline(always)]
    unsafe fn raw_take<O: Owners>(&self) -> Option<T> {
        let expose = |pos| {
            if !O::SOLE {
                self.expose_pops(pos);
            }
        };
        // SAFETY: the caller's promise.
        unsafe { self.get::<O>(expose) }
    }

    #[inline]
    unsafe fn oldest<O: Owners>(&self, head: usize) -> Oldest {
        let is_filled = self.laps().slot(head).was_filled();
        Oldest::of(is_filled, || self.sides.head.1.covers(head))
    }
}

impl<S: Storage> Drop for Ring<S> {
    fn drop(&mut self) {
        if !core::mem::needs_drop::<S::Item>() {
            return;
        }
        let (laps, mut pos) = (self.laps(), self.head().load());
        let tail = self.tail().load() & !FLAGS;
        finish(|| {
            if pos == tail {
                return false;
            }
            let cell = laps.slot(pos).cell;
            pos = laps.after(pos, 1);
            // SAFETY: nothing else has the ring any more, so the cells up to the tail are full.
            unsafe { cell.value().drop_in_place() };
            true
        });
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests;
