//! The channel state that the blocking and the async facade share. Not a public API.
//!
//! It adds disconnection and waiters to the queues. It knows `Waker`s, and nothing of threads or
//! executors. Every operation that can wait for a message or for room is an *attempt*, which does
//! not, run by [`step`].

#![allow(
    missing_docs,
    missing_debug_implementations,
    clippy::missing_errors_doc
)]

pub mod error;
mod line;
mod list;
mod seat;
pub mod shared;
pub mod spsc;
mod surface;
mod wait;
mod waiters;

pub use crate::error::or_panic;
pub use crate::mpmc::cell::Status;
pub use crate::primitive::Backoff;
pub use list::Interest;
pub use wait::Wait;
pub use waiters::{Ticket, Waiters};

use crate::mpmc::cell::persist;
use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Deref;
use core::task::Waker;
use error::{TryRecvError, TrySendError};

/// Either end of any channel.
pub trait End {
    fn waiters(&self) -> &Waiters;
    fn peer_waiters(&self) -> &Waiters;
    /// What an attempt would meet. With `to_sleep` it is the look that follows enlisting.
    fn status(&self, to_sleep: bool) -> Status;
    /// Whether the other side may miss this one's flag, so that a sleep needs a timeout.
    fn needs_timer(&self) -> bool {
        false
    }
    /// The ticket of the waits that live in the end itself. Dropping the end gives it up.
    fn ticket(&mut self) -> &mut Ticket;
    fn queued(&self) -> usize;
    fn capacity(&self) -> Option<usize>;
    fn is_disconnected(&self) -> bool;

    /// Wakes one of the other side's waiters, once this side has found itself blocked, and returns
    /// whether there was one.
    ///
    /// The other side is then not blocked. If some of it still sleeps, its wake-ups may have gone
    /// to futures that are never polled again, and nobody else would wake it.
    #[inline]
    fn rescue_peer(&self) -> bool {
        self.peer_waiters().notify(1)
    }

    /// The status after a failed attempt, for a caller that does not go to sleep on it.
    #[inline]
    fn status_awake(&self) -> Status {
        let status = self.status(false);
        if status == Status::Blocked {
            self.rescue_peer();
        }
        status
    }

    /// Gives up [`Self::ticket`].
    fn stop_waiting(&mut self) {
        let mut ticket = core::mem::take(self.ticket());
        self.waiters().leave(&mut ticket);
    }
}

/// A borrow of an end: exclusive if the end has one owner, and shared otherwise.
pub trait Handle: Deref<Target: End> {}

impl<H: Deref<Target: End>> Handle for H {}

/// The attempts of a sender. One that fails says nothing: the status does.
pub trait Sends: Handle {
    type Item;
    /// Sends the message in `slot`, which keeps it on failure.
    fn offer(&mut self, slot: &mut Option<Self::Item>) -> Option<()>;
    /// Sends from the front, and returns how many.
    fn offer_many(&mut self, messages: &mut VecDeque<Self::Item>) -> usize;
}

/// The attempts of a receiver. One that fails says nothing: the status does.
pub trait Receives: Handle {
    type Item;
    fn take(&mut self) -> Option<Self::Item>;
    /// Appends up to `limit` messages, and returns how many.
    fn take_many(&mut self, messages: &mut Vec<Self::Item>, limit: usize) -> usize;

    /// Receives into `slot`, which is empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_into(&mut self, slot: &mut Option<Self::Item>) -> Option<()> {
        *slot = self.take();
        slot.is_some().then_some(())
    }
}

/// The result of an attempt that moves many.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn some(count: usize) -> Option<usize> {
    (count > 0).then_some(count)
}

/// Makes attempts for long enough to cover a round trip between far cores.
#[inline]
pub fn spin<R>(mut attempt: impl FnMut() -> Option<R>) -> Option<R> {
    const SPINS: u32 = if cfg!(slipring_loom) { 0 } else { 64 };
    (0..SPINS).find_map(|_| {
        core::hint::spin_loop();
        attempt()
    })
}

/// Attempts until it succeeds or the status is exact, and says whether the end was only blocked.
#[cfg_attr(not(debug_assertions), inline(always))]
fn attempt_exactly<H: Handle, R>(
    end: &mut H,
    blocked: &mut bool,
    attempt: impl FnMut(&mut H) -> Option<R>,
) -> Option<R> {
    persist(end, attempt, |end| {
        let status = end.status_awake();
        *blocked = status == Status::Blocked;
        status
    })
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn try_send<H: Sends>(end: &mut H, message: H::Item) -> Result<(), TrySendError<H::Item>> {
    let (mut slot, mut full) = (Some(message), false);
    attempt_exactly(
        end,
        &mut full,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |end| end.offer(&mut slot),
    );
    match slot {
        None => Ok(()),
        Some(message) => Err(if full {
            TrySendError::Full(message)
        } else {
            TrySendError::Disconnected(message)
        }),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn try_recv<H: Receives>(end: &mut H) -> Result<H::Item, TryRecvError> {
    let mut empty = false;
    let message = attempt_exactly(
        end,
        &mut empty,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |end| end.take(),
    );
    message.ok_or(if empty {
        TryRecvError::Empty
    } else {
        TryRecvError::Disconnected
    })
}

/// What a waiting operation does next.
pub enum Step<R> {
    /// It is over, with the result of the attempt, or `None` if the channel is disconnected.
    Done(Option<R>),
    /// The queue has changed, or a peer is inside its cell: back off and try again.
    Retry,
    /// Let a peer that was just woken run, and try again.
    Yield,
    /// Sleep until the waker is woken.
    Sleep,
}

/// Makes one attempt, and prepares to sleep if it is blocked.
#[inline]
pub fn step<H: Handle, R>(
    end: &mut H,
    ticket: &mut Ticket,
    waker: &Waker,
    attempt: impl FnOnce(&mut H) -> Option<R>,
) -> Step<R> {
    end.waiters().resume(ticket);
    let result = attempt(end);
    if result.is_none() {
        match end.status(false) {
            Status::Ready => return Step::Retry,
            Status::Blocked => return prepare_to_sleep(&**end, ticket, waker),
            Status::Disconnected => {}
        }
    }
    // This uses one wake-up. Leaving passes on the others.
    ticket.owes = ticket.owes.saturating_sub(1);
    ticket.number = 0;
    end.waiters().leave(ticket);
    Step::Done(result)
}

#[inline]
fn prepare_to_sleep<R>(end: &(impl End + ?Sized), ticket: &mut Ticket, waker: &Waker) -> Step<R> {
    if !end.waiters().enlist(ticket, waker) || end.status(true) != Status::Blocked {
        return Step::Retry;
    }
    ticket.owes = 0;
    if end.rescue_peer() {
        Step::Yield
    } else {
        Step::Sleep
    }
}

/// A step of a wait for disconnection. The ticket's interest is [`Interest::Disconnection`].
pub fn watch(end: &(impl End + ?Sized), ticket: &mut Ticket, waker: &Waker) -> Step<()> {
    let enlisted = !end.is_disconnected() && end.waiters().enlist(ticket, waker);
    match (end.is_disconnected(), enlisted) {
        (true, _) => Step::Done(None),
        (false, true) => Step::Sleep,
        (false, false) => Step::Retry,
    }
}

/// The messages of a `send_many`. What is left goes back into the user's `Vec` when this drops.
///
/// A deque on the same allocation gives up its front in constant time, and a `Vec` does not.
pub struct Outbox<'a, T> {
    left: VecDeque<T>,
    home: &'a mut Vec<T>,
}

impl<'a, T> Outbox<'a, T> {
    pub fn new(home: &'a mut Vec<T>) -> Self {
        Self {
            left: core::mem::take(home).into(),
            home,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    /// Attempts to send some.
    pub fn offer(&mut self, end: &mut impl Sends<Item = T>) -> Option<usize> {
        some(end.offer_many(&mut self.left))
    }
}

impl<T> Drop for Outbox<'_, T> {
    fn drop(&mut self) {
        *self.home = core::mem::take(&mut self.left).into();
    }
}
