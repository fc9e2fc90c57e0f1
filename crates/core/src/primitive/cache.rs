//! Padding, prefetching and pausing. None of it affects what a program computes.

use core::mem::MaybeUninit;
use crossbeam_utils::CachePadded;

/// The size of a cache line, as far as alignment and prefetching care.
pub(crate) const LINE: usize = 64;

/// A small chip has no cache to share, and no RAM to spare.
const IS_SMALL_CHIP: bool = cfg!(all(target_os = "none", not(target_pointer_width = "64")));

/// How far apart the words of two cores must be: a line, or two where they are fetched in pairs.
const DISTANCE: usize = if IS_SMALL_CHIP {
    0
} else {
    align_of::<CachePadded<u8>>()
};
/// The gap to words that are seldom written. x86-64 can share a pair of lines with those. Elsewhere the
/// gap and the word before it make up the distance.
const MARGIN: usize = if cfg!(target_arch = "x86_64") {
    LINE
} else {
    DISTANCE.saturating_sub(size_of::<usize>())
};

/// The alignment of a queue that has no slots behind it. Where lines may be longer than [`LINE`], that
/// alignment would gain nothing, and its padding is a twentieth of an unbounded channel.
#[cfg(feature = "alloc")]
pub(crate) const ALIGN_WITHOUT_SLOTS: usize = if MARGIN > LINE { 1 } else { LINE };

/// The two sides of a queue, which share no cache line with each other or with what lies around.
///
/// It has gaps rather than an alignment, which would make every channel half as large again.
#[repr(C)]
pub(crate) struct Apart<H, T = H> {
    _before: MaybeUninit<[u8; MARGIN]>,
    pub(crate) head: H,
    _between: MaybeUninit<[u8; DISTANCE]>,
    pub(crate) tail: T,
    _after: MaybeUninit<[u8; MARGIN]>,
}

impl<H, T> Apart<H, T> {
    #[inline]
    pub(crate) const fn new(head: H, tail: T) -> Self {
        Self {
            _before: MaybeUninit::uninit(),
            head,
            _between: MaybeUninit::uninit(),
            tail,
            _after: MaybeUninit::uninit(),
        }
    }
}

/// Whether this target can prefetch. Under Miri that does nothing.
pub(crate) const PREFETCHES: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

macro_rules! prefetch {
    ($address:ident, x86_64: $x86_64:literal, aarch64: $aarch64:literal) => {
        // SAFETY: a prefetch accesses no memory as the program sees it, and never faults.
        // x86-64 processors that predate `prefetchw` run it as a no-op.
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
        unsafe {
            #[cfg(target_arch = "x86_64")]
            core::arch::asm!($x86_64, in(reg) $address, options(nostack, readonly, preserves_flags));
            #[cfg(target_arch = "aarch64")]
            core::arch::asm!($aarch64, in(reg) $address, options(nostack, readonly, preserves_flags));
        }
        let _ = $address;
    };
}

/// Asks to share the line at `address`.
#[inline]
pub(crate) fn prefetch_to_read(address: *const u8) {
    prefetch!(address, x86_64: "prefetcht0 [{}]", aarch64: "prfm pldl1keep, [{}]");
}

/// Asks to own the line at `address`.
#[inline]
pub(crate) fn prefetch_to_write(address: *const u8) {
    prefetch!(address, x86_64: "prefetchw [{}]", aarch64: "prfm pstl1keep, [{}]");
}

/// Idles for `spins` spin-loop hints: 10 to 40 ns each on x86, and next to nothing on some chips.
#[inline]
pub(crate) fn pause(spins: u32) {
    for _ in 0..spins {
        core::hint::spin_loop();
    }
}

/// Whether [`ticks`] runs. An enclave may not read the counter.
pub(crate) const HAS_TICKS: bool = cfg!(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    not(any(miri, target_env = "sgx")),
));

/// The low bits of the processor's own clock, whose unit differs from chip to chip.
#[inline]
pub(crate) fn ticks() -> u32 {
    #[allow(unused_mut, unused_assignments, reason = "it depends on the target")]
    let mut ticks = 0_u64;
    #[cfg(all(
        any(target_arch = "x86_64", target_arch = "aarch64"),
        not(any(miri, target_env = "sgx")),
    ))]
    // SAFETY: it only reads a counter, which operating systems leave readable.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        core::arch::asm!("rdtsc", out("rax") ticks, out("rdx") _, options(nostack, nomem, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        core::arch::asm!("mrs {}, cntvct_el0", out(reg) ticks, options(nostack, nomem, preserves_flags));
    }
    ticks as u32
}

/// Marks the branch that calls it as unlikely.
#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
#[cold]
#[inline]
pub(crate) fn cold_path() {}
