//! Promise 10, on long runs of many waiters, where one side is polled late.

use crate::ends::{Kind, Operation, Permits, Shape, Side};
use crate::executor::Executor;
use crate::schedule::pick;
use fastrand::Rng;
use slipring_tests::promises::POLLS_PER_MESSAGE;

const MESSAGES: usize = 400;

/// Each end is a task of its own, which repeats one operation. None is a stream.
#[derive(Debug)]
pub struct Crowd {
    shape: Shape,
    sends: Vec<Operation>,
    receives: Vec<Operation>,
    /// For each side, the most rounds of polls that it gets before the other side runs.
    leads: [usize; 2],
    seed: u64,
}

impl Crowd {
    pub fn random(seed: u64) -> Self {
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
            shape: Shape::new(kind, Some(capacity), senders, receivers),
            sends: Vec::from_iter((0..rng.usize(1..=2)).map(|_| pick(rng, &sends))),
            receives: Vec::from_iter((0..2).map(|_| pick(rng, &[Single, Single, Batch]))),
            leads: [(); 2].map(|()| pick(rng, &[1, 3, 30])),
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
            executor.start(end, pick(rng, operations), 2 * MESSAGES, end);
        }
        let is_woken = |&task: &usize| executor.tasks[task].woken.get();
        let (mut polls, mut turns) = (0, 0);
        while executor.journal.received() < MESSAGES {
            for (side, lead) in [Side::Senders, Side::Receivers].into_iter().zip(self.leads) {
                for _ in 0..rng.usize(1..=lead) {
                    let mut woken = Vec::from_iter(shape.ends(side).filter(is_woken));
                    rng.shuffle(&mut woken);
                    woken.iter().for_each(|&task| executor.poll_task(task));
                    // One that has woken itself again is taken for the end that keeps watch.
                    polls += woken.len() - usize::from(woken.iter().any(is_woken));
                }
            }
            turns += 1;
            if turns > 100 * MESSAGES {
                return Err(format!("it stalls after {}", executor.journal.received()));
            }
        }
        let messages = executor.journal.received();
        if polls > POLLS_PER_MESSAGE * messages {
            return Err(format!("{polls} polls for {messages} messages"));
        }
        executor.journal.verdict()
    }
}
