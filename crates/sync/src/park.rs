//! Putting a thread to sleep, and the waker that ends the sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Wake, Waker};
use std::time::Duration;

cfg_select! {
    slipring_loom => {
        pub(crate) use loom::thread::yield_now;

        /// Loom's own `park` loses a token that comes while the thread waits for a lock.
        struct Thread(loom::sync::Notify);

        impl Thread {
            fn current() -> Self {
                Self(loom::sync::Notify::new())
            }

            fn unpark(&self) {
                self.0.notify();
            }

            /// Loom has no clock, so a timed sleep ends once the other threads have had a turn.
            fn park(&self, timeout: Option<Duration>) {
                if timeout.is_some() { yield_now() } else { self.0.wait() }
            }
        }
    }
    _ => {
        pub(crate) use std::thread::yield_now;

        struct Thread(std::thread::Thread);

        impl Thread {
            fn current() -> Self {
                Self(std::thread::current())
            }

            fn unpark(&self) {
                self.0.unpark();
            }

            fn park(&self, timeout: Option<Duration>) {
                timeout.map_or_else(std::thread::park, std::thread::park_timeout);
            }
        }
    }
}

pub(crate) struct Parker {
    thread: Thread,
    /// Relaxed: `unpark` orders each increase before the end of the `park` that it causes.
    wakes: AtomicUsize,
}

impl Parker {
    fn fresh() -> Arc<Self> {
        Arc::new(Self {
            thread: Thread::current(),
            wakes: AtomicUsize::new(0),
        })
    }

    /// How often the waker has been woken. A count, as a user's waker may run a wait inside a wait.
    pub(crate) fn wakes(&self) -> usize {
        self.wakes.load(Relaxed)
    }

    /// Sleeps for up to `timeout`, and returns whether there are more wakes than were `seen`.
    /// It may return early.
    pub(crate) fn park(&self, seen: usize, timeout: Option<Duration>) -> bool {
        if self.wakes() == seen {
            self.thread.park(timeout);
        }
        self.wakes() != seen
    }
}

impl Wake for Parker {
    fn wake(self: Arc<Self>) {
        self.wakes.fetch_add(1, Relaxed);
        self.thread.unpark();
    }
}

/// This thread's parker, and a waker for it. It allocates only the first time.
pub(crate) fn current() -> (Arc<Parker>, Waker) {
    #[cfg(slipring_loom)]
    let parker = Parker::fresh();
    #[cfg(not(slipring_loom))]
    let parker = {
        thread_local!(static PARKER: Arc<Parker> = Parker::fresh());
        // The thread-local is gone if this is called from another one's destructor.
        PARKER
            .try_with(Arc::clone)
            .unwrap_or_else(|_| Parker::fresh())
    };
    (parker.clone(), parker.into())
}
