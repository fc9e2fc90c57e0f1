//! Waiting without sleeping.

/// Whether `std`'s clock can be read. On bare WebAssembly it panics.
pub const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// In spin-loop hints: long enough to cover a round trip between far cores.
pub const SPINS: u32 = 64;

/// Polls `done` after each of so many hints.
#[inline]
pub fn spin(hints: u32, mut done: impl FnMut() -> bool) -> bool {
    !cfg!(slipring_loom)
        && (0..hints).any(|_| {
            core::hint::spin_loop();
            done()
        })
}
