//! Where a side with one owner keeps its waker.
//!
//! Whoever changes the state to `LOCKED` has the waker's place for a few instructions. No waker is
//! cloned, woken or dropped meanwhile, which is why `atomic-waker` cannot serve.
//!
//! A mover never waits here. If it finds the slot locked, then either another mover is waking the
//! owner, or the owner is awake and has its last look still to come.

use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicU8;
use crate::primitive::{Backoff, Guarded};
use core::task::Waker;

const EMPTY: u8 = 0;
/// The owner waits for a message, or for room.
const WAITING: u8 = 1;
/// The owner waits only for disconnection.
const AWAITING_CLOSE: u8 = 2;
const LOCKED: u8 = 4;

/// Every relaxed load of the state is ordered by the channel, as `port.rs` describes.
#[derive(Default)]
pub struct WakerSlot {
    state: AtomicU8,
    waker: Guarded<Option<Waker>>,
}

impl WakerSlot {
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.state.load(Relaxed) == WAITING
    }

    /// Wakes the owner if it waits for a message or for room.
    #[inline]
    pub fn notify(&self) {
        if self.is_waiting() {
            self.wake(WAITING);
        }
    }

    /// Wakes the owner whatever it waits for.
    #[inline]
    pub fn notify_all(&self) {
        let state = self.state.load(Relaxed);
        if state & (WAITING | AWAITING_CLOSE) != 0 {
            self.wake(state);
        }
    }

    /// Drops the waker, if there is one.
    #[inline]
    pub fn clear(&self) {
        if self.state.load(Relaxed) != EMPTY {
            self.drop_waker();
        }
    }

    #[inline(never)]
    fn drop_waker(&self) {
        self.lock();
        // SAFETY: this thread has locked the slot.
        drop(unsafe { self.swap_and_unlock(None, EMPTY) });
    }

    /// Has `waker` woken by the next change, or only by a disconnection.
    #[inline]
    pub(super) fn enlist(&self, waker: &Waker, until_closed: bool) {
        let state = if until_closed {
            AWAITING_CLOSE
        } else {
            WAITING
        };
        if self.state.load(Relaxed) != EMPTY && self.keeps(waker, state) {
            return;
        }
        let waker = waker.clone();
        self.lock();
        // SAFETY: this thread has locked the slot.
        drop(unsafe { self.swap_and_unlock(Some(waker), state) });
    }

    /// Whether `waker` is here already. If so, the slot goes on in `state`.
    #[inline(never)]
    fn keeps(&self, waker: &Waker, state: u8) -> bool {
        let before = self.lock();
        // SAFETY: this thread has locked the slot.
        let kept = unsafe { self.waker.get() }.as_ref();
        let is_same = kept.is_some_and(|kept| kept.will_wake(waker));
        self.unlock(if is_same { state } else { before });
        is_same
    }

    #[inline(never)]
    fn wake(&self, state: u8) {
        if self.try_lock(state) {
            // SAFETY: this thread has locked the slot.
            if let Some(waker) = unsafe { self.swap_and_unlock(None, EMPTY) } {
                waker.wake();
            }
        }
    }

    #[inline]
    fn try_lock(&self, state: u8) -> bool {
        // Acquire: pairs with the release in `unlock`, by the last thread that had the waker's place.
        (self.state.compare_exchange(state, LOCKED, Acquire, Relaxed)).is_ok()
    }

    /// Returns the state as it was.
    #[inline]
    fn lock(&self) -> u8 {
        if self.try_lock(EMPTY) {
            return EMPTY;
        }
        self.lock_slowly()
    }

    #[inline(never)]
    fn lock_slowly(&self) -> u8 {
        let mut backoff = Backoff::NEW;
        loop {
            let state = self.state.load(Relaxed);
            if state != LOCKED && self.try_lock(state) {
                return state;
            }
            backoff.snooze();
        }
    }

    #[inline]
    fn unlock(&self, state: u8) {
        // Release: pairs with the acquire in `try_lock`.
        self.state.store(state, Release);
    }

    /// # Safety
    ///
    /// The caller has locked the slot.
    #[inline]
    unsafe fn swap_and_unlock(&self, waker: Option<Waker>, state: u8) -> Option<Waker> {
        // SAFETY: the caller's promise.
        let old = core::mem::replace(unsafe { self.waker.get_mut() }, waker);
        self.unlock(state);
        old
    }
}
