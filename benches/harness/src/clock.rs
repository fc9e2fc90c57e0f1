//! A clock that is cheap enough to pace a message each 20 ns, and that all cores share.
//!
//! On x86-64 it is the time-stamp counter. Elsewhere it is `Instant`.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// The time in ticks. The processor may take the reading before earlier loads have finished.
#[inline(always)]
pub(crate) fn ticks() -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it touches no memory.
    return unsafe { std::arch::x86_64::_rdtsc() };
    #[cfg(not(target_arch = "x86_64"))]
    {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_nanos() as u64
    }
}

/// The time in ticks, once earlier loads have finished: a message has then really arrived.
#[inline(always)]
pub(crate) fn ticks_after_loads() -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, which is all that the fence needs.
    unsafe {
        std::arch::x86_64::_mm_lfence();
    }
    ticks()
}

/// How fast the clock runs.
pub(crate) fn ticks_per_nano() -> f64 {
    static RATE: LazyLock<f64> = LazyLock::new(|| {
        let rate = || {
            let (start, first) = (Instant::now(), ticks_after_loads());
            std::thread::sleep(Duration::from_millis(2));
            let nanos = start.elapsed().as_nanos();
            (ticks_after_loads() - first) as f64 / nanos as f64
        };
        // The median, since the thread may be held up between the readings of the two clocks.
        let mut rates = [(); 5].map(|()| rate());
        rates.sort_by(f64::total_cmp);
        rates[2]
    });
    *RATE
}

/// The nanoseconds that one reading takes. Each latency includes about that much.
pub fn cost() -> f64 {
    const READINGS: u32 = 1000;
    let burst = |_| {
        let first = ticks_after_loads();
        let last = (0..READINGS).fold(first, |_, _| ticks_after_loads());
        last.saturating_sub(first)
    };
    let least = (0..9).map(burst).min().unwrap();
    least as f64 / f64::from(READINGS) / ticks_per_nano()
}
