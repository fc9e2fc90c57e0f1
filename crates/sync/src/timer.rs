//! Receivers of the time, for a select. There is no thread behind them.
//!
//! ```
//! use slipring_sync::{select, timer};
//! use std::time::Duration;
//!
//! let mut tick = timer::tick(Duration::from_millis(1));
//! let mut limit = timer::after(Duration::from_secs(600));
//! let mut ticks = 0;
//! while ticks < 3 {
//!     select! {
//!         recv(tick) -> _ => ticks += 1,
//!         recv(limit) -> _ => panic!("too late"),
//!     }
//! }
//! ```

use crate::select::{Arm, Attempt, Outcome, sealed};
use crate::{RecvError, RecvTimeoutError, TryRecvError, Wait};
use slipring_core::channel::wait::{Choice, Next};
use std::task::Waker;
use std::time::{Duration, Instant};

/// Makes a timer that fires once, `duration` from now.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let (start, pause) = (Instant::now(), Duration::from_millis(2));
/// let mut timer = slipring_sync::timer::after(pause);
/// assert!(timer.recv().unwrap() >= start + pause);
/// assert!(timer.try_recv().is_err());
/// ```
pub fn after(duration: Duration) -> Timer {
    Timer {
        due: Instant::now().checked_add(duration),
        period: None,
    }
}

/// Makes a timer that fires once, at `instant`.
///
/// ```
/// let now = std::time::Instant::now();
/// assert_eq!(slipring_sync::timer::at(now).try_recv(), Ok(now));
/// ```
pub fn at(instant: Instant) -> Timer {
    Timer {
        due: Some(instant),
        period: None,
    }
}

/// Makes a timer that fires each `period`, first one period from now.
///
/// It does not drift while it is read in time. Read more than half a period late, it fires once and
/// starts afresh, so it never catches up in a burst.
///
/// ```
/// let period = std::time::Duration::from_millis(1);
/// let mut tick = slipring_sync::timer::tick(period);
/// let (first, second) = (tick.recv().unwrap(), tick.recv().unwrap());
/// assert!(second - first >= period);
/// ```
pub fn tick(period: Duration) -> Timer {
    Timer {
        period: Some(period),
        ..after(period)
    }
}

/// Gives the instant at which it was due, each time that it fires. It is never disconnected.
///
/// Made by [`after`], [`at`] or [`tick`]. One that will not fire again is never ready.
#[derive(Debug)]
pub struct Timer {
    due: Option<Instant>,
    period: Option<Duration>,
}

impl Timer {
    /// Fires if it is due.
    ///
    /// ```
    /// let mut timer = slipring_sync::timer::at(std::time::Instant::now());
    /// assert!(timer.try_recv().is_ok());
    /// assert!(timer.try_recv().unwrap_err().is_empty());
    /// ```
    ///
    /// # Errors
    ///
    /// `Empty`, if it is not.
    pub fn try_recv(&mut self) -> Result<Instant, TryRecvError> {
        let now = Instant::now();
        let due = self
            .due
            .filter(|&due| due <= now)
            .ok_or(TryRecvError::Empty)?;
        self.due = self.period.and_then(|period| {
            let start = if now - due > period / 2 { now } else { due };
            start.checked_add(period)
        });
        Ok(due)
    }

    /// Sleeps until it fires, which is for ever if it will not fire again.
    ///
    /// # Errors
    ///
    /// Never. The result is that of a receiver, so that one can stand for the other.
    pub fn recv(&mut self) -> Result<Instant, RecvError> {
        self.recv_timeout(Duration::MAX).map_err(|_| RecvError)
    }

    /// Sleeps until it fires, for up to `timeout`.
    ///
    /// # Errors
    ///
    /// `Timeout`, if the time is up.
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<Instant, RecvTimeoutError> {
        crate::select_biased! {
            recv(self) -> due => Ok(due?),
            default(timeout) => Err(RecvTimeoutError::Timeout),
        }
    }

    /// Sleeps until it fires, or until `deadline`.
    ///
    /// # Errors
    ///
    /// `Timeout`, if the time is up.
    pub fn recv_deadline(&mut self, deadline: Instant) -> Result<Instant, RecvTimeoutError> {
        self.recv_timeout(deadline.saturating_duration_since(Instant::now()))
    }

    #[doc(hidden)]
    pub fn __select_on_slipring_receiver(
        &mut self,
    ) -> impl Outcome<Output = Result<Instant, RecvError>> {
        TimerArm(self, None)
    }
}

impl sealed::Receives<Instant> for &mut Timer {
    fn arm(self) -> impl Outcome<Output = Result<Instant, RecvError>> {
        TimerArm(self, None)
    }
}

/// A timer, and when it was due if it has fired.
struct TimerArm<'a>(&'a mut Timer, Option<Instant>);

impl Arm for TimerArm<'_> {
    fn wait(&self) -> Option<Wait> {
        None
    }

    fn attempt(&mut self) -> Attempt {
        self.1 = self.0.try_recv().ok();
        self.1.map_or(Attempt::Missed, |_| Attempt::Chosen)
    }

    fn sleep(&mut self, _: &Waker, _: Option<&Choice>) -> Next {
        Next::Sleep
    }

    fn due(&self) -> Option<Instant> {
        self.0.due
    }
}

impl Outcome for TimerArm<'_> {
    type Output = Result<Instant, RecvError>;

    fn arm(&mut self) -> &mut dyn Arm {
        self
    }

    fn outcome(self) -> Option<Self::Output> {
        self.1.map(Ok)
    }
}
