//! The arms that receive from a channel, and those that send to one.

use super::engine::{Arm, Attempt};
use super::meeting::{RecvMeeting, SendMeeting};
use crate::wait::Stop;
use crate::{RecvError, SendError, Wait};
use slipring_core::channel::wait::{Choice, Next, Port, Role, Waiter};
use slipring_core::channel::{Backoff, End, Receives, Reserves, Status};
use std::task::Waker;

/// An arm, as its owner sees it.
pub trait Outcome {
    type Output;

    /// What the engine works on.
    fn arm(&mut self) -> &mut dyn Arm;

    /// What it has got, if it was chosen, once the select is over.
    fn outcome(self) -> Option<Self::Output>;
}

/// What an arm does with its end, and keeps what that gets it.
pub trait Goal<H> {
    /// Makes one attempt, and returns whether it has succeeded.
    fn attempt(&mut self, end: &mut H) -> bool;

    /// Gives up what it has got, if that can go back.
    fn abandon(&mut self, _end: &mut H) {}
}

/// An arm of a channel that has a queue.
pub struct QueueArm<H, G> {
    end: H,
    goal: G,
    wait: Wait,
    role: Role,
    /// Most arms never sleep, and so never make one.
    waiter: Option<Waiter>,
    is_disconnected: bool,
}

impl<H, G> QueueArm<H, G> {
    #[inline]
    fn new(end: H, goal: G, wait: Wait, role: Role) -> Self {
        Self {
            end,
            goal,
            wait,
            role,
            waiter: None,
            is_disconnected: false,
        }
    }
}

impl<H: End, G: Goal<H>> Arm for QueueArm<H, G> {
    fn wait(&self) -> Option<Wait> {
        Some(self.wait)
    }

    fn looks_ready(&self) -> bool {
        self.end.looks_ready()
    }

    #[inline(never)]
    fn attempt(&mut self) -> Attempt {
        if let Some(waiter) = self.waiter.as_mut().filter(|waiter| waiter.is_listed()) {
            waiter.admit(&self.end.port(), None);
        }
        let mut backoff = Backoff::NEW;
        // It looks first, since an attempt that finds nothing might slip while another arm is ready.
        let mut is_ready = self.end.looks_ready();
        loop {
            if is_ready && self.goal.attempt(&mut self.end) {
                break;
            }
            match self.end.port().status() {
                Status::Blocked => return Attempt::Missed,
                Status::Ready if is_ready => backoff.snooze(),
                Status::Ready => is_ready = true,
                Status::Disconnected => {
                    self.is_disconnected = true;
                    break;
                }
            }
        }
        if let Some(waiter) = &mut self.waiter {
            waiter.finish(&self.end.port());
        }
        Attempt::Chosen
    }

    fn first_attempt(&mut self) -> Attempt {
        if self.end.looks_ready() {
            if self.goal.attempt(&mut self.end) {
                return Attempt::Chosen;
            }
        } else if self.end.port().glance() == Status::Blocked {
            return Attempt::Missed;
        }
        self.attempt()
    }

    fn sleep(&mut self, waker: &Waker, _: Option<&Choice>) -> Next {
        let waiter = self.waiter.get_or_insert(Waiter::new(self.role));
        waiter.sleep(&self.end.port(), waker)
    }

    fn leave(&mut self) {
        if let Some(waiter) = &mut self.waiter {
            waiter.leave(&self.end.port());
        }
    }

    fn abandon(&mut self) {
        self.goal.abandon(&mut self.end);
    }

    fn lose_patience(&self) {
        let waiter = self.waiter.unwrap_or(Waiter::new(self.role));
        waiter.lose_patience(&self.end.port());
    }

    fn progress(&self) -> usize {
        self.end.port().progress()
    }
}

/// The goal of a `recv` arm.
impl<H: Receives> Goal<H> for Option<H::Item> {
    #[inline]
    fn attempt(&mut self, end: &mut H) -> bool {
        *self = end.take();
        self.is_some()
    }
}

/// Not an enum, which would cost each arm of each select the stores of both variants.
pub struct RecvArm<'a, H: Receives> {
    queue: QueueArm<H, Option<H::Item>>,
    /// At capacity 0 it takes the place of `queue`, from the first use on.
    meeting: Option<RecvMeeting<'a>>,
}

impl<'a, H: Receives + 'a> RecvArm<'a, H> {
    /// The role is [`Role::Overtaker`], or [`Role::Observer`] if every receiver sees each message.
    #[inline]
    pub(crate) fn new(end: H, wait: Wait, role: Role) -> Self {
        Self {
            queue: QueueArm::new(end, None, wait, role),
            meeting: None,
        }
    }
}

impl<'a, H: Receives + 'a> Outcome for RecvArm<'a, H> {
    type Output = Result<H::Item, RecvError>;

    #[inline]
    fn arm(&mut self) -> &mut dyn Arm {
        let Some(inbox) = self.queue.end.inbox() else {
            return &mut self.queue;
        };
        let meeting = || RecvMeeting::new(inbox.side(), self.queue.wait, self.queue.role);
        self.meeting.get_or_insert_with(meeting)
    }

    // A call would copy the whole arm.
    #[inline(always)]
    fn outcome(self) -> Option<Self::Output> {
        match &self.meeting {
            Some(meeting) => collect(self.queue.end, meeting.result()),
            None if self.queue.is_disconnected => Some(Err(RecvError)),
            None => self.queue.goal.map(Ok),
        }
    }
}

/// The outcome of a `recv` arm at capacity 0.
#[cold]
fn collect<H: Receives>(end: H, ticket: Result<u64, Stop>) -> Option<Result<H::Item, RecvError>> {
    match ticket {
        Ok(ticket) => end.inbox()?.collect(ticket).map(Ok),
        Err(Stop::Disconnected) => Some(Err(RecvError)),
        Err(Stop::Timeout) => None,
    }
}

/// The goal of a `send` arm: whether it holds room.
pub struct Room(bool);

impl<H: Reserves> Goal<H> for Room {
    fn attempt(&mut self, end: &mut H) -> bool {
        self.0 = end.reserve();
        self.0
    }

    fn abandon(&mut self, end: &mut H) {
        if std::mem::take(&mut self.0) {
            end.release(1);
        }
    }
}

/// It has no destructor. So its borrow ends with its last use, and the bodies of a `select!` can
/// use the sender.
pub enum SendArm<'a, H> {
    Queue(QueueArm<H, Room>),
    Meeting(H, SendMeeting<'a>),
}

impl<'a, H: Reserves + 'a> SendArm<'a, H> {
    #[inline]
    pub(crate) fn new(end: H, wait: Wait) -> Self {
        match end.outbox() {
            Some(outbox) => Self::Meeting(end, SendMeeting::new(outbox.side(), wait)),
            None => Self::Queue(QueueArm::new(end, Room(false), wait, Role::Overtaker)),
        }
    }

    /// Takes charge of what the arm has claimed, before its message is made.
    pub fn begin(self) -> Making<'a, H> {
        Making(Some(self))
    }
}

impl<'a, H: Reserves + 'a> Outcome for SendArm<'a, H> {
    type Output = Making<'a, H>;

    #[inline]
    fn arm(&mut self) -> &mut dyn Arm {
        match self {
            Self::Queue(arm) => arm,
            Self::Meeting(_, arm) => arm,
        }
    }

    fn outcome(self) -> Option<Making<'a, H>> {
        let is_chosen = match &self {
            Self::Queue(arm) => arm.goal.0 || arm.is_disconnected,
            Self::Meeting(_, arm) => arm.claim.is_some(),
        };
        is_chosen.then(|| self.begin())
    }
}

/// A chosen `send` arm whose message is yet to be made. If it drops, it gives up what it has claimed.
pub struct Making<'a, H: Reserves + 'a>(Option<SendArm<'a, H>>);

impl<'a, H: Reserves + 'a> Making<'a, H> {
    /// Gives the arm back, so that no destructor keeps the sender borrowed.
    pub fn pause(making: Option<Self>) -> Option<SendArm<'a, H>> {
        making?.0.take()
    }
}

/// What a chosen `send` arm does with its message.
pub trait Sending<T> {
    fn send(self, message: T) -> Result<(), SendError<T>>;
}

impl<'a, H: Reserves + 'a> Sending<H::Item> for Making<'a, H> {
    fn send(mut self, message: H::Item) -> Result<(), SendError<H::Item>> {
        let mut slot = Some(message);
        match self.0.take() {
            Some(SendArm::Queue(mut arm)) if arm.goal.0 => arm.end.send_reserved(&mut slot),
            Some(SendArm::Meeting(end, arm)) => {
                if let (Some(outbox), Some(Ok(promise))) = (end.outbox(), arm.claim) {
                    outbox.fulfil(promise, &mut slot);
                }
            }
            _ => {}
        }
        slot.map(SendError).map_or(Ok(()), Err)
    }
}

impl<'a, H: Reserves + 'a> Drop for Making<'a, H> {
    fn drop(&mut self) {
        if let Some(arm) = &mut self.0 {
            arm.arm().abandon();
        }
    }
}
