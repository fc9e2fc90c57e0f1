//! The parts of `slipring-embedded` that need `unsafe`. They are no part of the public API.
//!
//! Its rings are built for the fewest bytes of RAM and flash, where the public queues are built for
//! speed between cores. Their ends cache nothing, and nothing is padded, prefetched or paused.
//!
//! Whatever takes a critical section is generic or `#[inline]`. So this crate's own object code
//! never refers to one, and a program that supplies none still links.

#![allow(
    missing_docs,
    missing_debug_implementations,
    clippy::missing_errors_doc,
    clippy::len_without_is_empty,
    clippy::new_without_default,
    reason = "it is for the facade"
)]

mod loan;
mod masked;
pub mod mpsc;
mod ring;
pub mod spsc;
mod wait_list;

pub use masked::Masked;
pub use wait_list::WaitList;

/// Atomics that are only loaded and stored, which every chip can do. portable-atomic might mask
/// interrupts even for that.
#[cfg(not(slipring_loom))]
use core::sync::atomic as plain;
#[cfg(slipring_loom)]
use loom::sync::atomic as plain;
