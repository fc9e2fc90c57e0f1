//! Choosing one of several arms, and waiting until there is one to choose.

use super::order::{Order, find_at_random};
use crate::Wait;
use crate::wait::{Limit, Operation, Stop, run};
use slipring_core::channel::wait::{Choice, Next};
use std::cell::Cell;
use std::task::Waker;
use std::time::{Duration, Instant};

/// What an arm has got.
#[derive(PartialEq)]
pub enum Attempt {
    Missed,
    Chosen,
    /// A `send` arm elsewhere has promised it a message: see [`Arm::redeem`].
    Promised,
}

/// An arm, whatever its end. It keeps what it gets.
pub trait Arm {
    /// How its end waits, if it has an opinion.
    fn wait(&self) -> Option<Wait>;

    /// Whether an attempt is likely to succeed. It is cheap to ask again and again.
    fn looks_ready(&self) -> bool {
        false
    }

    /// It is exact, so that an arm which is ready never loses its turn to a later one.
    fn attempt(&mut self) -> Attempt;

    /// The first attempt of a fair select. It sees all that has happened before the call,
    /// disconnection too, but may miss without a fence.
    fn first_attempt(&mut self) -> Attempt {
        self.attempt()
    }

    /// Prepares to sleep. A rendezvous is given the `choice` of the whole select.
    fn sleep(&mut self, waker: &Waker, choice: Option<&Choice>) -> Next;

    /// Takes back what `sleep` has left in a rendezvous, once the choice is made.
    fn withdraw(&mut self) -> Attempt {
        Attempt::Missed
    }

    /// Waits for a message that was promised, and returns whether it came.
    fn redeem(&mut self) -> bool {
        false
    }

    /// Ends its wait, and passes on a wake-up that it has not used.
    fn leave(&mut self) {}

    /// Gives up what it has claimed or been promised, since the select has panicked.
    fn abandon(&mut self) {}

    fn is_rendezvous(&self) -> bool {
        false
    }

    /// As [`Operation::lose_patience`].
    fn lose_patience(&self) {}

    /// A number that changes whenever the arm may have become ready, or has ceased to be.
    fn progress(&self) -> usize {
        0
    }

    fn due(&self) -> Option<Instant> {
        None
    }
}

/// The arms. Those that are switched off are `None`.
type List<'a, 'b> = &'a mut [Option<&'b mut dyn Arm>];

struct Arms<'a, 'b> {
    list: List<'a, 'b>,
    /// If there is a rendezvous, the select has this from its first sleep to its end. A wait that a
    /// waker runs meanwhile has another.
    choice: Option<Choice>,
    /// Whether the choice has been opened, and its outcome is not known yet.
    is_open: bool,
    /// Whether the arms may have something to give up.
    slept: bool,
    returned: bool,
}

#[cfg(not(slipring_loom))]
thread_local! {
    /// Kept, so that a wait does not allocate.
    static SPARE_CHOICE: Cell<Option<Choice>> = const { Cell::new(None) };
}
#[cfg(slipring_loom)]
loom::thread_local!(static SPARE_CHOICE: Cell<Option<Choice>> = Cell::new(None));

impl<'b> Arms<'_, 'b> {
    fn iter(&self) -> impl Iterator<Item = &&'b mut dyn Arm> {
        self.list.iter().flatten()
    }

    /// Shuts the choice, and returns the arm that another thread has chosen, if one did.
    fn withdraw(&mut self) -> Option<(usize, Attempt)> {
        if !self.is_open {
            return None;
        }
        self.choice.as_ref()?.make();
        let mut chosen = None;
        for (index, arm) in self.list.iter_mut().enumerate() {
            match arm.as_mut().map(|arm| arm.withdraw()) {
                None | Some(Attempt::Missed) => {}
                Some(attempt) => chosen = Some((index, attempt)),
            }
        }
        // Only now, so that the drop goes on if an arm has run a waker that panics.
        self.is_open = false;
        chosen
    }

    fn first_ready(&mut self) -> Option<(usize, Attempt)> {
        for (index, arm) in self.list.iter_mut().enumerate() {
            match arm.as_mut().map(|arm| arm.attempt()) {
                None | Some(Attempt::Missed) => {}
                Some(attempt) => return Some((index, attempt)),
            }
        }
        None
    }

    /// The first round of a fair select. It shuffles the list as far as it gets.
    #[inline]
    fn any_ready(&mut self) -> Option<(usize, Attempt)> {
        find_at_random(self.list, |arm| match arm.as_mut()?.first_attempt() {
            Attempt::Missed => None,
            attempt => Some(attempt),
        })
    }

    /// Returns whether what an arm has got ends the select.
    fn settle(&mut self, index: usize, attempt: Attempt) -> bool {
        // Before a wait for a promise, so that the other arms hold up nobody meanwhile.
        self.leave();
        attempt == Attempt::Chosen || self.list[index].as_mut().is_some_and(|arm| arm.redeem())
    }

    /// Goes on after a first round that has chosen no arm. It returns whether one is chosen now.
    #[inline(never)]
    fn wait(&mut self, first: Option<(usize, Attempt)>, limit: Limit) -> bool {
        let is_done = first.is_some_and(|(index, got)| self.settle(index, got) || self.attempt());
        let wait = common_wait(self.iter().filter_map(|arm| arm.wait()));
        let is_chosen = is_done || run(self, wait, limit).is_ok();
        self.leave();
        is_chosen
    }

    /// Gives up whatever a wait, or a panic, has left behind.
    #[inline(never)]
    fn clean_up(&mut self) {
        // Only the panic of another waiter's waker leaves anything but waits behind.
        if !self.returned {
            self.withdraw();
            self.list.iter_mut().flatten().for_each(|arm| arm.abandon());
        }
        self.leave();
        if let Some(choice) = self.choice.take() {
            let _ = SPARE_CHOICE.try_with(|spare| spare.set(Some(choice)));
        }
    }

    fn leave(&mut self) {
        if self.slept {
            self.list.iter_mut().flatten().for_each(|arm| arm.leave());
            // As in `withdraw`.
            self.slept = false;
        }
    }
}

impl Operation for Arms<'_, '_> {
    fn attempt(&mut self) -> bool {
        while let Some((index, attempt)) = self.withdraw().or_else(|| self.first_ready()) {
            if self.settle(index, attempt) {
                return true;
            }
        }
        false
    }

    fn looks_ready(&self) -> bool {
        self.iter().any(|arm| arm.looks_ready())
    }

    fn is_rendezvous(&self) -> bool {
        self.iter().any(|arm| arm.is_rendezvous())
    }

    fn sleep(&mut self, waker: &Waker) -> Next {
        self.slept = true;
        if self.choice.is_none() && self.is_rendezvous() {
            let spare = SPARE_CHOICE.try_with(Cell::take).ok().flatten();
            self.choice = Some(spare.unwrap_or_default());
        }
        if let Some(choice) = &self.choice {
            self.is_open = true;
            choice.open();
        }
        let mut next = Next::Sleep;
        for arm in self.list.iter_mut().flatten() {
            next = combine(next, arm.sleep(waker, self.choice.as_ref()));
            if next == Next::Retry {
                break;
            }
        }
        next
    }

    fn lose_patience(&self) {
        self.iter().for_each(|arm| arm.lose_patience());
    }

    fn give_up(&mut self) -> Result<(), Stop> {
        let count = self.list.len();
        last_round(self, count)
    }

    fn progress(&self) -> usize {
        self.iter()
            .fold(0, |sum, arm| sum.wrapping_add(arm.progress()))
    }

    fn due(&self) -> Option<Instant> {
        self.iter().filter_map(|arm| arm.due()).min()
    }
}

impl Drop for Arms<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        if !self.returned || self.choice.is_some() {
            self.clean_up();
        }
    }
}

/// How a thread waits on ends that wait in these ways.
pub(super) fn common_wait(mut waits: impl Iterator<Item = Wait>) -> Wait {
    match waits.next() {
        Some(first) if waits.all(|wait| wait == first) => first,
        _ => Wait::default(),
    }
}

/// What a thread does next if two of its arms ask for these.
pub(super) fn combine(first: Next, second: Next) -> Next {
    match (first, second) {
        (next, Next::Sleep) | (next @ Next::Watch, Next::Nap) => next,
        (_, timed @ (Next::Nap | Next::Watch)) => timed,
        // To an arm, disconnection is a result like any other.
        (_, Next::Retry | Next::Done | Next::Disconnected) => Next::Retry,
    }
}

/// The last attempt on `count` arms.
///
/// They are asked one after another, so one may become ready just after its turn, and another cease
/// to be just before. Only a round in which none has moved shows that none was ready.
pub(super) fn last_round(arms: &mut dyn Operation, count: usize) -> Result<(), Stop> {
    let mut progress = arms.progress();
    while !arms.attempt() {
        let before = std::mem::replace(&mut progress, arms.progress());
        if before == progress || count == 1 {
            arms.lose_patience();
            return Err(Stop::Timeout);
        }
    }
    Ok(())
}

/// Waits until one arm is chosen, or for `timeout`.
#[track_caller]
#[inline]
pub fn select(arms: List<'_, '_>, order: Order, timeout: Option<Duration>) {
    assert!(
        arms.iter().any(Option::is_some) || timeout.is_some(),
        "select! has no default, and every arm is switched off"
    );
    select_within(arms, order, timeout.map_or(Limit::Never, Limit::After));
}

/// The same, and returns whether one was.
pub(super) fn select_within(list: List<'_, '_>, order: Order, limit: Limit) -> bool {
    let mut arms = Arms {
        list,
        choice: None,
        is_open: false,
        slept: false,
        returned: false,
    };
    let first = match order {
        Order::Fair => arms.any_ready(),
        Order::Biased => arms.first_ready(),
    };
    let is_chosen = matches!(first, Some((_, Attempt::Chosen))) || arms.wait(first, limit);
    arms.returned = true;
    is_chosen
}
