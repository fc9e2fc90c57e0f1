//! What the two rings share: the slots, the positions, and the consumer's side.
//!
//! A position is `lap | index`, where `lap` is a multiple of a power of two that no index reaches.
//! The slots of `head..tail` are taken. So zero bytes are an empty ring, of exactly its capacity.
//!
//! A reference to a ring sheds the capacity from its type when `[Slot<T>; N]` becomes `[Slot<T>]`.

use super::loan::Loan;
use super::plain;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::const_fn;
use core::cell::UnsafeCell;
use core::mem::MaybeUninit;
use core::panic::UnwindSafe;

pub(super) struct Slot<T> {
    #[cfg(slipring_loom)]
    shadow: loom::cell::UnsafeCell<()>,
    value: UnsafeCell<MaybeUninit<T>>,
}

// SAFETY: the positions give each slot to one end at a time, which moves or borrows its value.
unsafe impl<T: Send> Sync for Slot<T> {}
// No user code runs while a slot is half changed.
impl<T> UnwindSafe for Slot<T> {}

impl<T> Slot<T> {
    const_fn! {
        fn new() -> Self {
            Self {
                #[cfg(slipring_loom)]
                shadow: loom::cell::UnsafeCell::new(()),
                value: UnsafeCell::new(MaybeUninit::uninit()),
            }
        }
    }
}

/// An array of `$length` values, each made anew. It is a constant, except under loom.
macro_rules! array_of {
    ($value:expr; $length:ident) => {{
        #[cfg(not(slipring_loom))]
        let array = [const { $value }; $length];
        #[cfg(slipring_loom)]
        let array = core::array::from_fn(|_| $value);
        array
    }};
}
pub(super) use array_of;

/// `SHARED` says whether there are many producers. `W` is where the channel's ends wait.
pub(super) struct Ring<const SHARED: bool, W, S: ?Sized> {
    head: plain::AtomicUsize,
    pub(super) tail: AtomicUsize,
    pub(super) consumer: Loan,
    /// Only a sole producer uses it.
    pub(super) producer: Loan,
    pub(super) waiters: W,
    slots: S,
}

impl<const SHARED: bool, W, T, const N: usize> Ring<SHARED, W, [Slot<T>; N]> {
    const_fn! {
        pub(super) fn new(waiters: W) -> Self {
            const {
                assert!(N > 0 && N <= isize::MAX as usize, "the capacity must be from 1 to isize::MAX")
            };
            Self {
                head: plain::AtomicUsize::new(0),
                tail: AtomicUsize::new(0),
                consumer: Loan::new(),
                producer: Loan::new(),
                waiters,
                slots: array_of![Slot::new(); N],
            }
        }
    }
}

impl<const SHARED: bool, W, T> Ring<SHARED, W, [Slot<T>]> {
    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// The distance between two laps. Producers that race count as many laps as fit, so that a
    /// stale compare-and-swap fails. A sole one needs only two, which takes no arithmetic.
    #[inline]
    fn lap(&self) -> usize {
        if SHARED {
            self.capacity().next_power_of_two()
        } else {
            1 << (usize::BITS - 1)
        }
    }

    #[inline]
    pub(super) fn index(&self, position: usize) -> usize {
        position & (self.lap() - 1)
    }

    #[inline]
    pub(super) fn after(&self, position: usize) -> usize {
        if self.index(position) + 1 < self.capacity() {
            position + 1
        } else {
            (position | (self.lap() - 1)).wrapping_add(1)
        }
    }

    /// Where the value at `position` is, for the end that owns that slot to access now.
    ///
    /// # Safety
    ///
    /// The position is one that the head or the tail has had.
    #[inline]
    pub(super) unsafe fn value(&self, position: usize) -> *mut T {
        // SAFETY: positions start at index 0, and `after` keeps the index under the capacity.
        let slot = unsafe { self.slots.get_unchecked(self.index(position)) };
        #[cfg(slipring_loom)]
        slot.shadow.with_mut(|_| ());
        slot.value.get().cast()
    }

    #[inline]
    fn load_head(&self) -> usize {
        // Acquire: pairs with the release store in `take`, so the slot is read before it is reused.
        self.head.load(Acquire)
    }

    #[inline]
    pub(super) fn load_tail(&self) -> usize {
        // Acquire: pairs with the release in either `push`. The head that is loaded next is then no
        // older than that push saw. A sole producer has also written its slot by then.
        self.tail.load(Acquire)
    }

    /// The head, for the consumer, which is the only one to move it.
    #[inline]
    pub(super) fn own_head(&self) -> usize {
        self.head.load(Relaxed)
    }

    /// Whether the slot at `tail` is still the consumer's.
    #[inline]
    pub(super) fn is_full_at(&self, tail: usize) -> bool {
        self.load_head().wrapping_add(self.lap()) == tail
    }

    /// The number of taken slots at one moment.
    pub(super) fn len(&self) -> usize {
        loop {
            let (tail, head) = (self.load_tail(), self.load_head());
            if self.tail.load(Relaxed) != tail {
                continue;
            }
            let (first, end) = (self.index(head), self.index(tail));
            let has_wrapped = head - first != tail - end;
            return if has_wrapped {
                self.capacity() - first + end
            } else {
                end - first
            };
        }
    }

    /// Moves the oldest value out, and gives its slot back to the producers.
    ///
    /// # Safety
    ///
    /// The caller is the consumer, `head` is the head, and the caller has seen that slot filled.
    #[inline]
    pub(super) unsafe fn take(&self, head: usize) -> T {
        // SAFETY: the caller's promise.
        let value = unsafe { self.value(head).read() };
        // Release: pairs with the acquire load in `load_head`.
        self.head.store(self.after(head), Release);
        value
    }

    /// Drops the values that are left, all of them even if one panics.
    ///
    /// # Safety
    ///
    /// No end is in use, so each taken slot is filled.
    pub(super) unsafe fn drop_values(&self) {
        if !core::mem::needs_drop::<T>() {
            return;
        }
        crate::unwind::finish(|| {
            let head = self.own_head();
            let is_left = head != self.tail.load(Relaxed);
            if is_left {
                // SAFETY: the caller's promise.
                drop(unsafe { self.take(head) });
            }
            is_left
        });
    }
}

#[cfg(all(test, not(slipring_loom)))]
mod tests {
    use super::{Relaxed, Ring, Slot};

    #[test]
    fn shared_positions_count_slots_across_the_wrap_around() {
        let ring: &Ring<true, (), [Slot<u8>]> = &Ring::<true, (), [Slot<u8>; 3]>::new(());
        let mut head = 0_usize.wrapping_sub(2 * ring.lap());
        for step in 0..12 {
            ring.head.store(head, Relaxed);
            let mut tail = head;
            for len in 0..=3 {
                ring.tail.store(tail, Relaxed);
                assert_eq!((ring.len(), ring.is_full_at(tail)), (len, len == 3));
                assert_eq!(ring.index(tail), (step + len) % 3);
                tail = ring.after(tail);
            }
            head = ring.after(head);
        }
    }
}
