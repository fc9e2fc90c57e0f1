//! Sending on an mpsc or mpmc channel.

use super::permits::Count;
use super::ports::{Flavor, SendPort};
use super::state::{Channel, Queue, Receivers};
use crate::channel::attempt::persist;
use crate::channel::end::{End, Reserves, Sends};
use crate::channel::error::SendError;
use crate::channel::rendezvous::Outbox;
use crate::channel::wait::Waiters;
use crate::mpmc::nodes::Gate;
use crate::mpmc::position::{Many, RESERVED};
use crate::mpmc::queue::{SharedQueue, Status};
use crate::mpmc::ring::Snag;
use crate::primitive::{Backoff, Batch};
use crate::unwind::Defer;

/// How many slots a sender waits for.
pub trait Wanted {
    fn count(&self) -> usize;
}

pub struct OneSlot;

impl Wanted for OneSlot {
    #[inline]
    fn count(&self) -> usize {
        1
    }
}

impl Wanted for usize {
    fn count(&self) -> usize {
        *self
    }
}

/// A borrowed sender.
pub struct SendHandle<'a, T, R: Receivers, W = OneSlot> {
    pub(super) channel: &'a Channel<T, R>,
    pub(super) wanted: W,
}

/// A borrowed sender that reserves many slots at once.
pub type RoomHandle<'a, T, R> = SendHandle<'a, T, R, usize>;

impl<T, R: Receivers> Channel<T, R> {
    /// Locks the permits, for a push that must not call the allocator meanwhile.
    fn lock_to_push(&self) -> Count<'_> {
        let mut backoff = Backoff::NEW;
        loop {
            let permits = self.state.permits.lock();
            match &self.queue {
                Queue::Nodes(nodes) if !nodes.is_prepared() => {
                    drop(permits);
                    nodes.prepare(&mut backoff);
                }
                _ => return permits,
            }
        }
    }

    /// Pushes whatever the tail's flags. If the queue is bounded, the caller has made sure of room.
    fn push_reserved(&self, slot: &mut Option<T>) {
        match &self.queue {
            Queue::Ring(ring) => ring.push_reserved(slot),
            Queue::Nodes(nodes) => nodes.push_reserved(slot),
            Queue::Zero(_) => {}
        }
    }

    /// Whether permits are out on a bounded queue, so that a plain claim fails.
    #[inline]
    fn is_reserved(&self) -> bool {
        let tail = match &self.queue {
            Queue::Ring(ring) => ring.tail(),
            Queue::Nodes(nodes) if self.state.capacity.is_some() => nodes.tail(),
            _ => return false,
        };
        tail.load() & RESERVED != 0
    }

    /// The rest of an attempt. There is one copy of it, however many callers have the first part.
    #[inline(never)]
    fn offer_after(&self, snag: Snag, slot: &mut Option<T>) -> bool {
        let mut sent = match &self.queue {
            Queue::Ring(_) if snag == Snag::NotReady => false,
            Queue::Ring(ring) => {
                snag.recover(ring.tail());
                ring.offer(slot)
            }
            Queue::Nodes(nodes) => {
                snag.recover(nodes.tail());
                nodes.offer(slot, Gate::of_channel(self.state.capacity))
            }
            Queue::Zero(_) => false,
        };
        if !sent && self.is_reserved() {
            sent = self.offer_beside_permits(slot);
        }
        if sent {
            self.state.receivers().notify(1);
        }
        sent
    }

    /// Follows a plain claim that has failed. It pushes if that was only since permits are out.
    #[cold]
    #[inline(never)]
    fn offer_beside_permits(&self, slot: &mut Option<T>) -> bool {
        let permits = self.lock_to_push();
        let fits = slot.is_some() && self.view().has_room_beside(&permits);
        if fits {
            self.push_reserved(slot);
        }
        fits
    }
}

impl<'a, T, R: Receivers, W: Wanted> End for SendHandle<'a, T, R, W> {
    type Item = T;
    type Port = SendPort<'a, R>;

    #[inline]
    fn port(&self) -> SendPort<'a, R> {
        SendPort {
            view: self.channel.view(),
            wanted: self.wanted.count(),
        }
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        match (&self.channel.queue, self.wanted.count()) {
            (Queue::Ring(ring), 1) if ring.tail().load() & RESERVED == 0 => ring.has_vacancy(),
            (Queue::Zero(_), _) => false,
            _ => self.port().has_room(),
        }
    }

    #[inline]
    fn is_contested(&self) -> bool {
        self.channel.state.senders.is_contested()
    }
}

impl<T, R: Receivers, W: Wanted> Sends for SendHandle<'_, T, R, W> {
    #[inline(always)]
    fn offer(&mut self, slot: &mut Option<T>) -> bool {
        let channel = self.channel;
        let offered = match &channel.queue {
            Queue::Ring(ring) => ring.offer_at_once(slot),
            Queue::Nodes(nodes) if channel.state.capacity.is_none() => nodes.offer_at_once(slot),
            _ => Err(Snag::Unusual),
        };
        if let Err(snag) = offered {
            return channel.offer_after(snag, slot);
        }
        channel.state.receivers().notify(1);
        true
    }

    #[inline]
    fn offer_again(&mut self, slot: &mut Option<T>) -> bool {
        self.channel.offer_after(Snag::Unusual, slot)
    }

    fn offer_many(&mut self, messages: &mut Batch<'_, T>) -> usize {
        let channel = self.channel;
        let count = match &channel.queue {
            _ if channel.is_reserved() => {
                let mut slot = messages.pop_front();
                let sent = channel.offer_beside_permits(&mut slot);
                if let Some(refused) = slot {
                    messages.push_front(refused);
                }
                usize::from(sent)
            }
            Queue::Ring(ring) => ring.offer_many(messages),
            Queue::Nodes(nodes) => {
                nodes.offer_many(messages, Gate::of_channel(channel.state.capacity))
            }
            Queue::Zero(_) => 0,
        };
        if count > 0 {
            channel.state.receivers().notify(count);
        }
        count
    }

    #[inline]
    fn outbox<'a>(&self) -> Option<Outbox<'a, T>>
    where
        Self: 'a,
    {
        let Channel { queue, state } = self.channel;
        let Queue::Zero(Some(rendezvous)) = queue else {
            return None;
        };
        Some(rendezvous.outbox(Waiters::Many(&state.senders), state.receiver_queue()))
    }
}

impl<T, R: Receivers, W: Wanted> Reserves for SendHandle<'_, T, R, W> {
    fn reserve(&mut self) -> bool {
        self.channel.view().reserve(self.wanted.count())
    }

    fn send_reserved(&mut self, slot: &mut Option<T>) {
        let (channel, view) = (self.channel, self.channel.view());
        let permits = if channel.state.capacity.is_some() {
            // Under the lock, so that nobody counts both the permit and its message.
            let permits = channel.lock_to_push();
            if permits.any() {
                channel.push_reserved(slot);
            }
            permits
        } else {
            channel.push_reserved(slot);
            channel.state.permits.lock()
        };
        let _drain = Defer(|| channel.drain_if_deserted());
        let _either_side = Defer(|| view.wake_a_side());
        view.unlock_permits(permits, 1);
        channel.state.receivers().notify(1);
    }

    fn release(&mut self, count: usize) {
        self.channel.view().release(count);
    }
}

impl<T> SendHandle<'_, T, Many> {
    pub fn force_send(mut self, message: T) -> Result<Option<T>, SendError<T>> {
        let (channel, mut slot) = (self.channel, Some(message));
        if let Some(outbox) = self.outbox() {
            return match (outbox.try_send(&mut slot), slot) {
                (Err(Status::Disconnected), Some(message)) => Err(SendError(message)),
                (_, refused) => Ok(refused),
            };
        }
        let evicted = match (&channel.queue, slot.take()) {
            (Queue::Ring(ring), Some(message)) => ring.force_push(message),
            (_, mut slot) => {
                let _ = persist(&mut self, |end| end.offer(&mut slot).then_some(()));
                match slot {
                    Some(message) => Err(message),
                    None => return Ok(None),
                }
            }
        };
        let evicted = evicted.or_else(|message| channel.force_under_lock(message))?;
        channel.state.receivers().notify(1);
        Ok(evicted)
    }
}

impl<T> Channel<T, Many> {
    /// Pushes while no other sender can, and evicts to make room. It returns what it has evicted,
    /// which is the message itself if permits hold all the room.
    #[cold]
    fn force_under_lock(&self, message: T) -> Result<Option<T>, SendError<T>> {
        let view = self.view();
        let (Flavor::Queue { tail, .. }, Some(capacity)) = (view.flavor, self.state.capacity)
        else {
            return Err(SendError(message));
        };
        let mut permits = self.lock_to_push();
        let evicted = if !permits.reserve(tail, 0, || 0) {
            Err(SendError(message))
        } else if permits.left_of(capacity) == 0 {
            Ok(Some(message))
        } else {
            let (mut evicted, mut backoff) = (None, Backoff::NEW);
            while evicted.is_none() && permits.left_of(view.vacant(1)) == 0 {
                // SAFETY: the receivers are `Many`.
                evicted = unsafe { self.take_quietly() };
                if evicted.is_none() {
                    backoff.snooze();
                }
            }
            self.push_reserved(&mut Some(message));
            Ok(evicted)
        };
        view.unlock_permits(permits, 0);
        evicted
    }
}
