//! What a waiting thread commits through, at capacity 0.

use crate::primitive::Ordering::Relaxed;
use crate::primitive::Shared;
use crate::primitive::atomic::AtomicBool;

/// Whether a waiting thread is still free to meet. All the arms of one select share it, so only one
/// meeting can take place.
///
/// Relaxed throughout: it only picks one winner, and all else happens under that channel's lock.
#[derive(Clone)]
pub struct Choice(Shared<AtomicBool>);

impl Default for Choice {
    fn default() -> Self {
        Self(Shared::without_slots(|| AtomicBool::new(false)).0)
    }
}

impl Choice {
    /// The thread must have learnt the outcome of the last time that it was open.
    pub fn open(&self) {
        // A store would do, but loom does not order one against the swaps of `make`.
        self.0.swap(true, Relaxed);
    }

    /// Makes the choice, and returns whether it was still open.
    pub fn make(&self) -> bool {
        self.0.swap(false, Relaxed)
    }

    /// Whether the thread that has `own` could meet this one.
    pub(crate) fn is_open_to(&self, own: Option<&Self>) -> bool {
        self.0.load(Relaxed) && own.is_none_or(|own| !core::ptr::eq(&*own.0, &*self.0))
    }
}
