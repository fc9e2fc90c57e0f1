//! Where an end with one owner waits.
//!
//! ```text
//!   the owner:   store the waker and raise `waiting`, masked; fence; try the queue again
//!   the others:  change the queue; fence; if `waiting`, lower it and take the waker, masked; wake it
//! ```
//!
//! One fence comes first, so the owner sees the change or the other sees the flag. The flag is
//! written only in the critical section, which orders it, and so it is relaxed.

use crate::primitive::{AtomicBool, const_fn, fence};
use core::cell::Cell;
use core::pin::Pin;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::task::{Context, Poll, Waker};
use slipring_core::in_place::Masked;

pub(crate) struct WakerSlot {
    /// Whether there is a waker.
    waiting: AtomicBool,
    waker: Masked<Cell<Option<Waker>>>,
}

impl WakerSlot {
    const_fn! {
        pub(crate) fn new() -> Self {
            Self { waiting: AtomicBool::new(false), waker: Masked::new(Cell::new(None)) }
        }
    }

    /// Wakes the owner if it waits. The other side calls this after each change to the queue.
    #[inline]
    pub(crate) fn wake(&self) {
        // SeqCst: pairs with the fence in `register`.
        fence(SeqCst);
        if let Some(waker) = self.take() {
            waker.wake();
        }
    }

    /// Drops the owner's waker.
    #[inline]
    pub(crate) fn clear(&self) {
        drop(self.take());
    }

    #[inline]
    fn take(&self) -> Option<Waker> {
        if self.waiting.load(Relaxed) {
            self.replace(None)
        } else {
            None
        }
    }

    /// Out of line, so that all the channels of a program share one copy.
    #[inline(never)]
    fn replace(&self, waker: Option<Waker>) -> Option<Waker> {
        self.waker.with(|held| {
            self.waiting.store(waker.is_some(), Relaxed);
            held.replace(waker)
        })
    }

    fn holds(&self, waker: &Waker) -> bool {
        if !self.waiting.load(Relaxed) {
            return false;
        }
        self.waker.with(|slot| {
            let held = slot.take();
            let is_same = held.as_ref().is_some_and(|held| held.will_wake(waker));
            slot.set(held);
            is_same
        })
    }

    fn register(&self, waker: &Waker) {
        if !self.holds(waker) {
            drop(self.replace(Some(waker.clone())));
        }
        // SeqCst: pairs with the fence in `wake`.
        fence(SeqCst);
    }
}

/// A send or a receive on an end that has one owner.
pub(crate) trait Operation {
    type Output;

    /// Where that end waits.
    fn slot(&self) -> &WakerSlot;

    fn attempt(&mut self) -> Option<Self::Output>;
}

/// Gives the result of the operation, or has the task woken when another attempt is worth making.
#[inline]
fn attempt_or_sleep<O: Operation>(operation: &mut O, waker: &Waker) -> Poll<O::Output> {
    if let Some(result) = operation.attempt() {
        return Poll::Ready(result);
    }
    operation.slot().register(waker);
    operation.attempt().map_or(Poll::Pending, Poll::Ready)
}

/// Polls an operation that has no future to drop its waker.
pub(crate) fn poll<O: Operation>(mut operation: O, context: &Context<'_>) -> Poll<O::Output> {
    let poll = attempt_or_sleep(&mut operation, context.waker());
    if poll.is_ready() {
        operation.slot().clear();
    }
    poll
}

/// The future of an operation. Dropping it drops the waker.
pub(crate) struct Wait<O: Operation>(pub(crate) O);

// It never pins its operation.
impl<O: Operation> Unpin for Wait<O> {}

impl<O: Operation> Future for Wait<O> {
    type Output = O::Output;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<O::Output> {
        attempt_or_sleep(&mut self.get_mut().0, context.waker())
    }
}

impl<O: Operation> Drop for Wait<O> {
    fn drop(&mut self) {
        self.0.slot().clear();
    }
}
