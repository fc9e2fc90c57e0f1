//! A list of trait objects that does not allocate for each.

use super::allocation::{Allocation, Contents};
use crate::unwind::finish;
use alloc::alloc::{Layout, handle_alloc_error};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ptr::NonNull;

const FIRST_BLOCK: usize = 256;
/// Blocks double up to this size, so that the allocator need not map one.
const LARGEST_BLOCK: usize = 8192;

/// Like a `Vec<Box<D>>`, but the values lie side by side in a few blocks.
pub struct Arena<D: ?Sized> {
    /// Each owns its value, which lies in one of the blocks and never moves.
    values: Vec<NonNull<D>>,
    /// The unused part of `block`.
    next: *mut u8,
    left: usize,
    block: Option<Allocation>,
    full_blocks: Vec<Allocation>,
    owns: PhantomData<D>,
}

// The values do not move with it.
impl<D: ?Sized> Unpin for Arena<D> {}

impl<D: ?Sized> Default for Arena<D> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            next: core::ptr::null_mut(),
            left: 0,
            block: None,
            full_blocks: Vec::new(),
            owns: PhantomData,
        }
    }
}

impl<D: ?Sized> Arena<D> {
    #[inline]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Appends a value. `unsize` is `|value| value`, which generic code cannot write for itself.
    ///
    /// It panics if the value has no size, or `unsize` gives anything but all of it.
    #[inline]
    pub fn push<V>(&mut self, value: V, unsize: impl FnOnce(&mut V) -> &mut D) {
        assert!(size_of::<V>() > 0);
        let place = self.claim(Layout::new::<V>()).cast::<V>();
        // SAFETY: the place fits a `V`, and nothing else ever uses it.
        let object = unsize(unsafe {
            place.write(value);
            &mut *place
        });
        assert!(core::ptr::addr_eq(object, place) && size_of_val(object) == size_of::<V>());
        // The `V` is never used again, so the `D` that fills its bytes is this list's to drop.
        self.values.push(NonNull::from(object));
    }

    #[inline]
    fn claim(&mut self, layout: Layout) -> *mut u8 {
        let mut padding = self.next.addr().wrapping_neg() & (layout.align() - 1);
        if padding + layout.size() > self.left {
            self.grow(layout);
            padding = 0;
        }
        let place = self.next.wrapping_add(padding);
        self.next = place.wrapping_add(layout.size());
        self.left -= padding + layout.size();
        place
    }

    /// Starts a block whose front fits `first`.
    #[cold]
    fn grow(&mut self, first: Layout) {
        self.left = 0;
        self.full_blocks.extend(self.block.take());
        let doublings = (LARGEST_BLOCK / FIRST_BLOCK).ilog2() as usize;
        let size = (FIRST_BLOCK << self.full_blocks.len().min(doublings)).max(first.size());
        let layout = Layout::from_size_align(size, first.align()).unwrap_or(first);
        let (block, start, _) =
            Allocation::behind(layout, Layout::new::<()>(), 0, 1, Contents::Uninit)
                .unwrap_or_else(|_| handle_alloc_error(layout));
        (self.block, self.next, self.left) = (Some(block), start, layout.size());
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut D> {
        // SAFETY: the values are live and apart, and the list is borrowed exclusively.
        (self.values.iter_mut()).map(|value| unsafe { value.as_mut() })
    }

    #[inline]
    pub fn get_mut(&mut self, index: usize) -> &mut D {
        // SAFETY: as in `iter_mut`.
        unsafe { self.values[index].as_mut() }
    }
}

impl<D: ?Sized> Drop for Arena<D> {
    fn drop(&mut self) {
        let mut values = self.values.iter();
        finish(|| {
            let Some(value) = values.next() else {
                return false;
            };
            // SAFETY: it owns the value, and passes it once. The blocks are freed afterwards.
            unsafe { value.drop_in_place() };
            true
        });
    }
}
