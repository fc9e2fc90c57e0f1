//! Receivers of the time, for a select. There is no thread behind them.
//!
//! ```
//! use slipring_sync::{select, timer};
//! use std::time::Duration;
//!
//! let tick = timer::tick(Duration::from_millis(1));
//! let limit = timer::after(Duration::from_secs(600));
//! let mut ticks = 0;
//! while ticks < 3 {
//!     select! {
//!         recv(tick) -> _ => ticks += 1,
//!         recv(limit) -> _ => panic!("too late"),
//!     }
//! }
//! ```

pub use crate::schedule::Schedule;

use crate::select::sources::{self, Source};
use crate::select::{Arm, Attempt, Order, Outcome, sealed};
use crate::{RecvError, RecvTimeoutError, TryRecvError, Wait};
use slipring_core::channel::wait::{Choice, Next};
use std::fmt;
use std::sync::Arc;
use std::task::Waker;
use std::time::{Duration, Instant};

/// Makes a timer that fires once, `duration` from now.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let (start, pause) = (Instant::now(), Duration::from_millis(2));
/// let timer = slipring_sync::timer::after(pause);
/// assert!(timer.recv().unwrap() >= start + pause);
/// assert!(timer.try_recv().is_err());
/// ```
pub fn after(duration: Duration) -> Timer {
    Timer::new(Instant::now().checked_add(duration), None)
}

/// Makes a timer that fires once, at `instant`.
///
/// ```
/// let now = std::time::Instant::now();
/// assert_eq!(slipring_sync::timer::at(now).try_recv(), Ok(now));
/// ```
pub fn at(instant: Instant) -> Timer {
    Timer::new(Some(instant), None)
}

/// Makes a timer that fires each `period`, first one period from now.
///
/// It does not drift while it is read in time. Read more than half a period late, it fires once and
/// starts afresh, so it never catches up in a burst.
///
/// ```
/// let period = std::time::Duration::from_millis(1);
/// let tick = slipring_sync::timer::tick(period);
/// let (first, second) = (tick.recv().unwrap(), tick.recv().unwrap());
/// assert!(second - first >= period);
/// ```
pub fn tick(period: Duration) -> Timer {
    Timer::new(Instant::now().checked_add(period), Some(period))
}

/// Makes a timer that never fires, to fill an arm of a select. It allocates nothing.
///
/// ```
/// use slipring_sync::timer;
///
/// let patience: Option<std::time::Duration> = None;
/// let limit = patience.map_or_else(timer::never, timer::after);
/// assert!(limit.try_recv().unwrap_err().is_empty());
/// ```
pub fn never() -> Timer {
    Timer(None)
}

/// Gives the instant at which it was due, each time that it fires. It is never disconnected.
///
/// Made by [`after`], [`at`], [`tick`] or [`never()`]. One that will not fire again is never ready.
///
/// It is shared as an mpmc receiver is: it serves through `&`, and each firing goes to one of its
/// clones. Its methods are those of the [`Schedule`] that the clones share.
///
/// ```
/// let first = slipring_sync::timer::at(std::time::Instant::now());
/// let second = first.clone();
/// assert!(std::thread::spawn(move || second.recv()).join().unwrap().is_ok());
/// assert!(first.try_recv().is_err());
/// ```
#[derive(Clone)]
pub struct Timer(Option<Arc<Schedule>>);

/// The public ones keep paths such as `Timer::recv` working as functions of a `&mut Timer`. They have
/// no `self`, so a method call passes them by, and needs no `mut`.
#[doc(hidden)]
#[allow(clippy::missing_errors_doc, reason = "they only forward")]
impl Timer {
    fn new(first: Option<Instant>, period: Option<Duration>) -> Self {
        Self(first.map(|_| Arc::new(Schedule::new(first, period))))
    }

    pub fn try_recv(timer: &mut Self) -> Result<Instant, TryRecvError> {
        timer.try_recv()
    }

    pub fn recv(timer: &mut Self) -> Result<Instant, RecvError> {
        timer.recv()
    }

    pub fn recv_timeout(timer: &mut Self, timeout: Duration) -> Result<Instant, RecvTimeoutError> {
        timer.recv_timeout(timeout)
    }

    pub fn recv_deadline(timer: &mut Self, deadline: Instant) -> Result<Instant, RecvTimeoutError> {
        timer.recv_deadline(deadline)
    }
}

impl std::ops::Deref for Timer {
    type Target = Schedule;

    fn deref(&self) -> &Schedule {
        static NEVER: Schedule = Schedule::new(None, None);
        self.0.as_deref().unwrap_or(&NEVER)
    }
}

impl fmt::Debug for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe("Timer", f)
    }
}

/// The receives that wait, which are selects of one arm.
impl Schedule {
    /// Sleeps until it fires, which is for ever if it will not fire again.
    ///
    /// ```
    /// let due = std::time::Instant::now() + std::time::Duration::from_millis(1);
    /// assert_eq!(slipring_sync::timer::at(due).recv(), Ok(due));
    /// ```
    ///
    /// # Errors
    ///
    /// Never. The result is that of a receiver, so that one can stand for the other.
    pub fn recv(&self) -> Result<Instant, RecvError> {
        self.recv_timeout(Duration::MAX).map_err(|_| RecvError)
    }

    /// Sleeps until it fires, for up to `timeout`.
    ///
    /// ```
    /// let timeout = std::time::Duration::from_millis(1);
    /// assert!(slipring_sync::timer::never().recv_timeout(timeout).unwrap_err().is_timeout());
    /// ```
    ///
    /// # Errors
    ///
    /// `Timeout`, if the time is up.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<Instant, RecvTimeoutError> {
        crate::select_biased! {
            recv(self) -> due => Ok(due?),
            default(timeout) => Err(RecvTimeoutError::Timeout),
        }
    }

    /// Sleeps until it fires, or until `deadline`.
    ///
    /// ```
    /// let now = std::time::Instant::now();
    /// let timer = slipring_sync::timer::at(now);
    /// assert_eq!(timer.recv_deadline(now), Ok(now));
    /// assert!(timer.recv_deadline(now).unwrap_err().is_timeout());
    /// ```
    ///
    /// # Errors
    ///
    /// `Timeout`, if the time is up.
    pub fn recv_deadline(&self, deadline: Instant) -> Result<Instant, RecvTimeoutError> {
        self.recv_timeout(deadline.saturating_duration_since(Instant::now()))
    }

    #[doc(hidden)]
    pub fn __select_on_slipring_receiver(
        &self,
    ) -> impl Outcome<Output = Result<Instant, RecvError>> {
        TimerArm(self, None)
    }
}

impl sealed::Receives<Instant> for &Timer {
    fn arm(self) -> impl Outcome<Output = Result<Instant, RecvError>> {
        TimerArm(self, None)
    }

    fn may_be_ready(&mut self, _: Order) -> bool {
        self.is_due()
    }
}

impl sealed::Receives<Instant> for &mut Timer {
    fn arm(self) -> impl Outcome<Output = Result<Instant, RecvError>> {
        TimerArm(self, None)
    }

    fn may_be_ready(&mut self, _: Order) -> bool {
        self.is_due()
    }
}

impl sources::sealed::Receives for Timer {
    fn source(&self) -> Source<'_> {
        Source::Timer(self)
    }
}

/// A timer, and when it was due if it has fired.
struct TimerArm<'a>(&'a Schedule, Option<Instant>);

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
        self.0.due()
    }

    fn progress(&self) -> usize {
        self.0.progress()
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
