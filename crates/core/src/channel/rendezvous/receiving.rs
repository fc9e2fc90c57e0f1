//! The receivers' half of a rendezvous.

use super::lobby::{Answer, OfferKind, Place, State};
use super::parcel::{Letter, Parcel};
use super::sending::Promise;
use crate::channel::wait::{Choice, Demand, Port, Waiter, Waiters};
use crate::mpmc::queue::Status;
use crate::primitive::{Backoff, Guard};
use core::task::{Poll, Waker};

/// Set in the ticket of an answer that a thread finds for itself, and in no wait queue's ticket.
const UNLISTED: u64 = 1 << 63;

/// A thread's meeting: the ticket of its answer, and whether the message is there yet.
#[derive(Clone, Copy)]
pub struct Met {
    pub ticket: u64,
    pub is_given: bool,
}

#[derive(Clone, Copy)]
pub struct RecvSide<'a> {
    pub(super) place: Place<'a>,
    /// That of a thread which is about to sleep.
    pub(super) choice: Option<&'a Choice>,
}

/// What is next in line for a receiver.
enum Found {
    HandedOver,
    Message(u64),
    Arm(u64),
}

/// Finds the oldest message, or an older arm that `accepts`.
fn find(state: &mut State, mut accepts: impl FnMut(&Choice) -> bool) -> Option<Found> {
    if state.handed_over.oldest().is_some() {
        return Some(Found::HandedOver);
    }
    if state.closed {
        return None;
    }
    let mut offers = state.offers.starting_at(0);
    offers.find_map(|(ticket, offer)| match &offer.kind {
        OfferKind::Message(_) => Some(Found::Message(ticket)),
        OfferKind::Arm(choice) if accepts(choice) => Some(Found::Arm(ticket)),
        _ => None,
    })
}

/// Takes a message that was found, with the waker of its sender.
fn take_found(state: &mut State, found: &Found) -> Option<(Parcel, Option<Waker>)> {
    let offer = match *found {
        Found::HandedOver => return Some((state.handed_over.pop_oldest()?, None)),
        Found::Message(ticket) => state.offers.remove(ticket)?,
        Found::Arm(_) => return None,
    };
    match offer.kind {
        OfferKind::Message(parcel) => Some((parcel, offer.waker)),
        _ => None,
    }
}

impl<'a> RecvSide<'a> {
    /// The port through which a thread with this choice sleeps.
    pub fn with_choice(self, choice: &'a Choice) -> Self {
        let choice = Some(choice);
        Self { choice, ..self }
    }

    fn unlock_and_wake(self, state: Guard<'_, State>, waker: Option<Waker>) {
        self.place.lobby.unlock(state);
        if let Some(waker) = waker {
            waker.wake();
        }
    }

    /// Tells an arm whose choice has been made what it owes, and unlocks.
    fn commit_arm(self, mut state: Guard<'_, State>, ticket: u64, promise: Promise) {
        let (mut _choice, mut waker) = (None, None);
        if let Some(offer) = state.offers.get(ticket) {
            _choice = Some(core::mem::replace(
                &mut offer.kind,
                OfferKind::ChosenArm(promise),
            ));
            waker = offer.waker.take();
        }
        self.unlock_and_wake(state, waker);
    }

    /// A task's attempt. It overtakes no arm, unless a message for a task is on its way already.
    pub(super) fn take(self, letter: &mut dyn Letter) {
        let mut state = self.place.lobby.lock();
        let waits_for_arms = state.owed == 0;
        let found = find(&mut state, |arm| waits_for_arms && arm.is_open_to(None));
        if let Some((parcel, waker)) = found.and_then(|found| take_found(&mut state, &found)) {
            let _surplus = state.unpack(parcel, letter);
            self.unlock_and_wake(state, waker);
        }
    }

    /// Has the next message count as handed over, so that it can be peeked at. It returns whether
    /// there was one.
    pub(crate) fn take_in_place(self) -> bool {
        let mut state = self.place.lobby.lock_with_room();
        let waits_for_arms = state.owed == 0;
        match find(&mut state, |arm| waits_for_arms && arm.is_open_to(None)) {
            Some(Found::HandedOver) => true,
            Some(found @ Found::Message(_)) => {
                let Some((parcel, waker)) = take_found(&mut state, &found) else {
                    return false;
                };
                let ticket = state.draw();
                state.handed_over.push(ticket, parcel);
                self.unlock_and_wake(state, waker);
                true
            }
            Some(Found::Arm(_)) | None => false,
        }
    }

    /// A thread's attempt, which commits it to an arm if that is the oldest offer. The meeting is
    /// noted in `met` before any waker runs.
    pub fn meet(self, met: &mut Option<Met>) -> Status {
        let mut state = self.place.lobby.lock_with_room();
        let Some(found) = find(&mut state, Choice::make) else {
            return state.idle_status();
        };
        let ticket = state.draw() | UNLISTED;
        let is_given = !matches!(found, Found::Arm(_));
        *met = Some(Met { ticket, is_given });
        if let Found::Arm(arm) = found {
            state.answers.push(ticket, Answer::Promised(None));
            self.commit_arm(state, arm, Promise::Thread(ticket));
        } else if let Some((parcel, waker)) = take_found(&mut state, &found) {
            state.answers.push(ticket, Answer::Given(parcel));
            self.unlock_and_wake(state, waker);
        }
        Status::Ready
    }

    /// The meeting that a sender has committed a waiting thread to, if any, once its choice is made.
    pub fn meeting_of(self, waiter: &mut Waiter) -> Option<Met> {
        let (mut state, ticket) = (self.place.lobby.lock(), waiter.ticket);
        let is_given = matches!(state.answers.get(ticket)?, Answer::Given(_));
        drop(state);
        if waiter.is_listed() {
            waiter.forget_entry(self.place.receivers);
        }
        Some(Met { ticket, is_given })
    }

    /// Whether a message that was promised has come. While it is pending, it keeps `waker`. If the
    /// promise is broken, the meeting is over.
    pub fn redeem(self, ticket: u64, mut waker: Option<Waker>) -> Poll<bool> {
        let mut state = self.place.lobby.lock();
        match state.answers.get(ticket) {
            Some(Answer::Promised(kept)) => {
                core::mem::swap(kept, &mut waker);
                Poll::Pending
            }
            Some(Answer::Given(_)) => Poll::Ready(true),
            Some(Answer::Broken) | None => {
                state.answers.remove(ticket);
                Poll::Ready(false)
            }
        }
    }

    pub(super) fn collect(self, ticket: u64, letter: &mut dyn Letter) {
        let mut state = self.place.lobby.lock();
        let _rest = match state.answers.remove(ticket) {
            Some(Answer::Given(parcel)) => (state.unpack(parcel, letter), None),
            other => (None, other),
        };
        self.place.lobby.unlock(state);
    }

    /// Ends a meeting whose message has come, and leaves that for the next receiver. It is for a
    /// thread that only peeks, or that is unwinding.
    pub fn pass_on(self, ticket: u64) {
        let mut state = self.place.lobby.lock_with_room();
        let _rest = match state.answers.remove(ticket) {
            Some(Answer::Given(parcel)) => {
                // In front of any that has been handed over since.
                let oldest = state.handed_over.oldest();
                let ticket = oldest.map_or_else(|| state.draw(), |oldest| oldest - 1);
                state.handed_over.insert(ticket, parcel);
                None
            }
            other => other,
        };
        self.place.lobby.unlock(state);
        self.place.receivers.notify(1);
    }

    /// Meets a sender if one waits, and returns the ticket once its message has come.
    pub(super) fn try_meet(self) -> Result<u64, Status> {
        /// If a waker panics, the message is not left where nobody looks for it.
        struct Meeting<'a>(RecvSide<'a>, Option<Met>);

        impl Meeting<'_> {
            fn wait(&mut self) -> Option<u64> {
                let (met, mut backoff) = (self.1.take()?, Backoff::NEW);
                let mut has_come = met.is_given;
                while !has_come {
                    match self.0.redeem(met.ticket, None) {
                        Poll::Ready(true) => has_come = true,
                        Poll::Ready(false) => return None,
                        Poll::Pending => backoff.snooze(),
                    }
                }
                Some(met.ticket)
            }
        }

        impl Drop for Meeting<'_> {
            fn drop(&mut self) {
                if let Some(ticket) = self.wait() {
                    self.0.pass_on(ticket);
                }
            }
        }

        let mut meeting = Meeting(self, None);
        loop {
            match self.meet(&mut meeting.1) {
                Status::Ready => {}
                status => return Err(status),
            }
            if let Some(ticket) = meeting.wait() {
                return Ok(ticket);
            }
        }
    }

    /// How many messages count as sent, and wait here for any receiver.
    pub(crate) fn handed_over(self) -> usize {
        self.place.lobby.lock().handed_over.starting_at(0).count()
    }

    pub(crate) fn queue(self) -> Waiters<'a> {
        Waiters::Many(self.place.receivers)
    }
}

impl Port for RecvSide<'_> {
    fn waiters(&self) -> Waiters<'_> {
        self.queue()
    }

    /// What `try_recv` would meet.
    fn status(&self) -> Status {
        let mut state = self.place.lobby.lock();
        match find(&mut state, |arm| arm.is_open_to(self.choice)) {
            Some(_) => Status::Ready,
            None => state.idle_status(),
        }
    }

    /// A task cannot commit, so here it asks an arm for a message, and sleeps until that comes.
    fn last_look(&self) -> Status {
        let mut state = self.place.lobby.lock();
        // A thread that has been picked was not beaten, and must keep count of its wake-ups.
        if self.choice.is_some_and(|own| !own.is_open_to(None)) {
            return Status::Ready;
        }
        let is_free = self.place.has_taker(&state, None);
        let found = match self.choice {
            Some(own) => find(&mut state, |arm| arm.is_open_to(Some(own))),
            None => find(&mut state, |arm| is_free && arm.make()),
        };
        match found {
            Some(Found::Arm(ticket)) if self.choice.is_none() => {
                state.owed += 1;
                self.commit_arm(state, ticket, Promise::Task);
                Status::Blocked
            }
            Some(_) => Status::Ready,
            None if is_free => {
                let status = state.idle_status();
                self.place.lobby.unlock(state);
                self.place.senders.notify(1);
                status
            }
            None => state.idle_status(),
        }
    }

    fn progress(&self) -> usize {
        self.place.lobby.progress()
    }

    fn supply(&self) -> usize {
        let mut state = self.place.lobby.lock();
        let has_any = find(&mut state, |arm| arm.is_open_to(self.choice)).is_some();
        state.messages().max(has_any.into())
    }

    fn demand(&self) -> Demand<'_> {
        Demand {
            count: 1,
            choice: self.choice,
        }
    }
}
