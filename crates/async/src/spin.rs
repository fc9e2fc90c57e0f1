//! A short spin before a task goes to sleep, kept up only while it pays.
//!
//! If the peer is running on another core, what the task waits for often comes sooner than a sleep
//! and a wake-up could bring it. If the peer needs this thread, the spin only holds it up. An end
//! cannot know which is so. It tries, and after each spin in vain it lets twice as many waits pass.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use slipring_core::channel::spin;

/// Without `std` the peer is unlikely to have a core of its own.
const SPINS_AT_ALL: bool = cfg!(feature = "std");
/// The waits before the first spin, so that an end which is used a few times never spins.
const FIRST_CALM: u8 = 16;

/// Decides when one end spins. Relaxed throughout: a lost update only shifts a spin.
pub(crate) struct Spin {
    /// The waits left before the next spin.
    calm: AtomicU8,
    /// What `calm` started from.
    last_calm: AtomicU8,
    /// The spins that have paid since the end last had to wait. They stop at the greatest number,
    /// so that spinning never hides for long that the end is idle, and other work could run.
    streak: AtomicU8,
}

impl Default for Spin {
    fn default() -> Self {
        Self {
            calm: AtomicU8::new(FIRST_CALM),
            last_calm: AtomicU8::new(FIRST_CALM),
            streak: AtomicU8::new(0),
        }
    }
}

impl Spin {
    /// Repeats an attempt that has just failed, if a spin is due.
    #[inline]
    pub(crate) fn retry<R>(&self, attempt: impl FnMut() -> Option<R>) -> Option<R> {
        let streak = self
            .streak
            .load(Relaxed)
            .checked_add(1)
            .filter(|_| SPINS_AT_ALL)?;
        if let Some(calm) = self.calm.load(Relaxed).checked_sub(1) {
            self.calm.store(calm, Relaxed);
            return None;
        }
        let result = spin(attempt);
        let calm = if result.is_some() {
            self.streak.store(streak, Relaxed);
            0
        } else {
            self.last_calm.load(Relaxed).saturating_mul(2).max(1)
        };
        self.calm.store(calm, Relaxed);
        self.last_calm.store(calm, Relaxed);
        result
    }

    /// Notes that the end was pending for want of a message or of room.
    #[inline]
    pub(crate) fn note_pending(&self) {
        self.streak.store(0, Relaxed);
    }
}

#[cfg(all(test, feature = "std", not(slipring_loom)))]
mod tests {
    use super::*;

    /// Whether a wait spins, if its attempts give `result`.
    fn spins(spin: &Spin, result: Option<()>) -> bool {
        let mut spun = false;
        spin.retry(|| {
            spun = true;
            result
        });
        spun
    }

    #[test]
    fn spins_in_vain_become_rare_but_never_stop() {
        let spin = Spin::default();
        let count = (0..10_000).filter(|_| spins(&spin, None)).count();
        assert!((30..50).contains(&count), "{count}");
    }

    #[test]
    fn spins_that_pay_go_on_until_the_end_owes_a_wait() {
        let spin = Spin::default();
        for _ in 0..2 {
            assert_eq!((0..1000).filter(|_| spins(&spin, Some(()))).count(), 255);
            spin.note_pending();
        }
    }
}
