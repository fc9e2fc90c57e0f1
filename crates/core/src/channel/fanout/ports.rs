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
}

impl<'a> News<'a> {
    #[inline]
    pub(super) fn new(ends: &'a Ends, tail: &'a Counter, seen: u64) -> Self {
        Self { ends, tail, seen }
    }

    /// Whether the wait is over.
    #[inline]
    pub fn has_come(&self) -> bool {
        self.tail.load() != self.seen || self.ends.senders() == 0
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

/// A receiver, as a task waits on it. It keeps the waiter, so that a future is only a borrow of it.
pub trait Listens {
    /// Whether the [`News`] has come.
    fn has_news(&mut self) -> bool;

    fn listener(&mut self) -> (News<'_>, &mut Waiter);

    /// Ends the wait, and releases the waker if one is kept.
    #[inline]
    fn stop_waiting(&mut self) {
        #[cold]
        fn leave(end: &mut (impl Listens + ?Sized)) {
            let (news, waiter) = end.listener();
            waiter.leave(&news);
        }

        if self.listener().1.has_waited() {
            leave(self);
        }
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
