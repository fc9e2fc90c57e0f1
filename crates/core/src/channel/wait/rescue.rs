//! The rescue of sleepers whose wake-up went to a future that nobody polls.
//!
//! A blocked task that finds the other side [`Stalled`] does not sleep. It *keeps watch*: it wakes
//! itself, and looks again. Mostly the waiters that were woken have just not run yet. So the looks
//! are counted, and only after a gap of them is another sleeper woken. The gap doubles with each
//! rescue, and narrows again as wake-ups are answered.
//!
//! Worst case: [`WIDEST_GAP`] looks pass before a rescue. The first 10,000 make 12 rescues.

use super::precedence::task_of;
use super::{Port, WaitQueue};
use core::sync::atomic::{AtomicU16, AtomicUsize, Ordering::Relaxed};
use core::task::Waker;

const WIDEST_GAP: u16 = 4096;

/// The count for one side's sleepers. It is in the channel, so that futures which are polled only
/// once add up.
///
/// Relaxed, and without read-modify-writes: a lost update only moves a rescue by a few looks.
#[derive(Default)]
pub(super) struct Rescue {
    /// The looks since a wake-up was last answered, or since the last rescue.
    looks: AtomicU16,
    /// How many looks make a rescue. Less than 2 counts as 2.
    gap: AtomicU16,
    /// The [`task_of`] the last look.
    watcher: AtomicUsize,
}

impl Rescue {
    /// Counts a look, and returns whether a rescue is due.
    fn is_due(&self) -> bool {
        let (looks, gap) = (self.looks.load(Relaxed) + 1, self.gap.load(Relaxed).max(2));
        if looks < gap {
            self.looks.store(looks, Relaxed);
            return false;
        }
        self.looks.store(0, Relaxed);
        self.gap.store(WIDEST_GAP.min(2 * gap), Relaxed);
        true
    }

    /// Notes that a woken waiter has run.
    #[inline]
    pub(super) fn note_answer(&self) {
        if self.looks.load(Relaxed) > 0 {
            self.looks.store(0, Relaxed);
            let gap = self.gap.load(Relaxed);
            self.gap.store(gap.saturating_sub(1), Relaxed);
        }
    }
}

/// A side with sleepers who could go on.
#[derive(Clone, Copy)]
pub struct Stalled<'a> {
    queue: &'a WaitQueue,
    supply: usize,
}

impl<'a> Stalled<'a> {
    /// The side, if `supply` would serve one of its sleepers.
    #[inline]
    pub(crate) fn of(queue: &'a WaitQueue, supply: usize) -> Option<Self> {
        queue.could_serve(supply).then_some(Self { queue, supply })
    }

    pub(super) fn wake_one(self) {
        self.queue.wake_sleepers(1, self.supply);
    }

    /// Counts the look of a task that keeps watch, and wakes a sleeper if that is due.
    pub fn count_look(self) {
        if self.queue.rescue.is_due() {
            self.wake_one();
        }
    }

    /// Notes who looks, and returns whether the last look was another task's.
    pub(super) fn has_other_watcher(self, waker: &Waker) -> bool {
        let watcher = &self.queue.rescue.watcher;
        let is_other = watcher.load(Relaxed) != task_of(waker);
        if is_other {
            watcher.store(task_of(waker), Relaxed);
        }
        is_other
    }
}

/// Wakes a sleeper of the other side at once, if that is stalled.
///
/// It is for a blocked caller that cannot count looks: a `try_` call, or a thread after its nap.
#[inline]
pub fn rescue<P: Port + ?Sized>(port: &P) {
    if let Some(stalled) = port.stalled() {
        stalled.wake_one();
    }
}

#[cfg(all(test, not(slipring_loom)))]
mod tests {
    use super::{Rescue, WIDEST_GAP};

    fn looks_until_due(rescue: &Rescue) -> u16 {
        (1..).find(|_| rescue.is_due()).unwrap()
    }

    #[test]
    fn the_gap_doubles_up_to_its_limit() {
        let rescue = Rescue::default();
        let gaps: [u16; 14] = core::array::from_fn(|_| looks_until_due(&rescue));
        assert_eq!(gaps[..3], [2, 4, 8]);
        assert_eq!(gaps[11..], [WIDEST_GAP; 3]);
    }

    #[test]
    fn answers_that_come_in_time_narrow_the_gap_again() {
        let rescue = Rescue::default();
        while looks_until_due(&rescue) < WIDEST_GAP {}
        for _ in 0..WIDEST_GAP {
            assert!(!rescue.is_due());
            rescue.note_answer();
        }
        assert_eq!(looks_until_due(&rescue), 2);
    }
}
