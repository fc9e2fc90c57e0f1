//! Async channels in a `static`, for tasks and interrupt handlers. They need no allocator, and run
//! on any executor, such as embassy's or RTIC's.
//!
//! | Module | Senders | A message takes |
//! | --- | --- | --- |
//! | [`spsc`] | one task or handler | its own size |
//! | [`mpsc`] | any number, at any priorities | its own size and a byte |
//!
//! ```
//! use slipring_embedded::mpsc;
//!
//! static KEYS: mpsc::Channel<char, 8> = mpsc::Channel::new();
//!
//! // In an interrupt handler.
//! KEYS.try_send('a').unwrap();
//!
//! // In a task.
//! # futures::executor::block_on(async {
//! let mut keys = KEYS.take_receiver().unwrap();
//! assert_eq!(keys.recv().await, 'a');
//! # });
//! ```
//!
//! The channels never disconnect: with no sender left, a `recv` waits for ever. A call that can
//! finish at once does not yield to other tasks.
//!
//! # Interrupts
//!
//! No call spins on code that it may have interrupted. A `try_recv` that meets a half-written
//! message reports `Busy`. A task that meets one is pending, and is woken when the message is whole.
//!
//! Messages pass with interrupts enabled. A short critical section is taken only for a task that
//! waits: when it goes to sleep, when it is woken, and when it stops waiting. No section grows with
//! the number of waiters. No waker is cloned, woken or dropped inside one.
//!
//! The final binary must supply that [`critical-section`](https://docs.rs/critical-section), for
//! instance through the feature `critical-section-single-core` of `cortex-m`, or `std` of
//! `critical-section` on a host. A handler that it cannot mask, such as the NMI's, must not use a
//! channel.
//!
//! # Features
//!
//! Chips without compare-and-swap, such as Cortex-M0, need `portable-atomic`. The final binary then
//! picks that crate's feature `critical-section` or `unsafe-assume-single-core`. Either masks
//! interrupts for each read-modify-write.
//!
//! `defmt` implements `defmt::Format` for the errors.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(not(any(target_has_atomic = "ptr", feature = "portable-atomic")))]
compile_error!("this chip has no compare-and-swap, so it needs the `portable-atomic` feature");

pub mod mpsc;
mod primitive;
pub mod spsc;
mod waker_slot;

pub use slipring_core::{TryPopError, TryPushError};

// The errors are core's, so this checks that the feature reaches them, whatever the message.
#[cfg(feature = "defmt")]
const _: () = {
    const fn is_format<E: defmt::Format>() {}
    is_format::<TryPushError<core::task::Waker>>();
    is_format::<TryPopError>();
};

/// Offers the message, if there is one, and returns whether it is gone. A refused one is put back.
fn offer<T>(message: &mut Option<T>, send: impl FnOnce(T) -> Result<(), TryPushError<T>>) -> bool {
    if let Some(Err(refusal)) = message.take().map(send) {
        *message = Some(refusal.into_inner());
    }
    message.is_none()
}

/// Drops what `receive` gives, up to `most` messages, and returns how many it dropped.
fn discard<T>(most: usize, mut receive: impl FnMut() -> Result<T, TryPopError>) -> usize {
    let mut dropped = 0;
    while dropped < most && receive().is_ok() {
        dropped += 1;
    }
    dropped
}
