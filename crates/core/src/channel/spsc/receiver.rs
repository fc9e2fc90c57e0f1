//! The receiver of an spsc channel.

use super::ports::RecvPort;
use super::state::Channel;
use crate::channel::end::{End, Receives, ReceivesMany, Users};
use crate::channel::rendezvous::Inbox;
use crate::channel::wait::{Role, Waiter, Waiters};
use crate::primitive::Shared;
use crate::spsc::storage::AnyReader;
use crate::unwind::Defer;
use alloc::vec::Vec;
use core::mem::ManuallyDrop;

pub struct Receiver<T> {
    queue: ManuallyDrop<AnyReader<T>>,
    channel: Shared<Channel<T>>,
    /// The wait of its `Stream` or its pipe, which has no future to live in.
    waiter: Waiter,
}

/// An exclusive borrow of the receiver.
pub struct RecvHandle<'a, T> {
    queue: &'a mut AnyReader<T>,
    channel: &'a Channel<T>,
}

impl<T> Receiver<T> {
    /// # Safety
    ///
    /// The channel is new, and has no other receiver.
    #[inline]
    pub(super) unsafe fn new(channel: Shared<Channel<T>>) -> Self {
        // SAFETY: the caller's promise. The receiver keeps the storage alive for longer than its cursor.
        Self::with(unsafe { channel.storage.reader() }, channel)
    }

    #[inline]
    pub(super) fn with(queue: AnyReader<T>, channel: Shared<Channel<T>>) -> Self {
        Self {
            queue: ManuallyDrop::new(queue),
            channel,
            waiter: Waiter::new(Role::Observer),
        }
    }

    /// A handle, and the wait of its `Stream` or its pipe.
    #[inline]
    pub fn resume(&mut self) -> (RecvHandle<'_, T>, &mut Waiter) {
        let handle = RecvHandle {
            queue: &mut self.queue,
            channel: &self.channel,
        };
        (handle, &mut self.waiter)
    }

    /// At capacity 0 it ends the wait of its `Stream`, or the receiver could count as waiting twice.
    #[inline]
    pub fn handle(&mut self) -> RecvHandle<'_, T> {
        if self.waiter.is_listed() {
            self.stop_waiting();
        }
        self.resume().0
    }

    pub fn len(&self) -> usize {
        self.channel.view().len()
    }

    pub fn capacity(&self) -> Option<usize> {
        self.channel.state.capacity
    }

    pub fn room(&self) -> Option<usize> {
        self.channel.view().room()
    }

    pub fn is_disconnected(&self) -> bool {
        self.channel.view().is_closed()
    }

    pub fn set_slip(&mut self, allowed: bool) {
        self.queue.set_slip(allowed);
    }

    /// An end that sleeps at once does not slip.
    pub fn note_parking(&mut self, parks: bool) {
        self.set_slip(!parks);
    }

    /// Says that it is the reader of a pipe from now on.
    pub fn note_pipe(&self) {
        if let Some(rendezvous) = &self.channel.rendezvous {
            rendezvous.lobby.note_pipe();
        }
    }

    pub fn peek(&mut self) -> Option<&T> {
        self.front().first()
    }

    /// The oldest messages, as far as they lie in a row. At capacity 0 that is one which has been
    /// handed over.
    #[inline]
    pub fn front(&mut self) -> &[T] {
        match &self.channel.rendezvous {
            // SAFETY: this is the sole receiver, and the reference borrows it exclusively.
            Some(rendezvous) => unsafe { rendezvous.peek() }.map_or(&[], core::slice::from_ref),
            None => self.queue.front(),
        }
    }

    /// Drops the oldest `count` messages, which [`Self::front`] has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        match self.resume().0.inbox() {
            _ if count == 0 => {}
            Some(inbox) => drop(inbox.take()),
            None => {
                self.queue.discard(count);
                self.channel.received();
            }
        }
    }

    /// Ends the wait of its `Stream`, and releases any waker that it has kept.
    #[cold]
    pub fn stop_waiting(&mut self) {
        self.waiter.leave(&RecvPort(self.channel.view()));
        self.channel.state.receivers.clear();
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        // SAFETY: nothing below uses `self.queue`, and the receiver is gone after this.
        unsafe { ManuallyDrop::drop(&mut self.queue) };
        let channel = &*self.channel;
        if channel.state.users == Users::Never {
            return;
        }
        let _drain = Defer(|| match &channel.rendezvous {
            Some(rendezvous) => rendezvous.lobby.desert(),
            // SAFETY: the cursor has been dropped.
            None => unsafe { channel.drain() },
        });
        (channel.view()).disconnect(&channel.state.receivers, &channel.state.senders);
    }
}

impl<T> RecvHandle<'_, T> {
    /// Attempts to bring messages to the [front](Receiver::front), and returns how many are there.
    #[inline]
    pub fn fill(&mut self) -> usize {
        match self.inbox() {
            Some(inbox) => inbox.side().take_in_place().into(),
            None => self.queue.front().len(),
        }
    }

    /// Attempts to fill the front of a slice that is not empty, and returns how much.
    #[inline]
    pub fn take_slice(&mut self, messages: &mut [T]) -> usize
    where
        T: Copy,
    {
        if let (Some(inbox), Some(first)) = (self.inbox(), messages.first_mut()) {
            let Some(message) = inbox.take() else {
                return 0;
            };
            *first = message;
            return 1;
        }
        let count = self.queue.pop_slice(messages);
        if count > 0 {
            self.channel.received();
        }
        count
    }
}

impl<'a, T> End for RecvHandle<'a, T> {
    type Item = T;
    type Port = RecvPort<'a>;

    #[inline]
    fn port(&self) -> RecvPort<'a> {
        RecvPort(self.channel.view())
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        self.queue.available() > 0
    }
}

impl<T> Receives for RecvHandle<'_, T> {
    #[inline]
    fn take(&mut self) -> Option<T> {
        let channel = self.channel;
        match self.queue.pop() {
            None => self.inbox()?.take(),
            message => {
                channel.received();
                message
            }
        }
    }

    #[inline]
    fn inbox<'a>(&self) -> Option<Inbox<'a, T>>
    where
        Self: 'a,
    {
        let senders = Waiters::One(&self.channel.state.senders);
        Some(self.channel.rendezvous.as_ref()?.inbox(senders, None))
    }
}

impl<T> ReceivesMany for RecvHandle<'_, T> {
    fn take_many(&mut self, messages: &mut Vec<T>, limit: usize) -> usize {
        if let Some(inbox) = self.inbox() {
            return inbox.take_into(messages);
        }
        let count = self.queue.pop_many(messages, limit);
        if count > 0 {
            self.channel.received();
        }
        count
    }
}
