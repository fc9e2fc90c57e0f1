//! Who waits on one side of a channel, and why none of them is overlooked.
//!
//! A sleeper enlists, and then looks at the queue again. A mover changes the queue, and then looks
//! whether anyone waits. One of them must see the other:
//!
//! | the mover is | it orders its two steps by | and the sleeper by |
//! | --- | --- | --- |
//! | a shared end | its claim, a read-modify-write | a read-modify-write of the same position |
//! | an end with one owner, or a disconnection | [`fence`] | [`fence`] |
//! | a blocking spsc end | nothing | parking with a timeout until it is woken |

use super::line::Line;
use super::list::Interest;
use super::seat::Seat;
use crate::primitive::Ordering::SeqCst;
use crate::primitive::atomic;
use core::task::Waker;

/// Keeps an earlier store ahead of a later load.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn fence() {
    // SeqCst: pairs with this same fence on the other side, as in the table above.
    atomic::fence(SeqCst);
}

/// One wait's standing with its [`Waiters`]. It must be given to `leave` in the end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ticket {
    pub(super) key: Option<usize>,
    pub(super) interest: Interest,
    /// The wake-ups that it has had, and has neither used nor found to have nothing behind them.
    /// A wait that lines up again while it retries can collect several.
    pub(super) owes: u32,
    /// It has been first in line, and returns there if another end beat it to the queue.
    pub(super) senior: bool,
}

impl Ticket {
    pub fn new(interest: Interest) -> Self {
        Self {
            interest,
            ..Self::default()
        }
    }

    /// Whether leaving would do anything.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_active(&self) -> bool {
        self.key.is_some() | (self.owes > 0)
    }

    /// Notes that it was woken, and has given up its key.
    pub(super) fn note_wake_up(&mut self) {
        self.key = None;
        self.senior = self.interest == Interest::Counted;
        self.owes = self.owes.saturating_add(u32::from(self.senior));
    }
}

pub struct Waiters(Room);

enum Room {
    Sole(Seat),
    Shared(Line),
}

// No user code runs while either kind of room is half changed.
impl core::panic::UnwindSafe for Waiters {}
impl core::panic::RefUnwindSafe for Waiters {}

impl Waiters {
    /// With `sole`, the side has one owner, and so at most one waiter.
    pub(super) fn new(sole: bool) -> Self {
        Self(if sole {
            Room::Sole(Seat::default())
        } else {
            Room::Shared(Line::default())
        })
    }

    /// Whether anyone waits for a message, or for room, and has not been woken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn any(&self) -> bool {
        match &self.0 {
            Room::Sole(seat) => seat.is_waiting(),
            Room::Shared(line) => line.is_waiting(),
        }
    }

    /// Wakes enough waiters for `count` new messages or free slots, and returns whether any waited.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn notify(&self, count: usize) -> bool {
        let any = self.any();
        if any {
            self.wake(count);
        }
        any
    }

    #[cold]
    fn wake(&self, owed: usize) {
        match &self.0 {
            Room::Sole(seat) => seat.take().into_iter().for_each(Waker::wake),
            Room::Shared(line) => line.wake(owed),
        }
    }

    /// Wakes everyone, once the channel is disconnected.
    pub(super) fn wake_all(&self) {
        // Pairs with the fence in `enlist`.
        fence();
        match &self.0 {
            Room::Sole(_) => self.wake(1),
            Room::Shared(line) => line.wake_all(),
        }
    }

    /// Collects a wake-up before an attempt, so that one which comes later is not taken as used.
    pub(super) fn resume(&self, ticket: &mut Ticket) {
        if let Room::Shared(line) = &self.0 {
            line.collect(ticket);
        }
    }

    /// Has `waker` woken by the next change. The caller must then look at the queue again.
    ///
    /// It fails, for a moment, while another thread is waking a side with one owner.
    pub(super) fn enlist(&self, ticket: &mut Ticket, waker: &Waker) -> bool {
        let waker = waker.clone();
        let enlisted = match &self.0 {
            Room::Sole(seat) => {
                ticket.key = Some(0);
                seat.put(waker, ticket.interest == Interest::Disconnection)
            }
            Room::Shared(line) => {
                line.join(ticket, waker);
                true
            }
        };
        // Pairs with the fence of a mover with one owner, and with that in `wake_all`.
        fence();
        enlisted
    }

    /// Ends a wait: releases its waker, and passes on a wake-up that it did not use.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&self, ticket: &mut Ticket) {
        if ticket.is_active() {
            self.withdraw(ticket);
        }
    }

    #[cold]
    fn withdraw(&self, ticket: &mut Ticket) {
        let old = core::mem::replace(ticket, Ticket::new(ticket.interest));
        match &self.0 {
            Room::Sole(seat) => drop(seat.take()),
            Room::Shared(line) => line.leave(old),
        }
    }
}
