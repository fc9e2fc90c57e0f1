//! The door of the waiting room.
//!
//! A waiter enlists, and then takes a last look at the queue. A mover changes the queue, and then
//! looks whether anyone has enlisted. One of them must see the other, and the channel sees to that:
//!
//! | the mover is | it orders its two steps by | and the waiter by |
//! | --- | --- | --- |
//! | an mpsc, mpmc or oneshot end | its claim, a read-modify-write | a read-modify-write of the same word |
//! | an spsc end, or the receiver of a growable mpsc channel | a fence | a fence |
//! | a permit that is dropped, or an end at capacity 0 | a lock | the same lock |
//! | an spsc end that skips the fence | nothing | sleeping with a timeout |

use super::{Choice, Stalled, WaitQueue, WakerSlot};
use crate::mpmc::queue::Status;

/// One side of a channel, without its message type.
pub trait Port {
    /// Where this side waits.
    fn waiters(&self) -> Waiters<'_>;

    /// Exactly what an attempt would meet.
    fn status(&self) -> Status;

    /// The same without a fence, for a caller that will ask again before it relies on `Blocked`.
    #[inline]
    fn glance(&self) -> Status {
        self.status()
    }

    /// The same, for a waiter that has just enlisted and will sleep if it is blocked.
    fn last_look(&self) -> Status;

    /// A number that changes whenever this side's status may have, and that grows by about two for
    /// each message that passes.
    fn progress(&self) -> usize;

    /// How many messages, or free slots, this side could have now. Only a shared side is asked.
    #[inline]
    fn supply(&self) -> usize {
        usize::MAX
    }

    /// What one waiter asks for.
    #[inline]
    fn demand(&self) -> Demand<'_> {
        Demand::ONE
    }

    /// The other side, if it has sleepers who could go on, and whose wake-ups may therefore have
    /// gone to futures that nobody polls.
    #[inline]
    fn stalled(&self) -> Option<Stalled<'_>> {
        None
    }

    /// Whether it is blocked for ever, so that a waiter need not enlist.
    #[inline]
    fn is_never_ready(&self) -> bool {
        false
    }

    /// Whether the other side may overlook a waiter, whose sleep then needs a timeout.
    #[inline]
    fn needs_timer(&self) -> bool {
        false
    }
}

/// What one waiter asks for.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    /// How many free slots or messages it needs at once.
    pub count: usize,
    /// If it is a thread at capacity 0, what a sender commits it through.
    pub choice: Option<&'a Choice>,
}

impl Demand<'_> {
    pub const ONE: Self = Self {
        count: 1,
        choice: None,
    };
}

/// Where one side waits.
#[derive(Clone, Copy)]
pub enum Waiters<'a> {
    One(&'a WakerSlot),
    Many(&'a WaitQueue),
}

impl Waiters<'_> {
    /// Wakes enough waiters for `count` new messages.
    #[inline]
    pub fn notify(self, count: usize) {
        match self {
            Self::One(slot) => slot.notify(),
            Self::Many(queue) => queue.notify(count),
        }
    }

    /// Wakes everyone, once the channel is disconnected.
    #[inline]
    pub fn notify_all(self) {
        match self {
            Self::One(slot) => slot.notify_all(),
            Self::Many(queue) => queue.notify_all(),
        }
    }

    /// How many wait for a message or for room.
    pub fn count(self) -> usize {
        match self {
            Self::One(slot) => slot.is_waiting().into(),
            Self::Many(queue) => queue.count(),
        }
    }
}
