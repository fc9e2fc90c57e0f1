//! A reference-counted value with the slots of its queue behind it, in one allocation.

#[cfg(not(slipring_loom))]
pub(crate) mod lasting;

use super::Buffer;
use super::Ordering::{AcqRel, Relaxed};
use super::allocation::{Allocation, Contents};
use super::atomic::AtomicUsize;
use super::cache::{ALIGN_WITHOUT_SLOTS, LINE};
use crate::CapacityError;
use alloc::alloc::Layout;
use core::marker::PhantomData;
use core::ptr::NonNull;

/// The value comes first, and so has the alignment of the allocation.
#[repr(C)]
struct Inner<H> {
    value: H,
    owners: AtomicUsize,
    allocation: Allocation,
}

/// Like an `Arc<H>`, which cannot have an array behind it, nor align it by hand.
pub(crate) struct Shared<H>(NonNull<Inner<H>>, PhantomData<H>);

// SAFETY: as with `Arc`, every owner can borrow the value, and any of them may drop it.
unsafe impl<H: Send + Sync> Send for Shared<H> {}
// SAFETY: the same, since a borrowed one can be cloned.
unsafe impl<H: Send + Sync> Sync for Shared<H> {}
// A queue stays whole if user code panics, and never pins a value.
impl<H> core::panic::UnwindSafe for Shared<H> {}
impl<H> core::panic::RefUnwindSafe for Shared<H> {}
impl<H> Unpin for Shared<H> {}

impl<H> Shared<H> {
    /// Allocates `len` slots, and gives two owners of the value that `make` builds on them.
    ///
    /// # Safety
    ///
    /// The buffer is used only through that value. `make` does not panic.
    #[inline]
    pub(crate) unsafe fn pair<S>(
        len: usize,
        contents: Contents,
        make: impl FnOnce(Buffer<S>) -> H,
    ) -> Result<(Self, Self), CapacityError> {
        // SAFETY: the caller's promise, and the value is written whole.
        unsafe { Self::pair_in_place(len, contents, |value, buffer| value.write(make(buffer))) }
    }

    /// The same, for a value that is too large to be built elsewhere and moved.
    ///
    /// # Safety
    ///
    /// The buffer is used only through the value. `write` initialises that, or panics.
    #[inline]
    pub(crate) unsafe fn pair_in_place<S>(
        len: usize,
        contents: Contents,
        write: impl FnOnce(*mut H, Buffer<S>),
    ) -> Result<(Self, Self), CapacityError> {
        let (front, slot) = (Layout::new::<Inner<H>>(), Layout::new::<S>());
        let align = if len > 0 { LINE } else { ALIGN_WITHOUT_SLOTS };
        let (allocation, start, offset) = Allocation::behind(front, slot, len, align, contents)?;
        // SAFETY: the allocation fits an `Inner`, with the slots at `offset`.
        unsafe {
            let inner = start.cast::<Inner<H>>();
            let buffer = Buffer::at(start.add(offset), len, None);
            write(&raw mut (*inner).value, buffer);
            (&raw mut (*inner).owners).write(AtomicUsize::new(2));
            (&raw mut (*inner).allocation).write(allocation);
            let inner = NonNull::new_unchecked(inner);
            Ok((Self(inner, PhantomData), Self(inner, PhantomData)))
        }
    }

    /// Gives two owners of the value that `make` builds. It fails the way `Box` does.
    #[inline]
    pub(crate) fn without_slots(make: impl FnOnce() -> H) -> (Self, Self) {
        // SAFETY: the buffer is not used. If `make` panics, the block is freed with nothing in it.
        unsafe { Self::pair::<()>(0, Contents::Uninit, |_| make()) }
            .unwrap_or_else(|_| alloc::alloc::handle_alloc_error(Layout::new::<Inner<H>>()))
    }

    #[inline]
    fn owners(&self) -> &AtomicUsize {
        // SAFETY: this owner keeps the allocation alive.
        unsafe { &(*self.0.as_ptr()).owners }
    }

    /// # Safety
    ///
    /// This is the last owner, and is not used again.
    #[inline(never)]
    unsafe fn destroy(&mut self) {
        let inner = self.0.as_ptr();
        // SAFETY: the caller's promise. The block is freed last, even if the value's drop panics.
        unsafe {
            let _allocation = (&raw const (*inner).allocation).read();
            (&raw mut (*inner).value).drop_in_place();
        }
    }
}

impl<H> core::ops::Deref for Shared<H> {
    type Target = H;

    #[inline]
    fn deref(&self) -> &H {
        // SAFETY: this owner keeps the value alive.
        unsafe { &(*self.0.as_ptr()).value }
    }
}

impl<H> Clone for Shared<H> {
    #[inline]
    fn clone(&self) -> Self {
        // Relaxed: `self` keeps the count above zero.
        if self.owners().fetch_add(1, Relaxed) > isize::MAX as usize {
            self.owners().fetch_sub(1, Relaxed);
            panic!("a queue has isize::MAX ends");
        }
        Self(self.0, PhantomData)
    }
}

impl<H> Drop for Shared<H> {
    #[inline]
    fn drop(&mut self) {
        // AcqRel: pairs with itself in the other owners, so the last one comes after their work.
        if self.owners().fetch_sub(1, AcqRel) == 1 {
            // SAFETY: no other owner is left.
            unsafe { self.destroy() };
        }
    }
}
