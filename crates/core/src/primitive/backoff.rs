//! Waiting out a thread that is in the middle of an operation.

/// Spins, then yields, then takes naps that grow.
///
/// A nap lets a thread of lower priority run, which a yield does not. Without `std` there are only
/// spins. On WebAssembly there are no naps, because a browser's main thread traps if it sleeps.
#[derive(Clone, Copy, Debug)]
pub struct Backoff {
    step: u16,
}

impl Backoff {
    const SPIN_STEPS: u16 = 6;
    const YIELD_STEPS: u16 = 32;

    /// One that has not waited yet.
    pub const NEW: Self = Self { step: 0 };

    /// Waits a little, and no less than the last time.
    #[cold]
    pub fn snooze(&mut self) {
        self.step = self.step.saturating_add(1);
        #[cfg(slipring_loom)]
        loom::thread::yield_now();
        #[cfg(all(feature = "std", not(slipring_loom)))]
        if self.has_napped() && !cfg!(target_family = "wasm") {
            return std::thread::sleep(self.nap());
        } else if self.step > Self::SPIN_STEPS {
            return std::thread::yield_now();
        }
        super::cache::pause(1 << self.step.min(Self::SPIN_STEPS));
    }

    /// Whether that thread has been stalled for so long that the time for naps has come.
    #[cfg_attr(
        not(feature = "alloc"),
        allow(dead_code, reason = "it is for the facades")
    )]
    pub fn has_napped(&self) -> bool {
        self.step > Self::SPIN_STEPS + Self::YIELD_STEPS
    }

    /// The length of this step's nap, which doubles at every fourth, from 50 µs to 12.8 ms.
    ///
    /// The longest is over a tick of 10 ms, since ESP-IDF busy-waits through any shorter sleep. At
    /// worst a nap outlasts the stall by 50 µs and a quarter of the naps before it.
    #[cfg(all(feature = "std", not(slipring_loom)))]
    fn nap(&self) -> core::time::Duration {
        let earlier_naps = self.step - (Self::SPIN_STEPS + Self::YIELD_STEPS + 1);
        let doublings = (earlier_naps / 4).min(8);
        core::time::Duration::from_micros(50 << doublings)
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests {
    use super::Backoff;
    use core::time::Duration;

    fn naps() -> impl Iterator<Item = Duration> {
        let steps = (0..=u16::MAX).map(|step| Backoff { step });
        steps.filter(Backoff::has_napped).map(|step| step.nap())
    }

    #[test]
    fn naps_soon_outgrow_a_tick_of_ten_milliseconds() {
        let is_busy_wait = |nap: &Duration| *nap < Duration::from_millis(10);
        let busy: Duration = naps().filter(is_busy_wait).sum();
        assert!(busy < Duration::from_millis(60), "{busy:?}");
    }

    #[test]
    fn a_nap_is_short_beside_the_stall_so_far() {
        let mut stall = Duration::ZERO;
        for nap in naps() {
            assert!(nap <= Duration::from_micros(50) + stall / 4, "{nap:?}");
            assert!(nap < Duration::from_millis(13), "{nap:?}");
            stall += nap;
        }
    }
}
