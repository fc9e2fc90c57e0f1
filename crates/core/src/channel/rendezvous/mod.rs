//! What a channel of capacity 0 has for a queue: a place where senders and receivers meet.
//!
//! | who waits | as | until |
//! | --- | --- | --- |
//! | a send | an offer that holds its message | a receiver takes that |
//! | a `send` arm, which has no message yet | an offer with its select's choice | a receiver makes the choice |
//! | a thread that receives | a waiter with its choice | a sender makes the choice |
//! | a task that receives, and cannot commit to anything | a plain waiter | a sender wakes it |
//!
//! Receivers wait in one wait queue, so threads and tasks are served in one order. Whoever comes
//! second completes the meeting, under the lock. If the sender is an arm, it then owes a [`Promise`].
//! A message that counts as sent, and that no thread is committed to, is *handed over*: it stays here
//! for the next receiver.
//!
//! Only this file knows the message type. Below it, messages travel in parcels.

mod lobby;
mod parcel;
mod receiving;
mod sending;

pub(crate) use lobby::Lobby;
pub use receiving::{Met, RecvSide};
pub use sending::{Promise, SendSide};

use super::wait::{Next, WaitQueue, Waiter, Waiters};
use crate::mpmc::queue::Status;
use alloc::boxed::Box;
use core::marker::PhantomData;
use core::task::Waker;
use lobby::Place;

/// Every parcel in its lobby is for a `T`, since only the calls in this file give it letters.
pub(super) struct Rendezvous<T> {
    pub(super) lobby: Box<Lobby>,
    messages: PhantomData<(T, fn(T))>,
}

// SAFETY: the lock gives each message to one thread at a time, which moves it.
unsafe impl<T: Send> Sync for Rendezvous<T> {}

impl<T> Rendezvous<T> {
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            lobby: Lobby::new(),
            messages: PhantomData,
        }
    }

    /// `senders` are the channel's own, and so are `receivers` if it has a wait queue for them.
    #[inline]
    pub(super) fn outbox<'a>(
        &'a self,
        senders: Waiters<'a>,
        receivers: Option<&'a WaitQueue>,
    ) -> Outbox<'a, T> {
        Outbox(self.lobby.send_side(senders, receivers), PhantomData)
    }

    /// Only a receiver's handle may have this, since it can take a message that was peeked at.
    #[inline]
    pub(super) fn inbox<'a>(
        &'a self,
        senders: Waiters<'a>,
        receivers: Option<&'a WaitQueue>,
    ) -> Inbox<'a, T> {
        Inbox(self.lobby.recv_side(senders, receivers), PhantomData)
    }

    /// The oldest message that has been handed over.
    ///
    /// # Safety
    ///
    /// The caller is the sole receiver, and does not receive while the reference lives.
    pub(super) unsafe fn peek(&self) -> Option<&T> {
        let message = self.lobby.oldest_handed_over()?.cast::<Option<T>>();
        // SAFETY: the parcel is for a `T`. It stays where it is until a receiver takes it.
        unsafe { message.as_ref() }.as_ref()
    }
}

impl Lobby {
    #[inline]
    pub(super) fn send_side<'a>(
        &'a self,
        senders: Waiters<'a>,
        receivers: Option<&'a WaitQueue>,
    ) -> SendSide<'a> {
        SendSide(Place::new(self, senders, receivers))
    }

    #[inline]
    pub(super) fn recv_side<'a>(
        &'a self,
        senders: Waiters<'a>,
        receivers: Option<&'a WaitQueue>,
    ) -> RecvSide<'a> {
        RecvSide {
            place: Place::new(self, senders, receivers),
            choice: None,
        }
    }
}

/// The calls of a sender that move a message.
pub struct Outbox<'a, T>(SendSide<'a>, PhantomData<&'a Rendezvous<T>>);

impl<'a, T> Outbox<'a, T> {
    pub fn side(&self) -> SendSide<'a> {
        self.0
    }

    /// The one step of a send. While it waits, its message is in the channel and not in `slot`.
    pub fn send(&self, waiter: &mut Waiter, slot: &mut Option<T>, waker: &Waker) -> Next {
        self.0.send(waiter, slot, waker)
    }

    /// Gives up a send. Its message is then in `slot`, unless a receiver has taken it.
    pub fn withdraw(&self, waiter: &mut Waiter, slot: &mut Option<T>) {
        self.0.withdraw(waiter, slot);
    }

    /// Sends the message in `slot` if a receiver waits.
    pub fn try_send(&self, slot: &mut Option<T>) -> Result<(), Status> {
        self.0.try_send(slot)
    }

    /// Keeps a promise with the message in `slot`, which stays there if no receiver is left.
    pub fn fulfil(&self, promise: Promise, slot: &mut Option<T>) {
        self.0.settle(promise, Some(slot));
    }
}

/// The calls of a receiver that move a message.
pub struct Inbox<'a, T>(RecvSide<'a>, PhantomData<&'a Rendezvous<T>>);

impl<'a, T> Inbox<'a, T> {
    pub fn side(&self) -> RecvSide<'a> {
        self.0
    }

    /// A task's attempt.
    #[cold]
    pub(super) fn take(&self) -> Option<T> {
        let mut message = None;
        self.0.take(&mut message);
        message
    }

    /// The same into a batch, and returns how many it has taken.
    pub(super) fn take_into(&self, messages: &mut alloc::vec::Vec<T>) -> usize {
        let before = messages.len();
        messages.extend(self.take());
        messages.len() - before
    }

    /// Takes the message that is the answer to a thread's ticket, once it has come.
    pub fn collect(&self, ticket: u64) -> Option<T> {
        let mut message = None;
        self.0.collect(ticket, &mut message);
        message
    }

    /// Takes a message if a sender waits. If that is an arm, it waits while the message is made.
    pub(super) fn try_recv(&self) -> Result<T, Status> {
        let ticket = self.0.try_meet()?;
        self.collect(ticket).ok_or(Status::Blocked)
    }
}
