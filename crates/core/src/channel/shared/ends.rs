//! The owners of an mpsc or mpmc channel, and what their coming and going does to it.

use super::permits::Count;
use super::ports::{Flavor, RecvPort, unbounded_room};
use super::receiving::RecvHandle;
use super::sending::{OneSlot, RoomHandle, SendHandle};
use super::state::{Channel, Queue, Receivers};
use crate::CapacityError;
use crate::channel::end::{Capacity, Users};
use crate::channel::wait::{Role, Waiter, Waiters, rescue};
use crate::mpmc::position::{Many, One};
use crate::mpmc::queue::HeapQueue;
use crate::primitive::Ordering::{AcqRel, Relaxed};
use crate::primitive::Shared;
use crate::primitive::atomic::AtomicUsize;
use crate::unwind::Defer;
use core::ops::Deref;

pub struct Sender<T, R: Receivers>(Shared<Channel<T, R>>);

pub struct WeakSender<T, R: Receivers>(Shared<Channel<T, R>>);

pub struct Receiver<T, R: Receivers> {
    channel: Shared<Channel<T, R>>,
    /// The wait of its `Stream`, which has no future to live in.
    waiter: Waiter,
}

#[allow(clippy::type_complexity, reason = "it is a pair or an error")]
#[inline]
pub fn channel<T, R: Receivers>(
    capacity: Capacity,
    users: Users,
) -> Result<(Sender<T, R>, Receiver<T, R>), CapacityError> {
    let (sender, receiver) = Channel::allocate(capacity, users)?;
    Ok((Sender(sender), Receiver::new(receiver)))
}

/// Counts an end out, and returns whether it was the last of its side.
#[inline]
fn depart(count: &AtomicUsize) -> bool {
    // AcqRel: pairs with itself in the other ends, so the last one closes after their work.
    count.fetch_sub(1, AcqRel) == 1
}

impl<T, R: Receivers> Sender<T, R> {
    #[inline]
    pub fn handle(&self) -> SendHandle<'_, T, R> {
        SendHandle {
            channel: self,
            wanted: OneSlot,
        }
    }

    /// A handle that reserves `wanted` slots at once, unless there can never be that many.
    pub fn room_handle(&self, wanted: usize) -> Option<RoomHandle<'_, T, R>> {
        let channel = &**self;
        let fits = wanted <= self.capacity().unwrap_or(unbounded_room(wanted));
        fits.then_some(SendHandle { channel, wanted })
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq::<Channel<T, R>>(&**self, &**other)
    }

    pub fn downgrade(&self) -> WeakSender<T, R> {
        WeakSender::new(&self.0)
    }

    /// It holds for all the ends of this side.
    pub fn set_slip(&self, allowed: bool) {
        if let Flavor::Queue { tail, .. } = self.view().flavor {
            tail.slip.allow(allowed);
        }
    }

    /// The slip belongs to a whole side, so how one end waits does not change it.
    pub fn note_parking(&mut self, _: bool) {}

    /// A shared sender has no wait of its own.
    pub fn stop_waiting(&mut self) {}
}

impl<T, R: Receivers> Clone for Sender<T, R> {
    #[inline]
    fn clone(&self) -> Self {
        let channel = self.0.clone();
        channel.state.sender_count.fetch_add(1, Relaxed);
        Self(channel)
    }
}

impl<T, R: Receivers> Drop for Sender<T, R> {
    #[inline]
    fn drop(&mut self) {
        if depart(&self.state.sender_count) {
            self.close_for_good();
        }
    }
}

impl<T, R: Receivers> WeakSender<T, R> {
    fn new(channel: &Shared<Channel<T, R>>) -> Self {
        let channel = channel.clone();
        channel.state.weak_sender_count.fetch_add(1, Relaxed);
        Self(channel)
    }

    /// Makes a sender unless the last has gone. The channel may be closed.
    pub fn upgrade(&self) -> Option<Sender<T, R>> {
        // A count that has reached zero stays there: its last sender is closing the channel.
        let channel = self.0.clone();
        let one_more = |count| (count > 0).then_some(count + 1);
        let senders = &channel.state.sender_count;
        senders.fetch_update(Relaxed, Relaxed, one_more).ok()?;
        Some(Sender(channel))
    }
}

impl<T, R: Receivers> Clone for WeakSender<T, R> {
    fn clone(&self) -> Self {
        Self::new(&self.0)
    }
}

impl<T, R: Receivers> Drop for WeakSender<T, R> {
    fn drop(&mut self) {
        self.0.state.weak_sender_count.fetch_sub(1, Relaxed);
    }
}

impl<T, R: Receivers> Receiver<T, R> {
    #[inline]
    pub(super) fn new(channel: Shared<Channel<T, R>>) -> Self {
        let waiter = Waiter::new(Role::Observer);
        Self { channel, waiter }
    }

    /// It holds for all the ends of this side.
    pub fn set_slip(&self, allowed: bool) {
        if let Flavor::Queue { head, .. } = self.view().flavor {
            head.slip.allow(allowed);
        }
    }

    /// The slip belongs to a whole side, so how one end waits does not change it.
    pub fn note_parking(&mut self, _: bool) {}

    /// Tells apart the receivers that are never ready, which all share one channel. Those never
    /// enlist, so the number is kept where a ticket would be. For any other receiver it is 0.
    fn name(&self) -> u64 {
        match self.state.users {
            Users::Never => self.waiter.ticket,
            _ => 0,
        }
    }

    pub(super) fn named(mut self, name: u64) -> Self {
        self.waiter.ticket = name;
        self
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq::<Channel<T, R>>(&**self, &**other) && self.name() == other.name()
    }

    /// A handle, and the wait of its `Stream`.
    #[inline]
    pub fn resume(&mut self) -> (RecvHandle<'_, T, R>, &mut Waiter) {
        (RecvHandle(&self.channel), &mut self.waiter)
    }

    /// Ends the wait of its `Stream`, and releases any waker that it has kept.
    #[cold]
    pub fn stop_waiting(&mut self) {
        stop_waiting(&RecvPort(self.channel.view()), &mut self.waiter);
    }
}

#[inline]
fn stop_waiting<R: Receivers>(port: &RecvPort<'_, R>, waiter: &mut Waiter) {
    waiter.leave(port);
    if let Waiters::One(slot) = port.0.state.receivers() {
        slot.clear();
    }
}

impl<T> Receiver<T, One> {
    /// At capacity 0 it ends the wait of its `Stream`, or the receiver could count as waiting twice.
    #[inline]
    pub fn handle(&mut self) -> RecvHandle<'_, T, One> {
        if self.waiter.is_listed() {
            self.stop_waiting();
        }
        RecvHandle(&self.channel)
    }

    pub fn peek(&mut self) -> Option<&T> {
        // SAFETY: this is the sole receiver, and the reference borrows it exclusively.
        let front = unsafe {
            match &self.channel.queue {
                Queue::Ring(ring) => ring.peek(),
                Queue::Nodes(nodes) => nodes.peek(),
                Queue::Zero(rendezvous) => rendezvous.as_ref()?.peek(),
            }
        };
        if front.is_none() {
            rescue(&RecvPort(self.channel.view()));
        }
        front
    }
}

impl<T> Receiver<T, Many> {
    #[inline]
    pub fn handle(&self) -> RecvHandle<'_, T, Many> {
        RecvHandle(&self.channel)
    }
}

impl<T> Clone for Receiver<T, Many> {
    fn clone(&self) -> Self {
        let channel = self.channel.clone();
        channel.state.receiver_count.fetch_add(1, Relaxed);
        Self::new(channel).named(self.name())
    }
}

impl<T, R: Receivers> Drop for Receiver<T, R> {
    #[inline(never)]
    fn drop(&mut self) {
        let Self { channel, waiter } = self;
        // SAFETY: it is called only once no receiver is left, by one thread at a time.
        let pop_and_drop = |permits: Count<'_>| unsafe { channel.pop_and_drop(permits) };
        leave(&RecvPort(channel.view()), waiter, &pop_and_drop);
    }
}

/// What a receiver does when it drops.
#[inline(never)]
fn leave<R: Receivers>(
    port: &RecvPort<'_, R>,
    waiter: &mut Waiter,
    pop_and_drop: &dyn Fn(Count<'_>) -> bool,
) {
    let _depart = Defer(|| {
        if depart(&port.0.state.receiver_count) {
            let _drain = Defer(|| port.0.drain(pop_and_drop));
            port.0.close();
        }
    });
    stop_waiting(port, waiter);
}

impl<T, R: Receivers> Deref for Sender<T, R> {
    type Target = Channel<T, R>;

    #[inline]
    fn deref(&self) -> &Channel<T, R> {
        &self.0
    }
}

impl<T, R: Receivers> Deref for WeakSender<T, R> {
    type Target = Channel<T, R>;

    fn deref(&self) -> &Channel<T, R> {
        &self.0
    }
}

impl<T, R: Receivers> Deref for Receiver<T, R> {
    type Target = Channel<T, R>;

    #[inline]
    fn deref(&self) -> &Channel<T, R> {
        &self.channel
    }
}
