//! Lock-free queues for threads and interrupt handlers.
//!
//! | Module | Producers | Consumers | Forms |
//! | --- | --- | --- | --- |
//! | [`spsc`] | one | one | bounded, unbounded, static |
//! | [`mpsc`] | many | one | bounded, unbounded |
//! | [`mpmc`] | many | many | bounded, unbounded, static |
//!
//! Take the first module that fits, since it is the fastest. Only a bounded or static [`spsc`] queue is
//! wait-free, and so fit for an audio callback. An interrupt handler may also use the `try_` methods
//! of a bounded [`mpmc`] queue.
//!
//! The queues never sleep for a value or for room. For channels that do, see `slipring-sync`,
//! `slipring-async` and `slipring-embedded`.
//!
//! | Feature | Gives |
//! | --- | --- |
//! | none | the static queues; only the SPSC one on chips without compare-and-swap |
//! | `alloc` | the queues on the heap; they need compare-and-swap, or `portable-atomic` |
//! | `std` (default) | `alloc`; `Read` and `Write` for bytes; yielding to a stalled thread |
//! | `portable-atomic` | everything else on chips without compare-and-swap; not for 16-bit ones |
//! | `defmt` | `defmt::Format` for the errors of the queues |

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg), doc(auto_cfg(hide(slipring_loom))))]

#[cfg(all(
    feature = "alloc",
    not(target_has_atomic = "ptr"),
    not(feature = "portable-atomic")
))]
compile_error!("this chip has no compare-and-swap, so `alloc` needs the `portable-atomic` feature");

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod channel;
mod error;
#[cfg(feature = "alloc")]
mod growth;
#[cfg(all(
    feature = "_in-place",
    any(target_has_atomic = "ptr", feature = "portable-atomic")
))]
#[doc(hidden)]
pub mod in_place;
#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
pub mod mpmc;
#[cfg(feature = "alloc")]
pub mod mpsc;
mod primitive;
mod slip;
pub mod spsc;
mod unwind;

pub use error::{CapacityError, TryPopError, TryPushError};
