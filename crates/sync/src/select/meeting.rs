//! The arms of a channel of capacity 0. Both sides commit to a meeting before a message moves, so
//! neither arm knows the message type.

use super::engine::{Arm, Attempt, select_within};
use super::order::Order;
use crate::Wait;
use crate::wait::{Limit, Operation, Stop, run};
use slipring_core::channel::Status;
use slipring_core::channel::rendezvous::{Met, Promise, RecvSide, SendSide};
use slipring_core::channel::wait::{Choice, Next, Port, Role, Waiter};
use std::task::{Poll, Waker};
use std::time::Duration;

/// A thread that receives.
pub struct RecvMeeting<'a> {
    side: RecvSide<'a>,
    wait: Wait,
    waiter: Waiter,
    met: Option<Met>,
    is_disconnected: bool,
}

impl<'a> RecvMeeting<'a> {
    pub(super) fn new(side: RecvSide<'a>, wait: Wait, role: Role) -> Self {
        Self {
            side,
            wait,
            waiter: Waiter::new(role),
            met: None,
            is_disconnected: false,
        }
    }

    /// The ticket of its message, once the select is over.
    #[inline]
    pub(super) fn result(&self) -> Result<u64, Stop> {
        match self.met {
            Some(met) => Ok(met.ticket),
            None if self.is_disconnected => Err(Stop::Disconnected),
            None => Err(Stop::Timeout),
        }
    }

    fn attempted(&mut self) -> Attempt {
        let Some(met) = self.met else {
            return Attempt::Missed;
        };
        self.waiter.finish(&self.side);
        if met.is_given {
            Attempt::Chosen
        } else {
            Attempt::Promised
        }
    }
}

impl Arm for RecvMeeting<'_> {
    fn wait(&self) -> Option<Wait> {
        Some(self.wait)
    }

    fn attempt(&mut self) -> Attempt {
        let status = if self.waiter.admit(&self.side, None) {
            self.side.meet(&mut self.met)
        } else {
            self.side.status()
        };
        self.is_disconnected = status == Status::Disconnected;
        if self.is_disconnected {
            return Attempt::Chosen;
        }
        self.attempted()
    }

    fn sleep(&mut self, waker: &Waker, choice: Option<&Choice>) -> Next {
        let choice = choice.expect("a select with a rendezvous has a choice");
        self.waiter.sleep(&self.side.with_choice(choice), waker)
    }

    fn withdraw(&mut self) -> Attempt {
        if self.met.is_none() && self.waiter.has_waited() {
            self.met = self.side.meeting_of(&mut self.waiter);
        }
        self.attempted()
    }

    fn redeem(&mut self) -> bool {
        let wait = self.wait;
        let _ = run(&mut Redeeming(self), wait, Limit::Never);
        self.met.is_some()
    }

    fn leave(&mut self) {
        self.waiter.leave(&self.side);
    }

    fn abandon(&mut self) {
        if self.met.is_some() && self.redeem() {
            if let Some(met) = self.met.take() {
                self.side.pass_on(met.ticket);
            }
        }
    }

    fn lose_patience(&self) {
        self.waiter.lose_patience(&self.side);
    }

    fn is_rendezvous(&self) -> bool {
        true
    }

    fn progress(&self) -> usize {
        self.side.progress()
    }
}

/// The wait for a message that has been promised.
struct Redeeming<'a, 'b>(&'a mut RecvMeeting<'b>);

impl Operation for Redeeming<'_, '_> {
    fn is_rendezvous(&self) -> bool {
        true
    }

    fn sleep(&mut self, waker: &Waker) -> Next {
        let Some(met) = self.0.met else {
            return Next::Done;
        };
        match self.0.side.redeem(met.ticket, Some(waker.clone())) {
            Poll::Pending => return Next::Sleep,
            Poll::Ready(true) => {}
            Poll::Ready(false) => self.0.met = None,
        }
        Next::Done
    }
}

/// Waits for a sender, and returns the ticket of its message. It must commit to the sender just as
/// a select does, so it is one.
pub(crate) fn meet_a_sender(side: RecvSide<'_>, wait: Wait, limit: Limit) -> Result<u64, Stop> {
    let mut arm = RecvMeeting::new(side, wait, Role::Single);
    select_within(&mut [Some(&mut arm)], Order::Biased, limit);
    match arm.result() {
        // The last attempt steps back for nobody.
        Err(Stop::Timeout) if side.status() == Status::Ready => {
            let mut arm = RecvMeeting::new(side, wait, Role::Overtaker);
            select_within(
                &mut [Some(&mut arm)],
                Order::Biased,
                Limit::After(Duration::ZERO),
            );
            arm.result()
        }
        result => result,
    }
}

/// A `send` arm.
pub struct SendMeeting<'a> {
    side: SendSide<'a>,
    wait: Wait,
    /// That of its offer, while it waits.
    ticket: Option<u64>,
    /// What it owes once it is chosen, or an error if the channel is disconnected.
    pub(super) claim: Option<Result<Promise, ()>>,
}

impl<'a> SendMeeting<'a> {
    pub(super) fn new(side: SendSide<'a>, wait: Wait) -> Self {
        Self {
            side,
            wait,
            ticket: None,
            claim: None,
        }
    }

    fn attempted(&self) -> Attempt {
        self.claim.map_or(Attempt::Missed, |_| Attempt::Chosen)
    }
}

impl Arm for SendMeeting<'_> {
    fn wait(&self) -> Option<Wait> {
        Some(self.wait)
    }

    fn attempt(&mut self) -> Attempt {
        self.claim = match self.side.promise() {
            Ok(promise) => Some(Ok(promise)),
            Err(Status::Disconnected) => Some(Err(())),
            Err(_) => None,
        };
        self.attempted()
    }

    fn sleep(&mut self, waker: &Waker, choice: Option<&Choice>) -> Next {
        let choice = choice.expect("a select with a rendezvous has a choice");
        self.side.offer_arm(&mut self.ticket, choice, waker)
    }

    fn withdraw(&mut self) -> Attempt {
        if let Some(ticket) = self.ticket.take() {
            self.claim = self.side.withdraw_arm(ticket).map(Ok);
        }
        self.attempted()
    }

    fn abandon(&mut self) {
        if let Some(Ok(promise)) = self.claim.take() {
            self.side.break_promise(promise);
        }
    }

    fn is_rendezvous(&self) -> bool {
        true
    }

    fn progress(&self) -> usize {
        self.side.progress()
    }
}
