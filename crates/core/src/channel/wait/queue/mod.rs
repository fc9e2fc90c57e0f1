//! The waiters of a shared side.
//!
//! *Sleepers* are woken singly, oldest first. *Observers* are all woken together.
//!
//! A waiter draws a ticket when it enlists. Waking it takes its entry out, so a missing entry is how
//! it learns of the wake-up. A sleeper that is then beaten to the queue goes back in under the same
//! ticket, and so keeps its place.

mod enlisting;
mod takers;
mod waking;

pub(crate) use takers::{Picked, Taker, TakerKind};

use super::precedence::Precedence;
use super::rescue::Rescue;
use super::spinner::Seat;
use super::waiter::{Role, short};
use super::{Choice, Tickets};
use crate::primitive::Ordering::{Relaxed, Release};
use crate::primitive::atomic::{AtomicU8, AtomicUsize};
use crate::primitive::{Guard, Lock};
use core::task::Waker;

// The bits of `WaitQueue::occupied`. Each stays set until its list is empty.
/// There are sleepers.
const SLEEPERS: u8 = 1;
/// A sleeper wants more than one slot.
const BULK: u8 = 2;
/// There are observers.
const OBSERVERS: u8 = 4;
/// An observer wants to hear of every change, and not only of disconnection.
const ATTENTIVE: u8 = 8;

#[derive(Clone, Copy, PartialEq)]
enum List {
    Sleepers,
    Observers,
}

impl List {
    #[inline]
    fn of(role: Role) -> Self {
        match role {
            Role::Single | Role::Overtaker => Self::Sleepers,
            Role::Observer | Role::Bystander | Role::Closed => Self::Observers,
        }
    }

    #[inline]
    fn bits(self) -> u8 {
        match self {
            Self::Sleepers => SLEEPERS | BULK,
            Self::Observers => OBSERVERS | ATTENTIVE,
        }
    }
}

/// One waiter. Dropping it runs user code, so that happens outside every lock.
pub(super) struct Entry {
    waker: Waker,
    /// How many slots or messages it takes at once. Some observers take none.
    wanted: usize,
    choice: Option<Choice>,
}

#[derive(Default)]
struct Lists {
    lists: [Tickets<Entry>; 2],
    /// The last ticket drawn. The first is 1.
    drawn: u64,
}

/// `occupied` and `oldest` are written under the lock. The channel orders the relaxed readers of
/// `occupied`, as `port.rs` describes.
#[derive(Default)]
pub struct WaitQueue {
    occupied: AtomicU8,
    /// The [`short`] ticket at the front of each list. Anyone older has been woken.
    oldest: [AtomicUsize; 2],
    pub(super) precedence: Precedence,
    pub(super) rescue: Rescue,
    pub(super) seat: Seat,
    lists: Lock<Lists>,
}

impl WaitQueue {
    #[inline]
    fn has(&self, bits: u8) -> bool {
        self.occupied.load(Relaxed) & bits != 0
    }

    /// Whether anyone waits for a message or for room.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.has(SLEEPERS | ATTENTIVE)
    }

    #[inline]
    pub fn has_sleepers(&self) -> bool {
        self.has(SLEEPERS)
    }

    /// Whether a beaten waiter has precedence, so that a new call may have to step back.
    #[inline]
    pub fn is_contested(&self) -> bool {
        self.precedence.is_held()
    }

    /// Whether `supply` is enough for one of the sleepers.
    pub(super) fn could_serve(&self, supply: usize) -> bool {
        if supply == 0 || !self.has(BULK) {
            return supply > 0 && self.has_sleepers();
        }
        let mut guard = self.lists.lock();
        let mut sleepers = guard.lists[List::Sleepers as usize].starting_at(0);
        sleepers.any(|(_, entry)| entry.wanted <= supply)
    }

    pub(super) fn count(&self) -> usize {
        let guard = self.lists.lock();
        let observers = if self.has(ATTENTIVE) {
            guard.lists[List::Observers as usize].span()
        } else {
            0
        };
        guard.lists[List::Sleepers as usize].span() + observers
    }

    /// Brings the atomics up to date after a change to one list. `added` are a new entry's bits.
    #[inline]
    fn note_change(&self, guard: &Guard<'_, Lists>, list: List, added: u8) {
        let occupied = self.occupied.load(Relaxed);
        let (oldest, occupied) = match guard.lists[list as usize].oldest() {
            Some(ticket) => (short(ticket), occupied | added),
            None => (usize::MAX, occupied & !list.bits()),
        };
        // Release: pairs with the acquire in `was_woken`.
        self.oldest[list as usize].store(oldest, Release);
        self.occupied.store(occupied, Relaxed);
    }

    /// Unlocks after entries have left a list.
    #[inline]
    fn unlock(&self, mut guard: Guard<'_, Lists>, list: List) {
        self.note_change(&guard, list, 0);
        if list == List::Sleepers {
            let _spare = guard.lists[list as usize].shrink();
            drop(guard);
        }
    }
}
