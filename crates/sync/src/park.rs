//! Putting a thread to sleep, and the waker that ends the sleep.

use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::Duration;

cfg_select! {
    slipring_loom => {
        pub(crate) use loom::thread::yield_now;

        /// Loom's own `park` loses a token that comes while the thread waits for a lock.
        pub(crate) struct Parker(loom::sync::Notify);

        impl Parker {
            fn current() -> Self {
                Self(loom::sync::Notify::new())
            }

            fn unpark(&self) {
                self.0.notify();
            }

            /// Loom has no clock, so a timed sleep ends once the other threads have had a turn.
            pub(crate) fn park(&self, timeout: Option<Duration>) {
                if timeout.is_some() { yield_now() } else { self.0.wait() }
            }
        }
    }
    _ => {
        pub(crate) use std::thread::yield_now;

        pub(crate) struct Parker(std::thread::Thread);

        impl Parker {
            fn current() -> Self {
                Self(std::thread::current())
            }

            fn unpark(&self) {
                self.0.unpark();
            }

            /// Sleeps until woken, or for `timeout`. It may return early.
            pub(crate) fn park(&self, timeout: Option<Duration>) {
                timeout.map_or_else(std::thread::park, std::thread::park_timeout);
            }
        }
    }
}

impl Wake for Parker {
    fn wake(self: Arc<Self>) {
        self.unpark();
    }
}

/// This thread's parker, and a waker for it. It allocates only the first time.
pub(crate) fn current() -> (Arc<Parker>, Waker) {
    let fresh = || Arc::new(Parker::current());
    #[cfg(slipring_loom)]
    let parker = fresh();
    #[cfg(not(slipring_loom))]
    let parker = {
        thread_local!(static PARKER: Arc<Parker> = Arc::new(Parker::current()));
        // The thread-local is gone if this is called from another one's destructor.
        PARKER.try_with(Arc::clone).unwrap_or_else(|_| fresh())
    };
    (parker.clone(), parker.into())
}
