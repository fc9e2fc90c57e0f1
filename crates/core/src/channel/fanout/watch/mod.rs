//! The newest value, for any number of receivers. A value's *version* is the tail that follows it.

pub mod error;

use super::node::Visit;
use super::ring::Turn;
use super::{Channel, Closing, Listens, News};
use crate::channel::wait::{Role, Waiter};
use crate::primitive::Shared;
use crate::unwind::Defer;
use alloc::alloc::{Layout, handle_alloc_error};
use core::fmt;
use error::{RecvError, SendError, TryRecvError};

/// How often a modification clones outside its turn. If other senders outdate that many clones, it makes the
/// next one inside, so its worst case is one clone more than this.
const CLONES_OUTSIDE_THE_TURN: usize = 3;

/// A snapshot of a watch channel's value.
///
/// It holds no lock: senders go on, and it keeps showing the value that it was made with. It is `Send`,
/// and may be held across an `.await`. A value that has been replaced is dropped with its last `Ref`.
/// If that is forgotten, the value stays until the channel goes.
pub struct Ref<'a, T> {
    visit: Visit<'a, T>,
    has_changed: bool,
}

impl<T> Ref<'_, T> {
    /// Whether the receiver had not seen this value before the call that gave the `Ref`.
    /// It is `false` for a `Ref` from a sender.
    #[inline]
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    #[inline]
    fn version(&self) -> u64 {
        self.visit.position().wrapping_add(1)
    }
}

impl<T> core::ops::Deref for Ref<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.visit.value()
    }
}

impl<T: fmt::Debug> fmt::Debug for Ref<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ref")
            .field("value", &**self)
            .field("has_changed", &self.has_changed)
            .finish()
    }
}

/// A channel of capacity 1 that has been sent a value, and whose values nobody marks as read.
struct Watched<T>(Shared<Channel<T>>);

impl<T> Watched<T> {
    #[inline]
    fn version(&self) -> u64 {
        self.0.ring.tail().load()
    }

    #[inline]
    fn snapshot(&self) -> Ref<'_, T> {
        Ref {
            // SAFETY: that is what this type stands for.
            visit: unsafe { self.0.ring.enter_newest() },
            has_changed: false,
        }
    }

    /// A snapshot for a receiver that has seen that version.
    #[inline]
    fn snapshot_after(&self, seen: u64) -> Ref<'_, T> {
        let mut snapshot = self.snapshot();
        snapshot.has_changed = snapshot.version() != seen;
        snapshot
    }

    fn receiver(&self, seen: u64) -> Receiver<T> {
        let channel = Self(self.0.clone());
        channel.0.ends.add_receiver();
        Receiver {
            channel,
            seen,
            waiter: Waiter::new(Role::Observer),
        }
    }
}

pub struct Sender<T>(Watched<T>);

impl<T> Sender<T> {
    /// It fails the way `Box` does.
    pub fn new(value: T) -> Self {
        let channel = Channel::new(1).unwrap_or_else(|_| handle_alloc_error(Layout::new::<T>()));
        // SAFETY: there is a value, for one reader.
        unsafe { channel.ring.turn().publish(&mut Some(value), 1) };
        Self(Watched(channel))
    }

    #[inline]
    fn channel(&self) -> &Channel<T> {
        &self.0.0
    }

    /// Ends the turn with a new value, wakes the receivers, and only then drops the old one.
    #[inline]
    fn publish(&self, turn: Turn<'_, T>, value: T) {
        let mut slot = Some(value);
        // SAFETY: there is a value. Its one reader never marks it, so it stays until it is replaced.
        unsafe { turn.publish(&mut slot, 1) };
        self.channel().ends.announce();
    }

    #[inline]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        if self.receiver_count() == 0 {
            return Err(SendError(value));
        }
        self.publish(self.channel().ring.turn(), value);
        Ok(())
    }

    pub fn replace(&self, value: T) -> Ref<'_, T> {
        let turn = self.channel().ring.turn();
        let old = self.borrow();
        self.publish(turn, value);
        old
    }

    /// The same, but it waits until nobody else reads the old value, and gives that itself.
    pub fn replace_owned(&self, value: T) -> T {
        self.replace(value).visit.into_value()
    }

    /// A clone of the value, and a turn in which that value is still the newest.
    ///
    /// The caller binds them in this order, so that the clone drops after the turn, in a panic too.
    fn draft(&self) -> (T, Turn<'_, T>)
    where
        T: Clone,
    {
        let ring = &self.channel().ring;
        for _ in 0..CLONES_OUTSIDE_THE_TURN {
            let original = self.borrow();
            let draft = T::clone(&original);
            let turn = ring.turn();
            if !original.visit.is_replaced() {
                // The value is the newest, so dropping `original` runs no destructor.
                return (draft, turn);
            }
        }
        let turn = ring.turn();
        (T::clone(&self.borrow()), turn)
    }

    /// Sends a changed clone, if `modify` says so. No other send comes between the two.
    pub fn modify(&self, modify: impl FnOnce(&mut T) -> bool) -> bool
    where
        T: Clone,
    {
        let (mut draft, turn) = self.draft();
        let is_modified = modify(&mut draft);
        if is_modified {
            self.publish(turn, draft);
        }
        is_modified
    }

    /// The same, but after `false` the clone still replaces the value, under the old version.
    pub fn modify_keeping(&self, modify: impl FnOnce(&mut T) -> bool) -> bool
    where
        T: Clone,
    {
        let (mut draft, turn) = self.draft();
        let is_news = modify(&mut draft);
        if is_news {
            self.publish(turn, draft);
        } else {
            // SAFETY: there is a value, and the channel is a `Watched`.
            unsafe { turn.amend(&mut Some(draft)) };
        }
        is_news
    }

    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.0.snapshot()
    }

    pub fn subscribe(&self) -> Receiver<T> {
        self.0.receiver(self.0.version())
    }

    #[inline]
    pub fn receiver_count(&self) -> usize {
        self.channel().ends.receivers()
    }

    pub fn sender_count(&self) -> usize {
        self.channel().ends.senders()
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq(self.channel(), other.channel())
    }

    pub fn closing(&self) -> Closing<'_> {
        Closing(&self.channel().ends)
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        let channel = self.0.0.clone();
        channel.ends.add_sender();
        Self(Watched(channel))
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.channel().ends.remove_sender();
    }
}

pub struct Receiver<T> {
    channel: Watched<T>,
    /// The version that it has seen.
    seen: u64,
    waiter: Waiter,
}

impl<T> Receiver<T> {
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.channel.snapshot_after(self.seen)
    }

    #[inline]
    pub fn reader(&mut self) -> Reader<'_, T> {
        Reader {
            channel: &self.channel,
            seen: &mut self.seen,
            waiter: &mut self.waiter,
        }
    }

    #[inline]
    pub fn news(&self) -> News<'_> {
        self.channel.0.news(self.seen)
    }

    #[inline]
    pub fn has_changed(&self) -> Result<bool, RecvError> {
        if self.is_closed() {
            return Err(RecvError(()));
        }
        Ok(self.channel.version() != self.seen)
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.channel.0.ends.senders() == 0
    }

    pub fn mark_changed(&mut self) {
        self.seen = self.seen.wrapping_sub(1);
    }

    pub fn mark_unchanged(&mut self) {
        self.seen = self.channel.version();
    }

    /// Marks the change as seen, once the [`News`] has come.
    #[inline]
    pub fn take_change(&mut self) -> Result<(), RecvError> {
        let version = self.channel.version();
        if version == self.seen {
            return Err(RecvError(()));
        }
        self.seen = version;
        Ok(())
    }

    #[inline]
    pub fn try_take(&mut self) -> Result<T, TryRecvError>
    where
        T: Clone,
    {
        if !self.news().has_come() {
            return Err(TryRecvError::Empty);
        }
        Ok(self.reader().take()?)
    }

    pub fn same_channel(&self, other: &Self) -> bool {
        core::ptr::eq(&*self.channel.0, &*other.channel.0)
    }
}

impl<T> Listens for Receiver<T> {
    #[inline]
    fn has_news(&mut self) -> bool {
        self.news().has_come()
    }

    #[inline]
    fn listener(&mut self) -> (News<'_>, &mut Waiter) {
        (self.channel.0.news(self.seen), &mut self.waiter)
    }
}

impl<T> Clone for Receiver<T> {
    fn clone(&self) -> Self {
        self.channel.receiver(self.seen)
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        let ends = &self.channel.0.ends;
        let left = ends.remove_receiver();
        let _rest = Defer(|| ends.see_off(left));
        let (news, waiter) = (self.channel.0.news(self.seen), &mut self.waiter);
        waiter.leave(&news);
    }
}

/// A borrow of a receiver whose [`News`] and snapshots outlive a call, as a loop or a select needs.
pub struct Reader<'a, T> {
    channel: &'a Watched<T>,
    seen: &'a mut u64,
    waiter: &'a mut Waiter,
}

impl<'a, T> Reader<'a, T> {
    #[inline]
    pub fn news(&self) -> News<'a> {
        self.channel.0.news(*self.seen)
    }

    #[inline]
    pub fn borrow_and_update(&mut self) -> Ref<'a, T> {
        let snapshot = self.channel.snapshot_after(*self.seen);
        *self.seen = snapshot.version();
        snapshot
    }

    /// Borrows the new value and marks it as seen, once the [`News`] has come.
    #[inline]
    fn borrow_change(&mut self) -> Result<Ref<'a, T>, RecvError> {
        let snapshot = self.borrow_and_update();
        if !snapshot.has_changed {
            return Err(RecvError(()));
        }
        Ok(snapshot)
    }

    /// Clones the new value and marks it as seen, once the [`News`] has come.
    #[inline]
    pub fn take(&mut self) -> Result<T, RecvError>
    where
        T: Clone,
    {
        let snapshot = self.borrow_change()?;
        let value = T::clone(&snapshot);
        // Not at the end of the scope, where a destructor that panics would leak the clone.
        drop(snapshot);
        Ok(value)
    }

    /// Marks the value as seen, and gives it if it passes.
    pub fn test_present(&mut self, test: impl FnOnce(&T) -> bool) -> Option<Ref<'a, T>> {
        let snapshot = self.borrow_and_update();
        test(&snapshot).then_some(snapshot)
    }

    /// The same for a new value, once the [`News`] has come.
    pub fn test_change(
        &mut self,
        test: impl FnOnce(&T) -> bool,
    ) -> Result<Option<Ref<'a, T>>, RecvError> {
        let snapshot = self.borrow_change()?;
        Ok(test(&snapshot).then_some(snapshot))
    }
}

impl<T> Listens for Reader<'_, T> {
    #[inline]
    fn has_news(&mut self) -> bool {
        self.news().has_come()
    }

    #[inline]
    fn listener(&mut self) -> (News<'_>, &mut Waiter) {
        (self.channel.0.news(*self.seen), self.waiter)
    }
}
