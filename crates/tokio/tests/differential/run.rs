//! What a script has to work with: choices, messages, futures that it polls by hand, and a log.

use std::fmt;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

/// Logs an expression and its value.
#[macro_export]
macro_rules! note {
    ($run:expr, $value:expr) => {{
        let line = format!("{} = {:?}", stringify!($value), $value);
        $run.log.push(line);
    }};
}

pub struct Run {
    choices: fastrand::Rng,
    pub log: Vec<String>,
    /// Each live message has a clone of it.
    life: Arc<()>,
}

impl Run {
    pub fn log_of(script: fn(&mut Self), seed: u64) -> Vec<String> {
        let mut run = Self {
            choices: fastrand::Rng::with_seed(seed),
            log: Vec::new(),
            life: Arc::default(),
        };
        script(&mut run);
        assert_eq!(run.live_messages(), 0, "seed {seed} leaks");
        run.log
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.choices.usize(..bound)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<'a, T>(&mut self, items: &'a mut [T]) -> Option<&'a mut T> {
        items.get_mut(self.below(items.len().max(1)))
    }

    pub fn take<T>(&mut self, items: &mut Vec<T>) -> Option<T> {
        let index = self.below(items.len().max(1));
        (index < items.len()).then(|| items.remove(index))
    }

    pub fn message(&mut self) -> Message {
        Message {
            number: self.below(1_000_000),
            _life: self.life.clone(),
        }
    }

    pub fn live_messages(&self) -> usize {
        Arc::strong_count(&self.life) - 1
    }
}

#[derive(Clone)]
pub struct Message {
    pub number: usize,
    _life: Arc<()>,
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.number)
    }
}

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

/// A task that polls with a new waker each time, so that only the latest counts.
#[derive(Default)]
pub struct Task {
    /// The flag of its last poll, if that was pending.
    asleep: Option<Arc<Flag>>,
}

impl Task {
    pub fn poll<T>(&mut self, future: impl Future<Output = T>) -> Poll<T> {
        let flag = Arc::<Flag>::default();
        let waker = Waker::from(flag.clone());
        let polled = pin!(future).poll(&mut Context::from_waker(&waker));
        self.asleep = polled.is_pending().then_some(flag);
        polled
    }

    /// Either library may wake a task needlessly, so a script logs this only where it must be false.
    pub fn is_asleep(&self) -> bool {
        (self.asleep.as_ref()).is_some_and(|flag| !flag.0.load(Relaxed))
    }

    /// Polls a future and drops it, as a hand-written future does. If it is ready, the log says
    /// whether the task would have slept through that.
    pub fn poll_anew<T: fmt::Debug>(&mut self, run: &mut Run, future: impl Future<Output = T>) {
        let was_asleep = self.is_asleep();
        let polled = self.poll(future);
        note!(run, (&polled, polled.is_ready() && was_asleep));
    }
}

pub fn poll_once<T>(future: impl Future<Output = T>) -> Poll<T> {
    Task::default().poll(future)
}

type Boxed<T> = Pin<Box<dyn Future<Output = (String, Option<T>)>>>;

/// Futures that wait, oldest first. Each gives a line for the log, and may give something back.
pub struct Waiting<T>(Vec<(Task, Boxed<T>)>);

impl<T> Waiting<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn spawn(&mut self, future: impl Future<Output = (String, Option<T>)> + 'static) {
        self.0.push((Task::default(), Box::pin(future)));
    }

    pub fn cancel_one(&mut self, run: &mut Run) {
        drop(run.take(&mut self.0));
    }

    /// Polls the futures that are new or woken, until none is. So a woken sender has its slot before
    /// the next operation, which hides the one difference that the scripts must not reach.
    pub fn settle(&mut self, run: &mut Run, given_back: &mut Vec<T>) {
        for _ in 0..1000 {
            let Some(index) = self.0.iter().position(|(task, _)| !task.is_asleep()) else {
                return;
            };
            let (task, future) = &mut self.0[index];
            let how = if task.asleep.is_some() {
                "woke"
            } else {
                "at once"
            };
            if let Poll::Ready((line, gift)) = task.poll(future) {
                run.log.push(format!("{index} {how}: {line}"));
                given_back.extend(gift);
                drop(self.0.remove(index));
            }
        }
        run.log.push("a future wakes itself for ever".into());
    }
}
