//! The sender of an spsc channel.

use super::ports::SendPort;
use super::state::Channel;
use crate::channel::end::{End, Reserves, Sends};
use crate::channel::rendezvous::Outbox;
use crate::channel::wait::Waiters;
use crate::primitive::Ordering::Relaxed;
use crate::primitive::{Batch, Shared};
use crate::spsc::storage::AnyWriter;

pub struct Sender<T> {
    /// Declared before `channel`, which holds its storage.
    queue: AnyWriter<T>,
    channel: Shared<Channel<T>>,
}

/// An exclusive borrow of the sender.
pub struct SendHandle<'a, T> {
    queue: &'a mut AnyWriter<T>,
    channel: &'a Channel<T>,
}

impl<T> Sender<T> {
    /// # Safety
    ///
    /// The channel is new, and has no other sender.
    #[inline]
    pub(super) unsafe fn new(channel: Shared<Channel<T>>) -> Self {
        // SAFETY: the caller's promise. The sender keeps the storage alive for longer than its cursor.
        let queue = unsafe { channel.storage.writer() };
        Self { queue, channel }
    }

    #[inline]
    pub fn handle(&mut self) -> SendHandle<'_, T> {
        SendHandle {
            queue: &mut self.queue,
            channel: &self.channel,
        }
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

    /// Releases any waker that it has kept.
    pub fn stop_waiting(&mut self) {
        self.channel.state.senders.clear();
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        let state = &self.channel.state;
        state.reserved.store(0, Relaxed);
        (self.channel.view()).disconnect(&state.senders, &state.receivers);
    }
}

impl<T> SendHandle<'_, T> {
    /// Whether there is room for a message. The receiver's drop makes room too, and a send that was
    /// waiting must not take that for a success, so the disconnection is looked at last.
    #[inline]
    fn may_send(&mut self) -> bool {
        self.queue.reserve(1) == 1 && !self.channel.state.is_disconnected()
    }

    #[inline]
    fn send_with(&mut self, push: impl FnOnce(&mut AnyWriter<T>) -> usize) -> usize {
        if !self.may_send() {
            return 0;
        }
        let count = push(self.queue);
        self.channel.sent();
        count
    }

    /// Attempts to send from the front of a slice that is not empty. At capacity 0 it hands one over.
    #[inline]
    pub fn offer_slice(&mut self, messages: &[T]) -> usize
    where
        T: Copy,
    {
        match self.outbox() {
            Some(outbox) => (outbox.try_send(&mut messages.first().copied()).is_ok()).into(),
            None => self.send_with(|queue| queue.push_slice(messages)),
        }
    }

    /// Gives the queue back the room of one permit, if one is out.
    fn restore(&mut self) {
        let reserved = &self.channel.state.reserved;
        if let Some(left) = reserved.load(Relaxed).checked_sub(1) {
            reserved.store(left, Relaxed);
            self.queue.restore();
        }
    }
}

impl<'a, T> End for SendHandle<'a, T> {
    type Item = T;
    type Port = SendPort<'a>;

    #[inline]
    fn port(&self) -> SendPort<'a> {
        SendPort(self.channel.view())
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        self.queue.available() > 0
    }
}

impl<T> Sends for SendHandle<'_, T> {
    #[inline]
    fn offer(&mut self, slot: &mut Option<T>) -> bool {
        let channel = self.channel;
        let sent = self.queue.offer(slot, || !channel.state.is_disconnected());
        if sent {
            channel.sent();
        }
        sent
    }

    fn offer_many(&mut self, messages: &mut Batch<'_, T>) -> usize {
        self.send_with(|queue| queue.push_many(messages))
    }

    #[inline]
    fn outbox<'a>(&self) -> Option<Outbox<'a, T>>
    where
        Self: 'a,
    {
        let senders = Waiters::One(&self.channel.state.senders);
        Some(self.channel.rendezvous.as_ref()?.outbox(senders, None))
    }
}

impl<T> Reserves for SendHandle<'_, T> {
    fn reserve(&mut self) -> bool {
        let reserved = self.may_send();
        if reserved {
            self.queue.withhold();
            let count = &self.channel.state.reserved;
            count.store(count.load(Relaxed) + 1, Relaxed);
        }
        reserved
    }

    fn send_reserved(&mut self, slot: &mut Option<T>) {
        self.restore();
        self.offer(slot);
    }

    fn release(&mut self, count: usize) {
        for _ in 0..count {
            self.restore();
        }
    }
}
