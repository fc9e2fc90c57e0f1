//! Heap storage for slots.

use super::{SlotPtr, cache::LINE};
use crate::CapacityError;
use alloc::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use core::mem::MaybeUninit;

/// An uninitialised array that starts on a cache line. It never drops what is in it.
pub(crate) struct Buffer<T> {
    ptr: *mut MaybeUninit<T>,
    len: usize,
    #[cfg(slipring_loom)]
    shadows: alloc::vec::Vec<super::slot::Shadow>,
}

impl<T> Buffer<T> {
    /// Allocates the `len` slots that a user asked for.
    pub(crate) fn try_new(len: usize) -> Result<Self, CapacityError> {
        if len == 0 {
            return Err(CapacityError::Zero);
        }
        let layout = Self::layout(len).ok_or(CapacityError::TooLarge)?;
        // SAFETY: the layout is never of size zero.
        let ptr = unsafe { alloc(layout) };
        // The optimiser may assume that an allocation which nothing uses has succeeded.
        if core::hint::black_box(ptr).is_null() {
            return Err(CapacityError::OutOfMemory);
        }
        Ok(Self {
            ptr: ptr.cast(),
            len,
            #[cfg(slipring_loom)]
            shadows: (0..len).map(|_| super::slot::Shadow::new(())).collect(),
        })
    }

    /// Allocates the slots of a node, and fails the way `Box` does.
    pub(crate) fn new(len: usize) -> Self {
        Self::try_new(len)
            .unwrap_or_else(|_| handle_alloc_error(Self::layout(len).unwrap_or(Layout::new::<T>())))
    }

    fn layout(len: usize) -> Option<Layout> {
        // Positions are told apart by their wrapping distance, which needs the top bit.
        isize::try_from(len).ok()?;
        let size = size_of::<T>().checked_mul(len)?.max(1);
        Layout::from_size_align(size, align_of::<T>().max(LINE)).ok()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn slots(&self) -> SlotPtr<T> {
        SlotPtr {
            ptr: self.ptr,
            #[cfg(slipring_loom)]
            shadow: self.shadows.as_ptr(),
        }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: the buffer is live, and its owner frees it only after its last use.
        // Loom checks that claim through this access.
        unsafe { self.slots().access(self.len) };
        if let Some(layout) = Self::layout(self.len) {
            // SAFETY: `try_new` allocated this pointer with this layout.
            unsafe { dealloc(self.ptr.cast(), layout) };
        }
    }
}
