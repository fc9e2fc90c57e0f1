//! The critical section, for which loom has a mutex.

use crate::primitive::const_fn;

/// A value that is used only inside a critical section.
pub struct Masked<T> {
    #[cfg(not(slipring_loom))]
    value: critical_section::Mutex<T>,
    #[cfg(slipring_loom)]
    value: loom::sync::Mutex<T>,
}

impl<T> Masked<T> {
    const_fn! {
        pub fn new(value: T) -> Self {
            #[cfg(not(slipring_loom))]
            let value = critical_section::Mutex::new(value);
            #[cfg(slipring_loom)]
            let value = loom::sync::Mutex::new(value);
            Self { value }
        }
    }

    #[inline]
    pub fn with<R>(&self, section: impl FnOnce(&T) -> R) -> R {
        #[cfg(not(slipring_loom))]
        return critical_section::with(|token| section(self.value.borrow(token)));
        #[cfg(slipring_loom)]
        return section(&self.value.lock().unwrap());
    }
}
