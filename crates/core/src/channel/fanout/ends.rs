//! How many ends a channel has, and what they wait for.

use super::counter::Counter;
use crate::channel::wait_queue::WaitQueue;
use crate::channel::waiter::{Waiters, fence};
use crate::channel::{End, Status, Waiter};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicUsize;

/// The counts are relaxed wherever an end is added, or they are only reported. None can overflow, since
/// each end is also an owner of the channel.
pub(super) struct Ends {
    senders: AtomicUsize,
    receivers: AtomicUsize,
    pub(super) weak_senders: AtomicUsize,
    /// The receivers that wait for a message.
    listeners: WaitQueue,
    /// The senders that wait for the last receiver to go.
    closers: WaitQueue,
}

impl Ends {
    pub(super) fn new() -> Self {
        Self {
            senders: AtomicUsize::new(1),
            receivers: AtomicUsize::new(0),
            weak_senders: AtomicUsize::new(0),
            listeners: WaitQueue::default(),
            closers: WaitQueue::default(),
        }
    }

    #[inline]
    pub(super) fn senders(&self) -> usize {
        // Acquire: pairs with the release in `remove_sender`, so at 0 every message is seen.
        self.senders.load(Acquire)
    }

    #[inline]
    pub(super) fn receivers(&self) -> usize {
        // Acquire: pairs with the release in `remove_receiver`, so at 0 what they did before is seen.
        self.receivers.load(Acquire)
    }

    pub(super) fn add_sender(&self) {
        self.senders.fetch_add(1, Relaxed);
    }

    /// Adds a sender unless the last has gone, and returns whether it did.
    pub(super) fn revive_sender(&self) -> bool {
        let one_more = |count| (count > 0).then(|| count + 1);
        self.senders
            .fetch_update(Relaxed, Relaxed, one_more)
            .is_ok()
    }

    pub(super) fn remove_sender(&self) {
        // Release: pairs with the acquire in `senders`.
        if self.senders.fetch_sub(1, Release) == 1 {
            self.listeners.notify_all();
        }
    }

    pub(super) fn add_receiver(&self) {
        self.receivers.fetch_add(1, Relaxed);
    }

    /// Returns whether it was the last. The caller must then call [`Self::wake_closers`].
    pub(super) fn remove_receiver(&self) -> bool {
        // Release: pairs with the acquire in `receivers`.
        self.receivers.fetch_sub(1, Release) == 1
    }

    pub(super) fn wake_closers(&self) {
        self.closers.notify_all();
    }

    /// Wakes every receiver that waits, after the tail has moved.
    #[inline]
    pub(super) fn announce(&self) {
        fence();
        self.listeners.notify(usize::MAX);
    }
}

/// What a receiver waits for: a message that it has not seen, or the end of the senders.
///
/// Nobody can take either away from it. So the wait knows no message, and the receiver reads afterwards.
#[derive(Clone, Copy)]
pub struct News<'a> {
    ends: &'a Ends,
    tail: &'a Counter,
    seen: u64,
    /// Whether the receiver knows of a message already, and so need not read the tail.
    pub(super) is_known: bool,
}

impl<'a> News<'a> {
    #[inline]
    pub(super) fn new(ends: &'a Ends, tail: &'a Counter, seen: u64) -> Self {
        Self {
            ends,
            tail,
            seen,
            is_known: false,
        }
    }

    /// Whether the wait is over.
    #[inline]
    pub fn has_come(&self) -> bool {
        self.is_known || self.tail.load() != self.seen || self.ends.senders() == 0
    }
}

/// A receiver's [`News`], with the waiter that it keeps for its tasks.
pub struct Listener<'a> {
    pub news: News<'a>,
    pub waiter: &'a mut Waiter,
}

impl Listener<'_> {
    /// For a call that reads whatever is there, and must still take its turn among the tasks.
    pub fn without_wait(mut self) -> Self {
        self.news.is_known = true;
        self
    }

    /// Releases the waker, if one is kept.
    #[inline]
    pub fn leave(&mut self) {
        self.waiter.leave(&mut self.news);
    }
}

/// What a sender waits for in `closed`: a time with no receiver.
#[derive(Clone, Copy)]
pub struct Closing<'a>(pub(super) &'a Ends);

// SAFETY: temporary.
unsafe impl End for News<'_> {
    type Item = ();
    type Waiters = WaitQueue;
    type Others = WaitQueue;
    fn waiters(&self) -> &WaitQueue {
        &self.ends.listeners
    }
    fn others(&self) -> &WaitQueue {
        &self.ends.closers
    }
    fn looks_ready(&self) -> bool {
        self.has_come()
    }
    fn status(&self) -> Status {
        if self.has_come() {
            Status::Ready
        } else {
            Status::Blocked
        }
    }
    fn status_to_sleep(&self) -> Status {
        fence();
        self.status()
    }
    fn is_disconnected(&self) -> bool {
        false
    }
}
// SAFETY: temporary.
unsafe impl End for Closing<'_> {
    type Item = ();
    type Waiters = WaitQueue;
    type Others = WaitQueue;
    fn waiters(&self) -> &WaitQueue {
        &self.0.closers
    }
    fn others(&self) -> &WaitQueue {
        &self.0.listeners
    }
    fn looks_ready(&self) -> bool {
        self.0.receivers() == 0
    }
    fn status(&self) -> Status {
        if self.looks_ready() {
            Status::Disconnected
        } else {
            Status::Blocked
        }
    }
    fn status_to_sleep(&self) -> Status {
        self.status()
    }
    fn is_disconnected(&self) -> bool {
        self.looks_ready()
    }
}
