//! A value that an atomic beside it gives to one thread at a time.

#[derive(Default)]
pub(crate) struct Guarded<T> {
    #[cfg(slipring_loom)]
    shadow: super::slot::Shadow,
    value: core::cell::UnsafeCell<T>,
}

// SAFETY: the callers of `with` take turns, so the value only moves between threads.
unsafe impl<T: Send> Sync for Guarded<T> {}

impl<T> Guarded<T> {
    /// # Safety
    ///
    /// Every other call happens before this one, or after it. Loom checks that.
    pub(crate) unsafe fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        #[cfg(slipring_loom)]
        self.shadow.with_mut(|_| ());
        // SAFETY: the caller's promise.
        action(unsafe { &mut *self.value.get() })
    }
}
