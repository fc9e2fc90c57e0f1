//! The senders' half of a rendezvous.

use super::lobby::{Answer, Offer, OfferKind, Place, State};
use super::parcel::{Letter, Parcel};
use crate::channel::wait::{
    Choice, Next, Picked, Port, Stalled, Taker, TakerKind, Waiter, Waiters,
};
use crate::mpmc::queue::Status;
use crate::primitive::Guard;
use crate::unwind::Defer;
use core::task::Waker;

/// What a `send` arm owes once it is chosen.
#[derive(Clone, Copy)]
pub enum Promise {
    /// To the thread that waits for the answer to this ticket.
    Thread(u64),
    /// To a task, or to the next receiver if that gives up.
    Task,
}

#[derive(Clone, Copy)]
pub struct SendSide<'a>(pub(super) Place<'a>);

/// The ticket of the receiver, if it is a thread.
fn thread_of(taker: &Option<Taker>) -> Option<u64> {
    match taker.as_ref()?.kind {
        TakerKind::Thread(ticket) => Some(ticket),
        TakerKind::Task | TakerKind::Observer => None,
    }
}

impl<'a> SendSide<'a> {
    /// Takes the oldest receiver out of its queue, unless all are spoken for.
    fn pick(self, state: &State) -> Option<Taker> {
        if state.owed > 0 && !self.0.has_taker(state, None) {
            return None;
        }
        self.0.receivers.pick()
    }

    /// Counts a message as sent. If that is to a `thread`, it gets the oldest such message, so that
    /// no receiver sees them out of order.
    fn hand_over(state: &mut State, parcel: Parcel, thread: Option<u64>) {
        let ticket = state.draw();
        state.handed_over.push(ticket, parcel);
        if let Some(thread) = thread {
            if let Some(oldest) = state.handed_over.pop_oldest() {
                state.answer(thread, Answer::Given(oldest));
            }
        }
    }

    /// Unlocks, and wakes the receivers for one message.
    fn announce(self, state: Guard<'_, State>, taker: Option<Taker>) {
        self.0.lobby.unlock(state);
        let receivers = self.0.receivers;
        let kind = taker.as_ref().map(|taker| taker.kind);
        let _others = Defer(|| match kind {
            Some(TakerKind::Thread(_)) => {}
            // An observer uses up no wake-up.
            Some(TakerKind::Observer) => receivers.notify(1),
            Some(TakerKind::Task) | None => receivers.notify(0),
        });
        if let Some(taker) = taker {
            taker.waker.wake();
        }
    }

    pub(super) fn send(self, waiter: &mut Waiter, letter: &mut dyn Letter, waker: &Waker) -> Next {
        if waiter.has_waited() {
            return self.resume(waiter, letter, waker);
        }
        if letter.is_blank() {
            return Next::Done;
        }
        let waker = waker.clone();
        let mut state = self.0.lobby.lock_to_send(letter);
        if state.closed {
            return Next::Disconnected;
        }
        let parcel = state.pack(letter);
        let taker = self.pick(&state);
        if thread_of(&taker).is_some() {
            Self::hand_over(&mut state, parcel, thread_of(&taker));
            self.announce(state, taker);
            return Next::Done;
        }
        let offer = Offer {
            kind: OfferKind::Message(parcel),
            waker: Some(waker),
        };
        let ticket = state.draw();
        state.offers.push(ticket, offer);
        waiter.note_offer(ticket);
        self.announce(state, taker);
        self.sleep_or_watch()
    }

    fn sleep_or_watch(self) -> Next {
        match self.stalled() {
            Some(_) => Next::Watch,
            None => Next::Sleep,
        }
    }

    /// Goes on with a send whose message was left here.
    fn resume(self, waiter: &mut Waiter, letter: &mut dyn Letter, waker: &Waker) -> Next {
        // A clone of `waker`, made outside the lock, and then the waker that it has replaced.
        let mut spare = None;
        loop {
            let mut state = self.0.lobby.lock();
            let closed = state.closed;
            let Some(offer) = state.offers.get(waiter.ticket) else {
                waiter.reset();
                return Next::Done;
            };
            if closed {
                drop(state);
                self.withdraw(waiter, letter);
                return Next::Disconnected;
            }
            if spare.is_some() {
                core::mem::swap(&mut offer.waker, &mut spare);
                break;
            }
            if (offer.waker.as_ref()).is_some_and(|kept| kept.will_wake(waker)) {
                break;
            }
            drop(state);
            spare = Some(waker.clone());
        }
        self.sleep_or_watch()
    }

    pub(super) fn withdraw(self, waiter: &mut Waiter, letter: &mut dyn Letter) {
        let mut state = self.0.lobby.lock();
        let offer = state.offers.remove(waiter.ticket);
        waiter.reset();
        let _rest = match offer {
            Some(Offer {
                kind: OfferKind::Message(parcel),
                waker,
            }) => (state.unpack(parcel, letter), waker, None),
            other => (None, None, other),
        };
        self.0.lobby.unlock(state);
    }

    pub(super) fn try_send(self, letter: &mut dyn Letter) -> Result<(), Status> {
        if letter.is_blank() {
            return Ok(());
        }
        let mut state = self.0.lobby.lock_to_send(letter);
        if state.closed {
            return Err(Status::Disconnected);
        }
        let taker = self.pick(&state);
        if taker.is_none() {
            return Err(Status::Blocked);
        }
        let parcel = state.pack(letter);
        Self::hand_over(&mut state, parcel, thread_of(&taker));
        self.announce(state, taker);
        Ok(())
    }

    /// Commits an arm to the oldest receiver that waits.
    pub fn promise(self) -> Result<Promise, Status> {
        let mut state = self.0.lobby.lock_with_room();
        if state.closed {
            return Err(Status::Disconnected);
        }
        if state.owed > 0 && !self.0.has_taker(&state, None) {
            return Err(Status::Blocked);
        }
        match self.0.receivers.pick_thread() {
            Picked::Nobody => Err(Status::Blocked),
            Picked::Task => {
                state.owed += 1;
                self.0.lobby.unlock(state);
                Ok(Promise::Task)
            }
            Picked::Thread(ticket, taker) => {
                // The thread sleeps on until the message has been made.
                let answer = Answer::Promised(Some(taker.waker));
                state.answer(ticket, answer);
                self.0.lobby.unlock(state);
                Ok(Promise::Thread(ticket))
            }
        }
    }

    /// Has an arm wait, and notes its ticket. It does not if it could go on at once.
    pub fn offer_arm(self, ticket: &mut Option<u64>, choice: &Choice, waker: &Waker) -> Next {
        let offer = Offer {
            kind: OfferKind::Arm(choice.clone()),
            waker: Some(waker.clone()),
        };
        let mut state = self.0.lobby.lock_with_room();
        if state.closed || self.0.has_taker(&state, Some(choice)) {
            return Next::Retry;
        }
        let drawn = state.draw();
        state.offers.push(*ticket.insert(drawn), offer);
        self.announce(state, None);
        Next::Sleep
    }

    /// Ends an arm's wait, once its choice is made, and returns what it owes if it was chosen.
    pub fn withdraw_arm(self, ticket: u64) -> Option<Promise> {
        let mut state = self.0.lobby.lock();
        // A side may be on a thread where the messages must not go, so it drops none.
        if let OfferKind::Message(_) = state.offers.get(ticket)?.kind {
            return None;
        }
        let offer = state.offers.remove(ticket);
        self.0.lobby.unlock(state);
        match offer?.kind {
            OfferKind::ChosenArm(promise) => Some(promise),
            _ => None,
        }
    }

    /// Lets the receiver of a promise go on without a message.
    pub fn break_promise(self, promise: Promise) {
        self.settle(promise, None);
    }

    pub(super) fn settle(self, promise: Promise, letter: Option<&mut dyn Letter>) {
        let letter = letter.filter(|letter| !letter.is_blank());
        let mut state = match &letter {
            Some(letter) => self.0.lobby.lock_to_send(*letter),
            None => self.0.lobby.lock(),
        };
        let Promise::Thread(ticket) = promise else {
            return self.settle_with_task(state, letter);
        };
        let Some(Answer::Promised(waker)) = state.answers.get(ticket) else {
            return;
        };
        let waker = waker.take();
        match letter {
            Some(letter) => {
                let parcel = state.pack(letter);
                Self::hand_over(&mut state, parcel, Some(ticket));
            }
            None => state.answer(ticket, Answer::Broken),
        }
        self.0.lobby.unlock(state);
        if let Some(waker) = waker {
            waker.wake();
        }
    }

    fn settle_with_task(self, mut state: Guard<'_, State>, letter: Option<&mut dyn Letter>) {
        let receivers = self.0.receivers;
        state.owed = state.owed.saturating_sub(1);
        let has_ended = state.idle_status() == Status::Disconnected;
        let _ended = has_ended.then(|| Defer(|| receivers.notify_all()));
        match letter {
            Some(letter) if !state.deserted => {
                let (parcel, taker) = (state.pack(letter), receivers.pick());
                Self::hand_over(&mut state, parcel, thread_of(&taker));
                // The arm will not stay to keep watch, so a second task hears of the message.
                let is_task = taker.as_ref().is_some_and(|it| it.kind == TakerKind::Task);
                let mut second = if is_task { receivers.pick_task() } else { None };
                let _second = Defer(|| {
                    if let Some(second) = second.take() {
                        second.waker.wake();
                    }
                });
                self.announce(state, taker);
            }
            _ => {
                // The receiver that was spoken for is free to meet another sender.
                self.0.lobby.unlock(state);
                let _senders = Defer(|| self.0.senders.notify(1));
                receivers.notify(1);
            }
        }
    }

    /// Whether the receiver is the reader of a pipe. A send that has no time left hands its byte over
    /// to that, as a pipe's writer does. To any other task, a timed send waits for the poll.
    pub fn feeds_a_pipe(self) -> bool {
        self.0.lobby.lock().is_pipe
    }

    /// What a task does whose send must keep watch.
    pub fn count_look(self) {
        if let Some(receivers) = self.stalled_receivers() {
            receivers.count_look();
        }
    }

    /// The receivers, if one sleeps although a message waits for it.
    pub(crate) fn stalled_receivers(self) -> Option<Stalled<'a>> {
        if !self.0.receivers.has_sleepers() {
            return None;
        }
        let mut state = self.0.lobby.lock();
        let supply = state.messages();
        let is_stalled = supply > 0 && self.0.has_taker(&state, None);
        drop(state);
        Stalled::of(self.0.receivers, if is_stalled { supply } else { 0 })
    }
}

impl Port for SendSide<'_> {
    fn waiters(&self) -> Waiters<'_> {
        self.0.senders
    }

    /// What `try_send` would meet.
    fn status(&self) -> Status {
        let state = self.0.lobby.lock();
        if state.closed {
            Status::Disconnected
        } else if self.0.has_taker(&state, None) {
            Status::Ready
        } else {
            Status::Blocked
        }
    }

    fn last_look(&self) -> Status {
        self.status()
    }

    fn progress(&self) -> usize {
        self.0.lobby.progress()
    }

    fn stalled(&self) -> Option<Stalled<'_>> {
        self.stalled_receivers()
    }
}
