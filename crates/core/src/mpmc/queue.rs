//! What the bounded and the unbounded shared queue have in common.

#[cfg(feature = "alloc")]
use super::position::{CLOSED, FLAGS};
use super::position::{Owners, Position};
#[cfg(feature = "alloc")]
use crate::primitive::Backoff;
use crate::primitive::Ordering::SeqCst;
use crate::primitive::atomic::fence;

/// What an operation would meet.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It can succeed now, or once another thread has left its cell.
    Ready,
    /// The queue is full, for a push, or empty, for a pop.
    Blocked,
    /// It can never succeed again.
    Disconnected,
}

#[cfg(feature = "alloc")]
impl Status {
    /// The status of a pop. While permits are out, a closed queue may still get values.
    #[inline]
    pub(crate) fn of_pop(head: usize, tail: usize) -> Self {
        if head != tail & !FLAGS {
            Self::Ready
        } else if tail & FLAGS == CLOSED {
            Self::Disconnected
        } else {
            Self::Blocked
        }
    }
}

/// A queue that many threads push to. `O` says how many of them pop.
///
/// `offer` and `take` may fail while another thread is inside a cell. Only the positions are exact.
///
/// # Safety
///
/// Where a method takes an `O`, `One` is the caller's promise that it is the only consumer which
/// the queue ever has at a time, and that no value is evicted.
pub(crate) trait SharedQueue {
    type Item;

    fn head(&self) -> &Position;

    fn tail(&self) -> &Position;

    fn len(&self) -> usize;

    /// # Safety
    ///
    /// See the trait.
    unsafe fn take<O: Owners>(&self) -> Option<Self::Item>;

    /// Allows or rules out the pauses of both sides.
    fn set_slip(&self, allowed: bool) {
        self.head().slip.allow(allowed);
        self.tail().slip.allow(allowed);
    }
}

/// Comes between an operation's failure and its look at the other side's position.
#[inline]
pub(crate) fn order_failures() {
    // SeqCst: pairs with itself on the other side. Of a pop that finds nothing and a push that
    // finds no room, one then sees what the other's side has claimed.
    fence(SeqCst);
}

/// What the receivers of channels and of mpsc queues need of a shared queue besides.
#[cfg(feature = "alloc")]
pub(crate) trait HeapQueue: SharedQueue {
    /// Moves up to `limit` values to the back of `values`, and returns how many.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
    unsafe fn take_many<O: Owners>(
        &self,
        values: &mut alloc::vec::Vec<Self::Item>,
        limit: usize,
    ) -> usize;

    /// Whether a `take` is likely to succeed. It is cheap to ask again and again.
    ///
    /// # Safety
    ///
    /// See [`SharedQueue`].
    unsafe fn has_value<O: Owners>(&self) -> bool;

    /// The oldest value, if it is there and complete. It stays until the next `take`.
    ///
    /// # Safety
    ///
    /// As for `take` with `One`.
    unsafe fn front(&self) -> Option<*const Self::Item>;

    /// The status of a pop that has failed.
    #[inline]
    fn pop_status(&self) -> Status {
        let head = self.head().load();
        order_failures();
        Status::of_pop(head, self.tail().load())
    }

    /// The oldest value, unless the queue is empty.
    ///
    /// # Safety
    ///
    /// As for `front`, and the caller does not pop while the reference lives.
    unsafe fn peek(&self) -> Option<&Self::Item> {
        let mut backoff = Backoff::NEW;
        loop {
            // SAFETY: the caller's promise.
            let front = unsafe { self.front().map(|front| &*front) };
            if front.is_some() || self.pop_status() != Status::Ready {
                return front;
            }
            backoff.snooze();
        }
    }
}
