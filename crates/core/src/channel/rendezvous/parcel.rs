//! A message without its type, so that the rest of a rendezvous is compiled once.

use alloc::boxed::Box;
use core::ptr::NonNull;

/// A place on the heap for one message. It drops the message that it holds.
pub(super) struct Parcel(NonNull<Header>);

// SAFETY: a parcel stays inside its channel, whose ends are `Send` only if the messages are.
unsafe impl Send for Parcel {}
// It is never half changed while user code runs.
impl core::panic::UnwindSafe for Parcel {}

struct Header {
    next_spare: Option<Parcel>,
    /// Points to the `Option<T>` of the same block.
    message: NonNull<()>,
    free: unsafe fn(NonNull<Header>),
}

#[repr(C)]
struct Block<T> {
    header: Header,
    message: Option<T>,
}

/// An operation's own place for a message: an `Option<T>`.
pub(super) trait Letter {
    fn new_parcel(&self) -> Parcel;

    /// Exchanges its contents with those of the parcel.
    ///
    /// # Safety
    ///
    /// A letter of the same type has made the parcel.
    unsafe fn swap(&mut self, parcel: &mut Parcel);

    fn is_blank(&self) -> bool;
}

impl<T> Letter for Option<T> {
    fn new_parcel(&self) -> Parcel {
        /// # Safety
        ///
        /// The header is that of a block from `new_parcel`, which is not used again.
        unsafe fn free<T>(header: NonNull<Header>) {
            // SAFETY: the caller's promise.
            drop(unsafe { Box::from_raw(header.cast::<Block<T>>().as_ptr()) });
        }

        let block = Box::leak(Box::<Block<T>>::new_uninit()).as_mut_ptr();
        // SAFETY: the block is new, and not null. Each field is written once.
        unsafe {
            let message = &raw mut (*block).message;
            message.write(None);
            (&raw mut (*block).header).write(Header {
                next_spare: None,
                message: NonNull::new_unchecked(message.cast()),
                free: free::<T>,
            });
            Parcel(NonNull::new_unchecked(block.cast()))
        }
    }

    unsafe fn swap(&mut self, parcel: &mut Parcel) {
        // SAFETY: by the caller's promise the parcel holds an `Option<T>`, and it is borrowed.
        core::mem::swap(self, unsafe { parcel.message().cast().as_mut() });
    }

    fn is_blank(&self) -> bool {
        self.is_none()
    }
}

impl Parcel {
    /// Where its `Option<T>` is.
    pub(super) fn message(&self) -> NonNull<()> {
        // SAFETY: the parcel owns the block.
        unsafe { self.0.as_ref() }.message
    }

    fn next_spare(&mut self) -> &mut Option<Self> {
        // SAFETY: the parcel owns the block, and is borrowed exclusively.
        &mut unsafe { self.0.as_mut() }.next_spare
    }
}

impl Drop for Parcel {
    fn drop(&mut self) {
        // SAFETY: the parcel owns the block, and is gone after this.
        unsafe {
            let free = self.0.as_ref().free;
            free(self.0);
        }
    }
}

/// Empty parcels, kept so that warm waits do not allocate.
#[derive(Default)]
pub(super) struct Spares {
    top: Option<Parcel>,
    len: usize,
}

impl Spares {
    const MOST: usize = 36;

    pub(super) fn is_empty(&self) -> bool {
        self.top.is_none()
    }

    /// Gives the parcel back if there are enough, for the caller to free outside the lock.
    pub(super) fn push(&mut self, mut parcel: Parcel) -> Option<Parcel> {
        if self.len == Self::MOST {
            return Some(parcel);
        }
        *parcel.next_spare() = self.top.take();
        self.top = Some(parcel);
        self.len += 1;
        None
    }

    pub(super) fn pop(&mut self) -> Option<Parcel> {
        let mut parcel = self.top.take()?;
        self.top = parcel.next_spare().take();
        self.len -= 1;
        Some(parcel)
    }
}
