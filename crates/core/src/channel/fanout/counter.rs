//! A count of 64 bits that one thread at a time raises by one, and that anyone reads with no lock.

#[cfg(not(target_has_atomic = "64"))]
pub(super) use split::Counter;
#[cfg(target_has_atomic = "64")]
pub(super) use whole::Counter;

#[cfg(target_has_atomic = "64")]
mod whole {
    use crate::primitive::Ordering::{Acquire, Release};
    use crate::primitive::atomic::AtomicU64;

    pub struct Counter(AtomicU64);

    impl Counter {
        /// Just under the wrap-around, so that every channel crosses it.
        pub const START: u64 = u64::MAX - 1;

        pub fn new() -> Self {
            Self(AtomicU64::new(Self::START))
        }

        #[inline]
        pub fn load(&self) -> u64 {
            // Acquire: pairs with the release in `store`, so what has been counted is seen.
            self.0.load(Acquire)
        }

        #[inline]
        pub fn store(&self, count: u64) {
            // Release: pairs with the acquire in `load`.
            self.0.store(count, Release);
        }
    }
}

/// For chips with no atomic of 64 bits. The count is kept as its low 32 bits, and as an *era*: all but
/// its low 31. The two overlap by a bit, so an era that is one behind still gives the right count.
#[cfg(any(test, not(target_has_atomic = "64")))]
mod split {
    use crate::primitive::Ordering::{Acquire, Release};
    use crate::primitive::atomic::AtomicU32;

    const ERA_SHIFT: u32 = 31;

    pub struct Counter {
        low: AtomicU32,
        era: AtomicU32,
    }

    impl Counter {
        /// Just under the wrap-around of the low word. The whole never gets to its own, at 2^63.
        pub const START: u64 = u32::MAX as u64 - 1;

        pub fn new() -> Self {
            Self {
                low: AtomicU32::new(Self::START as u32),
                era: AtomicU32::new((Self::START >> ERA_SHIFT) as u32),
            }
        }

        #[inline]
        pub fn load(&self) -> u64 {
            loop {
                // Acquire, all three: they pair with the releases in `store`. So `low` is no older than
                // the era, and if the era still stands, it is at most one era ahead.
                // Loom cannot see this code, as it runs on a host with wide atomics.
                let era = self.era.load(Acquire);
                let low = self.low.load(Acquire);
                if self.era.load(Acquire) == era {
                    let base = u64::from(era) << ERA_SHIFT;
                    return base + u64::from(low.wrapping_sub(base as u32));
                }
            }
        }

        #[inline]
        pub fn store(&self, count: u64) {
            // Release, both: they pair with the acquires in `load`. Loom cannot see this code.
            self.low.store(count as u32, Release);
            self.era.store((count >> ERA_SHIFT) as u32, Release);
        }
    }

    #[cfg(all(test, not(slipring_loom)))]
    #[test]
    fn a_split_count_is_exact_before_and_after_its_era_is_stored() {
        let counter = Counter::new();
        assert_eq!(counter.load(), Counter::START);
        for edge in [1 << 31, 1 << 32, 3 << 31, 1 << 33, 1 << 62] {
            for count in edge - 2..edge + 2_u64 {
                counter.store(count - 1);
                counter
                    .low
                    .store(count as u32, core::sync::atomic::Ordering::Relaxed);
                assert_eq!(counter.load(), count);
                counter.store(count);
                assert_eq!(counter.load(), count);
            }
        }
    }
}
