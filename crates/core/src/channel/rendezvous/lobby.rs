//! What both sides of a rendezvous share, under one lock.
//!
//! The lock of the receivers' wait queue may be taken inside this one, and never the other way round.

use super::parcel::{Letter, Parcel, Spares};
use super::sending::Promise;
use crate::channel::wait::{Choice, Tickets, WaitQueue, Waiters, lock_with_room};
use crate::mpmc::queue::Status;
use crate::primitive::{Guard, Lock};
use crate::unwind::{Defer, finish};
use alloc::boxed::Box;
use core::ptr::NonNull;
use core::task::Waker;

/// It leaves room to put messages back in front of the others.
const FIRST_TICKET: u64 = 1 << 32;

/// A waiting sender. Waking it takes its waker.
pub(super) struct Offer {
    pub(super) kind: OfferKind,
    pub(super) waker: Option<Waker>,
}

pub(super) enum OfferKind {
    /// It is the sender's until a receiver takes it.
    Message(Parcel),
    Arm(Choice),
    ChosenArm(Promise),
}

/// What a committed thread gets.
pub(super) enum Answer {
    /// An arm is making the message.
    Promised(Option<Waker>),
    Given(Parcel),
    /// The arm has made none.
    Broken,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) offers: Tickets<Offer>,
    /// The messages that count as sent. Only receivers take them out.
    pub(super) handed_over: Tickets<Parcel>,
    pub(super) answers: Tickets<Answer>,
    spares: Spares,
    /// How many tickets have been drawn.
    drawn: u64,
    /// How many messages arms are making for tasks. So many waiting receivers are spoken for.
    pub(super) owed: usize,
    /// It wraps.
    changes: usize,
    pub(super) closed: bool,
    /// Whether the last receiver has gone, so that nothing more may be handed over.
    pub(super) deserted: bool,
    /// Whether the receiver is the reader of a pipe.
    pub(super) is_pipe: bool,
}

impl State {
    pub(super) fn draw(&mut self) -> u64 {
        self.drawn += 1;
        self.drawn + FIRST_TICKET
    }

    /// Notes what a thread gets. It drops no message, since the caller may be on a thread where
    /// those must not go. One that was given and never collected is left for the next receiver.
    pub(super) fn answer(&mut self, ticket: u64, answer: Answer) {
        if let Some(Answer::Given(parcel)) = self.answers.insert(ticket, answer) {
            let ticket = self.draw();
            self.handed_over.push(ticket, parcel);
        }
    }

    /// Moves the message of `letter` into the spare parcel that [`Lobby::lock_to_send`] has made.
    pub(super) fn pack(&mut self, letter: &mut dyn Letter) -> Parcel {
        let mut parcel = self.spares.pop().expect("the lock came with a spare");
        // SAFETY: all the letters of one lobby have one type: see `Rendezvous`.
        unsafe { letter.swap(&mut parcel) };
        parcel
    }

    /// Moves a message into `letter`. The caller drops what this returns outside the lock.
    #[must_use]
    pub(super) fn unpack(&mut self, mut parcel: Parcel, letter: &mut dyn Letter) -> Option<Parcel> {
        if !letter.is_blank() {
            return Some(parcel);
        }
        // SAFETY: as in `pack`.
        unsafe { letter.swap(&mut parcel) };
        self.spares.push(parcel)
    }

    /// How many messages a receiver could take, as far as that is 0, 1 or more.
    pub(super) fn messages(&mut self) -> usize {
        let handed_over = self.handed_over.span();
        if self.closed {
            return handed_over;
        }
        let offers = self.offers.starting_at(0);
        let offered = offers.filter(|(_, offer)| matches!(offer.kind, OfferKind::Message(_)));
        handed_over + offered.take(2).count()
    }

    /// The status of a receiver that has found nothing to take.
    pub(super) fn idle_status(&self) -> Status {
        if self.closed && self.owed == 0 {
            Status::Disconnected
        } else {
            Status::Blocked
        }
    }
}

pub(crate) struct Lobby {
    state: Lock<State>,
    /// Where a sole receiver waits, whose channel has only a waker slot for it.
    sole_receiver: WaitQueue,
}

impl Lobby {
    #[inline(never)]
    pub(super) fn new() -> Box<Self> {
        let state = State {
            offers: Tickets::with_room(),
            handed_over: Tickets::with_room(),
            answers: Tickets::with_room(),
            ..State::default()
        };
        Box::new(Self {
            state: Lock::new(state),
            sole_receiver: WaitQueue::default(),
        })
    }

    pub(super) fn lock(&self) -> Guard<'_, State> {
        self.state.lock()
    }

    /// Locks, with room for one more entry in each list.
    pub(super) fn lock_with_room(&self) -> Guard<'_, State> {
        loop {
            let state = lock_with_room(&self.state, |state| &mut state.offers);
            if state.handed_over.has_room() && state.answers.has_room() {
                return state;
            }
            drop(state);
            drop(lock_with_room(&self.state, |state| &mut state.handed_over));
            drop(lock_with_room(&self.state, |state| &mut state.answers));
        }
    }

    /// The same, with a spare parcel too.
    pub(super) fn lock_to_send(&self, letter: &dyn Letter) -> Guard<'_, State> {
        loop {
            let state = self.lock_with_room();
            if !state.spares.is_empty() {
                return state;
            }
            drop(state);
            // Two, since a sender may run one message ahead of a receiver that is committed.
            let parcels = [letter.new_parcel(), letter.new_parcel()];
            let mut state = self.lock();
            let _surplus = parcels.map(|parcel| state.spares.push(parcel));
            drop(state);
        }
    }

    /// Unlocks after a change.
    pub(super) fn unlock(&self, mut state: Guard<'_, State>) {
        state.changes = state.changes.wrapping_add(1);
        let _offers = state.offers.shrink();
        let _handed_over = state.handed_over.shrink();
        let _answers = state.answers.shrink();
        drop(state);
    }

    pub(super) fn progress(&self) -> usize {
        self.lock().changes
    }

    pub(super) fn oldest_handed_over(&self) -> Option<NonNull<()>> {
        let mut state = self.lock();
        let (_, parcel) = state.handed_over.starting_at(0).next()?;
        Some(parcel.message())
    }

    pub(crate) fn note_pipe(&self) {
        self.lock().is_pipe = true;
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.lock().closed
    }

    /// Refuses all later meetings, and returns whether this call did.
    pub(crate) fn close(&self) -> bool {
        let mut state = self.lock();
        let was_closed = core::mem::replace(&mut state.closed, true);
        self.unlock(state);
        !was_closed
    }

    /// Wakes the senders and the sole receiver that wait here, once it is closed.
    pub(crate) fn notify_all(&self) {
        let _receiver = Defer(|| self.sole_receiver.notify_all());
        let mut next = 0;
        finish(|| {
            let mut state = self.lock();
            let waker = state.offers.starting_at(next).find_map(|(ticket, offer)| {
                next = ticket + 1;
                offer.waker.take()
            });
            drop(state);
            waker.map(Waker::wake).is_some()
        });
    }

    /// Drops what has been handed over, once it is closed and the last receiver has gone.
    pub(crate) fn desert(&self) {
        finish(|| {
            let mut state = self.lock();
            state.deserted = true;
            let parcel = state.handed_over.pop_oldest();
            drop(state);
            parcel.is_some()
        });
    }
}

/// A lobby, with the waiters of its channel.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) lobby: &'a Lobby,
    /// Those that wait for a receiver without making an offer, such as a task's pipe.
    pub(super) senders: Waiters<'a>,
    pub(super) receivers: &'a WaitQueue,
}

impl<'a> Place<'a> {
    #[inline]
    pub(super) fn new(
        lobby: &'a Lobby,
        senders: Waiters<'a>,
        receivers: Option<&'a WaitQueue>,
    ) -> Self {
        Self {
            lobby,
            senders,
            receivers: receivers.unwrap_or(&lobby.sole_receiver),
        }
    }

    /// Whether a receiver waits that is not spoken for, and that the thread with `own` could meet.
    pub(super) fn has_taker(self, state: &State, own: Option<&Choice>) -> bool {
        self.receivers.has_more_takers(state.owed, own)
    }
}
