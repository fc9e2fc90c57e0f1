//! What a facade may ask of an end, whatever its channel.
//!
//! These traits are for *handles*: borrows of an end, which are exclusive if the end has one owner.
//! An attempt never waits, and one that fails says nothing. The handle's port then says why.

use super::rendezvous::{Inbox, Outbox};
use super::wait::Port;
use crate::primitive::Batch;
use alloc::vec::Vec;

/// Who may use a channel's ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Users {
    /// Only threads, which can sleep with a timeout, and never abandon a wait.
    Threads,
    /// Tasks too.
    Tasks,
    /// Receivers that never get a message, nor lose their sender. They share one channel, whatever
    /// their message type, and do not enlist in it.
    Never,
}

/// How many messages a channel holds, and in what.
#[derive(Clone, Copy, PartialEq)]
pub enum Capacity {
    /// In a ring, or with 0 in a rendezvous.
    Bounded(usize),
    /// The same bound, on nodes.
    Growable(usize),
    Unbounded,
}

impl Capacity {
    #[inline]
    pub(super) fn limit(self) -> Option<usize> {
        match self {
            Self::Bounded(limit) | Self::Growable(limit) => Some(limit),
            Self::Unbounded => None,
        }
    }
}

pub trait End {
    type Item;
    /// It does not depend on the message type, so the code that waits is compiled once.
    type Port: Port;

    fn port(&self) -> Self::Port;

    /// Whether an attempt is likely to succeed. It is cheap to ask again and again. At capacity 0
    /// it is never true, since a spin gains nothing: the other side must find this one enlisted.
    fn looks_ready(&self) -> bool;

    /// Whether a beaten waiter has precedence, so that an attempt must be admitted first.
    #[inline]
    fn is_contested(&self) -> bool {
        false
    }
}

/// The part of an operation that knows its message type, for a wait loop that does not.
pub trait Attempts {
    fn looks_ready(&self) -> bool;

    /// Returns whether it has succeeded.
    fn attempt(&mut self) -> bool;
}

impl<H: End, F: FnMut(&mut H) -> bool> Attempts for (&mut H, F) {
    fn looks_ready(&self) -> bool {
        self.0.looks_ready()
    }

    fn attempt(&mut self) -> bool {
        self.1(self.0)
    }
}

/// The attempts of a sender. At capacity 0 they fail, since the outbox has calls of its own.
pub trait Sends: End {
    /// Sends the message in `slot`, which keeps it on failure.
    fn offer(&mut self, slot: &mut Option<Self::Item>) -> bool;

    /// The same, for a caller that has waited, and so need not have any of it inlined.
    #[inline]
    fn offer_again(&mut self, slot: &mut Option<Self::Item>) -> bool {
        self.offer(slot)
    }

    /// Sends from the front, and returns how many.
    fn offer_many(&mut self, messages: &mut Batch<'_, Self::Item>) -> usize;

    /// The way to send, if the capacity is 0.
    fn outbox<'a>(&self) -> Option<Outbox<'a, Self::Item>>
    where
        Self: 'a;
}

/// The room that a sender holds for its permits.
pub trait Reserves: Sends {
    /// Attempts to set room aside.
    fn reserve(&mut self) -> bool;

    /// Sends the message in `slot` into room for one. It may stay there if no receiver is left.
    fn send_reserved(&mut self, slot: &mut Option<Self::Item>);

    /// Gives back room for `count`.
    fn release(&mut self, count: usize);
}

/// The attempts of a receiver.
pub trait Receives: End {
    fn take(&mut self) -> Option<Self::Item>;

    /// The same, for a caller that has waited, and so need not have any of it inlined.
    #[inline]
    fn take_again(&mut self) -> Option<Self::Item> {
        self.take()
    }

    /// The way for a thread to commit to a sender, if the capacity is 0.
    #[inline]
    fn inbox<'a>(&self) -> Option<Inbox<'a, Self::Item>>
    where
        Self: 'a,
    {
        None
    }
}

/// The attempts of a receiver that may get more than one message.
pub trait ReceivesMany: Receives {
    /// Appends up to `limit` messages, which is not 0, and returns how many.
    fn take_many(&mut self, messages: &mut Vec<Self::Item>, limit: usize) -> usize;
}
