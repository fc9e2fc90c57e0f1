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
        let (allocation, start) = Allocation::new(Self::layout(len)?, contents)?;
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
        let (allocation, start, offset) = allocate_behind(front, slot, len, align, contents);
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
    pub(super) fn layout(len: usize) -> Result<Layout, CapacityError> {
        // Positions are told apart by their wrapping distance, which needs the top bit.
        let layout = Layout::array::<T>(len).and_then(|layout| layout.align_to(LINE));
        (layout.ok().filter(|_| isize::try_from(len).is_ok())).ok_or(CapacityError::TooLarge)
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

/// Returns the block, its start, and the offset of the slots.
#[inline(never)]
fn allocate_behind(
    front: Layout,
    slot: Layout,
    len: usize,
    align: usize,
    contents: Contents,
) -> (Allocation, *mut u8, usize) {
    let size = slot.size().saturating_mul(len);
    let (layout, offset) = Layout::from_size_align(size, slot.align().max(align))
        .and_then(|slots| front.extend(slots))
        .unwrap_or_else(|_| handle_alloc_error(slot));
    let (allocation, start) =
        Allocation::new(layout, contents).unwrap_or_else(|_| handle_alloc_error(layout));
    (allocation, start, offset)
}

#[cfg(slipring_loom)]
impl<T> Drop for Buffer<T> {
    /// Has loom check that no access to a slot races with the freeing.
    fn drop(&mut self) {
        // SAFETY: the buffer is live, and its owner frees it only after its last use.
        unsafe { self.slots().access(self.len) };
    }
}
