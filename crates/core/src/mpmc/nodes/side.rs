//! Where each side is in its node, and the stamps by which a cell changes hands.

use crate::growth::Node;
use crate::mpmc::cell::{Cell, Cells};
use crate::mpmc::position::{Owners, Position, STEP};
use crate::mpmc::raw::Exposed;
use crate::primitive::Backoff;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicPtr, AtomicUsize};

/// A stamp is the position of its cell plus one of these, so a reused node needs no new stamps.
pub(super) const WRITTEN: usize = 1;
pub(super) const READ: usize = 2;

/// Just under the wrap-around, so that every run crosses it.
pub(super) const START: usize = (2 * STEP).wrapping_neg();

/// The producers or the consumers.
pub(super) struct Side<T> {
    pub(super) position: Position,
    /// The position at which the node ends. A turn stores it last, which orders the next three.
    pub(super) end: AtomicUsize,
    pub(super) start: AtomicUsize,
    /// Where the node's cells end.
    edge: AtomicPtr<Cell<T>>,
    pub(super) node: AtomicPtr<Node<Cells<T>>>,
    /// A position that the other side has reached, so that this one seldom reads the other's.
    pub(super) limit: AtomicUsize,
    /// Only for a raw queue with a sole consumer. The producers note here the ends of full nodes.
    pub(super) exposed: Exposed,
}

/// The cells from a position to the end of its node: none during a turn.
pub(super) struct Row<T> {
    pub(super) pos: usize,
    pub(super) len: usize,
    pub(super) first: *const Cell<T>,
}

impl<T> Side<T> {
    #[inline]
    pub(super) fn new(node: *mut Node<Cells<T>>, cells: &[Cell<T>]) -> Self {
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
    pub(super) fn row(&self, pos: usize) -> Row<T> {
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
    pub(super) unsafe fn turn(&self, next: *mut Node<Cells<T>>, pos: usize) {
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

/// Each method needs `index` to be in the row, and the node to be live. None holds a reference to a
/// whole cell as an argument, since a stamp lets another thread free it before the method returns.
impl<T> Row<T> {
    #[inline]
    pub(super) fn after(&self, count: usize) -> usize {
        self.pos.wrapping_add(count * STEP)
    }

    #[inline]
    pub(super) unsafe fn is(&self, index: usize, state: usize) -> bool {
        // SAFETY: the caller's promise.
        let stamp = unsafe { &(*self.first.add(index)).stamp };
        // Acquire: pairs with the release store in `stamp`.
        stamp.load(Acquire) == self.after(index) + state
    }

    #[inline]
    pub(super) unsafe fn wait_for(&self, index: usize, state: usize) {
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
    pub(super) unsafe fn fill(&self, index: usize, write: impl FnOnce(*mut T)) {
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
    pub(super) unsafe fn prefetch_to_empty<O: Owners>(&self, known: usize) {
        if !O::SOLE && known > 3 * Cell::<T>::AHEAD / 2 {
            // SAFETY: the caller's promise.
            unsafe { (*self.first).prefetch_ahead() };
        }
    }

    /// Empties a cell that the caller has claimed as a consumer, and with `One` has seen filled.
    #[inline]
    pub(super) unsafe fn empty<O: Owners>(&self, index: usize) -> T {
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
