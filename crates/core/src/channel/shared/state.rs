//! What the ends of an mpsc or mpmc channel share.
//!
//! Disconnection is the `CLOSED` flag in the queue's tail. A send claims its cell by
//! compare-and-swap on that same word, so it either comes before the close or fails.

use super::permits::{Count, Permits};
use super::ports::{Flavor, View};
use crate::CapacityError;
use crate::channel::end::{Capacity, Users};
use crate::channel::rendezvous::Rendezvous;
use crate::channel::wait::{WaitQueue, Waiters, WakerSlot};
use crate::mpmc::heap::HeapRing;
use crate::mpmc::laps::lap_of;
use crate::mpmc::nodes::Nodes;
use crate::mpmc::position::{Many, One, Owners};
use crate::mpmc::queue::SharedQueue;
use crate::primitive::Ordering::{Acquire, Relaxed};
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::{Contents, Shared};
use core::mem::MaybeUninit;

/// How many receivers a channel may have, and so where they wait.
pub trait Receivers: Owners {
    type Waiters: Default;

    fn waiters(of: &Self::Waiters) -> Waiters<'_>;
}

impl Receivers for One {
    type Waiters = WakerSlot;

    #[inline]
    fn waiters(slot: &WakerSlot) -> Waiters<'_> {
        Waiters::One(slot)
    }
}

impl Receivers for Many {
    type Waiters = WaitQueue;

    #[inline]
    fn waiters(queue: &WaitQueue) -> Waiters<'_> {
        Waiters::Many(queue)
    }
}

#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each message a load"
)]
#[repr(u8)]
pub(super) enum Queue<T> {
    Ring(HeapRing<T>),
    Nodes(Nodes<T>),
    /// The receivers that are never ready have no place to meet.
    Zero(Option<Rendezvous<T>>),
}

/// All of a channel that does not depend on its messages.
pub(super) struct State<R: Receivers> {
    pub(super) users: Users,
    pub(super) capacity: Option<usize>,
    /// The lap of a ring, or else 0.
    pub(super) lap: usize,
    pub(super) senders: WaitQueue,
    receivers: R::Waiters,
    pub(super) permits: Permits,
    // The counts are relaxed wherever an end is added, or they are only reported.
    pub(super) sender_count: AtomicUsize,
    pub(super) weak_sender_count: AtomicUsize,
    pub(super) receiver_count: AtomicUsize,
}

impl<R: Receivers> State<R> {
    #[inline]
    fn new(capacity: Capacity, users: Users) -> Self {
        let lap = match capacity {
            Capacity::Bounded(len @ 1..) => lap_of(len),
            _ => 0,
        };
        Self {
            users,
            capacity: capacity.limit(),
            lap,
            senders: WaitQueue::default(),
            receivers: R::Waiters::default(),
            permits: Permits::default(),
            sender_count: AtomicUsize::new(1),
            weak_sender_count: AtomicUsize::new(0),
            receiver_count: AtomicUsize::new(1),
        }
    }

    /// Makes one where it is to stay, since a move would cost as much again.
    #[inline(never)]
    fn write(place: &mut MaybeUninit<Self>, capacity: Capacity, users: Users) {
        place.write(Self::new(capacity, users));
    }

    #[inline]
    pub(super) fn receivers(&self) -> Waiters<'_> {
        R::waiters(&self.receivers)
    }

    /// The receivers' wait queue, if they may be many.
    #[inline]
    pub(super) fn receiver_queue(&self) -> Option<&WaitQueue> {
        match self.receivers() {
            Waiters::One(_) => None,
            Waiters::Many(queue) => Some(queue),
        }
    }
}

/// In this order, so that the queue's gaps lie between what is only read and what is written.
#[repr(C)]
pub struct Channel<T, R: Receivers> {
    pub(super) queue: Queue<T>,
    pub(super) state: State<R>,
}

// No user code runs while a channel is half changed.
impl<T, R: Receivers> core::panic::RefUnwindSafe for Channel<T, R> {}

impl<T, R: Receivers> Channel<T, R> {
    /// Makes the channel of the receivers that are never ready. It counts one sender and one receiver
    /// that do not exist, and so never leave.
    pub(super) fn never() -> Self {
        Self {
            queue: Queue::Zero(None),
            state: State::new(Capacity::Bounded(0), Users::Never),
        }
    }

    /// Makes a channel, and gives two owners of it.
    #[inline]
    pub(super) fn allocate(
        capacity: Capacity,
        users: Users,
    ) -> Result<(Shared<Self>, Shared<Self>), CapacityError> {
        let len = match capacity {
            Capacity::Bounded(len) => len,
            Capacity::Growable(_) | Capacity::Unbounded => 0,
        };
        // SAFETY: both fields are written. The buffer is zeroed, and stays in the channel.
        unsafe {
            Shared::pair_in_place(len, Contents::Zeroed, |channel: *mut Self, buffer| {
                let queue = &raw mut (*channel).queue;
                if len > 0 {
                    queue.write(Queue::Ring(HeapRing::on(buffer)));
                } else if capacity.limit() == Some(0) {
                    queue.write(Queue::Zero(Some(Rendezvous::new())));
                } else {
                    queue.write(Queue::Nodes(Nodes::new()));
                }
                State::<R>::write(&mut *(&raw mut (*channel).state).cast(), capacity, users);
            })
        }
    }

    #[inline]
    pub(super) fn view(&self) -> View<'_, R> {
        let flavor = match &self.queue {
            Queue::Ring(ring) => Flavor::of(ring),
            Queue::Nodes(nodes) => Flavor::of(nodes),
            Queue::Zero(rendezvous) => {
                Flavor::without_queue(rendezvous.as_ref().map(|it| &*it.lobby))
            }
        };
        let state = &self.state;
        View { state, flavor }
    }

    pub fn len(&self) -> usize {
        self.view().len()
    }

    pub fn capacity(&self) -> Option<usize> {
        self.state.capacity
    }

    #[inline]
    pub fn room(&self) -> Option<usize> {
        self.state.capacity.map(|_| self.view().room())
    }

    pub fn sender_count(&self) -> usize {
        self.state.sender_count.load(Relaxed)
    }

    pub fn weak_sender_count(&self) -> usize {
        self.state.weak_sender_count.load(Relaxed)
    }

    pub fn receiver_count(&self) -> usize {
        match self.state.users {
            Users::Never => 1,
            _ => self.state.receiver_count.load(Relaxed),
        }
    }

    #[inline]
    pub fn is_disconnected(&self) -> bool {
        self.view().is_closed()
    }

    pub fn close(&self) -> bool {
        self.view().close()
    }

    /// What the last sender does.
    #[inline(never)]
    pub(super) fn close_for_good(&self) {
        self.view().close_for_good();
    }

    /// Drops the queued messages if the last receiver has gone, and so has closed the channel.
    #[inline]
    pub(super) fn drain_if_deserted(&self) {
        // Acquire: pairs with the release in the receivers' drop, so their last pop is seen.
        if self.state.receiver_count.load(Acquire) > 0 {
            return;
        }
        // SAFETY: it is called only once no receiver is left, by one thread at a time.
        let pop_and_drop = |permits: Count<'_>| unsafe { self.pop_and_drop(permits) };
        self.view().drain(&pop_and_drop);
    }

    /// One step of [`View::drain`].
    ///
    /// # Safety
    ///
    /// No receiver is left.
    pub(super) unsafe fn pop_and_drop(&self, permits: Count<'_>) -> bool {
        // SAFETY: whoever else pops holds the permits' lock.
        let message = unsafe { self.take_quietly() };
        drop(permits);
        message.is_some()
    }

    /// Attempts to pop, and wakes nobody.
    ///
    /// # Safety
    ///
    /// With `One` receiver, nothing else pops meanwhile.
    #[inline(never)]
    pub(super) unsafe fn take_quietly(&self) -> Option<T> {
        // SAFETY: the caller's promise.
        unsafe {
            match &self.queue {
                // A sole receiver claims as `Many` do, since that orders its look at the senders.
                Queue::Ring(ring) => ring.take::<Many>(),
                Queue::Nodes(nodes) => nodes.take::<R>(),
                Queue::Zero(_) => None,
            }
        }
    }
}
