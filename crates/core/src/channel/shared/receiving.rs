//! Receiving on an mpsc or mpmc channel.

use super::ports::RecvPort;
use super::state::{Channel, Queue, Receivers};
use crate::channel::end::{End, Receives, ReceivesMany};
use crate::channel::rendezvous::Inbox;
use crate::channel::wait::{WaitQueue, Waiters, fence};
use crate::mpmc::position::Many;
use crate::mpmc::queue::{HeapQueue, SharedQueue};
use crate::mpmc::ring::Snag;
use alloc::vec::Vec;

/// A borrowed receiver. If it is the sole one, the borrow is exclusive.
pub struct RecvHandle<'a, T, R: Receivers>(pub(super) &'a Channel<T, R>);

impl<T, R: Receivers> RecvHandle<'_, T, R> {
    /// Wakes enough senders for the `count` slots that a claim has freed.
    #[inline]
    fn notify_senders(&self, count: usize) {
        #[inline(never)]
        fn wake<T, R: Receivers>(channel: &Channel<T, R>, count: usize) {
            channel.view().notify_senders(count);
        }

        if self.0.state.senders.is_waiting() {
            wake(self.0, count);
        }
    }

    /// The same on any queue. On nodes, senders wait for room only if the channel is growable.
    #[inline]
    fn note_room(&self, count: usize) {
        if self.0.state.capacity.is_some() {
            if R::SOLE && self.0.state.lap == 0 {
                // Pairs with the fence in `SendPort::last_look`, since this claim is a plain store.
                fence();
            }
            self.notify_senders(count);
        }
    }

    /// The rest of an attempt. There is one copy of it, however many callers have the first part.
    #[inline(never)]
    fn take_after(self, snag: Snag) -> Option<T> {
        match &self.0.queue {
            Queue::Ring(ring) => snag.recover(ring.head()),
            Queue::Nodes(nodes) => snag.recover(nodes.head()),
            Queue::Zero(_) => return self.inbox()?.take(),
        }
        // SAFETY: a sole receiver is borrowed exclusively.
        let message = unsafe { self.0.take_quietly() };
        if message.is_some() {
            self.note_room(1);
        }
        message
    }
}

impl<'a, T, R: Receivers> End for RecvHandle<'a, T, R> {
    type Item = T;
    type Port = RecvPort<'a, R>;

    #[inline]
    fn port(&self) -> RecvPort<'a, R> {
        RecvPort(self.0.view())
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        // SAFETY: as in `take`. Nothing else pops while the sole receiver is borrowed.
        unsafe {
            match &self.0.queue {
                Queue::Ring(ring) => ring.has_value::<R>(),
                Queue::Nodes(nodes) => nodes.has_value::<R>(),
                Queue::Zero(_) => false,
            }
        }
    }

    #[inline]
    fn is_contested(&self) -> bool {
        (self.0.state.receiver_queue()).is_some_and(WaitQueue::is_contested)
    }
}

impl<T, R: Receivers> Receives for RecvHandle<'_, T, R> {
    #[inline(always)]
    fn take(&mut self) -> Option<T> {
        let mut message = None;
        let taken = match &self.0.queue {
            Queue::Ring(ring) => ring
                .take_at_once(&mut message)
                .map(|()| self.notify_senders(1)),
            Queue::Nodes(nodes) => {
                // SAFETY: a sole receiver is borrowed exclusively.
                let taken = unsafe { nodes.take_at_once::<R>(&mut message) };
                taken.map(|()| self.note_room(1))
            }
            Queue::Zero(_) => Err(Snag::Unusual),
        };
        match taken {
            Ok(()) | Err(Snag::NotReady) => message,
            Err(snag) => Self(self.0).take_after(snag),
        }
    }

    #[inline]
    fn take_again(&mut self) -> Option<T> {
        Self(self.0).take_after(Snag::Unusual)
    }

    #[inline]
    fn inbox<'a>(&self) -> Option<Inbox<'a, T>>
    where
        Self: 'a,
    {
        let Channel { queue, state } = self.0;
        let Queue::Zero(Some(rendezvous)) = queue else {
            return None;
        };
        Some(rendezvous.inbox(Waiters::Many(&state.senders), state.receiver_queue()))
    }
}

impl<T, R: Receivers> ReceivesMany for RecvHandle<'_, T, R> {
    fn take_many(&mut self, messages: &mut Vec<T>, limit: usize) -> usize {
        match &self.0.queue {
            Queue::Ring(ring) => {
                // SAFETY: as in `take`.
                let count = unsafe { ring.take_many::<Many>(messages, limit) };
                if count > 0 {
                    self.notify_senders(count);
                }
                count
            }
            Queue::Nodes(nodes) => {
                // SAFETY: as in `take`.
                let count = unsafe { nodes.take_many::<R>(messages, limit) };
                if count > 0 {
                    self.note_room(count);
                }
                count
            }
            Queue::Zero(_) => self.inbox().map_or(0, |inbox| inbox.take_into(messages)),
        }
    }
}
