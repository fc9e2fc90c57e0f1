//! The slip: a short pause by an end that has caught up with a flood.
//!
//! An end that follows the other closely pulls the index and the newest slots out of that one's
//! cache after every few values, which slows both. After a pause it gets a long run for one miss.
//!
//! A pause only delays any other traffic. So an end pauses only while that is seen to make the
//! traffic faster:
//!
//! | phase | lasts | the end |
//! | --- | --- | --- |
//! | resting | a number of catch-ups that grows with each trial that fails | counts |
//! | measuring | [`MEASURED`] catch-ups | finds the rate of the traffic without pauses |
//! | pausing | while the rate is a quarter above that, and for [`STINT`] pauses at most | pauses at each catch-up |
//!
//! Worst case: steady traffic meets one pause in some 65,000 catch-ups. If a flood turns into steady
//! traffic, or a stall spoils a measurement, it meets one stint.

#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
mod shared;
#[cfg(all(test, not(slipring_loom)))]
mod tests;

#[cfg(any(target_has_atomic = "ptr", feature = "portable-atomic"))]
pub(crate) use shared::SharedSlip;

use crate::primitive::cache::{self, HAS_TICKS};

/// Nothing pauses on bare metal, and there is nothing in a pause for loom to explore.
pub(crate) const PAUSES: bool = cfg!(not(any(target_os = "none", slipring_loom)));
/// The slip also needs a clock that is read without a system call.
const SLIPS: bool = PAUSES && HAS_TICKS;

/// A pause that brings fewer values than this was wasted.
const WORTHWHILE: usize = 4;
/// In spin-loop hints. It covers a few hand-overs between cores that are far apart.
const LONGEST_PAUSE: usize = 64;
const MEASURED: u16 = 64;
const STINT: u8 = 128;
/// So many pauses that pay in a row show a flood, after which rests start short again.
const CONVINCING: u8 = 16;
/// A rest is `SHORTEST_REST << doublings`, less one.
const SHORTEST_REST: u32 = 16;
const MOST_DOUBLINGS: u8 = 12;

/// What the slip observes and does. The tests simulate it.
pub(crate) trait Traffic {
    /// A steady clock, in any unit. It wraps.
    fn now(&mut self) -> u32;

    /// Pauses, and returns how many slots this end can then use.
    fn pause(&mut self) -> usize;
}

/// The traffic of a real queue.
pub(crate) struct Live<'a> {
    pub(crate) spins: u32,
    pub(crate) look: &'a mut dyn FnMut() -> usize,
}

impl Traffic for Live<'_> {
    fn now(&mut self) -> u32 {
        cache::ticks()
    }

    fn pause(&mut self) -> usize {
        cache::pause(self.spins);
        (self.look)()
    }
}

const RESTING: u8 = 0;
const MEASURING: u8 = 1;
/// From here on the phase also counts the pauses of the stint.
const PAUSING: u8 = 2;

/// Decides when one end pauses.
#[derive(Clone, Copy)]
pub(crate) struct Slip {
    /// The catch-ups that are left of this phase.
    calm: u16,
    doublings: u8,
    phase: u8,
    /// The low bits of the number of values that had passed when this phase began, and its time.
    start: [u32; 2],
    /// The [`rate`] without pauses.
    baseline: u32,
}

/// Values for each 65,536 ticks.
fn rate([start_count, start_time]: [u32; 2], [count, time]: [u32; 2]) -> u32 {
    let values = u64::from(count.wrapping_sub(start_count));
    let ticks = u64::from(time.wrapping_sub(start_time)).max(1);
    ((values << 16) / ticks).try_into().unwrap_or(u32::MAX)
}

impl Slip {
    pub(crate) const NEW: Self = Self {
        calm: 192,
        doublings: 4,
        phase: RESTING,
        start: [0; 2],
        baseline: 0,
    };

    /// The length of a pause in which the other end does not run out of slots.
    #[inline]
    pub(crate) fn spins(capacity: usize) -> u32 {
        if !SLIPS || capacity < 64 {
            0
        } else {
            (capacity / 8).min(LONGEST_PAUSE) as u32
        }
    }

    /// Whether the next catch-up need only be [counted](Self::count).
    #[inline]
    pub(crate) fn is_calm(&self) -> bool {
        !SLIPS || self.calm > 0
    }

    #[inline]
    pub(crate) fn count(&mut self) {
        if SLIPS {
            self.calm -= 1;
        }
    }

    /// Puts off the next trial for as long as it can, for an end that may not pause.
    #[inline]
    pub(crate) fn rest(&mut self) {
        (self.phase, self.calm) = (RESTING, u16::MAX);
    }

    /// Handles a catch-up that is not calm, by which `passed` values have passed. That wraps. It
    /// returns whether it has paused.
    pub(crate) fn step(&mut self, passed: usize, traffic: &mut impl Traffic) -> bool {
        if self.phase < PAUSING {
            let here = [passed as u32, traffic.now()];
            self.baseline = rate(self.start, here);
            self.start = here;
            self.phase += 1;
            if self.phase == MEASURING {
                self.calm = MEASURED;
                return false;
            }
        }
        let found = traffic.pause();
        let here = [passed.wrapping_add(found) as u32, traffic.now()];
        let is_faster = rate(self.start, here) > self.baseline.saturating_add(self.baseline / 4);
        let has_paid = found >= WORTHWHILE && is_faster;
        self.phase += 1;
        let pauses = self.phase - PAUSING;
        if has_paid && pauses == CONVINCING {
            self.doublings = 0;
        }
        if !has_paid || pauses == STINT {
            self.phase = RESTING;
            self.calm = ((SHORTEST_REST << self.doublings) - 1) as u16;
            self.doublings = (self.doublings + 2).min(MOST_DOUBLINGS);
        }
        true
    }
}
