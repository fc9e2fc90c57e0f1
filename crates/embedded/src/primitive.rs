//! What the models swap for loom's types, with `--cfg slipring_loom`.

// Every chip can load and store. portable-atomic might mask interrupts even for that.
#[cfg(not(slipring_loom))]
pub(crate) use core::sync::atomic::{AtomicBool, fence};
#[cfg(slipring_loom)]
pub(crate) use loom::sync::atomic::{AtomicBool, fence};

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
