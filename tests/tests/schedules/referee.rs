//! Plays a schedule, and holds the channel to its promises.
//!
//! A job is *live* if it waits for the channel and is polled when it is woken.

use crate::ends::{Operation, Side};
use crate::executor::{Executor, OnWake, Seat};
use crate::schedule::{Ending, Schedule, Step, TASKS};
use slipring_tests::promises::{POLLS_PER_MESSAGE, POLLS_TO_STEP_BACK, WATCH};
use std::rc::Rc;

/// The task of futures that are polled once.
const PASSER_BY: usize = TASKS;

pub fn judge(schedule: &Schedule) -> Result<(), String> {
    let referee = Referee(Executor::new(schedule.shape, TASKS + 1));
    for &step in &schedule.steps {
        referee.play(step);
        referee.check_capacity();
        referee.0.journal.verdict()?;
    }
    referee.settle();
    referee.0.journal.verdict()?;
    for task in &referee.0.tasks {
        task.on_wake.set(OnWake::Nothing);
    }
    match schedule.ending {
        Ending::Probe(side) => referee.probe(side),
        Ending::Nudge(side, operation) => referee.nudge(side, operation),
    }
    referee.wind_up();
    referee.0.journal.verdict()
}

struct Referee(Rc<Executor>);

impl Referee {
    fn play(&self, step: Step) {
        let executor = &self.0;
        match step {
            Step::Start {
                end,
                operation,
                times,
                task,
            } => _ = executor.start(end, operation, times, task),
            Step::Once { end, operation } => _ = self.once(end, operation),
            Step::Abandon { end } => executor.seats[end].task.set(None),
            Step::Adopt { end, task } => executor.adopt(end, task),
            Step::Cancel { end } => executor.cancel(end),
            Step::Spend { end } => {
                let seat = &executor.seats[end];
                if seat.page.holding.replace(false) {
                    executor.adopt(end, seat.task.get().unwrap_or(end));
                }
            }
            Step::HangUp { end } => executor.hang_up(end),
            Step::Poll { task, most } => {
                for _ in 0..most {
                    executor.poll_task(task);
                    if !executor.tasks[task].woken.get() {
                        break;
                    }
                }
            }
            Step::SetWaker { task, on_wake } => executor.tasks[task].on_wake.set(on_wake),
            Step::MakeFickle { task } => executor.tasks[task].is_fickle.set(true),
            Step::Settle => self.settle(),
        }
    }

    fn once(&self, end: usize, operation: Operation) -> bool {
        let started = self.0.start(end, operation, 1, PASSER_BY);
        if started {
            self.0.cancel(end);
        }
        started
    }

    fn seats(&self, side: Side) -> impl Iterator<Item = &Seat> {
        self.0.seats[self.0.shape.ends(side)].iter()
    }

    fn abandoned(&self, side: Side) -> usize {
        let is_abandoned = |seat: &&Seat| seat.waits() && seat.task.get().is_none();
        self.seats(side).filter(is_abandoned).count()
    }

    /// Whether a side has a live job that the other side, by itself, can make go on.
    fn has_live(&self, side: Side) -> bool {
        let permits = self.0.journal.permits.get();
        let can_be_met = |need| match self.0.shape.capacity {
            Some(0) | None => true,
            Some(_) if side == Side::Receivers => true,
            Some(capacity) => need + permits <= capacity,
        };
        self.seats(side)
            .filter(|seat| seat.waits() && seat.task.get().is_some())
            .any(|seat| {
                seat.operation
                    .get()
                    .and_then(Operation::need)
                    .is_some_and(can_be_met)
            })
    }

    /// All that a side has completed.
    fn progress(&self, side: Side) -> usize {
        let pages = self.seats(side).map(|seat| &seat.page);
        pages
            .map(|page| page.moves.get() + page.refusals.get())
            .sum()
    }

    /// Promise 2: messages, permits and room add up to the capacity.
    fn check_capacity(&self) {
        let fill = self
            .0
            .seats
            .iter()
            .find_map(|seat| seat.inspect(|end| end.fill())?);
        let permits = self.0.journal.permits.get();
        if let Some((len, Some(room))) = fill
            && !self.0.journal.may_disconnect.get()
            && Some(len + permits + room) != self.0.shape.capacity
        {
            (self.0.journal).fail(format!(
                "{len} messages, {permits} permits, room for {room}"
            ));
        }
    }

    /// Polls until all sleep, which promise 10 says is soon. By promise 6, one side is then done.
    fn settle(&self) {
        let progress = || self.progress(Side::Senders) + self.progress(Side::Receivers);
        let waiters = self.0.seats.iter().filter(|seat| seat.waits()).count();
        let abandoned = self.abandoned(Side::Senders) + self.abandoned(Side::Receivers);
        // A round polls each woken task once. Only an abandoned job can make many go by in vain.
        let patience = match abandoned {
            0 => POLLS_PER_MESSAGE + waiters,
            _ => POLLS_TO_STEP_BACK + waiters * WATCH,
        };
        let (mut idle_rounds, mut done) = (0, progress());
        while self.0.tasks.iter().any(|task| task.woken.get()) {
            for (index, task) in self.0.tasks.iter().enumerate() {
                if task.woken.get() {
                    self.0.poll_task(index);
                }
            }
            idle_rounds += 1;
            if progress() > done {
                (idle_rounds, done) = (0, progress());
            }
            if idle_rounds > patience {
                let fault = format!("nothing moves, but tasks are woken {idle_rounds} times");
                return self.0.journal.fail(fault);
            }
        }
        if self.has_live(Side::Senders) && self.has_live(Side::Receivers) {
            self.0
                .journal
                .fail("a live sender and a live receiver both sleep");
        }
    }

    /// Promises 3 and 6: a sleeper can go on only by what abandoned jobs hold back, which is one each.
    fn probe(&self, side: Side) {
        // A waiting send at capacity 0 is woken for its own message, which nobody else can hold back.
        let mut excuses = match (side, self.0.shape.capacity) {
            (Side::Senders, Some(0)) => 0,
            _ => self.abandoned(side),
        };
        for end in self.0.shape.ends(side) {
            let seat = &self.0.seats[end];
            let asleep = |&task: &usize| seat.waits() && !self.0.tasks[task].woken.get();
            let Some(task) = seat.task.get().filter(asleep) else {
                continue;
            };
            let before = (seat.page.moves.get(), seat.page.refusals.get());
            self.0.adopt(end, task);
            let moves = seat.page.moves.get() - before.0;
            if seat.page.refusals.get() > before.1 {
                (self.0.journal).fail(format!("end {end} slept through a disconnection"));
            } else if moves > excuses {
                (self.0.journal).fail(format!("end {end} slept, but could go on {moves} times"));
            }
            excuses = excuses.saturating_sub(moves);
        }
    }

    /// Promises 6 and 10: each `try_` call, or each 4,096 polls, get past one abandoned job.
    fn nudge(&self, side: Side, operation: Operation) {
        let shape = self.0.shape;
        let other = match side {
            Side::Senders => Side::Receivers,
            Side::Receivers => Side::Senders,
        };
        // At capacity 0, a send that is dropped takes its message back before a task can have it.
        let is_withdrawn =
            other == Side::Senders && operation != Operation::Try && shape.capacity == Some(0);
        let is_all_reserved = shape
            .capacity
            .is_some_and(|all| all > 0 && all == self.0.journal.permits.get());
        if !self.has_live(side)
            || is_withdrawn
            || is_all_reserved
            || self.0.journal.may_disconnect.get()
        {
            return;
        }
        let polls = if operation == Operation::Try {
            1
        } else {
            WATCH
        };
        let steps = self.seats(side).count() + shape.capacity.unwrap_or(1) + 1;
        let before = self.progress(side);
        for _ in 0..steps * polls {
            if !shape.ends(other).any(|end| self.once(end, operation)) {
                return;
            }
            self.settle();
            if self.progress(side) > before || self.0.journal.verdict().is_err() {
                return;
            }
        }
        self.0
            .journal
            .fail("the other side keeps calling, and a live waiter never goes on");
    }

    /// Promises 1 and 4: what was sent can still be received, and every message is dropped once.
    fn wind_up(&self) {
        let (shape, journal) = (self.0.shape, &self.0.journal);
        shape
            .ends(Side::Receivers)
            .for_each(|end| self.0.cancel(end));
        shape
            .ends(Side::Senders)
            .for_each(|end| self.0.hang_up(end));
        for end in shape.ends(Side::Receivers) {
            let page = &self.0.seats[end].page;
            let refusals = page.refusals.get();
            self.0.start(end, Operation::Try, 1000, PASSER_BY);
            if self.0.seats[end].has_end() && page.refusals.get() == refusals {
                journal.fail("no sender is left, but the channel is not disconnected");
            }
        }
        // Nothing that was sent is left to be dropped with the last receiver.
        if !journal.deserted.get() {
            journal.close_books();
        }
        shape
            .ends(Side::Receivers)
            .for_each(|end| self.0.hang_up(end));
        journal.close_books();
    }
}
