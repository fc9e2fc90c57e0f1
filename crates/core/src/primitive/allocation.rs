//! A block of the heap, aligned by hand.
//!
//! Asking the allocator for a cache line's alignment is slow, and makes `alloc_zeroed` write every
//! page. So this asks for a word's alignment and a little more room.

use crate::CapacityError;
use alloc::alloc::{Layout, alloc, alloc_zeroed, dealloc};
use core::ptr::NonNull;

/// What a new block holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contents {
    Uninit,
    Zeroed,
}

/// Frees its block when dropped.
pub(super) struct Allocation {
    base: NonNull<u8>,
    size: usize,
    #[cfg(slipring_loom)]
    _leak_check: loom::alloc::Track<()>,
}

impl Allocation {
    const ALIGN: usize = align_of::<usize>();
    /// Up to here it is quicker to write the zeroes than to ask for them.
    const PAGE: usize = 4096;

    /// Allocates a `front` with `len` slots behind it, which are aligned to `align` at least. It
    /// also returns the address of the front, and the offset of the slots.
    #[inline]
    pub(super) fn behind(
        front: Layout,
        slot: Layout,
        len: usize,
        align: usize,
        contents: Contents,
    ) -> Result<(Self, *mut u8, usize), CapacityError> {
        // Positions are told apart by their wrapping distance, which needs the top bit.
        if isize::try_from(len).is_err() {
            return Err(CapacityError::TooLarge);
        }
        let size = slot.size().saturating_mul(len);
        let (layout, offset) = Layout::from_size_align(size, slot.align().max(align))
            .and_then(|slots| front.extend(slots))
            .map_err(|_| CapacityError::TooLarge)?;
        let (allocation, start) = Self::new(layout, contents, offset)?;
        Ok((allocation, start, offset))
    }

    /// Allocates, and returns the address that fits `layout` too. The `contents` start at `offset`.
    #[inline]
    fn new(
        layout: Layout,
        contents: Contents,
        offset: usize,
    ) -> Result<(Self, *mut u8), CapacityError> {
        // A layout's size is at most `isize::MAX`, so the sum does not wrap.
        let size = layout.size().max(1) + layout.align().saturating_sub(Self::ALIGN);
        let padded =
            Layout::from_size_align(size, Self::ALIGN).map_err(|_| CapacityError::TooLarge)?;
        let lazily = contents == Contents::Zeroed && size > Self::PAGE;
        // SAFETY: the size is not zero.
        let base = unsafe {
            if lazily {
                alloc_zeroed(padded)
            } else {
                alloc(padded)
            }
        };
        // The optimiser may assume that an allocation which nothing uses has succeeded.
        let base = NonNull::new(core::hint::black_box(base)).ok_or(CapacityError::OutOfMemory)?;
        let padding = base.addr().get().wrapping_neg() & (layout.align() - 1);
        let start = base.as_ptr().wrapping_add(padding);
        if contents == Contents::Zeroed && !lazily {
            // SAFETY: the block has room for the padding and the layout.
            unsafe { start.add(offset).write_bytes(0, layout.size() - offset) };
        }
        let allocation = Self {
            base,
            size,
            #[cfg(slipring_loom)]
            _leak_check: loom::alloc::Track::new(()),
        };
        Ok((allocation, start))
    }
}

impl Drop for Allocation {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: `new` allocated this block with this layout, which it checked.
        unsafe {
            let layout = Layout::from_size_align_unchecked(self.size, Self::ALIGN);
            dealloc(self.base.as_ptr(), layout);
        }
    }
}
