//! The head or the tail of a shared queue, on which a compare-and-swap claims cells.
//!
//! A position counts in steps of [`STEP`], which leaves a channel two flags in its tail.

#[cfg(feature = "alloc")]
use crate::primitive::Ordering::SeqCst;
use crate::primitive::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::const_fn;
use crate::slip::SharedSlip;

/// The channel is closed: only a permit can still push.
pub(crate) const CLOSED: usize = 1;
/// Permits are out, so a ring may have less room than it has vacant cells.
pub(crate) const RESERVED: usize = 2;
pub(crate) const FLAGS: usize = CLOSED | RESERVED;
pub(crate) const STEP: usize = FLAGS + 1;

/// How many threads may move a position: `One` or [`Many`].
pub trait Owners: 'static {
    /// Whether it is one, who then needs no compare-and-swap.
    const SOLE: bool;
}

/// A side with one owner.
#[derive(Debug)]
#[cfg(feature = "alloc")]
pub enum One {}
/// A side that is shared.
#[derive(Debug)]
pub enum Many {}

#[cfg(feature = "alloc")]
impl Owners for One {
    const SOLE: bool = true;
}

impl Owners for Many {
    const SOLE: bool = false;
}

pub(crate) struct Position {
    pub(super) at: AtomicUsize,
    pub(crate) slip: SharedSlip,
}

impl Position {
    const_fn! {
        pub(crate) fn new(start: usize) -> Self {
            Self { at: AtomicUsize::new(start), slip: SharedSlip::new() }
        }
    }

    #[inline]
    pub(crate) fn load(&self) -> usize {
        // Acquire: pairs with the release in `claim`, or in any other move of this position. What
        // the mover had seen, of the other position and of the node, is then seen here too.
        self.at.load(Acquire)
    }

    /// Claims the cells of `from..to`, unless the position or its flags have changed.
    #[inline]
    pub(super) fn claim<O: Owners>(&self, from: usize, to: usize) -> bool {
        if O::SOLE {
            // Release: pairs with the acquire in `load`.
            self.at.store(to, Release);
            return true;
        }
        // AcqRel: pairs with `load` and `load_latest`, and with the claims before and after this.
        self.at.compare_exchange(from, to, AcqRel, Relaxed).is_ok()
    }

    /// This position, which is a head, and the `tail` at one moment, without its flags.
    pub(crate) fn snapshot(&self, tail: &Self) -> (usize, usize) {
        let mut before = tail.load();
        loop {
            let (head, after) = (self.load(), tail.load());
            if after == before {
                return (head, after & !FLAGS);
            }
            before = after;
        }
    }
}

#[cfg(feature = "alloc")]
impl Position {
    /// Reads the position, for a waiter that goes to sleep on what it finds.
    #[inline]
    pub(crate) fn load_latest(&self) -> usize {
        // SeqCst: pairs with `claim`, `set` and `clear`. All are read-modify-writes, so one comes
        // first. Either the waiter sees the change, or its maker sees that there is a waiter.
        // AcqRel would do, but on x86 LLVM then emits no instruction if the result is unused.
        self.at.fetch_add(0, SeqCst)
    }

    /// Sets a flag, and returns the position as it was.
    #[inline]
    pub(crate) fn set(&self, flag: usize) -> usize {
        // AcqRel: pairs with `load`, so that whoever finds the flag sees what came before it, and
        // with `claim` and `load_latest`, so that the caller sees what producers and waiters did.
        self.at.fetch_or(flag, AcqRel)
    }

    /// Sets a flag unless [`CLOSED`] is set, and returns whether it is not.
    pub(crate) fn set_unless_closed(&self, flag: usize) -> bool {
        let set = |pos| (pos & CLOSED == 0).then_some(pos | flag);
        // Relaxed: the caller holds the permits' lock, and acquires by the `load` that follows.
        self.at.fetch_update(Relaxed, Relaxed, set).is_ok()
    }

    /// Clears a flag, and returns the position as it was.
    #[inline]
    pub(crate) fn clear(&self, flag: usize) -> usize {
        // AcqRel: as in `set`.
        self.at.fetch_and(!flag, AcqRel)
    }
}
