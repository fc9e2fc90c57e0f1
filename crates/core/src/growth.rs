//! The nodes of both unbounded queues: how large they are, and how many are kept for reuse.
//!
//! A queue starts with one short node, and adds another only when it has no spare. If the backlog
//! has outgrown a node by then, it moves a step up, to nodes four times as long, and the shorter
//! ones are freed as they are spent. Of the longest it keeps about 128 KiB as spares, and once it
//! has long had no use for them, only what a backlog of 1,024 `u64`s needs.

use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicPtr;
#[cfg(not(slipring_loom))]
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::{Buffer, Contents, cache::LINE};
use core::ptr::{self, NonNull};
// The counts order nothing, and loom would try every stale value of each.
#[cfg(slipring_loom)]
use core::sync::atomic::AtomicUsize;

/// Under loom everything is tiny, so that the models grow, reuse and shrink.
const fn unless_loom(shipped: usize, modelled: usize) -> usize {
    if cfg!(slipring_loom) {
        modelled
    } else {
        shipped
    }
}

/// The nodes that a step up allocates. Three of the longest hold 1,024 `u64`s wherever those start.
const NODES_OF_A_STEP: usize = unless_loom(3, 2);
/// How many nodes in a row must come back to a surplus of spares before that is freed.
const PATIENCE: usize = unless_loom(32, 1);

/// What a queue keeps in a node.
pub(crate) trait Slots {
    type Slot;
    const CONTENTS: Contents;

    /// # Safety
    ///
    /// The buffer holds [`Self::CONTENTS`].
    unsafe fn on(buffer: Buffer<Self::Slot>) -> Self;

    fn len(&self) -> usize;
}

/// The front of one allocation, whose rest is the slots.
pub(crate) struct Node<S> {
    /// The next node of the queue, or the next spare. Relaxed throughout: whatever hands the node
    /// or its successor to another thread orders this too.
    next: AtomicPtr<Node<S>>,
    pub(crate) slots: S,
}

impl<S> Node<S> {
    pub(crate) fn next(&self) -> *mut Self {
        self.next.load(Relaxed)
    }

    pub(crate) fn link(&self, next: *mut Self) {
        self.next.store(next, Relaxed);
    }

    /// # Safety
    ///
    /// The node came from a [`Pool`], and nothing uses it any more.
    unsafe fn free(node: *mut Self) {
        // SAFETY: the caller's promise. The node owns the block that it lies in, so it moves out
        // first: a destructor must not free what its `&mut self` points to.
        drop(unsafe { node.read() });
    }

    /// Frees a node, if there is one, and all that follow it. It drops no value.
    ///
    /// # Safety
    ///
    /// As for [`Self::free`], for each of them.
    #[inline]
    pub(crate) unsafe fn free_all(mut node: *mut Self) {
        while !node.is_null() {
            // SAFETY: the caller's promise.
            unsafe {
                let next = (*node).next();
                Self::free(node);
                node = next;
            }
        }
    }
}

/// Makes the nodes of one queue, and keeps its spares on a stack.
///
/// Any thread may add a spare. Only one at a time takes one, so the top cannot leave and come back
/// under its compare-and-swap. The counts only steer the policy, and are relaxed.
pub(crate) struct Pool<S> {
    top: AtomicPtr<Node<S>>,
    spares: AtomicUsize,
    /// The slots of a new node.
    len: AtomicUsize,
    /// How many nodes in a row have come back to a surplus.
    surplus: AtomicUsize,
}

impl<S: Slots> Pool<S> {
    const SHORTEST: usize = unless_loom(Self::fitting(128), 1);
    const LONGEST: usize = unless_loom(Self::fitting(8 << 10), 2);
    const MOST_SPARES: usize = unless_loom(Self::fitting(128 << 10).div_ceil(Self::LONGEST) + 1, 2);
    /// The spares that are no surplus, of the longest nodes and of the others.
    const KEPT: usize = unless_loom(4, 1);
    const KEPT_SHORT: usize = NODES_OF_A_STEP - 1;

    /// How many slots fit in `bytes`, but at least two.
    const fn fitting(bytes: usize) -> usize {
        match bytes.checked_div(size_of::<S::Slot>()) {
            None => bytes,
            Some(0 | 1) => 2,
            Some(slots) => slots,
        }
    }

    /// Makes a pool with no spares, and the first node of its queue.
    #[inline]
    pub(crate) fn new() -> (Self, NonNull<Node<S>>) {
        let pool = Self {
            top: AtomicPtr::new(ptr::null_mut()),
            spares: AtomicUsize::new(0),
            len: AtomicUsize::new(Self::SHORTEST),
            surplus: AtomicUsize::new(0),
        };
        (pool, Self::allocate(Self::SHORTEST))
    }

    #[inline]
    fn allocate(len: usize) -> NonNull<Node<S>> {
        // Padding would be a large part of the shortest nodes.
        let align = if len == Self::SHORTEST { 1 } else { LINE };
        Buffer::behind(len, align, S::CONTENTS, |buffer| Node {
            next: AtomicPtr::new(ptr::null_mut()),
            // SAFETY: the buffer was allocated with these contents.
            slots: unsafe { S::on(buffer) },
        })
    }

    /// Whether there is a spare. If so, there is one until the next [`Self::take`].
    #[inline]
    pub(crate) fn has_spare(&self) -> bool {
        !self.top.load(Relaxed).is_null()
    }

    /// Adds a spare, or several, for a queue that has none and holds `backlog` values.
    #[cold]
    pub(crate) fn grow(&self, backlog: usize) {
        let len = self.len.load(Relaxed);
        let longer = (4 * len).min(Self::LONGEST);
        let steps_up = backlog >= len && self.len.fetch_max(longer, Relaxed) < longer;
        let (len, count) = if steps_up {
            (longer, NODES_OF_A_STEP)
        } else {
            (len, 1)
        };
        for _ in 0..count {
            let node = Self::allocate(len).as_ptr();
            // SAFETY: the node is new.
            unsafe {
                if steps_up || !self.has_spare() {
                    self.add(node);
                } else {
                    Node::free(node);
                }
            }
        }
    }

    /// Takes a spare, which links to nothing.
    ///
    /// # Safety
    ///
    /// Every other call happens before this one, or after it. Since the last, the caller has seen
    /// that there is a spare, or has added one with [`Self::grow`].
    pub(crate) unsafe fn take(&self) -> *mut Node<S> {
        loop {
            // Acquire: pairs with the release in `add`, so the node's last user has left it.
            let top = self.top.load(Acquire);
            // SAFETY: there is a spare, and only this thread can take it off the stack.
            let node = unsafe { &*top };
            // Relaxed: as a read-modify-write it passes on the releases of the spares below.
            if (self
                .top
                .compare_exchange(top, node.next(), Relaxed, Relaxed))
            .is_ok()
            {
                self.spares.fetch_sub(1, Relaxed);
                node.link(ptr::null_mut());
                return top;
            }
        }
    }

    /// Keeps a spent node as a spare, or frees it.
    ///
    /// # Safety
    ///
    /// The node came from this pool, and nothing uses it any more.
    pub(crate) unsafe fn recycle(&self, node: *mut Node<S>) {
        let (len, spares) = (self.len.load(Relaxed), self.spares.load(Relaxed));
        let kept = if len == Self::LONGEST {
            Self::KEPT
        } else {
            Self::KEPT_SHORT
        };
        let surplus = if spares < kept {
            0
        } else {
            self.surplus.load(Relaxed).saturating_add(1)
        };
        self.surplus.store(surplus, Relaxed);
        // SAFETY: the caller's promise.
        unsafe {
            if (*node).slots.len() < len || spares >= Self::MOST_SPARES || surplus > PATIENCE {
                Node::free(node);
            } else {
                self.add(node);
            }
        }
    }

    /// # Safety
    ///
    /// As for [`Self::recycle`].
    unsafe fn add(&self, node: *mut Node<S>) {
        self.spares.fetch_add(1, Relaxed);
        // Release: pairs with the acquire load in `take`.
        let _ = self.top.fetch_update(Release, Relaxed, |top| {
            // SAFETY: the node is the caller's until the exchange succeeds.
            unsafe { (*node).link(top) };
            Some(node)
        });
    }
}

impl<S> Drop for Pool<S> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the spares are the pool's alone.
        unsafe { Node::free_all(self.top.load(Relaxed)) };
    }
}
