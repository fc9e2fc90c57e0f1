//! Everything that depends on the target or on loom: atomics, cells, locks and cache hints.
//!
//! With `--cfg slipring_loom` these are loom's types, so the models run the shipped code.

#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
mod backoff;
#[cfg(feature = "alloc")]
mod buffer;
pub(crate) mod cache;
#[cfg(feature = "alloc")]
mod guarded;
#[cfg(feature = "alloc")]
mod lock;
mod slot;

#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
pub use backoff::Backoff;
#[cfg(feature = "alloc")]
pub(crate) use {buffer::Buffer, guarded::Guarded, lock::Lock, slot::move_front};
pub(crate) use {core::sync::atomic::Ordering, slot::SlotPtr, slot::move_out};

cfg_select! {
    slipring_loom => {
        pub(crate) use loom::sync::{Arc, atomic};
    }
    feature = "portable-atomic" => {
        pub(crate) use portable_atomic as atomic;
        #[cfg(feature = "alloc")]
        pub(crate) use portable_atomic_util::Arc;
    }
    _ => {
        #[cfg(feature = "alloc")]
        pub(crate) use alloc::sync::Arc;
        pub(crate) use core::sync::atomic;
    }
}

/// A plain store that may race with a read-modify-write of the value before it.
///
/// The memory model puts the store last. Loom does that only if the store is a swap.
#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn overwrite(word: &atomic::AtomicUsize, value: usize, ordering: Ordering) {
    if cfg!(slipring_loom) {
        word.swap(value, ordering);
    } else {
        word.store(value, ordering);
    }
}

/// Defines a `const fn`, except under loom, whose types cannot be built at compile time.
macro_rules! const_fn {
    ($(#[$meta:meta])* $vis:vis fn $($rest:tt)*) => {
        #[cfg(not(slipring_loom))]
        $(#[$meta])* $vis const fn $($rest)*
        #[cfg(slipring_loom)]
        $(#[$meta])* $vis fn $($rest)*
    };
}
pub(crate) use const_fn;
