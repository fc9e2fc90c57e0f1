//! Heap storage for slots.

use super::allocation::{Allocation, Contents};
use super::{SlotPtr, cache::LINE};
use crate::CapacityError;
use alloc::alloc::{Layout, handle_alloc_error};
use core::mem::MaybeUninit;
use core::ptr::NonNull;

/// An array of slots, on a cache line unless it is a short node's. It never drops what is in it.
pub(crate) struct Buffer<T> {
    ptr: *mut MaybeUninit<T>,
    len: usize,
    /// `None` if the slots lie behind a [`Shared`](super::Shared) value, in its allocation.
    _allocation: Option<Allocation>,
    #[cfg(slipring_loom)]
    shadows: alloc::vec::Vec<super::slot::Shadow>,
}

impl<T> Buffer<T> {
    /// Allocates `len` slots.
    pub(crate) fn try_new(len: usize, contents: Contents) -> Result<Self, CapacityError> {
        let (front, slot) = (Layout::new::<()>(), Layout::new::<T>());
        let (allocation, start, _) = Allocation::behind(front, slot, len, LINE, contents)?;
        Ok(Self::at(start, len, Some(allocation)))
    }

    /// Allocates `len` slots, aligned to `align` at least, behind the value that `make` builds on
    /// them. The buffer owns the whole block. It fails the way `Box` does.
    #[inline]
    pub(crate) fn behind<H>(
        len: usize,
        align: usize,
        contents: Contents,
        make: impl FnOnce(Self) -> H,
    ) -> NonNull<H> {
        let (front, slot) = (Layout::new::<H>(), Layout::new::<T>());
        let (allocation, start, offset) = Allocation::behind(front, slot, len, align, contents)
            .unwrap_or_else(|_| handle_alloc_error(slot));
        // SAFETY: the allocation fits an `H`, with the slots at `offset`.
        unsafe {
            let front = NonNull::new_unchecked(start.cast::<H>());
            front.write(make(Self::at(start.add(offset), len, Some(allocation))));
            front
        }
    }

    /// No slots, and no allocation.
    pub(crate) fn empty() -> Self {
        Self::at(NonNull::<T>::dangling().as_ptr().cast(), 0, None)
    }

    #[inline]
    pub(super) fn at(start: *mut u8, len: usize, allocation: Option<Allocation>) -> Self {
        Self {
            ptr: start.cast(),
            len,
            _allocation: allocation,
            #[cfg(slipring_loom)]
            shadows: (0..len).map(|_| super::slot::Shadow::new(())).collect(),
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn slots(&self) -> SlotPtr<T> {
        SlotPtr {
            ptr: self.ptr,
            #[cfg(slipring_loom)]
            shadow: self.shadows.as_ptr(),
        }
    }
}

#[cfg(slipring_loom)]
impl<T> Drop for Buffer<T> {
    /// Has loom check that no access to a slot races with the freeing.
    fn drop(&mut self) {
        // SAFETY: the buffer is live, and its owner frees it only after its last use.
        unsafe { self.slots().access(self.len) };
    }
}
