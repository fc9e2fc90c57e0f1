//! Who may be the sole end on one side of a ring.

use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicU8;
use crate::primitive::const_fn;

const FREE: u8 = 0;
/// An end is out, and the side is free again when that drops.
const LENT: u8 = 1;
/// An end has been given away for good.
const KEPT: u8 = 2;

/// Only the end that is out changes any state but [`FREE`].
pub(super) struct Loan(AtomicU8);

impl Loan {
    const_fn! {
        pub(super) fn new() -> Self {
            Self(AtomicU8::new(FREE))
        }
    }

    /// Returns whether the side was free. If so, the caller may make its end.
    #[inline]
    pub(super) fn start(&self) -> bool {
        // Acquire: pairs with the release in `end`, so this end goes on where the last one stopped.
        let swapped = self.0.compare_exchange(FREE, LENT, Acquire, Relaxed);
        swapped.is_ok()
    }

    /// For the end that is out: no other will be made after it.
    #[inline]
    pub(super) fn keep(&self) {
        self.0.store(KEPT, Relaxed);
    }

    /// For the end that is out, as it drops.
    #[inline]
    pub(super) fn end(&self) {
        if self.0.load(Relaxed) == LENT {
            // Release: pairs with the acquire in `start`.
            self.0.store(FREE, Release);
        }
    }
}
