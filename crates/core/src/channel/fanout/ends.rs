//! How many ends a channel has, and how they wake each other.

use crate::channel::wait::{WaitQueue, fence};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicUsize;

/// While there are so many receivers, their list keeps its memory, or each send would allocate it again.
const CROWD: usize = 32;

/// The counts are relaxed wherever an end is added, or they are only reported. None can overflow, since
/// each end is also an owner of the channel.
pub(super) struct Ends {
    senders: AtomicUsize,
    receivers: AtomicUsize,
    pub(super) weak_senders: AtomicUsize,
    /// The receivers that wait for a message.
    pub(super) listeners: WaitQueue,
    /// The senders that wait for the last receiver to go.
    pub(super) closers: WaitQueue,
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

    /// Returns how many are left, which the caller must pass to [`Self::see_off`].
    pub(super) fn remove_receiver(&self) -> usize {
        // Release: pairs with the acquire in `receivers`.
        self.receivers.fetch_sub(1, Release) - 1
    }

    /// The rest of a receiver's going, which must not be done under a lock.
    pub(super) fn see_off(&self, left: usize) {
        if left < CROWD {
            self.listeners.trim();
        }
        if left == 0 {
            self.closers.notify_all();
        }
    }

    /// Wakes every receiver that waits, after the tail has moved.
    #[inline]
    pub(super) fn announce(&self) {
        // Pairs with the fence in the `last_look` of `News`.
        fence();
        self.listeners.notify_observers();
    }
}
