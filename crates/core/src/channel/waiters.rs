//! Who waits on one side of a channel, and why none of them is overlooked.
//!
//! A sleeper enlists, and then looks at the queue again. A mover changes the queue, and then looks
//! whether anyone waits. One of them must see the other:
//!
//! | the mover is | it orders its two steps by | and the sleeper by |
//! | --- | --- | --- |
//! | a shared end | its claim, a read-modify-write | a read-modify-write of the same position |
//! | an end with one owner, or a disconnection | [`fence`] | [`fence`] |
//! | an spsc end that skips the fence, as `spsc.rs` decides | nothing | parking with a timeout until it is woken |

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
    /// Its place in a line, which it keeps until it is done. It has none while this is 0.
    pub(super) number: u64,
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
        self.key.is_some() | (self.owes > 0) | (self.number > 0)
    }

    /// Notes that it was woken, and has given up its key.
    pub(super) fn note_wake_up(&mut self) {
        self.key = None;
        let counted = self.interest == Interest::Counted;
        self.owes = self.owes.saturating_add(u32::from(counted));
    }
}

/// Only one of the seat and the line is in use. With both in place, the hot paths need not ask which.
pub struct Waiters {
    sole: bool,
    seat: Seat,
    line: Line,
}

// No user code runs while the seat or the line is half changed.
impl core::panic::UnwindSafe for Waiters {}
impl core::panic::RefUnwindSafe for Waiters {}

impl Waiters {
    /// With `sole`, the side has one owner, and so at most one waiter.
    pub(super) fn new(sole: bool) -> Self {
        Self {
            sole,
            seat: Seat::default(),
            line: Line::default(),
        }
    }

    /// Wakes enough waiters for `count` new messages or free slots, and returns whether any waited.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn notify(&self, count: usize) -> bool {
        if self.sole {
            self.notify_as::<true>(count)
        } else {
            self.notify_as::<false>(count)
        }
    }

    /// As [`Self::notify`], for a caller that knows whether the side is `SOLE`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn notify_as<const SOLE: bool>(&self, count: usize) -> bool {
        debug_assert_eq!(self.sole, SOLE);
        let any = if SOLE {
            self.seat.is_waiting()
        } else {
            self.line.is_waiting()
        };
        if any {
            core::hint::cold_path();
            if SOLE {
                self.seat.wake()
            } else {
                self.line.wake(count)
            }
        }
        any
    }

    /// Wakes everyone, once the channel is disconnected.
    pub(super) fn wake_all(&self) {
        // Pairs with the fence in `enlist`.
        fence();
        if self.sole {
            self.seat.wake()
        } else {
            self.line.wake_all()
        }
    }

    /// Collects a wake-up before an attempt, so that one which comes later is not taken as used.
    #[inline]
    pub(super) fn resume(&self, ticket: &mut Ticket) {
        if !self.sole {
            self.line.collect(ticket);
        }
    }

    /// Has `waker` woken by the next change. The caller must then look at the queue again.
    ///
    /// It fails, for a moment, while another thread is waking a side with one owner.
    #[inline]
    pub(super) fn enlist(&self, ticket: &mut Ticket, waker: &Waker) -> bool {
        let waker = waker.clone();
        let enlisted = if self.sole {
            ticket.key = Some(0);
            self.seat
                .put(waker, ticket.interest == Interest::Disconnection)
        } else {
            self.line.join(ticket, waker);
            true
        };
        // Pairs with the fence of a mover with one owner, and with that in `wake_all`.
        fence();
        enlisted
    }

    /// Ends a wait: releases its waker, and passes on a wake-up that it did not use.
    #[inline]
    pub fn leave(&self, ticket: &mut Ticket) {
        if ticket.is_active() {
            let old = core::mem::replace(ticket, Ticket::new(ticket.interest));
            if self.sole {
                drop(self.seat.take())
            } else {
                self.line.leave(old)
            }
        }
    }
}
