//! The unbounded MPMC queue: linked nodes of stamped cells.
//!
//! Each node takes one lap of positions. The last position of a lap has no cell: a side that is
//! there is *turning*, and only the thread whose claim took it there may move it on, to the next
//! node. The idea of that gap is from crossbeam's `SegQueue`.
//!
//! A node is freed safely without a collector, by three rules:
//!
//! - A thread follows a node pointer only after its claim has succeeded. The pointer changes only
//!   during a turn, so a claim that succeeds proves that the one read before it is current.
//! - A producer turns before it fills its cells, and a cell's stamp is its owner's last access.
//! - The consumer that turns waits until each cell of the old node is stamped as read. Then
//!   nobody else is in that node, and it goes to the spares, or is freed if those are full.

use super::Batches;
use super::cell::{CLOSED, Cell, Cells, Position, STEP, SharedQueue, Status, step_aside};
use super::heap::Heap;
use super::ring::Ring;
use crate::growth::Growth;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicPtr, AtomicUsize};
use crate::primitive::cache::Padded;
use crate::primitive::{Backoff, Buffer};
use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::ptr;

/// A stamp is the lap of its cell plus one of these, so a reused node needs no new stamps.
const WRITTEN: usize = 1;
const READ: usize = 2;

struct Node<T> {
    cells: Cells<T>,
    /// Ordered by the stamp of the last cell, which is filled after the link is set.
    next: AtomicPtr<Node<T>>,
}

// SAFETY: a node outside the list is empty storage.
unsafe impl<T> Send for Node<T> {}

impl<T> Node<T> {
    fn new(len: usize) -> Box<Self> {
        Box::new(Self {
            cells: Cells::new(Buffer::new(len), 0),
            next: AtomicPtr::new(ptr::null_mut()),
        })
    }
}

struct Side<T> {
    position: Position,
    /// Relaxed throughout: a turn stores it before its release of the position, and each thread
    /// loads it between its acquire of the position and its claim.
    node: AtomicPtr<Node<T>>,
    /// For consumers: a position that the tail has reached, so that they seldom read the tail.
    limit: AtomicUsize,
}

pub(crate) struct Nodes<T> {
    head: Padded<Side<T>>,
    tail: Padded<Side<T>>,
    spares: Ring<Heap<Box<Node<T>>>>,
    values: core::marker::PhantomData<T>,
}

// SAFETY: claims and stamps give each cell to one thread at a time, which moves its value.
unsafe impl<T: Send> Sync for Nodes<T> {}
impl<T> Unpin for Nodes<T> {}
impl<T> core::panic::UnwindSafe for Nodes<T> {}
impl<T> core::panic::RefUnwindSafe for Nodes<T> {}

/// Cells that one claim has won, all in one node.
struct Claim<T> {
    node: *mut Node<T>,
    pos: usize,
    count: usize,
}

impl<T> Nodes<T> {
    /// The cells of a node. One position of its lap is for the turn.
    const CELLS: usize = if Growth::<Cell<T>>::NODE < 4 {
        3
    } else {
        Growth::<Cell<T>>::NODE - 1
    };
    const LAP: usize = (Self::CELLS + 1) * STEP;

    pub(crate) fn new() -> Self {
        let len = Growth::<Cell<T>>::FIRST;
        let first = Box::into_raw(Node::new(len));
        // The short node has the end of the last lap, so every run crosses the wrap-around.
        let start = ((len + 1) * STEP).wrapping_neg();
        let side = || {
            let (node, limit) = (AtomicPtr::new(first), AtomicUsize::new(start));
            Padded::new(Side {
                position: Position::new(start),
                node,
                limit,
            })
        };
        let spares = crate::error::or_panic(Ring::try_new(Growth::<Cell<T>>::SPARES));
        Self {
            head: side(),
            tail: side(),
            spares,
            values: core::marker::PhantomData,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap(pos: usize) -> usize {
        pos & Self::LAP.wrapping_neg()
    }

    /// How many cells the node has from `pos` on: none during a turn.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn left(pos: usize) -> usize {
        Self::CELLS - (pos % Self::LAP) / STEP
    }

    /// # Safety
    ///
    /// `pos` has a cell in `node`, which stays live while the caller uses that cell.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn cell<'a>(node: *mut Node<T>, pos: usize) -> &'a Cell<T> {
        // SAFETY: the caller's promise. Counting from the end suits the short first node too.
        unsafe {
            let cells = (*node).cells.as_slice();
            cells.get_unchecked(cells.len() - Self::left(pos))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has(cell: &Cell<T>, pos: usize, state: usize) -> bool {
        // Acquire: pairs with the release store in `fill` (written) or in `empty` (read).
        cell.stamp.load(Acquire) == Self::lap(pos) + state
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wait_for(cell: &Cell<T>, pos: usize, state: usize) {
        let mut backoff = Backoff::default();
        while !Self::has(cell, pos, state) {
            backoff.snooze();
        }
    }

    /// Claims from 1 to `most` vacant cells, or none if the tail is turning or closed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn claim_vacant(&self, most: usize) -> Option<Claim<T>> {
        loop {
            let pos = self.tail.position.load();
            let count = Self::left(pos).min(most);
            if count == 0 || pos & CLOSED != 0 {
                return None;
            }
            let node = self.tail.node.load(Relaxed);
            if self.tail.position.claim(pos, pos + count * STEP) {
                if count == Self::left(pos) {
                    // SAFETY: this claim took the tail into its turn.
                    unsafe { self.turn_tail(node) };
                }
                return Some(Claim { node, pos, count });
            }
            step_aside();
        }
    }

    /// # Safety
    ///
    /// The caller has claimed the last cell of `node` as a producer, and not yet filled it.
    #[cold]
    unsafe fn turn_tail(&self, node: *mut Node<T>) {
        // SAFETY: a node lives until its cells have been filled and read.
        let node = unsafe { &*node };
        let fresh = || Node::new(Self::CELLS);
        if node.cells.as_slice().len() < Self::CELLS {
            (0..=Growth::<Cell<T>>::AHEAD).for_each(|_| drop(self.spares.push(fresh())));
        }
        // SAFETY: the pop is not `SOLE`.
        let next = Box::into_raw(unsafe { self.spares.pop::<false>() }.unwrap_or_else(fresh));
        node.next.store(next, Relaxed);
        self.tail.node.store(next, Relaxed);
        // Release: pairs with the acquire in `Position::load`, so the new node is seen with its
        // lap. It adds, to keep a `CLOSED` that was set during the turn.
        self.tail.position.at.fetch_add(STEP, Release);
    }

    /// # Safety
    ///
    /// The caller has claimed `pos` in `node` as a producer, and `from` holds a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn fill(node: *mut Node<T>, pos: usize, from: &mut Option<T>) {
        // SAFETY: the cell is the caller's, and keeps the node alive until it is stamped.
        let stamp = unsafe {
            let cell = Self::cell(node, pos);
            cell.prefetch_ahead();
            crate::primitive::move_out(from, cell.value());
            &cell.stamp
        };
        // Release: pairs with the acquire load in the consumer's `has`.
        stamp.store(Self::lap(pos) + WRITTEN, Release);
    }

    /// The number of values between two positions.
    fn between(head: usize, tail: usize) -> usize {
        let laps = Self::lap(tail).wrapping_sub(Self::lap(head)) / Self::LAP;
        (laps * Self::CELLS + Self::left(head)).saturating_sub(Self::left(tail))
    }

    /// Slips if the consumers have caught up with a flood at `pos`, and returns whether they did.
    #[inline(never)]
    fn caught_up(&self, pos: usize) -> bool {
        let look = || Self::between(pos, self.tail.position.load());
        self.head.position.slip.caught_up(pos, usize::MAX, look)
    }

    /// How many cells of this node, from `pos` on, producers are known to have claimed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn claimed(&self, pos: usize) -> usize {
        // Acquire: pairs with the release store below, so the tail is seen to be that far on.
        let known = self.head.limit.load(Acquire).wrapping_sub(pos) / STEP;
        // Racing stores can leave a limit that is behind, which looks like one far ahead.
        if (1..=Self::left(pos)).contains(&known) {
            return known;
        }
        // At the start of a node the limit has run out whatever the backlog.
        if Self::left(pos) < Self::CELLS {
            self.caught_up(pos);
        }
        let tail = self.tail.position.load();
        let known = (tail.wrapping_sub(pos) / STEP).min(Self::left(pos));
        if known > 1 {
            // Release: pairs with the acquire load above, in other consumers.
            self.head.limit.store(pos + known * STEP, Release);
        }
        known
    }

    /// How many cells from `pos` on are filled, up to `most`.
    ///
    /// # Safety
    ///
    /// The caller is the only consumer, and the head is at `pos` in `node`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn filled(node: *mut Node<T>, pos: usize, most: usize) -> usize {
        let positions = (0..Self::left(pos).min(most)).map(|index| pos + index * STEP);
        // SAFETY: the cells are in the node, which only the caller could free.
        positions
            .take_while(|&pos| Self::has(unsafe { Self::cell(node, pos) }, pos, WRITTEN))
            .count()
    }

    /// Moves up to `most` values into `into`, from one claim, and returns how many.
    ///
    /// # Safety
    ///
    /// As for [`SharedQueue::take`]. `put` does not panic once `prepare` has had their number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn drain<const SOLE: bool, C>(
        &self,
        most: usize,
        into: &mut C,
        prepare: impl Fn(&mut C, usize),
        put: impl Fn(&mut C, T),
    ) -> usize {
        let mut may_slip = true;
        let Claim { node, pos, count } = loop {
            let pos = self.head.position.load();
            let node = self.head.node.load(Relaxed);
            let known = if SOLE {
                // SAFETY: the caller's promise.
                unsafe { Self::filled(node, pos, most) }
            } else {
                self.claimed(pos)
            };
            let count = known.min(most);
            if count == 0 {
                if SOLE && core::mem::take(&mut may_slip) && self.caught_up(pos) {
                    continue;
                }
                return 0;
            }
            prepare(into, count);
            if SOLE {
                // Release: pairs with the acquire in `Position::load`.
                self.head.position.at.store(pos + count * STEP, Release);
            } else if !self.head.position.claim(pos, pos + count * STEP) {
                step_aside();
                continue;
            }
            if !SOLE && known > 3 * Cell::<T>::AHEAD / 2 {
                // SAFETY: the cell is one of those claimed.
                unsafe { Self::cell(node, pos) }.prefetch_ahead();
            }
            break Claim { node, pos, count };
        };
        for index in 0..count {
            // SAFETY: the cell is one of those claimed.
            put(into, unsafe {
                Self::empty::<SOLE>(node, pos + index * STEP)
            });
        }
        if count == Self::left(pos) {
            // SAFETY: this claim took the head into its turn, and the last cell has been read.
            unsafe { self.turn_head::<SOLE>(node, pos) };
        }
        count
    }

    /// # Safety
    ///
    /// The caller has claimed `pos` in `node` as a consumer, and with `SOLE` has seen it filled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn empty<const SOLE: bool>(node: *mut Node<T>, pos: usize) -> T {
        // SAFETY: the cell is the caller's, and keeps the node alive until it is stamped.
        let cell = unsafe { Self::cell(node, pos) };
        if !SOLE {
            Self::wait_for(cell, pos, WRITTEN);
        }
        // SAFETY: the cell is filled, and this is the one read of its value.
        let value = unsafe { cell.value().read() };
        if !SOLE {
            // Release: pairs with the acquire load in `has`, by the consumer that turns.
            cell.stamp.store(Self::lap(pos) + READ, Release);
        }
        value
    }

    /// # Safety
    ///
    /// The caller has claimed and read the last cell of `node`, whose lap `pos` is in.
    #[cold]
    unsafe fn turn_head<const SOLE: bool>(&self, node: *mut Node<T>, pos: usize) {
        // SAFETY: only the caller may free the node.
        let (next, cells) = unsafe { ((*node).next.load(Relaxed), (*node).cells.as_slice()) };
        self.head.node.store(next, Relaxed);
        let start = Self::lap(pos).wrapping_add(Self::LAP);
        if !SOLE {
            // A limit that was never renewed would look valid again after the wrap-around.
            // Relaxed: this one covers no cell, so nobody relies on it.
            self.head.limit.store(start, Relaxed);
        }
        // Release: pairs with the acquire in `Position::load`, so the new node is seen with its lap.
        self.head.position.at.store(start, Release);
        if !SOLE {
            cells
                .iter()
                .for_each(|cell| Self::wait_for(cell, pos, READ));
        }
        let reusable = cells.len() == Self::CELLS;
        // SAFETY: every producer and consumer has left the node, and none can enter it.
        let node = unsafe { Box::from_raw(node) };
        if reusable {
            drop(self.spares.push(node));
        }
    }
}

impl<T> SharedQueue for Nodes<T> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer(&self, from: &mut Option<T>) -> bool {
        let claim = self.claim_vacant(usize::from(from.is_some()));
        // SAFETY: the cell is claimed, which it is only if there is a value.
        claim
            .map(|claim| unsafe { Self::fill(claim.node, claim.pos, from) })
            .is_some()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take<const SOLE: bool>(&self) -> Option<T> {
        let mut taken = None;
        // SAFETY: the caller's promise, and the one assignment drops nothing.
        unsafe {
            self.drain::<SOLE, _>(
                1,
                &mut taken,
                |_, _| (),
                |taken, value| *taken = Some(value),
            )
        };
        taken
    }

    unsafe fn front(&self) -> Option<*const T> {
        let (pos, node) = (self.head.position.load(), self.head.node.load(Relaxed));
        // SAFETY: the caller is the only consumer.
        unsafe {
            (Self::filled(node, pos, 1) == 1).then(|| Self::cell(node, pos).value().cast_const())
        }
    }

    fn push_status(&self, _: bool) -> Status {
        if self.tail.position.load() & CLOSED == 0 {
            Status::Ready
        } else {
            Status::Disconnected
        }
    }

    #[inline]
    fn pop_status(&self, to_sleep: bool) -> Status {
        Status::of_pop(self.head.position.load(), self.tail.position.read(to_sleep))
    }

    fn len(&self) -> usize {
        let (head, tail) = self.head.position.snapshot(&self.tail.position);
        Self::between(head, tail)
    }
}

impl<T> Batches for Nodes<T> {
    fn offer_many(&self, values: &mut VecDeque<T>) -> usize {
        let before = values.len();
        while let Some(Claim { node, pos, count }) = self.claim_vacant(values.len()) {
            for (index, value) in values.drain(..count).enumerate() {
                // SAFETY: the cell is one of those claimed.
                unsafe { Self::fill(node, pos + index * STEP, &mut Some(value)) };
            }
        }
        before - values.len()
    }

    unsafe fn take_many<const SOLE: bool>(&self, values: &mut Vec<T>, limit: usize) -> usize {
        let mut total = 0;
        while total < limit {
            // SAFETY: the caller's promise, and a push into reserved room does not panic.
            match unsafe { self.drain::<SOLE, _>(limit - total, values, Vec::reserve, Vec::push) } {
                0 => break,
                count => total += count,
            }
        }
        total
    }

    fn tail(&self) -> &Position {
        &self.tail.position
    }
}

impl<T> Drop for Nodes<T> {
    fn drop(&mut self) {
        // SAFETY: once the values are gone, the head's node is the only one in the list.
        let _last =
            crate::unwind::Defer(|| drop(unsafe { Box::from_raw(self.head.node.load(Relaxed)) }));
        // SAFETY: nothing else has the queue any more.
        unsafe { self.clear::<true>() };
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests;
