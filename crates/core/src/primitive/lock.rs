//! A lock for a few instructions of work. No user code runs under it, and nothing allocates.
//!
//! It waits as for a thread that is inside a cell: see [`Backoff`]. A mutex would need `std`, and a
//! second read-modify-write to unlock.

use super::Ordering::{Acquire, Relaxed, Release};
use super::atomic::AtomicBool;
use super::{Backoff, Guarded};
use core::marker::PhantomData;

#[derive(Default)]
pub(crate) struct Lock<T> {
    held: AtomicBool,
    value: Guarded<T>,
}

pub(crate) struct Guard<'a, T>(&'a Lock<T>, PhantomData<&'a mut T>);

impl<T> Lock<T> {
    pub(crate) fn new(value: T) -> Self {
        Self {
            held: AtomicBool::new(false),
            value: Guarded::new(value),
        }
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        while !self.try_lock() {
            self.wait();
        }
        Guard(self, PhantomData)
    }

    #[inline]
    fn try_lock(&self) -> bool {
        // Acquire: pairs with the release store in the guard's drop, by the last holder.
        (self.held.compare_exchange(false, true, Acquire, Relaxed)).is_ok()
    }

    #[cold]
    fn wait(&self) {
        let mut backoff = Backoff::NEW;
        while self.held.load(Relaxed) {
            backoff.snooze();
        }
    }
}

impl<T> core::ops::Deref for Guard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this guard holds the lock.
        unsafe { self.0.value.get() }
    }
}

impl<T> core::ops::DerefMut for Guard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this guard holds the lock.
        unsafe { self.0.value.get_mut() }
    }
}

impl<T> Drop for Guard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // Release: pairs with the acquire exchange in `try_lock`, by the next holder.
        self.0.held.store(false, Release);
    }
}
