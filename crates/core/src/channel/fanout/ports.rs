//! What the ends wait for, as the waiting room sees it.

use super::counter::Counter;
use super::ends::Ends;
use crate::channel::wait::{Port, Waiter, Waiters, fence};
use crate::channel::{End, Receives, Status};

/// What a receiver waits for: a message that it has not seen, or the end of the senders.
///
/// Nobody can take either away from it. So the wait knows no message, and the receiver reads afterwards.
#[derive(Clone, Copy)]
pub struct News<'a> {
    ends: &'a Ends,
    tail: &'a Counter,
    seen: u64,
    /// Whether the receiver knows of a message already, and so need not read the tail.
    pub(super) is_known: bool,
}

impl<'a> News<'a> {
    #[inline]
    pub(super) fn new(ends: &'a Ends, tail: &'a Counter, seen: u64) -> Self {
        Self {
            ends,
            tail,
            seen,
            is_known: false,
        }
    }

    /// Whether the wait is over.
    #[inline]
    pub fn has_come(&self) -> bool {
        self.is_known || self.tail.load() != self.seen || self.ends.senders() == 0
    }
}

/// To the waiting room the end of the senders is news like any other, and so is never a disconnection.
impl Port for News<'_> {
    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        Waiters::Many(&self.ends.listeners)
    }

    #[inline]
    fn status(&self) -> Status {
        if self.has_come() {
            Status::Ready
        } else {
            Status::Blocked
        }
    }

    #[inline]
    fn last_look(&self) -> Status {
        // Pairs with the fence in `Ends::announce`. The last sender takes the waiters' lock instead.
        fence();
        self.status()
    }

    fn progress(&self) -> usize {
        let is_closed = self.ends.senders() == 0;
        (self.tail.load() as usize).wrapping_mul(2) + usize::from(is_closed)
    }
}

impl End for News<'_> {
    type Item = ();
    type Port = Self;

    #[inline]
    fn port(&self) -> Self {
        *self
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        self.has_come()
    }
}

impl Receives for News<'_> {
    #[inline]
    fn take(&mut self) -> Option<()> {
        self.has_come().then_some(())
    }
}

/// A receiver's [`News`], with the waiter that it keeps for its tasks.
pub struct Listener<'a> {
    pub news: News<'a>,
    pub waiter: &'a mut Waiter,
}

impl Listener<'_> {
    /// For a call that reads whatever is there, and must still take its turn among the tasks.
    pub fn without_wait(mut self) -> Self {
        self.news.is_known = true;
        self
    }

    /// Releases the waker, if one is kept.
    #[inline]
    pub fn leave(&mut self) {
        self.waiter.leave(&self.news);
    }
}

/// What a sender waits for in `closed`: a time with no receiver.
#[derive(Clone, Copy)]
pub struct Closing<'a>(pub(super) &'a Ends);

impl Port for Closing<'_> {
    fn waiters(&self) -> Waiters<'_> {
        Waiters::Many(&self.0.closers)
    }

    fn status(&self) -> Status {
        if self.0.receivers() == 0 {
            Status::Disconnected
        } else {
            Status::Blocked
        }
    }

    /// The waiters' lock orders it with the last receiver.
    fn last_look(&self) -> Status {
        self.status()
    }

    fn progress(&self) -> usize {
        usize::from(self.0.receivers() == 0)
    }
}

impl End for Closing<'_> {
    type Item = ();
    type Port = Self;

    fn port(&self) -> Self {
        *self
    }

    fn looks_ready(&self) -> bool {
        self.status() == Status::Disconnected
    }
}
