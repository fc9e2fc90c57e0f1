//! Putting a thread to sleep, and the waker that ends the sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Wake, Waker};
use std::time::Duration;

#[cfg(slipring_loom)]
pub(crate) use loom::thread::yield_now;
#[cfg(not(slipring_loom))]
pub(crate) use std::thread::yield_now;

/// crossbeam's parker, since std's needs the thread's handle. That is gone in the destructor of a
/// pthread key, and to ask for it there is to panic.
#[cfg(not(any(slipring_loom, target_family = "wasm")))]
mod thread {
    pub(super) use crossbeam_utils::sync::{Parker, Unparker};
}

/// std's parker, since crossbeam's reads the clock, and unparks under a mutex. A browser's main
/// thread would trap if it had to wait for that.
#[cfg(all(target_family = "wasm", not(slipring_loom)))]
mod thread {
    pub(super) use std::thread::Thread as Unparker;

    pub(super) struct Parker(Unparker);

    impl Parker {
        pub(super) fn new() -> Self {
            Self(std::thread::current())
        }

        pub(super) fn unparker(&self) -> &Unparker {
            &self.0
        }

        pub(super) fn park(&self) {
            std::thread::park();
        }

        pub(super) fn park_timeout(&self, timeout: std::time::Duration) {
            std::thread::park_timeout(timeout);
        }
    }
}

/// Loom's own `park` loses a token that comes while the thread waits for a lock.
#[cfg(slipring_loom)]
mod thread {
    pub(super) use Parker as Unparker;

    #[derive(Clone)]
    pub(super) struct Parker(std::sync::Arc<loom::sync::Notify>);

    impl Parker {
        pub(super) fn new() -> Self {
            Self(loom::sync::Notify::new().into())
        }

        pub(super) fn unparker(&self) -> &Unparker {
            self
        }

        pub(super) fn unpark(&self) {
            self.0.notify();
        }

        pub(super) fn park(&self) {
            self.0.wait();
        }

        /// Loom has no clock, so a timed sleep ends once the other threads have had a turn.
        pub(super) fn park_timeout(&self, _: std::time::Duration) {
            super::yield_now();
        }
    }
}

struct Signal {
    thread: thread::Unparker,
    /// A count, since a user's waker may run a wait inside a wait. Relaxed: a thread that sees it
    /// change looks at its channel, and enlists again before it sleeps.
    wakes: AtomicUsize,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.wakes.fetch_add(1, Relaxed);
        self.thread.unpark();
    }
}

pub(crate) struct Parker {
    thread: thread::Parker,
    signal: Arc<Signal>,
    pub(crate) waker: Waker,
}

impl Parker {
    fn new() -> Self {
        let thread = thread::Parker::new();
        let signal = Arc::new(Signal {
            thread: thread.unparker().clone(),
            wakes: AtomicUsize::new(0),
        });
        let waker = signal.clone().into();
        Self {
            thread,
            signal,
            waker,
        }
    }

    /// Lends this thread's parker. It allocates only the first time.
    pub(crate) fn with<R>(mut action: impl FnMut(&Self) -> R) -> R {
        thread_local!(static PARKER: Parker = Parker::new());
        // The thread-local is gone if this is called from another one's destructor.
        if !cfg!(slipring_loom) {
            if let Ok(result) = PARKER.try_with(&mut action) {
                return result;
            }
        }
        action(&Self::new())
    }

    /// How often the waker has been woken.
    pub(crate) fn wakes(&self) -> usize {
        self.signal.wakes.load(Relaxed)
    }

    /// Sleeps for up to `timeout`, unless there are more wakes than were `seen`. It may end early.
    pub(crate) fn park(&self, seen: usize, timeout: Option<Duration>) {
        // Loom must see the wake-up, which comes with the token.
        if self.wakes() == seen || cfg!(slipring_loom) {
            match timeout {
                Some(timeout) => self.thread.park_timeout(timeout),
                None => self.thread.park(),
            }
        }
    }
}
