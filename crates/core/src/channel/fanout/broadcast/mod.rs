//! Every message for every receiver, but for those that a receiver is too slow for.
//!
//! Receivers come and go between two sends. So a message is for exactly the receivers that its send
//! counted, and each of them reads it, drops, or finds it replaced.

pub mod error;

use super::node::{MOST_READERS, Visit};
use super::ring::{Cursor, Ring, precedes};
use super::{Channel, Closing, Listens, News};
use crate::CapacityError;
use crate::channel::wait::{Role, Waiter};
use crate::primitive::Ordering::Relaxed;
use crate::primitive::Shared;
use crate::unwind::{Defer, finish};
use alloc::vec::Vec;
use error::{RecvError, SendError, TryRecvError};

/// How far into its backlog a receiver prefetches, in messages.
const LOOK_AHEAD: u64 = 8;

/// What any end can say about its channel.
pub struct Census {
    pub senders: usize,
    pub weak_senders: usize,
}

impl<T> Channel<T> {
    fn census(&self) -> Census {
        Census {
            senders: self.ends.senders(),
            weak_senders: self.ends.weak_senders.load(Relaxed),
        }
    }
}

pub struct Sender<T>(Shared<Channel<T>>);

impl<T> Sender<T> {
    pub fn new(capacity: usize) -> Result<Self, CapacityError> {
        Channel::new(capacity).map(Self)
    }

    #[inline]
    pub fn send(&self, message: T) -> Result<usize, SendError<T>> {
        let turn = self.0.ring.turn();
        let readers = self.0.ends.receivers();
        if readers == 0 {
            return Err(SendError(message));
        }
        let mut slot = Some(message);
        // SAFETY: there is a message, and `Receiver::new` keeps the count within its limit.
        unsafe { turn.publish(&mut slot, readers) };
        self.0.ends.announce();
        Ok(readers)
    }

    pub fn subscribe(&self) -> Receiver<T> {
        Receiver::new(self.0.clone())
    }

    pub fn downgrade(&self) -> WeakSender<T> {
        WeakSender::new(self.0.clone())
    }

    pub fn len(&self) -> usize {
        self.0.ring.unread()
    }

    pub fn capacity(&self) -> usize {
        self.0.ring.capacity()
    }

    pub fn receiver_count(&self) -> usize {
        self.0.ends.receivers()
    }

    pub fn census(&self) -> Census {
        self.0.census()
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq(&*self.0, &*other.0)
    }

    pub fn closing(&self) -> Closing<'_> {
        Closing(&self.0.ends)
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        let channel = self.0.clone();
        channel.ends.add_sender();
        Self(channel)
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.ends.remove_sender();
    }
}

pub struct WeakSender<T>(Shared<Channel<T>>);

impl<T> WeakSender<T> {
    fn new(channel: Shared<Channel<T>>) -> Self {
        channel.ends.weak_senders.fetch_add(1, Relaxed);
        Self(channel)
    }

    pub fn upgrade(&self) -> Option<Sender<T>> {
        let channel = self.0.clone();
        channel.ends.revive_sender().then(|| Sender(channel))
    }

    pub fn census(&self) -> Census {
        self.0.census()
    }
}

impl<T> Clone for WeakSender<T> {
    fn clone(&self) -> Self {
        Self::new(self.0.clone())
    }
}

impl<T> Drop for WeakSender<T> {
    fn drop(&mut self) {
        self.0.ends.weak_senders.fetch_sub(1, Relaxed);
    }
}

/// How far a receiver has got.
struct Progress {
    next: Cursor,
    /// A tail that it has seen, which is never before `next`. It spares a backlog the senders' cache line.
    limit: u64,
}

impl Progress {
    /// Whether a message has been sent at `next`.
    #[inline]
    fn has_backlog<T>(&mut self, ring: &Ring<T>) -> bool {
        if self.next.position == self.limit {
            self.limit = ring.tail().load();
        }
        self.next.position != self.limit
    }

    /// Moves past the next message and enters it, unless it has been replaced.
    ///
    /// # Safety
    ///
    /// The message is before `limit`, and was sent to this ring while the receiver was counted.
    #[inline]
    unsafe fn read<'a, T>(&mut self, ring: &'a Ring<T>) -> Option<Visit<'a, T>> {
        let later = self.limit.wrapping_sub(self.next.position) - 1;
        ring.prefetch(self.next, later.min(LOOK_AHEAD) as usize);
        // SAFETY: the caller's promise. The cursor moves on, so the message is marked only once.
        unsafe {
            let mut visit = ring.enter(self.next)?;
            visit.mark_read();
            ring.step(&mut self.next);
            Some(visit)
        }
    }

    /// Moves on to the oldest message that is left, after a `read` has failed. It returns by how many.
    #[cold]
    fn catch_up<T>(&mut self, ring: &Ring<T>) -> u64 {
        self.limit = ring.tail().load();
        let backlog = self.limit.wrapping_sub(self.next.position);
        let missed = backlog.saturating_sub(ring.capacity() as u64);
        debug_assert!(missed > 0, "a message went before the tail replaced it");
        ring.skip(&mut self.next, missed);
        missed
    }
}

pub struct Receiver<T> {
    channel: Shared<Channel<T>>,
    progress: Progress,
    waiter: Waiter,
}

impl<T> Receiver<T> {
    fn new(channel: Shared<Channel<T>>) -> Self {
        let next = channel.ring.between_sends(|next| {
            let has_room = channel.ends.receivers() < MOST_READERS;
            if has_room {
                channel.ends.add_receiver();
            }
            has_room.then_some(next)
        });
        let next = next.expect("a broadcast channel has too many receivers");
        let limit = next.position;
        let progress = Progress { next, limit };
        Self {
            channel,
            progress,
            waiter: Waiter::new(Role::Observer),
        }
    }

    pub fn resubscribe(&self) -> Self {
        Self::new(self.channel.clone())
    }

    #[inline]
    pub fn news(&self) -> News<'_> {
        self.channel.news(self.progress.next.position)
    }

    #[inline]
    pub fn reader(&mut self) -> Reader<'_, T> {
        Reader {
            channel: &self.channel,
            progress: &mut self.progress,
        }
    }

    /// Reads the next message, once the [`News`] has come. The receiver moves past it before `read` runs.
    #[inline]
    pub fn take<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, RecvError> {
        self.reader().take(read)
    }

    #[inline]
    pub fn try_take<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, TryRecvError> {
        if !self.has_news() {
            return Err(TryRecvError::Empty);
        }
        Ok(self.take(read)?)
    }

    /// Appends from 1 to `limit` messages, once the [`News`] has come. It stops before a gap, which the
    /// next call reports. It takes none that is sent meanwhile, so a flood cannot hold it.
    pub fn take_many(&mut self, messages: &mut Vec<T>, limit: usize) -> Result<usize, RecvError>
    where
        T: Clone,
    {
        self.progress.limit = self.channel.ring.tail().load();
        self.take(|message| messages.push(message.clone()))?;
        let mut count = 1;
        while count < limit && self.progress.next.position != self.progress.limit {
            // SAFETY: as in `take`.
            let Some(visit) = (unsafe { self.progress.read(&self.channel.ring) }) else {
                break;
            };
            messages.push(visit.value().clone());
            count += 1;
        }
        Ok(count)
    }

    pub fn len(&self) -> usize {
        let tail = self.channel.ring.tail().load();
        let backlog = tail.wrapping_sub(self.progress.next.position);
        backlog.try_into().unwrap_or(usize::MAX)
    }

    pub fn capacity(&self) -> usize {
        self.channel.ring.capacity()
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.channel.ends.senders() == 0
    }

    pub fn census(&self) -> Census {
        self.channel.census()
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq(&*self.channel, &*other.channel)
    }
}

impl<T> Listens for Receiver<T> {
    #[inline]
    fn has_news(&mut self) -> bool {
        self.progress.has_backlog(&self.channel.ring) || self.is_closed()
    }

    #[inline]
    fn listener(&mut self) -> (News<'_>, &mut Waiter) {
        (
            self.channel.news(self.progress.next.position),
            &mut self.waiter,
        )
    }
}

impl<T> Drop for Receiver<T> {
    /// Marks as read what was sent for this receiver. That is at most a ring's worth, whatever is sent
    /// meanwhile.
    fn drop(&mut self) {
        let Channel { ring, ends } = &*self.channel;
        let (end, left) = ring.between_sends(|next| (next.position, ends.remove_receiver()));
        let _rest = Defer(|| ends.see_off(left));
        let (news, waiter) = (self.channel.news(end), &mut self.waiter);
        let _waker = Defer(|| waiter.leave(&news));
        let progress = &mut self.progress;
        progress.limit = end;
        finish(|| {
            if !precedes(progress.next.position, end) {
                return false;
            }
            // SAFETY: the message is before `end`, which is where the receiver stopped being counted.
            if unsafe { progress.read(ring) }.is_none() {
                progress.catch_up(ring);
            }
            true
        });
    }
}

/// A borrow of a receiver whose [`News`] outlives a call, as a select needs.
pub struct Reader<'a, T> {
    channel: &'a Channel<T>,
    progress: &'a mut Progress,
}

impl<'a, T> Reader<'a, T> {
    #[inline]
    pub fn news(&self) -> News<'a> {
        self.channel.news(self.progress.next.position)
    }

    /// As [`Receiver::take`].
    #[inline]
    pub fn take<R>(self, read: impl FnOnce(&T) -> R) -> Result<R, RecvError> {
        let ring = &self.channel.ring;
        if !self.progress.has_backlog(ring) {
            return Err(RecvError::Closed);
        }
        // SAFETY: there is a backlog, and the receiver is counted until it drops.
        let Some(visit) = (unsafe { self.progress.read(ring) }) else {
            return Err(RecvError::Lagged(self.progress.catch_up(ring)));
        };
        let result = read(visit.value());
        // Not at the end of the scope, where a destructor that panics would leak the result.
        drop(visit);
        Ok(result)
    }
}
