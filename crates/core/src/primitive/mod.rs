//! Everything that depends on the target or on loom: atomics, memory, locks and cache hints.
//!
//! With `--cfg slipring_loom` these are loom's types, so the models run the shipped code.

#[cfg(feature = "alloc")]
mod allocation;
#[cfg(feature = "alloc")]
#[allow(
    missing_docs,
    missing_debug_implementations,
    clippy::len_without_is_empty,
    clippy::missing_panics_doc,
    reason = "it is for the facades"
)]
mod arena;
#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
mod backoff;
#[cfg(feature = "alloc")]
#[allow(
    missing_docs,
    missing_debug_implementations,
    reason = "it is for the facades"
)]
mod batch;
#[cfg(feature = "alloc")]
mod buffer;
pub(crate) mod cache;
#[cfg(feature = "alloc")]
mod guarded;
#[cfg(feature = "alloc")]
mod lock;
#[cfg(feature = "alloc")]
mod shared;
mod slot;

#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
pub use backoff::Backoff;
#[cfg(all(feature = "alloc", not(slipring_loom)))]
pub(crate) use shared::lasting::Lasting;
#[cfg(feature = "alloc")]
pub(crate) use {
    allocation::Contents,
    buffer::Buffer,
    guarded::Guarded,
    lock::{Guard, Lock},
    shared::Shared,
};
#[cfg(feature = "alloc")]
pub use {arena::Arena, batch::Batch};
pub(crate) use {core::sync::atomic::Ordering, slot::SlotPtr, slot::move_out};

#[cfg(not(any(slipring_loom, feature = "portable-atomic")))]
pub(crate) use core::sync::atomic;
#[cfg(slipring_loom)]
pub(crate) use loom::sync::atomic;
#[cfg(all(not(slipring_loom), feature = "portable-atomic"))]
pub(crate) use portable_atomic as atomic;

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
