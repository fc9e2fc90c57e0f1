//! What the two ends of an SPSC queue share.

use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::{AtomicBool, AtomicUsize};
use crate::primitive::cache::Apart;
use crate::primitive::const_fn;

/// The head has with it the position at which the reader's segment starts, so that a later reader can
/// resume. That is relaxed: only the reader uses it, and whatever makes the next one orders the two.
pub(crate) struct Header(Apart<(Side, AtomicUsize), Side>);

/// Which end of the queue: [`Writes`] or [`Reads`].
pub(crate) trait Role {
    const WRITES: bool;
    type Other: Role;
}

pub(crate) enum Writes {}
pub(crate) enum Reads {}

impl Role for Writes {
    const WRITES: bool = true;
    type Other = Reads;
}

impl Role for Reads {
    const WRITES: bool = false;
    type Other = Writes;
}

/// What one end tells the other.
pub(super) struct Side {
    position: AtomicUsize,
    gone: AtomicBool,
}

impl Header {
    const_fn! {
        pub(super) fn new(start: usize) -> Self {
            Self(Apart::new((Side::new(start), AtomicUsize::new(start)), Side::new(start)))
        }
    }

    #[inline]
    pub(super) fn side<R: Role>(&self) -> &Side {
        if R::WRITES {
            &self.0.tail
        } else {
            &self.0.head.0
        }
    }

    /// The reader's and the writer's position. They are of one moment if an end asks.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn positions(&self) -> (usize, usize) {
        (self.0.head.0.position(), self.0.tail.position())
    }

    #[inline]
    pub(super) fn segment(&self) -> usize {
        self.0.head.1.load(Relaxed)
    }

    #[inline]
    pub(super) fn set_segment(&self, start: usize) {
        self.0.head.1.store(start, Relaxed);
    }
}

impl Side {
    const_fn! {
        fn new(start: usize) -> Self {
            Self { position: AtomicUsize::new(start), gone: AtomicBool::new(false) }
        }
    }

    #[inline]
    pub(super) fn publish(&self, position: usize) {
        // Release: pairs with the acquire load in `position`, so that this end has finished with
        // each slot, and has linked each node, before the other end uses it.
        self.position.store(position, Release);
    }

    #[inline]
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
