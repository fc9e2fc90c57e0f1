//! The pauses of one side of a shared queue: its slip, and the pause after lost claims.
//!
//! They only steer timing, so every access is relaxed and a lost update is harmless.

use super::{Live, PAUSES, Slip};
use crate::primitive::cache::pause;
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::Relaxed};

/// Two lost claims belong to one struggle if the position has moved on by no more than this.
const NEAR: u32 = 32;
/// The losses of one struggle that are retried at once.
const RETRIES: u8 = 2;
/// In spin-loop hints: long enough for the winner to get a run.
const PAUSE_AFTER_LOSSES: u32 = 128;

/// It is empty where nothing pauses, and otherwise zero bytes when new.
pub(crate) struct SharedSlip([Words; PAUSES as usize]);

struct Words {
    /// How the [`Slip`] differs from a new one.
    slip: [AtomicU32; 4],
    /// The low bits of the positions of the last catch-up, and of the last lost claim.
    caught_up_at: AtomicU32,
    lost_at: AtomicU32,
    losses: AtomicU8,
    is_ruled_out: AtomicBool,
}

impl Slip {
    #[inline]
    const fn first_word(&self) -> u32 {
        let [low, high] = self.calm.to_le_bytes();
        u32::from_le_bytes([low, high, self.doublings, self.phase])
    }
}

impl Words {
    const NEW_WORD: u32 = Slip::NEW.first_word();

    fn load(&self) -> Slip {
        let [first, count, time, baseline] = self.slip.each_ref().map(|word| word.load(Relaxed));
        let [low, high, doublings, phase] = (first ^ Self::NEW_WORD).to_le_bytes();
        Slip {
            calm: u16::from_le_bytes([low, high]),
            doublings,
            phase,
            start: [count, time],
            baseline,
        }
    }

    fn store(&self, slip: Slip) {
        let ([count, time], first) = (slip.start, slip.first_word() ^ Self::NEW_WORD);
        for (word, value) in self.slip.iter().zip([first, count, time, slip.baseline]) {
            word.store(value, Relaxed);
        }
    }

    /// Notes a lost claim, and returns whether the side's threads keep getting in each other's way.
    fn is_struggling(&self, position: u32) -> bool {
        let is_near = position.wrapping_sub(self.lost_at.load(Relaxed)) <= NEAR;
        let losses = if is_near {
            self.losses.load(Relaxed).saturating_add(1)
        } else {
            1
        };
        self.lost_at.store(position, Relaxed);
        self.losses.store(losses, Relaxed);
        losses > RETRIES
    }
}

impl SharedSlip {
    pub(crate) const fn new() -> Self {
        Self(
            [const {
                Words {
                    slip: [const { AtomicU32::new(0) }; 4],
                    caught_up_at: AtomicU32::new(0),
                    lost_at: AtomicU32::new(0),
                    losses: AtomicU8::new(0),
                    is_ruled_out: AtomicBool::new(false),
                }
            }; PAUSES as usize],
        )
    }

    /// Allows or rules out both pauses.
    pub(crate) fn allow(&self, allowed: bool) {
        if let Some(words) = self.0.first() {
            words.is_ruled_out.store(!allowed, Relaxed);
        }
    }

    /// Notes that this side has caught up at `position`, and returns whether that is for the slip to
    /// [`step`](Self::step) on.
    #[inline]
    pub(crate) fn is_due(&self, position: usize) -> bool {
        let Some(words) = self.0.first().filter(|_| super::SLIPS) else {
            return false;
        };
        if words.caught_up_at.load(Relaxed) == position as u32 {
            return false;
        }
        words.caught_up_at.store(position as u32, Relaxed);
        // The calm is the low half of the word.
        let first = words.slip[0].load(Relaxed) ^ Words::NEW_WORD;
        let is_calm = first as u16 > 0;
        if is_calm {
            words.slip[0].store((first - 1) ^ Words::NEW_WORD, Relaxed);
        }
        !is_calm
    }

    /// As [`Slip::step`]. `look` says how many slots this side could use now.
    #[cold]
    pub(crate) fn step(
        &self,
        passed: usize,
        capacity: usize,
        look: &mut dyn FnMut() -> usize,
    ) -> bool {
        let Some(words) = self.0.first() else {
            return false;
        };
        // A shared end is slower than an SPSC one, so the other side needs longer to get ahead.
        let (mut slip, spins) = (words.load(), 2 * Slip::spins(capacity));
        let mut has_paused = false;
        if words.is_ruled_out.load(Relaxed) {
            slip.rest();
        } else if !slip.is_calm() {
            has_paused = slip.step(passed, &mut Live { spins, look });
        }
        words.store(slip);
        has_paused
    }

    /// Follows a claim that was lost at `position`. A collision is retried at once. Where claim after
    /// claim is lost, the struggle for the position limits the traffic, and the loser pauses.
    ///
    /// Worst case: senders that are paced, and yet collide on every message, each pause.
    #[cold]
    #[inline(never)]
    pub(crate) fn step_aside(&self, position: usize) {
        let Some(words) = self.0.first() else {
            return;
        };
        if !words.is_ruled_out.load(Relaxed) && words.is_struggling(position as u32) {
            pause(PAUSE_AFTER_LOSSES);
        }
    }
}

#[cfg(all(test, not(slipring_loom)))]
mod tests {
    use super::{NEAR, SharedSlip};

    /// How many of 1,000 losses pause, if they are `distance` apart.
    fn pauses_after_losses(distance: u32) -> usize {
        let slip = SharedSlip::new();
        let positions = (1..=1000).map(|index| index * distance);
        positions.filter(|&at| slip.0[0].is_struggling(at)).count()
    }

    #[test]
    fn only_a_run_of_lost_claims_pauses() {
        assert_eq!(pauses_after_losses(NEAR + 1), 0);
        assert_eq!(pauses_after_losses(NEAR), 998);
    }

    /// How many of 10,000 catch-ups pause.
    fn pauses(slip: &SharedSlip) -> usize {
        let step = |&at: &usize| slip.is_due(at) && slip.step(at, 64, &mut || 0);
        (1..=10_000).filter(step).count()
    }

    #[test]
    #[cfg_attr(
        not(any(target_arch = "x86_64", target_arch = "aarch64")),
        ignore = "there is no slip"
    )]
    fn a_side_makes_trials_unless_that_is_ruled_out() {
        let (allowed, ruled_out) = (SharedSlip::new(), SharedSlip::new());
        ruled_out.allow(false);
        assert_eq!([pauses(&allowed), pauses(&ruled_out)], [4, 0]);
    }
}
