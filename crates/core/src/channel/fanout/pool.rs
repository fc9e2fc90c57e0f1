//! The nodes that hold no message.
//!
//! A ring has a node for each slot. It needs another only while a reader is still inside a message that
//! has been replaced. The worst case is therefore one extra node for each such message at one time, and
//! one for each sender that found the pool empty at that time. Extra nodes stay until the channel goes.

use super::node::Node;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicPtr;
use crate::unwind::finish;
use alloc::boxed::Box;
use core::ptr::{NonNull, null_mut};

/// The nodes that readers have emptied after the ring gave them up. They are pushed singly and taken
/// all at once, so a top that has gone and come back does no harm.
pub(super) struct Returns<T>(AtomicPtr<Node<T>>);

impl<T> Returns<T> {
    pub(super) fn new() -> Self {
        Self(AtomicPtr::new(null_mut()))
    }

    /// # Safety
    ///
    /// As for [`Pool::put`].
    #[cold]
    pub(super) unsafe fn push(&self, node: NonNull<Node<T>>) {
        let on_top_of = |top| {
            // SAFETY: the caller's promise, which holds until the exchange succeeds.
            unsafe { node.as_ref().set_link(top) };
            Some(node.as_ptr())
        };
        // Release: pairs with the acquire in `Pool::collect`, so the node is empty and linked.
        let _ = self.0.fetch_update(Release, Relaxed, on_top_of);
    }
}

/// A node with an allocation of its own.
pub(super) struct Extra<T> {
    node: Node<T>,
    older: *mut Extra<T>,
}

impl<T> Extra<T> {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            node: Node::vacant(),
            older: null_mut(),
        })
    }
}

/// The senders' part of the pool, which they use in turns.
pub(super) struct Pool<T> {
    /// A list of vacant nodes.
    vacant: *mut Node<T>,
    /// A list of all the extra nodes, whatever they hold. The pool owns them.
    extras: *mut Extra<T>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self {
            vacant: null_mut(),
            extras: null_mut(),
        }
    }
}

impl<T> Pool<T> {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.vacant.is_null()
    }

    /// # Safety
    ///
    /// The node is vacant, is the caller's alone, and lives as long as the pool is used.
    #[inline]
    pub(super) unsafe fn put(&mut self, node: NonNull<Node<T>>) {
        // SAFETY: the caller's promise.
        unsafe { node.as_ref().set_link(self.vacant) };
        self.vacant = node.as_ptr();
    }

    /// Takes the node that was put last. So a node stays with its slot unless a reader holds it up.
    ///
    /// # Safety
    ///
    /// The pool is not empty.
    #[inline]
    pub(super) unsafe fn take(&mut self) -> NonNull<Node<T>> {
        // SAFETY: the caller's promise. The nodes of the list are vacant, linked and the pool's alone.
        unsafe {
            let node = NonNull::new_unchecked(self.vacant);
            self.vacant = node.as_ref().link();
            node
        }
    }

    /// Refills an empty pool with what the readers have returned, if anything.
    pub(super) fn collect(&mut self, returns: &Returns<T>) {
        debug_assert!(self.is_empty());
        // Acquire: pairs with the release in `Returns::push`.
        self.vacant = returns.0.swap(null_mut(), Acquire);
    }

    pub(super) fn adopt(&mut self, mut extra: Box<Extra<T>>) {
        extra.older = self.extras;
        self.extras = Box::into_raw(extra);
        // SAFETY: the node is new, and only the pool's drop frees it.
        unsafe { self.put(NonNull::from(&(*self.extras).node)) };
    }
}

impl<T> Drop for Pool<T> {
    fn drop(&mut self) {
        finish(|| {
            if self.extras.is_null() {
                return false;
            }
            // SAFETY: `adopt` made this pointer from a box, and the list has each once.
            let extra = unsafe { Box::from_raw(self.extras) };
            self.extras = extra.older;
            true
        });
    }
}
