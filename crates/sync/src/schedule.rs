//! When a timer is due. It never waits, so both the selects and the timers can build on it.

use crate::TryRecvError;
use crossbeam_utils::atomic::AtomicCell;
use std::fmt;
use std::time::{Duration, Instant};

/// When a [`Timer`](crate::timer::Timer) and its clones fire. A timer dereferences to it.
pub struct Schedule {
    first: Option<Instant>,
    period: Option<Duration>,
    /// The nanoseconds from `first` to the next firing, or [`SPENT`]. Whoever changes it has that
    /// firing. It only grows, so a thread that sleeps until one needs no wake-up.
    next: AtomicCell<u64>,
}

/// It will not fire again. Neither does one whose next firing is too far off to count.
const SPENT: u64 = u64::MAX;

impl Schedule {
    pub(crate) const fn new(first: Option<Instant>, period: Option<Duration>) -> Self {
        Self {
            first,
            period,
            next: AtomicCell::new(0),
        }
    }

    /// Fires if it is due.
    ///
    /// ```
    /// let timer = slipring_sync::timer::at(std::time::Instant::now());
    /// assert!(timer.try_recv().is_ok());
    /// assert!(timer.try_recv().unwrap_err().is_empty());
    /// ```
    ///
    /// # Errors
    ///
    /// `Empty`, if it is not.
    pub fn try_recv(&self) -> Result<Instant, TryRecvError> {
        loop {
            let next = self.next.load();
            let due = self.instant_of(next).ok_or(TryRecvError::Empty)?;
            let late = Instant::now().checked_duration_since(due);
            let after = self.after(next, late.ok_or(TryRecvError::Empty)?);
            if self.next.compare_exchange(next, after).is_ok() {
                return Ok(due);
            }
        }
    }

    fn instant_of(&self, next: u64) -> Option<Instant> {
        match next {
            SPENT => None,
            _ => self.first?.checked_add(Duration::from_nanos(next)),
        }
    }

    /// The firing that follows `next`, if that is read so `late`.
    fn after(&self, next: u64, late: Duration) -> u64 {
        let Some(period) = self.period else {
            return SPENT;
        };
        let skipped = if late > period / 2 {
            late
        } else {
            Duration::ZERO
        };
        let after = u128::from(next) + skipped.as_nanos() + period.as_nanos();
        after.try_into().unwrap_or(SPENT)
    }

    pub(crate) fn due(&self) -> Option<Instant> {
        self.instant_of(self.next.load())
    }

    pub(crate) fn is_due(&self) -> bool {
        self.due().is_some_and(|due| due <= Instant::now())
    }

    /// A number that grows with each firing.
    pub(crate) fn progress(&self) -> usize {
        match (self.next.load(), self.period) {
            (SPENT, _) => 1,
            // Each firing adds a period at least.
            (next, Some(period)) => (u128::from(next) / period.as_nanos().max(1)) as usize,
            (_, None) => 0,
        }
    }

    pub(crate) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("due", &self.due())
            .field("period", &self.period)
            .finish()
    }
}

impl fmt::Debug for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe("Schedule", f)
    }
}
