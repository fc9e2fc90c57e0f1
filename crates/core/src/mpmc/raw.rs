//! How a raw queue's `pop` finds it empty without reading the tail, and its `push` finds it full
//! without reading the head.
//!
//! A consumer that polls the tail takes that line from the producers, which triples a round trip. The
//! head's cell alone will not do: it may be half filled while a later push has returned. So here a push
//! counts only once it has filled its cell, or has been *exposed*. Whoever relies on earlier pushes, as
//! a later one does, first exposes those that may be unfinished.
//!
//! A ring treats pops in the same way. A producer that polled the head would slow a small ring threefold.
//!
//! Channels need none of this, since they read the other side's position only on their way to sleep.

use super::position::Owners;
use super::queue::{SharedQueue, order_failures};
use crate::primitive::Ordering::Relaxed;
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::{Backoff, const_fn};

/// The pushes, or the pops, before this position count. If it is stale, and has wrapped to lie ahead, the
/// other side merely reads their position.
///
/// Relaxed: it is raised before whatever tells another thread that they count.
pub(super) struct Exposed(AtomicUsize);

impl Exposed {
    const_fn! {
        pub(super) fn new(start: usize) -> Self {
            Self(AtomicUsize::new(start))
        }
    }

    /// A stale position that lies far ahead comes back only to `LEAD` after `pos`, since a later push may
    /// have found it near enough, and relied on it.
    #[cold]
    pub(super) fn raise(&self, pos: usize) {
        const LEAD: isize = isize::MAX / 2;
        let raise = |old: usize| match old.wrapping_sub(pos) as isize {
            ..0 => Some(pos),
            0..=LEAD => None,
            _ => Some(pos.wrapping_add_signed(LEAD)),
        };
        let _ = self.0.fetch_update(Relaxed, Relaxed, raise);
    }

    #[inline]
    pub(super) fn covers(&self, pos: usize) -> bool {
        self.0.load(Relaxed).wrapping_sub(pos) as isize > 0
    }
}

/// The producers of nodes keep one of their own, since they cannot look back into an earlier node.
#[cfg(feature = "alloc")]
impl Exposed {
    /// Notes that the push just before `end` has filled its cell.
    #[inline]
    pub(super) fn seal(&self, end: usize) {
        // Release: pairs with the acquire load in `is_sealed_at`.
        self.0.store(end, crate::primitive::Ordering::Release);
    }

    #[inline]
    pub(super) fn is_sealed_at(&self, end: usize) -> bool {
        // Acquire: pairs with the release store in `seal`.
        // Loom cannot miss it, since there a pop's fence also acquires what other threads have read.
        self.0.load(crate::primitive::Ordering::Acquire) == end
    }
}

/// What the head's cell says of the oldest push.
pub(crate) enum Oldest {
    Filled,
    /// It does not count yet, if there is one at all.
    Missing,
    /// The tail must say whether there is one, which is then waited for.
    Unknown,
}

impl Oldest {
    #[inline]
    pub(super) fn of(filled: bool, exposed: impl FnOnce() -> bool) -> Self {
        if filled {
            Self::Filled
        } else if exposed() {
            Self::Unknown
        } else {
            Self::Missing
        }
    }
}

/// A shared queue, all of whose pushes expose those before them.
pub(crate) trait RawQueue: SharedQueue {
    /// Makes the pushes before `tail` count.
    fn expose(&self, tail: usize);

    /// Makes the pops before `head` count, which matters only to a queue that can be full.
    #[inline]
    fn expose_pops(&self, _head: usize) {}

    /// A `take` that exposes the pops before it.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
    #[inline(always)]
    unsafe fn raw_take<O: Owners>(&self) -> Option<Self::Item> {
        // SAFETY: the caller's promise.
        unsafe { self.take::<O>() }
    }

    /// Follows a pop that has failed, and returns the head.
    #[inline]
    fn note_no_value<O: Owners>(&self) -> usize {
        let head = self.head().load();
        if !O::SOLE {
            self.expose_pops(head);
        }
        order_failures();
        head
    }

    /// # Safety
    ///
    /// See [`SharedQueue`]. The caller has read the `head`.
    unsafe fn oldest<O: Owners>(&self, head: usize) -> Oldest;

    /// Pops, unless the queue is empty.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
    #[inline]
    unsafe fn raw_pop<O: Owners>(&self) -> Option<Self::Item> {
        let mut backoff = Backoff::NEW;
        loop {
            // SAFETY: the caller's promise.
            if let Some(value) = unsafe { self.raw_take::<O>() } {
                return Some(value);
            }
            let head = self.note_no_value::<O>();
            // SAFETY: the caller's promise.
            match unsafe { self.oldest::<O>(head) } {
                Oldest::Filled => {}
                Oldest::Unknown if self.tail().load() != head => backoff.snooze(),
                _ => return None,
            }
        }
    }

    /// The number of values, all of which then count. Until it returns, a pop may still miss a half-done
    /// push that it has counted, and a push a half-done pop.
    fn raw_len(&self) -> usize {
        let len = self.len();
        if len > 0 {
            self.expose(self.tail().load());
        }
        self.expose_pops(self.head().load());
        len
    }
}

#[cfg(all(test, not(slipring_loom)))]
mod tests {
    use super::super::position::STEP;
    use super::Exposed;

    /// On a 32-bit target the positions go round in a minute, and nothing need be exposed meanwhile.
    #[test]
    fn a_late_raise_never_undoes_another_whatever_stale_position_they_find() {
        let (earlier, later) = (STEP, 2 * STEP);
        for eighth in 0..8 {
            for steps in 0..8 {
                let stale = (eighth * (usize::MAX / 8 + 1) + steps * STEP).wrapping_sub(4 * STEP);
                for order in [[earlier, later], [later, earlier]] {
                    let exposed = Exposed::new(stale);
                    order.into_iter().for_each(|pos| exposed.raise(pos));
                    assert!(exposed.covers(0) && exposed.covers(earlier), "{stale:#x}");
                }
            }
        }
    }
}
