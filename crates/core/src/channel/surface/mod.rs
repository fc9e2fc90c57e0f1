//! The public methods that never wait, and so are the same in both facades.
//!
//! Each only forwards. A facade's module for a topology calls the macros that apply to it, and has:
//!
//! - `Sender<T>` and `Receiver<T>`, with a field `end`, `__from_core(end)` and, if shared, `sibling`;
//! - `ReceiverRef<'a, T>`, which is how a receiver is borrowed;
//! - `topology`, which is core's module for it, and `USERS`;
//! - `open!`, which gives the line of an example that makes a channel.

mod any;
mod oneshot;
mod receivers;
mod senders;

/// `Debug` that shows only the name, and so asks nothing of `T`.
#[doc(hidden)]
#[macro_export]
macro_rules! __opaque_debug {
    ($Type:ty, $name:literal) => {
        impl<T> core::fmt::Debug for $Type {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct($name).finish_non_exhaustive()
            }
        }
    };
}
