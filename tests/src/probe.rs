//! Values and wakers that record what is done to them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};

/// A value that runs a closure when it is dropped.
pub struct OnDrop(Option<Box<dyn FnOnce() + Send>>);

impl OnDrop {
    /// Wraps `action`.
    pub fn new(action: impl FnOnce() + Send + 'static) -> Self {
        Self(Some(Box::new(action)))
    }
}

impl std::fmt::Debug for OnDrop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("OnDrop")
    }
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().expect("dropped twice")();
    }
}

/// Counts the drops of each value that it makes.
#[derive(Debug, Default)]
pub struct Ledger(Vec<Arc<AtomicUsize>>);

impl Ledger {
    /// A new value, whose destructor panics if `explosive`.
    pub fn value(&mut self, explosive: bool) -> OnDrop {
        let drops = Arc::new(AtomicUsize::new(0));
        self.0.push(drops.clone());
        OnDrop::new(move || {
            drops.fetch_add(1, SeqCst);
            if explosive {
                std::panic::resume_unwind(Box::new("destructor"));
            }
        })
    }

    /// Whether each value's count of drops is in `range`.
    pub fn dropped(&self, range: std::ops::RangeInclusive<usize>) -> bool {
        self.0
            .iter()
            .all(|drops| range.contains(&drops.load(SeqCst)))
    }
}

/// A task that is polled by hand.
pub struct Task {
    wakes: AtomicUsize,
    on_wake: Box<dyn Fn() + Send + Sync>,
}

impl Task {
    /// A task that only counts its wake-ups.
    pub fn new() -> Arc<Self> {
        Self::with(|| ())
    }

    /// A task whose waker also runs `on_wake`.
    pub fn with(on_wake: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            wakes: AtomicUsize::new(0),
            on_wake: Box::new(on_wake),
        })
    }

    /// Polls once, forgetting earlier wake-ups.
    pub fn poll<F: Future + Unpin>(self: &Arc<Self>, future: &mut F) -> Poll<F::Output> {
        self.wakes.store(0, SeqCst);
        std::pin::Pin::new(future).poll(&mut Context::from_waker(&Waker::from(self.clone())))
    }

    /// A new task that has polled `future`.
    ///
    /// # Panics
    /// If the future was ready.
    #[track_caller]
    pub fn waiting_on<F: Future + Unpin>(future: &mut F) -> Arc<Self> {
        let task = Self::new();
        assert!(task.poll(future).is_pending());
        task
    }

    /// Whether it was woken since the last poll.
    pub fn woken(&self) -> bool {
        self.wakes.load(SeqCst) > 0
    }
}

impl Wake for Task {
    fn wake(self: Arc<Self>) {
        self.wakes.fetch_add(1, SeqCst);
        (self.on_wake)();
    }
}

impl std::fmt::Debug for Task {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Task({:?})", self.wakes)
    }
}
