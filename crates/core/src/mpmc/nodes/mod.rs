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

mod pop;
mod push;
mod side;

pub(crate) use push::Gate;

use super::cell::{Cell, Cells};
use super::position::{FLAGS, Owners, Position, STEP};
use super::queue::{HeapQueue, SharedQueue};
use super::raw::{Oldest, RawQueue};
use crate::growth::{Node, Pool, Slots};
use crate::primitive::Ordering::Relaxed;
use crate::primitive::cache::Apart;
use crate::primitive::{Buffer, Contents};
use crate::unwind::{Defer, finish};
use side::Side;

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

/// `Many` consumers may not look into a node before they claim, so they read the tail.
impl<T> RawQueue for Nodes<T> {
    fn expose(&self, tail: usize) {
        self.sides.head.exposed.raise(tail);
    }

    #[inline]
    unsafe fn oldest<O: Owners>(&self, head: usize) -> Oldest {
        // SAFETY: the caller's promise.
        let filled = O::SOLE && unsafe { self.has_value::<O>() };
        Oldest::of(filled, || !O::SOLE || self.sides.head.exposed.covers(head))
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
