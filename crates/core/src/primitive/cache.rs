//! Padding, prefetching and pausing. None of it affects what a program computes.

/// The size of a cache line, as far as alignment and prefetching care.
pub(crate) const LINE: usize = 64;

cfg_select! {
    all(target_os = "none", not(target_pointer_width = "64")) => {
        /// Small chips have no cache to share and no RAM to spare.
        pub(crate) struct Padded<T>(T);

        impl<T> Padded<T> {
            pub(crate) const fn new(value: T) -> Self {
                Self(value)
            }
        }

        impl<T> core::ops::Deref for Padded<T> {
            type Target = T;
            fn deref(&self) -> &T {
                &self.0
            }
        }
    }
    _ => {
        pub(crate) use crossbeam_utils::CachePadded as Padded;
    }
}

/// Whether this target has a [`prefetch`]. Under Miri it does nothing.
pub(crate) const PREFETCHES: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// Asks for the line at `address`, to own it if `WRITE` and to share it otherwise.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn prefetch<const WRITE: bool>(address: *const u8) {
    #[allow(unused_macros)]
    macro_rules! hint {
        ($write:literal, $read:literal) => {
            // SAFETY: a prefetch accesses no memory as the program sees it, and never faults.
            // x86-64 processors that predate `prefetchw` run it as a no-op.
            unsafe {
                if WRITE {
                    core::arch::asm!($write, in(reg) address, options(nostack, readonly, preserves_flags));
                } else {
                    core::arch::asm!($read, in(reg) address, options(nostack, readonly, preserves_flags));
                }
            }
        };
    }
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    hint!("prefetchw [{}]", "prefetcht0 [{}]");
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    hint!("prfm pstl1keep, [{}]", "prfm pldl1keep, [{}]");
    let _ = address;
}

/// Idles for `spins` spin-loop hints, of 10 to 40 ns each.
#[inline]
pub(crate) fn pause(spins: u32) {
    for _ in 0..spins {
        core::hint::spin_loop();
    }
}
