//! The unbounded MPMC queue: linked nodes of stamped cells.
//!
//! Positions count values. Each side knows the position at which its node ends. The thread whose
//! claim takes the side there *turns* it to the next node, and until then nobody else can claim.
//!
//! A node is freed safely without a collector, by three rules:
//!
//! - A thread enters a node only after its claim has succeeded. A side changes its node only in a
//!   turn, so a claim that succeeds proves that the node which was read before it is current.
//! - A producer turns before it fills its cells, and a cell's stamp is its owner's last access.
//! - The consumer that turns waits until each cell of the old node is stamped as read. Then nobody
//!   else is in that node, and it goes back to the pool.
//!
//! Nobody calls the allocator in a turn. A producer claims a node's last cell only once the pool has
//! a spare, which stays there, since only the producer that turns takes one.

use super::cell::{Cell, Cells};
use super::position::{CLOSED, FLAGS, Many, Owners, Position, STEP};
use super::queue::{HeapQueue, SharedQueue};
use super::raw::{Exposed, Oldest, RawQueue};
use super::ring::Snag;
use crate::growth::{Node, Pool, Slots};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicPtr, AtomicUsize};
use crate::primitive::cache::{Apart, cold_path};
use crate::primitive::{Backoff, Batch, Buffer, Contents, move_out};
use crate::unwind::{Defer, finish};
use alloc::vec::Vec;

/// A stamp is the position of its cell plus one of these, so a reused node needs no new stamps.
const WRITTEN: usize = 1;
const READ: usize = 2;

/// Just under the wrap-around, so that every run crosses it.
const START: usize = (2 * STEP).wrapping_neg();

impl<T> Slots for Cells<T> {
    type Slot = Cell<T>;
    const CONTENTS: Contents = Contents::Zeroed;

    #[inline]
    unsafe fn on(buffer: Buffer<Cell<T>>) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::new(buffer) }
    }

    fn len(&self) -> usize {
        self.as_slice().len()
    }
}

/// The producers or the consumers.
struct Side<T> {
    position: Position,
    /// The position at which the node ends. A turn stores it last, which orders the next three.
    end: AtomicUsize,
    start: AtomicUsize,
    /// Where the node's cells end.
    edge: AtomicPtr<Cell<T>>,
    node: AtomicPtr<Node<Cells<T>>>,
    /// A position that the other side has reached, so that this one seldom reads the other's.
    limit: AtomicUsize,
    /// For a sole consumer.
    exposed: Exposed,
}

/// The cells from a position to the end of its node: none during a turn.
struct Row<T> {
    pos: usize,
    len: usize,
    first: *const Cell<T>,
}

impl<T> Side<T> {
    #[inline]
    fn new(node: *mut Node<Cells<T>>, cells: &[Cell<T>]) -> Self {
        Self {
            position: Position::new(START),
            end: AtomicUsize::new(START.wrapping_add(cells.len() * STEP)),
            start: AtomicUsize::new(START),
            edge: AtomicPtr::new(cells.as_ptr_range().end.cast_mut()),
            node: AtomicPtr::new(node),
            limit: AtomicUsize::new(START),
            exposed: Exposed::new(START),
        }
    }

    /// The row from `pos`, which has no flags. It means nothing unless the side is still there.
    #[inline]
    fn row(&self, pos: usize) -> Row<T> {
        // Acquire: pairs with the release store in `turn`.
        let len = self.end.load(Acquire).wrapping_sub(pos) / STEP;
        let first = self.edge.load(Relaxed).wrapping_sub(len);
        Row { pos, len, first }
    }

    /// Moves on to a node that starts at `pos`.
    ///
    /// # Safety
    ///
    /// The caller's claim has taken the side to the end of its node, and `next` follows that.
    unsafe fn turn(&self, next: *mut Node<Cells<T>>, pos: usize) {
        // SAFETY: a node lives until its cells are read, and this side has claimed none yet.
        let cells = unsafe { (*next).slots.as_slice() };
        let end = pos.wrapping_add(cells.len() * STEP);
        self.node.store(next, Relaxed);
        self.start.store(pos, Relaxed);
        self.edge
            .store(cells.as_ptr_range().end.cast_mut(), Relaxed);
        // Release: pairs with the acquire load in `row`, so the node is seen with its end.
        self.end.store(end, Release);
    }
}

impl<T> Apart<Side<T>> {
    /// How many of `wanted` values fit at `tail`, if the queue holds at most `bound`.
    ///
    /// Relaxed: a head that is stale only makes the answer smaller, and no cell changes hands by it.
    #[inline]
    fn room(&self, tail: usize, bound: usize, wanted: usize) -> usize {
        let room = |head: usize| bound.saturating_sub(tail.wrapping_sub(head) / STEP);
        if room(self.tail.limit.load(Relaxed)) >= wanted {
            return wanted;
        }
        room(self.note_head()).min(wanted)
    }

    /// Reads the head, and notes it for the producers.
    #[inline]
    fn note_head(&self) -> usize {
        let head = self.head.position.load();
        self.tail.limit.store(head, Relaxed);
        head
    }
}

/// What a push must respect.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    /// The flags of the tail that make it fail.
    refusing: usize,
    /// The most values that the queue may hold.
    bound: Option<usize>,
}

impl Gate {
    const OPEN: Self = Self {
        refusing: 0,
        bound: None,
    };

    /// That of a plain send. Permits count against a bound, so a send then has to ask them.
    #[inline]
    pub(crate) fn of_channel(bound: Option<usize>) -> Self {
        let refusing = if bound.is_some() { FLAGS } else { CLOSED };
        Self { refusing, bound }
    }
}

/// Each method needs `index` to be in the row, and the node to be live. None holds a reference to a
/// whole cell as an argument, since a stamp lets another thread free it before the method returns.
impl<T> Row<T> {
    #[inline]
    fn after(&self, count: usize) -> usize {
        self.pos.wrapping_add(count * STEP)
    }

    #[inline]
    unsafe fn is(&self, index: usize, state: usize) -> bool {
        // SAFETY: the caller's promise.
        let stamp = unsafe { &(*self.first.add(index)).stamp };
        // Acquire: pairs with the release store in `stamp`.
        stamp.load(Acquire) == self.after(index) + state
    }

    #[inline]
    unsafe fn wait_for(&self, index: usize, state: usize) {
        let mut backoff = Backoff::NEW;
        // SAFETY: the caller's promise.
        while !unsafe { self.is(index, state) } {
            backoff.snooze();
        }
    }

    #[inline]
    unsafe fn stamp(&self, index: usize, state: usize) {
        // SAFETY: the caller's promise.
        let stamp = unsafe { &(*self.first.add(index)).stamp };
        // Release: pairs with the acquire load in `is`, by the cell's consumer or the one that turns.
        stamp.store(self.after(index) + state, Release);
    }

    /// Has `write` fill a cell that the caller has claimed as a producer, and hands it over.
    #[inline]
    unsafe fn fill(&self, index: usize, write: impl FnOnce(*mut T)) {
        // SAFETY: the cell is the caller's, and keeps the node alive until it is stamped.
        unsafe {
            let cell = self.first.add(index);
            if self.len - index > Cell::<T>::AHEAD {
                (*cell).prefetch_ahead();
            }
            write((*cell).value());
            self.stamp(index, WRITTEN);
        }
    }

    /// Prefetches for shared consumers, which write each stamp, if the producers are `known` cells ahead.
    #[inline]
    unsafe fn prefetch_to_empty<O: Owners>(&self, known: usize) {
        if !O::SOLE && known > 3 * Cell::<T>::AHEAD / 2 {
            // SAFETY: the caller's promise.
            unsafe { (*self.first).prefetch_ahead() };
        }
    }

    /// Empties a cell that the caller has claimed as a consumer, and with `One` has seen filled.
    #[inline]
    unsafe fn empty<O: Owners>(&self, index: usize) -> T {
        // SAFETY: the cell is the caller's, and keeps the node alive until it is stamped.
        unsafe {
            if !O::SOLE {
                self.wait_for(index, WRITTEN);
            }
            let value = (*self.first.add(index)).value().read();
            if !O::SOLE {
                self.stamp(index, READ);
            }
            value
        }
    }
}

/// Its consumers are `One` throughout, or `Many` throughout: `One` stamps nothing as read.
pub(crate) struct Nodes<T> {
    sides: Apart<Side<T>>,
    pool: Pool<Cells<T>>,
    values: core::marker::PhantomData<T>,
}

// SAFETY: claims and stamps give each cell to one thread at a time, which moves its value.
unsafe impl<T: Send> Sync for Nodes<T> {}
impl<T> Unpin for Nodes<T> {}
impl<T> core::panic::UnwindSafe for Nodes<T> {}
impl<T> core::panic::RefUnwindSafe for Nodes<T> {}

impl<T> Nodes<T> {
    #[inline]
    pub(crate) fn new() -> Self {
        let (pool, first) = Pool::<Cells<T>>::new();
        // SAFETY: the node is new.
        let cells = unsafe { first.as_ref() }.slots.as_slice();
        let side = || Side::new(first.as_ptr(), cells);
        Self {
            sides: Apart::new(side(), side()),
            pool,
            values: core::marker::PhantomData,
        }
    }

    /// Pushes for consumers `O`. The tail has no flags.
    #[inline(always)]
    pub(crate) fn raw_push<O: Owners>(&self, value: T) {
        let (mut slot, mut backoff) = (Some(value), Backoff::NEW);
        let expose = |row: &Row<T>| {
            if O::SOLE && !self.follows_a_filled_cell(row) {
                self.expose(row.pos);
            }
        };
        while !self.put(&mut slot, Gate::OPEN, expose) {
            backoff.snooze();
        }
    }

    /// Whether the cell before a row that a producer has claimed is in the same node, and written.
    #[inline]
    fn follows_a_filled_cell(&self, row: &Row<T>) -> bool {
        let before = Row {
            pos: row.pos.wrapping_sub(STEP),
            len: 1,
            first: row.first.wrapping_sub(1),
        };
        let start = self.sides.tail.start.load(Relaxed);
        // SAFETY: the start is that of the row's node, which the claim keeps alive, or of a later one.
        row.pos.wrapping_sub(start) as isize > 0 && unsafe { before.is(0, WRITTEN) }
    }

    /// Claims from 1 to `most` cells at the start of a row, and returns it with their number. It
    /// fails if the tail is turning, or the `gate` refuses.
    #[inline]
    fn claim_vacant(&self, most: usize, gate: Gate) -> Option<(Row<T>, usize)> {
        loop {
            let tail = self.sides.tail.position.load();
            let row = self.sides.tail.row(tail & !FLAGS);
            let mut count = row.len.min(most);
            if let Some(bound) = gate.bound {
                count = self.sides.room(row.pos, bound, count);
            }
            if count == 0 || tail & gate.refusing != 0 {
                return None;
            }
            let turns = count == row.len;
            if turns && !self.pool.has_spare() {
                self.grow(tail);
            } else if self
                .sides
                .tail
                .position
                .claim::<Many>(tail, tail.wrapping_add(count * STEP))
            {
                if turns {
                    // SAFETY: this claim took the tail to the end, after a look at the pool.
                    unsafe { self.turn_tail(row.after(count)) };
                }
                return Some((row, count));
            } else {
                self.sides.tail.position.slip.step_aside(tail);
            }
        }
    }

    /// Adds a spare, unless the one that was missed has gone into a turn since the look at `tail`.
    #[cold]
    fn grow(&self, tail: usize) {
        if self.sides.tail.position.load() == tail {
            self.pool.grow(self.len());
        }
    }

    /// # Safety
    ///
    /// The caller has seen a spare and then claimed up to `pos`, where the node ends. It has not yet
    /// filled the last cell.
    #[cold]
    unsafe fn turn_tail(&self, pos: usize) {
        // SAFETY: turns come one after another, and the last was over before the caller saw the
        // spare. The old node lives until its last cell is filled, which also publishes the link.
        unsafe {
            let next = self.pool.take();
            let cells = (*next).slots.as_slice();
            // A spare that has lain here for a whole wrap-around of the positions would look full.
            if cells[0].stamp.load(Relaxed) & !FLAGS == pos {
                cells.iter().for_each(|cell| cell.stamp.store(0, Relaxed));
            }
            (*self.sides.tail.node.load(Relaxed)).link(next);
            self.sides.tail.turn(next, pos);
        }
    }

    /// Slips if the consumers have caught up with a flood at `pos`, and returns whether they did.
    #[inline]
    fn caught_up(&self, pos: usize) -> bool {
        #[inline(never)]
        fn slip(head: &Position, tail: &Position, pos: usize) -> bool {
            let mut look = || tail.load().wrapping_sub(pos) / STEP;
            head.slip.is_due(pos) && head.slip.step(pos / STEP, usize::MAX, &mut look)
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
    /// See [`SharedQueue`].
    #[inline]
    unsafe fn claim_full<O: Owners>(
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
    unsafe fn turn_head<O: Owners>(&self, pos: usize) {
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
                (0..len).for_each(|index| row.wait_for(index, READ));
            }
            self.pool.recycle(spent);
        }
    }

    /// Pushes the value in `from`, if any, unless [`Self::claim_vacant`] fails. It shows the row to
    /// `claimed` before it fills the cell.
    #[inline(always)]
    fn put(&self, from: &mut Option<T>, gate: Gate, claimed: impl FnOnce(&Row<T>)) -> bool {
        let Some((row, _)) = from.as_ref().and_then(|_| self.claim_vacant(1, gate)) else {
            return false;
        };
        claimed(&row);
        // SAFETY: the cell is claimed, and there is a value.
        unsafe { row.fill(0, |to| move_out(from, to)) };
        true
    }
}

impl<T> SharedQueue for Nodes<T> {
    type Item = T;

    #[inline]
    fn head(&self) -> &Position {
        &self.sides.head.position
    }

    #[inline]
    fn tail(&self) -> &Position {
        &self.sides.tail.position
    }

    #[inline]
    fn len(&self) -> usize {
        let (head, tail) = self.sides.head.position.snapshot(&self.sides.tail.position);
        tail.wrapping_sub(head) / STEP
    }

    #[inline(always)]
    unsafe fn take<O: Owners>(&self) -> Option<T> {
        // SAFETY: the caller's promise. The cell is claimed, and emptied before the turn.
        unsafe {
            let (row, _) = self.claim_full::<O>(1, |_| ())?;
            let value = row.empty::<O>(0);
            if row.len == 1 {
                self.turn_head::<O>(row.after(1));
            }
            Some(value)
        }
    }
}

/// What a channel's ends do.
impl<T> Nodes<T> {
    /// Pushes the value in `from`, if it holds one and the gate allows, and returns whether it did.
    #[inline(never)]
    pub(crate) fn offer(&self, from: &mut Option<T>, gate: Gate) -> bool {
        self.put(from, gate, |_| ())
    }

    /// The commonest case of an offer with no bound, which calls no function.
    #[inline(always)]
    pub(crate) fn offer_at_once(&self, from: &mut Option<T>) -> Result<(), Snag> {
        let side = &self.sides.tail;
        let tail = side.position.load();
        let row = side.row(tail);
        // With a flag in the tail the row means nothing, and its last cell needs a turn.
        if tail & FLAGS != 0 || row.len < 2 || from.is_none() {
            cold_path();
            return Err(Snag::Unusual);
        }
        if !side.position.claim::<Many>(tail, row.after(1)) {
            cold_path();
            return Err(Snag::Lost);
        }
        // SAFETY: the cell is claimed, and there is a value.
        unsafe { row.fill(0, |to| move_out(from, to)) };
        Ok(())
    }

    /// The commonest case of a pop. It puts the value into `taken`.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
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

    /// Pushes the value in `from` whatever the tail's flags, and leaves those as they are.
    pub(crate) fn push_reserved(&self, from: &mut Option<T>) {
        let mut backoff = Backoff::NEW;
        while from.is_some() && !self.offer(from, Gate::OPEN) {
            backoff.snooze();
        }
    }

    /// Whether the next push needs neither the allocator nor the end of a turn. It also keeps the
    /// head that a bound is checked by from growing so stale that it wraps.
    pub(crate) fn is_prepared(&self) -> bool {
        self.sides.note_head();
        let tail = self.sides.tail.position.load();
        match self.sides.tail.row(tail & !FLAGS).len {
            0 => false,
            1 => self.pool.has_spare(),
            _ => true,
        }
    }

    /// Does what [`Self::is_prepared`] has found to be missing.
    pub(crate) fn prepare(&self, backoff: &mut Backoff) {
        if self.pool.has_spare() {
            backoff.snooze();
        } else {
            self.pool.grow(self.len());
        }
    }

    /// Moves values from the front of `values`, and returns how many. It fails as `offer` does.
    pub(crate) fn offer_many(&self, values: &mut Batch<'_, T>, gate: Gate) -> usize {
        let before = values.len();
        while let Some((row, count)) = self.claim_vacant(values.len(), gate) {
            let from = values.front();
            // SAFETY: the cells are claimed, and no more than the values. Each value is copied
            // once, as bytes, and then given up. Nothing here panics.
            unsafe {
                for index in 0..count {
                    row.fill(index, |to| to.copy_from_nonoverlapping(from.add(index), 1));
                }
                values.advance(count);
            }
        }
        before - values.len()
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

/// `Many` consumers may not look into a node before they claim, so they read the tail.
impl<T> RawQueue for Nodes<T> {
    fn expose(&self, tail: usize) {
        self.sides.head.exposed.raise(tail);
    }

    #[inline]
    unsafe fn oldest<O: Owners>(&self) -> Oldest {
        let head = &self.sides.head;
        // SAFETY: the caller's promise.
        let filled = O::SOLE && unsafe { self.has_value::<O>() };
        Oldest::of(filled, || {
            !O::SOLE || head.exposed.covers(head.position.load())
        })
    }
}

impl<T> Drop for Nodes<T> {
    fn drop(&mut self) {
        let first = self.sides.head.node.load(Relaxed);
        // SAFETY: nothing else has the queue any more, and its nodes are the head's and those after.
        let _nodes = Defer(|| unsafe { Node::free_all(first) });
        if !core::mem::needs_drop::<T>() {
            return;
        }
        let (head, tail) = (self.head().load(), self.tail().load() & !FLAGS);
        let mut left = tail.wrapping_sub(head) / STEP;
        let mut index = head.wrapping_sub(self.sides.head.start.load(Relaxed)) / STEP;
        let mut node = first;
        finish(|| {
            if left == 0 {
                return false;
            }
            // SAFETY: nothing else has the queue any more, so the cells up to the tail are full. A
            // node whose last cell is full has a successor.
            unsafe {
                let cells = (*node).slots.as_slice();
                let value = cells[index].value();
                (left, index) = (left - 1, index + 1);
                if index == cells.len() {
                    (node, index) = ((*node).next(), 0);
                }
                value.drop_in_place();
            }
            true
        });
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests;
