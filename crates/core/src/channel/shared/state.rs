//! What the ends of an mpsc or mpmc channel share.
//!
//! Disconnection is the `CLOSED` flag in the queue's tail. A send claims its cell by
//! compare-and-swap on that same word, so it either comes before the close or fails.

use super::permits::Permits;
use super::ports::{Flavor, View};
use crate::channel::end::Users;
use crate::channel::rendezvous::Rendezvous;
use crate::channel::wait::{WaitQueue, Waiters, WakerSlot};
use crate::mpmc::heap::HeapRing;
use crate::mpmc::laps::lap_of;
use crate::mpmc::nodes::Nodes;
use crate::mpmc::position::{Many, One, Owners};
use crate::mpmc::queue::SharedQueue;
use crate::primitive::Ordering::{Acquire, Relaxed};
use crate::primitive::atomic::AtomicUsize;
use crate::unwind::finish;
use alloc::boxed::Box;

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
    Zero(Option<Box<Rendezvous<T>>>),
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
    #[inline]
    pub(super) fn new(queue: Queue<T>, capacity: Option<usize>, users: Users) -> Self {
        let lap = match &queue {
            Queue::Ring(ring) => lap_of(ring.capacity()),
            _ => 0,
        };
        let state = State {
            users,
            capacity,
            lap,
            senders: WaitQueue::default(),
            receivers: R::Waiters::default(),
            permits: Permits::default(),
            sender_count: AtomicUsize::new(1),
            weak_sender_count: AtomicUsize::new(0),
            receiver_count: AtomicUsize::new(1),
        };
        Self { queue, state }
    }

    #[inline]
    pub(super) fn view(&self) -> View<'_, R> {
        let flavor = match &self.queue {
            Queue::Ring(ring) => Flavor::of(ring),
            Queue::Nodes(nodes) => Flavor::of(nodes),
            Queue::Zero(Some(rendezvous)) => Flavor::Zero(&rendezvous.lobby),
            Queue::Zero(None) => Flavor::never(),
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

    /// Drops the queued messages if the last receiver has gone, and so has closed the channel.
    ///
    /// It waits for the sends in flight, and drops those too. A permit's send may come later, and
    /// calls this again. Its lock is the one here, so one of the two sees the other.
    pub(super) fn drain_if_deserted(&self) {
        // Acquire: pairs with the release in the receivers' drop, so their last pop is seen.
        if self.state.receiver_count.load(Acquire) > 0 {
            return;
        }
        if let Queue::Zero(Some(rendezvous)) = &self.queue {
            return rendezvous.lobby.desert();
        }
        finish(|| {
            let locked = self.state.permits.lock();
            // SAFETY: no receiver is left, and the lock lets one thread pop at a time.
            let message = (self.len() > 0).then(|| unsafe { self.pop() });
            drop(locked);
            message.is_some()
        });
    }

    /// Pops, unless the queue is empty. It wakes nobody.
    ///
    /// # Safety
    ///
    /// With `One` receiver, nothing else pops meanwhile.
    #[inline(never)]
    pub(super) unsafe fn pop(&self) -> Option<T> {
        // SAFETY: the caller's promise.
        unsafe {
            match &self.queue {
                // As in `take`, since a sender may be reading the head by a read-modify-write.
                Queue::Ring(ring) => ring.pop::<Many>(),
                Queue::Nodes(nodes) => nodes.pop::<R>(),
                Queue::Zero(_) => None,
            }
        }
    }
}
