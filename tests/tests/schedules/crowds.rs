//! Promise 10, on long runs of many waiters.

use crate::ends::{Kind, Operation, Permits, Shape, Side};
use crate::executor::Executor;
use crate::schedule::pick;
use fastrand::Rng;
use slipring_tests::promises::POLLS_PER_MESSAGE;

const MESSAGES: usize = 400;
/// The promise is of an average, so a run that has begun badly goes on up to so many.
const MOST_MESSAGES: usize = 4000;

/// How the woken tasks are polled.
#[derive(Clone, Copy, Debug)]
enum Order {
    /// In the order of their waking, as on one thread. Every poll counts.
    Fifo,
    /// Each side gets up to so many rounds before the other runs, as if it had a thread of its own.
    /// Tasks then keep watch, and the polls for which they wake themselves do not count.
    Leads([usize; 2]),
}

/// Each end is a task of its own, which repeats one operation. None is a stream.
#[derive(Debug)]
pub struct Crowd {
    shape: Shape,
    sends: Vec<Operation>,
    receives: Vec<Operation>,
    order: Order,
    seed: u64,
}

impl Crowd {
    pub fn random(seed: u64, on_one_thread: bool) -> Self {
        use Operation::*;
        let rng = &mut Rng::with_seed(seed);
        let capacity = rng.usize(..=3);
        let [senders, receivers] = [(); 2].map(|()| pick(rng, &[1, 3, 40, 40]));
        let kind = pick(rng, &[Kind::Mpsc, Kind::Mpmc, Kind::Mpmc]);
        let mut sends = vec![Single, Single, Batch, Adapter];
        if capacity > 0 {
            let many = Permits::Many(rng.usize(1..=capacity));
            sends.extend([Permits::Borrowed, Permits::Owned, many].map(Reserve));
        }
        Self {
            shape: Shape::new(kind, Some(capacity), rng.u8(..3) == 0, senders, receivers),
            sends: Vec::from_iter((0..rng.usize(1..=2)).map(|_| pick(rng, &sends))),
            receives: Vec::from_iter((0..2).map(|_| pick(rng, &[Single, Single, Batch]))),
            order: match on_one_thread {
                true => Order::Fifo,
                false => Order::Leads([(); 2].map(|()| pick(rng, &[1, 3, 30]))),
            },
            seed: rng.u64(..),
        }
    }

    pub fn judge(&self) -> Result<(), String> {
        let (shape, rng) = (self.shape, &mut Rng::with_seed(self.seed));
        let ends = shape.senders + shape.receivers;
        let executor = Executor::new(shape, ends);
        for end in 0..ends {
            let operations = match shape.side(end) {
                Side::Senders => &self.sends,
                Side::Receivers => &self.receives,
            };
            executor.start(end, pick(rng, operations), 2 * MOST_MESSAGES, end);
        }
        let (mut polls, mut turns) = (0, 0);
        let goes_on = |polls| match executor.journal.received.get() {
            ..MESSAGES => true,
            received => received < MOST_MESSAGES && polls > POLLS_PER_MESSAGE * received,
        };
        while goes_on(polls) {
            polls += match self.order {
                Order::Fifo => poll_first(&executor),
                Order::Leads(leads) => poll_by_sides(&executor, leads, rng),
            };
            turns += 1;
            if turns > 100 * MOST_MESSAGES {
                return Err(format!(
                    "it stalls after {}",
                    executor.journal.received.get()
                ));
            }
        }
        let messages = executor.journal.received.get();
        if polls > POLLS_PER_MESSAGE * messages {
            return Err(format!("{polls} polls for {messages} messages"));
        }
        executor.journal.verdict()
    }
}

/// Polls the task that was woken first, and returns how many polls count.
fn poll_first(executor: &Executor) -> usize {
    let woken = executor
        .tasks
        .iter()
        .enumerate()
        .filter(|(_, task)| task.woken.get());
    let Some((first, _)) = woken.min_by_key(|(_, task)| task.place.get()) else {
        return 0;
    };
    executor.poll_task(first);
    1
}

/// Gives each side some rounds, and returns how many polls count.
fn poll_by_sides(executor: &Executor, leads: [usize; 2], rng: &mut Rng) -> usize {
    let mut polls = 0;
    for (side, lead) in [Side::Senders, Side::Receivers].into_iter().zip(leads) {
        for _ in 0..rng.usize(1..=lead) {
            let ends = executor.shape.ends(side);
            let mut woken = Vec::from_iter(ends.filter(|&task| executor.tasks[task].woken.get()));
            rng.shuffle(&mut woken);
            for task in woken {
                polls += usize::from(executor.tasks[task].woken_by_another.get());
                executor.poll_task(task);
            }
        }
    }
    polls
}
