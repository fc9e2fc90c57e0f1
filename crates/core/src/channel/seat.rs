//! Where the one waiter of a side with one owner leaves its waker. No call ever waits.
//!
//! | state | the waker is | moved on by |
//! | --- | --- | --- |
//! | `EMPTY` | absent | `put`, to `BUSY` |
//! | `WAITING`, `WATCHING` | there | `put` or `take`, to `BUSY` |
//! | `BUSY` | being moved in or out | the thread that moves it, to any other |
//!
//! A `take` that meets `BUSY` has nothing to do. Either another thread is waking the owner, or the
//! owner is enlisting and will look at the queue afterwards.
//!
//! Wakers go in and out by value. `atomic-waker` would clone and drop them while it is locked, and
//! stay locked if that panics.

use crate::primitive::Guarded;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicU8;
use core::task::Waker;

const EMPTY: u8 = 0;
/// The owner waits for a message, or for room.
const WAITING: u8 = 1;
/// The owner waits only for disconnection.
const WATCHING: u8 = 2;
const BUSY: u8 = 3;

#[derive(Default)]
pub(super) struct Seat {
    state: AtomicU8,
    waker: Guarded<Option<Waker>>,
}

impl Seat {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_waiting(&self) -> bool {
        // Relaxed: the caller orders this as `Waiters` describes.
        self.state.load(Relaxed) == WAITING
    }

    /// Leaves a waker, and returns whether it did: it cannot while the last one is being taken.
    #[inline]
    pub(super) fn put(&self, waker: Waker, watching: bool) -> bool {
        self.exchange(&mut Some(waker), if watching { WATCHING } else { WAITING })
    }

    /// Takes the waker, unless there is none or the seat is busy.
    #[inline]
    pub(super) fn take(&self) -> Option<Waker> {
        let mut waker = None;
        self.exchange(&mut waker, EMPTY);
        waker
    }

    #[inline]
    pub(super) fn wake(&self) {
        self.take().into_iter().for_each(Waker::wake);
    }

    /// Swaps wakers and moves to `next`, and returns whether it did.
    #[inline]
    fn exchange(&self, waker: &mut Option<Waker>, next: u8) -> bool {
        let enter = |state| (state != BUSY && (state, next) != (EMPTY, EMPTY)).then_some(BUSY);
        // Acquire: pairs with the release store below, by the last thread that was here.
        let entered = self.state.fetch_update(Acquire, Relaxed, enter).is_ok();
        if entered {
            // SAFETY: no other thread enters until this one has left `BUSY`.
            unsafe { self.waker.with(|place| core::mem::swap(place, waker)) };
            // Release: pairs with the acquire exchange above, by the next thread.
            self.state.store(next, Release);
        }
        entered
    }
}
