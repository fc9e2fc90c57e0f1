//! A shared value that lives in a `static`. Loom has no such thing.

use super::{Inner, Shared};
use crate::primitive::Backoff;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicBool, AtomicUsize};
use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;

/// Room in a `static` for a shared value. The first use makes the value, which is never dropped.
pub(crate) struct Lasting<H> {
    is_claimed: AtomicBool,
    is_made: AtomicBool,
    /// It counts itself as an owner. So nothing reads its `allocation`, which is never written.
    inner: UnsafeCell<MaybeUninit<Inner<H>>>,
}

// SAFETY: one thread writes the value, before any reads it. After that it is only shared.
unsafe impl<H: Send + Sync> Sync for Lasting<H> {}

impl<H> Lasting<H> {
    pub(crate) const fn new() -> Self {
        Self {
            is_claimed: AtomicBool::new(false),
            is_made: AtomicBool::new(false),
            inner: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    /// Gives an owner of the value, as an `As`.
    ///
    /// # Safety
    ///
    /// `As` has the size and the alignment of `H`. The value is a valid `As` wherever the owner
    /// looks, and may be used as one by any number of threads. `make` does not panic.
    pub(crate) unsafe fn share<As>(&'static self, make: fn() -> H) -> Shared<As> {
        let inner = self.inner.get().cast::<Inner<H>>();
        let mut backoff = Backoff::NEW;
        // Acquire: pairs with the release store below, so the value is written before it is read.
        while !self.is_made.load(Acquire) {
            // Relaxed: it only picks the thread that writes.
            if self.is_claimed.swap(true, Relaxed) {
                backoff.snooze();
                continue;
            }
            // SAFETY: no other thread gets here, and none reads the value yet.
            unsafe {
                (&raw mut (*inner).value).write(make());
                (&raw mut (*inner).owners).write(AtomicUsize::new(1));
            }
            // Release: pairs with the acquire load above.
            self.is_made.store(true, Release);
        }
        // SAFETY: it points into a `static`. `Inner` is `repr(C)`, so its count is in the same place.
        let inner = unsafe { NonNull::new_unchecked(inner.cast::<Inner<As>>()) };
        Shared::clone(&ManuallyDrop::new(Shared(inner, PhantomData)))
    }
}
