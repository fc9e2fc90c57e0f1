//! A place for one message, which many may read at once, and which is never written while they can.
//!
//! One word holds the state of a node:
//!
//! | field | means |
//! | --- | --- |
//! | `FULL` | a value is in the node, or is being moved out |
//! | `REPLACED` | the ring has given the node up, and whoever empties it returns it to the pool |
//! | visitors | how many are inside |
//! | unread | how many of the receivers that the message was for have not finished with it |
//!
//! A node is *open* while it is unread and not replaced. Only an open node can be entered. So a node
//! that is shut only loses visitors, and exactly one step leaves it both shut and deserted. Whoever
//! takes that step moves the value out.
//!
//! A node stays a node until its channel is freed. A reader with a stale pointer therefore finds it shut,
//! or enters a later message like any other visitor, and learns that from the message's position.

use super::pool::Returns;
use crate::primitive::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::primitive::{Backoff, Guarded, move_out};
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::{self, NonNull};

#[cfg(not(target_has_atomic = "64"))]
use {crate::primitive::atomic::AtomicU32 as AtomicState, u32 as State};
#[cfg(target_has_atomic = "64")]
use {crate::primitive::atomic::AtomicU64 as AtomicState, u64 as State};

const FULL: State = 1;
const REPLACED: State = 2;
const COUNT_BITS: u32 = (State::BITS - 2) / 2;
const VISITOR: State = 4;
const UNREAD: State = VISITOR << COUNT_BITS;
const VISITORS: State = UNREAD - VISITOR;

/// The most that either count holds.
pub(super) const MOST_READERS: usize = (1 << COUNT_BITS) - 1;

#[inline]
fn is_open(state: State) -> bool {
    state >= UNREAD && state & REPLACED == 0
}

#[inline]
fn is_deserted(state: State) -> bool {
    state & VISITORS == 0
}

/// The two share a word, so that a slot with a word for a value is half a cache line.
union Label<T> {
    /// Of the message, while the node is full.
    position: u64,
    /// The next node of the pool's list, while this one is vacant.
    link: *mut Node<T>,
}

struct Content<T> {
    label: Label<T>,
    value: MaybeUninit<T>,
}

pub(super) struct Node<T> {
    state: AtomicState,
    content: Guarded<Content<T>>,
}

// SAFETY: visitors on any thread share the value, and any of them may drop it.
unsafe impl<T: Send + Sync> Send for Node<T> {}
// SAFETY: the same.
unsafe impl<T: Send + Sync> Sync for Node<T> {}

impl<T> Node<T> {
    pub(super) fn vacant() -> Self {
        Self {
            state: AtomicState::new(0),
            content: Guarded::new(Content {
                label: Label { position: 0 },
                value: MaybeUninit::uninit(),
            }),
        }
    }

    /// # Safety
    ///
    /// The node is vacant, and the caller's alone.
    #[inline]
    pub(super) unsafe fn set_link(&self, link: *mut Self) {
        // SAFETY: the caller's promise. Nobody can enter a vacant node.
        unsafe { self.content.get_mut().label = Label { link } };
    }

    /// # Safety
    ///
    /// As for [`Self::set_link`], which was the last call to change the node.
    #[inline]
    pub(super) unsafe fn link(&self) -> *mut Self {
        // SAFETY: the caller's promise.
        unsafe { self.content.get().label.link }
    }

    /// Moves the message in, and opens the node for so many readers.
    ///
    /// # Safety
    ///
    /// As for [`Self::set_link`]. There is a message, and `readers` is from 1 to [`MOST_READERS`].
    #[inline]
    pub(super) unsafe fn fill(&self, position: u64, message: &mut Option<T>, readers: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let content = self.content.get_mut();
            content.label = Label { position };
            move_out(message, content.value.as_mut_ptr());
        }
        // Release: pairs with the acquire in `enter`, by a reader that has come by a stale pointer.
        self.state.store(FULL + readers as State * UNREAD, Release);
    }

    /// Whether a receiver has yet to finish with the message. It is only reported.
    pub(super) fn is_unread(&self) -> bool {
        is_open(self.state.load(Relaxed))
    }

    /// Enters the node if it is open.
    ///
    /// # Safety
    ///
    /// `returns` is of the pool that the node belongs to.
    #[inline]
    pub(super) unsafe fn enter<'a>(&'a self, returns: &'a Returns<T>) -> Option<Visit<'a, T>> {
        let one_more = |state| {
            if !is_open(state) {
                return None;
            }
            assert!(state & VISITORS != VISITORS, "a value has too many borrows");
            Some(state + VISITOR)
        };
        // Acquire: pairs with the release in `fill`, so the message is whole. On failure it pairs with
        // the release in `replace`, so the tail shows the send that has shut the node.
        self.state.fetch_update(Acquire, Acquire, one_more).ok()?;
        Some(Visit {
            node: self,
            returns,
            share: VISITOR,
        })
    }

    /// Shuts the node, and returns whether it is now vacant and the caller's. If the message had to be
    /// moved out for that, it is in `replaced`. Otherwise a visitor will return the node to the pool.
    ///
    /// # Safety
    ///
    /// It is called once for each [`Self::fill`], and after it.
    #[inline]
    pub(super) unsafe fn replace(&self, replaced: &mut Option<T>) -> bool {
        let is_last_step = |state| is_open(state) && is_deserted(state);
        let shut = |state| match state {
            _ if state & FULL == 0 => None,
            _ if is_last_step(state) => Some(0),
            _ => Some(state | REPLACED),
        };
        // Acquire, on both paths: pairs with the releases in `Visit`'s drop and in `empty`, so the
        // readers have finished. Release: pairs with the acquire in an `enter` that fails.
        match self.state.fetch_update(AcqRel, Acquire, shut) {
            Err(_) => true,
            Ok(state) if is_last_step(state) => {
                // SAFETY: this step has left a full node shut and deserted.
                *replaced = Some(unsafe { self.content.get_mut().value.assume_init_read() });
                true
            }
            Ok(_) => false,
        }
    }

    /// Moves the message out, and frees the node for the next.
    ///
    /// # Safety
    ///
    /// The caller's step has left the node shut and deserted. `returns` is of its pool.
    #[inline(never)]
    unsafe fn empty(&self, returns: &Returns<T>) -> T {
        // SAFETY: the caller's promise. While the node is `FULL`, no sender takes it.
        let message = unsafe { self.content.get_mut().value.assume_init_read() };
        // Release: pairs with the acquire in `replace`, so the value is out before the next goes in.
        if self.state.fetch_and(!FULL, Release) & REPLACED != 0 {
            // SAFETY: `replace` found the node full, and so has left it to this thread.
            unsafe { returns.push(NonNull::from(self)) };
        }
        message
    }
}

impl<T> Drop for Node<T> {
    /// A value is still here if it is a watch's last, or if a visit to it has been forgotten.
    fn drop(&mut self) {
        if self.state.load(Relaxed) & FULL != 0 {
            // SAFETY: the node is full, and nothing borrows it any more.
            unsafe { ptr::drop_in_place(self.content.get_mut().value.as_mut_ptr()) };
        }
    }
}

/// A stay inside a node, which keeps its message as it is.
pub(super) struct Visit<'a, T> {
    node: &'a Node<T>,
    returns: &'a Returns<T>,
    /// What it takes off the state when it leaves.
    share: State,
}

impl<T> Visit<'_, T> {
    #[inline]
    pub(super) fn position(&self) -> u64 {
        // SAFETY: a node with a visitor is full, and nobody writes it.
        unsafe { self.node.content.get().label.position }
    }

    #[inline]
    pub(super) fn value(&self) -> &T {
        // SAFETY: as in `position`.
        unsafe { self.node.content.get().value.assume_init_ref() }
    }

    #[inline]
    pub(super) fn is_in(&self, node: *const Node<T>) -> bool {
        ptr::eq(self.node, node)
    }

    /// Whether a send has replaced the message. The answer is exact in a sender's turn.
    #[inline]
    pub(super) fn is_replaced(&self) -> bool {
        self.node.state.load(Relaxed) & REPLACED != 0
    }

    /// Waits until the message has been replaced and the other visitors have left, and takes it.
    pub(super) fn into_value(self) -> T {
        let Self {
            node,
            returns,
            share,
        } = *ManuallyDrop::new(self);
        let leave_last =
            |state| (state & (REPLACED | VISITORS) == REPLACED | VISITOR).then(|| state - share);
        let mut backoff = Backoff::NEW;
        // Acquire: pairs with the release in the other visitors' drops.
        while node
            .state
            .fetch_update(Acquire, Relaxed, leave_last)
            .is_err()
        {
            backoff.snooze();
        }
        // SAFETY: this step has left the node shut and deserted, and `enter` was given its own pool.
        unsafe { node.empty(returns) }
    }

    /// Has the message count as read by one more receiver, once this visit ends.
    ///
    /// # Safety
    ///
    /// The caller is one of the readers that the node was filled for, and does this once.
    #[inline]
    pub(super) unsafe fn mark_read(&mut self) {
        self.share = VISITOR + UNREAD;
    }
}

impl<T> Drop for Visit<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // AcqRel: pairs with itself in the other visitors, and with the acquire in `replace`. So each
        // read comes before the value is moved out.
        let state = self.node.state.fetch_sub(self.share, AcqRel) - self.share;
        if is_deserted(state) && !is_open(state) {
            // SAFETY: this was that step, and `enter` was given the node's own pool.
            drop(unsafe { self.node.empty(self.returns) });
        }
    }
}

#[cfg(all(test, not(slipring_loom)))]
#[test]
fn one_visitor_too_many_is_a_panic_that_changes_nothing() {
    let (node, returns) = (Node::vacant(), Returns::new());
    // SAFETY: the node is vacant, and these are its returns. The visitors that are added never leave.
    let enter = unsafe {
        node.fill(0, &mut Some(7), MOST_READERS);
        node.state.fetch_add(VISITORS - VISITOR, Relaxed);
        || node.enter(&returns).map(|visit| (*visit.value(), visit))
    };
    let last = enter().unwrap();
    assert!(std::panic::catch_unwind(|| enter().is_some()).is_err());
    drop(last);
    assert_eq!(enter().unwrap().0, 7);
}
