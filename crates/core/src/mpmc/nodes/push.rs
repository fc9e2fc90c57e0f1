//! The producers: they claim vacant cells, fill them, and turn the tail.

use super::Nodes;
use super::side::{Row, Side, WRITTEN};
use crate::mpmc::position::{CLOSED, FLAGS, Many, Owners, STEP};
use crate::mpmc::queue::SharedQueue;
use crate::mpmc::raw::RawQueue;
use crate::mpmc::ring::Snag;
use crate::primitive::Ordering::Relaxed;
use crate::primitive::cache::{Apart, cold_path};
use crate::primitive::{Backoff, Batch, move_out};

/// What a push must respect.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    /// The flags of the tail that make it fail.
    refusing: usize,
    /// The most values that the queue may hold.
    bound: Option<usize>,
}

impl Gate {
    pub(super) const OPEN: Self = Self {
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

impl<T> Nodes<T> {
    /// Pushes for consumers `O`. The tail has no flags.
    #[inline(always)]
    pub(crate) fn raw_push<O: Owners>(&self, value: T) {
        let (mut slot, mut backoff) = (Some(value), Backoff::NEW);
        let mut end_of_node = None;
        let mut expose = |row: &Row<T>| {
            if O::SOLE && !self.follows_a_filled_cell(row) {
                self.expose(row.pos);
            }
            end_of_node = (O::SOLE && row.len == 1).then(|| row.after(1));
        };
        while !self.put(&mut slot, Gate::OPEN, &mut expose) {
            backoff.snooze();
        }
        if let Some(end) = end_of_node {
            self.sides.tail.exposed.seal(end);
        }
    }

    /// Whether the cell before a row that a producer has claimed is known to be written.
    #[inline]
    fn follows_a_filled_cell(&self, row: &Row<T>) -> bool {
        let before = Row {
            pos: row.pos.wrapping_sub(STEP),
            len: 1,
            first: row.first.wrapping_sub(1),
        };
        let start = self.sides.tail.start.load(Relaxed);
        if row.pos.wrapping_sub(start) as isize > 0 {
            // SAFETY: the start is that of the row's node, which the claim keeps alive.
            return unsafe { before.is(0, WRITTEN) };
        }
        // The node before may be gone.
        self.sides.tail.exposed.is_sealed_at(row.pos)
    }

    /// Claims from 1 to `most` cells at the start of a row, and returns it with their number. It
    /// fails if the tail is turning, or the `gate` refuses.
    #[inline]
    pub(super) fn claim_vacant(&self, most: usize, gate: Gate) -> Option<(Row<T>, usize)> {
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
                for cell in cells {
                    cell.stamp.store(0, Relaxed);
                }
            }
            (*self.sides.tail.node.load(Relaxed)).link(next);
            self.sides.tail.turn(next, pos);
        }
    }

    /// Pushes the value in `from`, if any, unless [`Self::claim_vacant`] fails. It shows the row to
    /// `claimed` before it fills the cell.
    #[inline(always)]
    fn put(&self, from: &mut Option<T>, gate: Gate, claimed: impl FnOnce(&Row<T>)) -> bool {
        if from.is_none() {
            return false;
        }
        let Some((row, _)) = self.claim_vacant(1, gate) else {
            return false;
        };
        claimed(&row);
        // SAFETY: the cell is claimed, and there is a value.
        unsafe { row.fill(0, |to| move_out(from, to)) };
        true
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
