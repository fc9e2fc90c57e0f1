//! What the two ends of an SPSC queue share.

use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicBool, AtomicUsize};
use crate::primitive::cache::Padded;
use crate::primitive::const_fn;

pub(crate) struct Header {
    writer: Padded<Side>,
    reader: Padded<Side>,
    /// The position at which the reader's segment starts, so that a later reader can resume.
    /// Relaxed: only the reader uses it, and whatever makes the next one orders the two.
    segment: AtomicUsize,
}

/// What one end tells its peer.
pub(super) struct Side {
    position: AtomicUsize,
    gone: AtomicBool,
}

impl Header {
    /// Heap queues start just under the wrap-around, so that every run crosses it.
    #[cfg(feature = "alloc")]
    pub(super) const HEAP_START: usize = usize::MAX - 1;

    const_fn! {
        pub(super) fn new(start: usize) -> Self {
            Self {
                writer: Padded::new(Side::new(start)),
                reader: Padded::new(Side::new(start)),
                segment: AtomicUsize::new(start),
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn side(&self, writer: bool) -> &Side {
        if writer { &self.writer } else { &self.reader }
    }

    pub(super) fn segment(&self) -> usize {
        self.segment.load(Relaxed)
    }

    #[inline]
    pub(super) fn set_segment(&self, start: usize) {
        self.segment.store(start, Relaxed);
    }
}

impl Side {
    const_fn! {
        fn new(start: usize) -> Self {
            Self { position: AtomicUsize::new(start), gone: AtomicBool::new(false) }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn publish(&self, position: usize) {
        // Release: pairs with the acquire load in `position`, so that this end has finished with
        // each slot, and has linked each node, before the peer uses it.
        self.position.store(position, Release);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn position(&self) -> usize {
        // Acquire: pairs with the release store in `publish`.
        self.position.load(Acquire)
    }

    #[inline]
    pub(super) fn set_gone(&self, gone: bool) {
        // Release: pairs with the acquire load in `is_gone`, so that the last push is seen.
        self.gone.store(gone, Release);
    }

    #[inline]
    pub(super) fn is_gone(&self) -> bool {
        // Acquire: pairs with the release store in `set_gone`.
        self.gone.load(Acquire)
    }
}
