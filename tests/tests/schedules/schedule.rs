//! Schedules: how they are drawn, shrunk and printed.

use crate::ends::{Kind, Operation, Permits, Shape, Side};
use crate::executor::OnWake;
use fastrand::Rng;

pub const TASKS: usize = 10;

/// A step that does not apply does nothing, so any part of a schedule is a schedule.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// An idle end starts to do an operation `times` times, and is polled once.
    Start {
        end: usize,
        operation: Operation,
        times: usize,
        task: usize,
    },
    /// An idle end polls an operation once, and drops it.
    Once {
        end: usize,
        operation: Operation,
    },
    /// An end's job is polled no more, unless a task adopts it.
    Abandon {
        end: usize,
    },
    /// An end's job is polled with the waker of this task from now on.
    Adopt {
        end: usize,
        task: usize,
    },
    /// An end's job is dropped, with any permits.
    Cancel {
        end: usize,
    },
    /// An end sends through the permits that it holds.
    Spend {
        end: usize,
    },
    HangUp {
        end: usize,
    },
    /// One task is polled, woken or not, and again while it is woken, up to `most` times.
    Poll {
        task: usize,
        most: usize,
    },
    SetWaker {
        task: usize,
        on_wake: OnWake,
    },
    /// A task gets a new waker for each poll from now on.
    MakeFickle {
        task: usize,
    },
    /// The woken tasks are polled in turn until all sleep.
    Settle,
}

/// The last test of one side's waiters, once all sleep. Each disturbs them, so there is only one.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    /// They are polled, to see whether they slept although they could go on.
    Probe(Side),
    /// The other side does nothing but poll this operation once and drop it, which must move them.
    Nudge(Side, Operation),
}

#[derive(Clone, Debug)]
pub struct Schedule {
    pub shape: Shape,
    pub steps: Vec<Step>,
    pub ending: Ending,
}

/// Some of `all`. A schedule that leaves much out goes deeper into the rest, as Groce and others
/// found in "Swarm Testing".
fn some_of<T: Copy>(rng: &mut Rng, always: &[T], all: &[T]) -> Vec<T> {
    let chosen = all.iter().filter(|_| rng.bool());
    chosen.chain(always).copied().collect()
}

/// The kinds of step, before their ends and tasks are drawn.
#[derive(Clone, Copy)]
enum Move {
    Start,
    Once,
    Abandon,
    Adopt,
    Cancel,
    Spend,
    Disconnect,
    Poll,
    ChangeWaker,
    Settle,
}

impl Move {
    const ALWAYS: [Self; 4] = [Self::Start; 4];
    const SOMETIMES: [Self; 16] = {
        use Move::*;
        [
            Start,
            Once,
            Once,
            Abandon,
            Abandon,
            Abandon,
            Adopt,
            Cancel,
            Cancel,
            Spend,
            Disconnect,
            Poll,
            Poll,
            ChangeWaker,
            Settle,
            Settle,
        ]
    };
}

pub fn pick<T: Copy>(rng: &mut Rng, from: &[T]) -> T {
    from[rng.usize(..from.len())]
}

/// Steps after which most ends wait, and some are abandoned. Chance alone seldom gets that far.
/// Permits may hold the room meanwhile, so that both sides wait at once.
fn opening(rng: &mut Rng, shape: Shape, sends: &[Operation], receives: &[Operation]) -> Vec<Step> {
    let start = |end, operation, times| Step::Start {
        end,
        operation,
        times,
        task: end,
    };
    let mut steps = Vec::new();
    let held = shape
        .capacity
        .filter(|&capacity| capacity > 0 && rng.bool());
    if let Some(capacity) = held {
        let permits = match capacity {
            1 => Permits::Borrowed,
            _ => Permits::Many(capacity),
        };
        steps.push(start(0, Operation::Hold(permits), 1));
    }
    let mut ends = Vec::from_iter(0..shape.senders + shape.receivers);
    if rng.bool() {
        rng.shuffle(&mut ends);
    }
    for end in ends {
        let operations = if shape.side(end) == Side::Senders {
            sends
        } else {
            receives
        };
        steps.push(start(end, pick(rng, operations), pick(rng, &[1, 1, 5])));
        if rng.u8(..3) == 0 {
            steps.push(Step::Abandon { end });
        }
    }
    if held.is_some() {
        steps.push(pick(
            rng,
            &[
                Step::Cancel { end: 0 },
                Step::Spend { end: 0 },
                Step::Settle,
            ],
        ));
    }
    steps
}

impl Schedule {
    pub fn random(kind: Kind, seed: u64) -> Self {
        use Operation::*;
        let rng = &mut Rng::with_seed(seed);
        let capacity = pick(rng, &[0, 0, 1, 1, 1, 2, 2, 3, usize::MAX]);
        let capacity = Some(capacity).filter(|&capacity| capacity != usize::MAX);
        let shape = Shape::new(
            kind,
            capacity,
            rng.u8(..3) == 0,
            rng.usize(2..=6),
            rng.usize(2..=4),
        );
        let permits = [
            Permits::Borrowed,
            Permits::Owned,
            Permits::Many(2),
            Permits::Many(3),
        ];
        let [reserve, hold, other] = [(); 3].map(|()| pick(rng, &permits));
        let both = [Single, Single, Batch, Adapter, Try, Arm];
        let mut sends = some_of(rng, &[Single], &both);
        sends.extend(some_of(
            rng,
            &[],
            &[Reserve(reserve), Hold(hold), Hold(other), Closed],
        ));
        let receives = some_of(rng, &[Single], &both);
        let moves = some_of(rng, &Move::ALWAYS, &Move::SOMETIMES);
        let shared_tasks = rng.u8(..3) == 0;

        let mut steps = Vec::new();
        let mut length = rng.usize(1..=40);
        if rng.bool() {
            steps = opening(rng, shape, &sends, &receives);
            length = rng.usize(..12);
        }
        let step = |_| {
            let side = pick(rng, &[Side::Senders, Side::Receivers]);
            let end = rng.usize(shape.ends(side));
            let operation = pick(
                rng,
                if side == Side::Senders {
                    &sends
                } else {
                    &receives
                },
            );
            let task = if shared_tasks { rng.usize(..3) } else { end };
            match pick(rng, &moves) {
                Move::Start => {
                    let times = pick(rng, &[1, 1, 1, 2, 5]);
                    Step::Start {
                        end,
                        operation,
                        times,
                        task,
                    }
                }
                Move::Once => Step::Once { end, operation },
                Move::Abandon => Step::Abandon { end },
                Move::Adopt => {
                    let task = rng.usize(..TASKS);
                    Step::Adopt { end, task }
                }
                Move::Cancel => Step::Cancel { end },
                Move::Spend => Step::Spend { end },
                Move::Disconnect if rng.u8(..4) == 0 => {
                    let operation = Close;
                    Step::Once { end, operation }
                }
                Move::Disconnect => Step::HangUp { end },
                Move::Poll => {
                    let most = pick(rng, &[1, 1, 2, 3, 40]);
                    Step::Poll { task, most }
                }
                Move::ChangeWaker if rng.u8(..4) == 0 => Step::MakeFickle { task },
                Move::ChangeWaker => {
                    let on_wake = pick(rng, &[OnWake::Poll, OnWake::PanicOnce]);
                    Step::SetWaker { task, on_wake }
                }
                Move::Settle => Step::Settle,
            }
        };
        steps.extend((0..length).map(step));
        let side = pick(rng, &[Side::Senders, Side::Receivers]);
        let ending = match rng.u8(..4) {
            0 => Ending::Nudge(side, pick(rng, &[Try, Single])),
            _ => Ending::Probe(side),
        };
        Self {
            shape,
            steps,
            ending,
        }
    }

    /// Takes out and simplifies steps for as long as the schedule still `fails`.
    pub fn shrink(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        while let Some(simpler) = self.simpler().into_iter().find(&fails) {
            self = simpler;
        }
        self
    }

    fn simpler(&self) -> Vec<Self> {
        let mut all = Vec::new();
        for width in [8, 2, 1] {
            for last in (width..=self.steps.len()).rev() {
                let mut shorter = self.clone();
                shorter.steps.drain(last - width..last);
                all.push(shorter);
            }
        }
        for index in 0..self.steps.len() {
            let mut plainer = self.clone();
            match &mut plainer.steps[index] {
                Step::Start {
                    times: count @ 2.., ..
                }
                | Step::Poll {
                    most: count @ 2.., ..
                } => *count /= 2,
                Step::Start { operation, .. } if *operation != Operation::Single => {
                    *operation = Operation::Single
                }
                _ => continue,
            }
            all.push(plainer);
        }
        all
    }
}

impl std::fmt::Display for Schedule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Shape {
            kind,
            capacity,
            growable,
            senders,
            ..
        } = self.shape;
        writeln!(
            f,
            "{kind:?} of capacity {capacity:?} (growable: {growable}), whose ends below {senders} send"
        )?;
        for step in &self.steps {
            writeln!(f, "    {step:?}")?;
        }
        write!(f, "    Settle, {:?}", self.ending)
    }
}
