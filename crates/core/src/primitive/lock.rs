//! A lock for short, cold work. No user code ever runs under it.

cfg_select! {
    feature = "std" => {
        #[cfg(slipring_loom)]
        use loom::sync::Mutex;
        #[cfg(not(slipring_loom))]
        use std::sync::Mutex;

        #[derive(Default)]
        pub(crate) struct Lock<T>(Mutex<T>);

        impl<T> Lock<T> {
            pub(crate) fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
                action(&mut self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
            }
        }
    }
    _ => {
        use super::Backoff;
        use super::Ordering::{Acquire, Relaxed, Release};
        use super::atomic::AtomicBool;

        /// A spin lock, since there is no scheduler to ask.
        #[derive(Default)]
        pub(crate) struct Lock<T> {
            held: AtomicBool,
            value: super::Guarded<T>,
        }

        impl<T> Lock<T> {
            pub(crate) fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
                let mut backoff = Backoff::default();
                // Acquire: pairs with the release store below, by the last holder.
                while self.held.compare_exchange(false, true, Acquire, Relaxed).is_err() {
                    backoff.snooze();
                }
                // Release: pairs with the acquire exchange above, by the next holder.
                let _unlock = crate::unwind::Defer(|| self.held.store(false, Release));
                // SAFETY: this thread holds the lock until `_unlock` drops.
                unsafe { self.value.with(action) }
            }
        }
    }
}
