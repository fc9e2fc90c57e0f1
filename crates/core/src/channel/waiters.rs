//! Who waits on one side of a channel, and how they are woken.
//!
//! A sleeper enlists, which raises `flag`, and then looks at the queue again. A mover changes the
//! queue, and then looks at `flag`. One of them must see the other:
//!
//! | the mover is | it orders its two steps by | and the sleeper by |
//! | --- | --- | --- |
//! | a shared end | its claim, a read-modify-write | a read-modify-write of the same position |
//! | an end with one owner | [`fence`] | [`fence`] |
//! | a blocking spsc end | nothing | parking with a timeout until it is woken |
//!
//! Disconnection ignores `flag`. It goes through the lock, or the waker's slot, as enlisting does.

use super::list::{Interest, List};
use crate::primitive::Ordering::{Acquire, Relaxed, Release, SeqCst};
use crate::primitive::atomic::{self, AtomicBool};
use crate::primitive::{AtomicWaker, Lock};
use crate::unwind::finish;
use core::task::Waker;

/// Keeps an earlier store ahead of a later load.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn fence() {
    // SeqCst: pairs with this same fence on the other side, as in the table above.
    atomic::fence(SeqCst);
}

/// One wait's standing with its [`Waiters`]. It must be given to `leave` in the end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ticket {
    key: Option<usize>,
    interest: Interest,
    /// The wake-ups that it has had, and has neither used nor found to have nothing behind them.
    /// A wait that lines up again while it retries can collect several.
    pub(super) owes: u32,
    /// It has been first in line, and returns there if another end beat it to the queue.
    senior: bool,
}

impl Ticket {
    pub fn new(interest: Interest) -> Self {
        Self {
            interest,
            ..Self::default()
        }
    }

    /// Whether leaving would do anything.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_active(&self) -> bool {
        self.key.is_some() | (self.owes > 0)
    }

    fn note_wake_up(&mut self) {
        self.senior = self.interest == Interest::Counted;
        self.owes = self.owes.saturating_add(u32::from(self.senior));
    }
}

pub struct Waiters {
    /// Whether anyone waits for a message, or for room, and has not been woken.
    flag: AtomicBool,
    room: Room,
}

enum Room {
    Sole(AtomicWaker),
    Shared(Lock<List>),
}

// No user code runs while either kind of room is half changed.
impl core::panic::UnwindSafe for Waiters {}
impl core::panic::RefUnwindSafe for Waiters {}

impl Waiters {
    /// With `sole`, the side has one owner, and so at most one waiter.
    pub(super) fn new(sole: bool) -> Self {
        let room = if sole {
            Room::Sole(AtomicWaker::default())
        } else {
            Room::Shared(Lock::default())
        };
        Self {
            flag: AtomicBool::new(false),
            room,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn any(&self) -> bool {
        // Relaxed: the caller has ordered this after its change to the queue, as in the table.
        self.flag.load(Relaxed)
    }

    /// Changes the list, and brings the flag up to date.
    fn edit<R>(&self, list: &Lock<List>, change: impl FnOnce(&mut List) -> R) -> R {
        list.with(|list| {
            let before = list.in_line() > 0;
            let result = change(list);
            if before != (list.in_line() > 0) {
                // Relaxed: the lock orders the writers, and the table the readers.
                self.flag.store(!before, Relaxed);
            }
            result
        })
    }

    /// Wakes enough waiters for `count` new messages or free slots.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn notify(&self, count: usize) {
        if self.any() {
            self.wake(count);
        }
    }

    #[cold]
    pub(super) fn wake(&self, mut owed: usize) {
        match &self.room {
            Room::Sole(slot) => {
                // Acquire: pairs with the release swap in `enlist`, so the waker is in its slot.
                if self.flag.swap(false, Acquire)
                    && let Some(waker) = slot.take()
                {
                    waker.wake();
                }
            }
            Room::Shared(list) => {
                // Those who are woken may line up again at once, so go round only once.
                let mut turns: Option<usize> = None;
                finish(|| {
                    if owed == 0 || turns == Some(0) {
                        return false;
                    }
                    let first = self.edit(list, |list| {
                        turns = turns.unwrap_or(list.in_line()).checked_sub(1);
                        list.take_first()
                    });
                    let Some((waker, interest)) = first else {
                        return false;
                    };
                    owed -= usize::from(interest == Interest::Counted);
                    waker.wake();
                    true
                });
            }
        }
    }

    /// Wakes everyone, once the channel is disconnected.
    pub(super) fn wake_all(&self) {
        match &self.room {
            Room::Sole(slot) => slot.take().into_iter().for_each(Waker::wake),
            Room::Shared(list) => {
                let mut keys = 0..list.with(|list| list.keys());
                finish(|| {
                    let next = self.edit(list, |list| keys.find_map(|key| list.take(key)));
                    next.map(Waker::wake).is_some()
                });
            }
        }
    }

    /// Collects a wake-up before an attempt, so that one which comes later is not taken as used.
    pub(super) fn resume(&self, ticket: &mut Ticket) {
        if let (Room::Shared(list), Some(key)) = (&self.room, ticket.key)
            && list.with(|list| list.waker(key).is_none() && list.remove(key).is_none())
        {
            ticket.key = None;
            ticket.note_wake_up();
        }
    }

    /// Has `waker` woken by the next change. The caller must then look at the queue again.
    pub(super) fn enlist(&self, ticket: &mut Ticket, waker: &Waker) {
        match &self.room {
            Room::Sole(slot) => {
                // The slot would drop the old waker while it is locked.
                let stale = ticket.key.and_then(|_| slot.take());
                slot.register(waker);
                ticket.key = Some(0);
                // Release: pairs with the acquire swap in `wake`.
                self.flag
                    .swap(ticket.interest != Interest::Disconnection, Release);
                drop(stale);
            }
            Room::Shared(list) => {
                let waker = waker.clone();
                let stale = self.edit(list, |list| {
                    if let Some(key) = ticket.key {
                        if let Some(waiting) = list.waker(key) {
                            return Some(core::mem::replace(waiting, waker));
                        }
                        list.remove(key);
                        ticket.note_wake_up();
                    }
                    ticket.key = Some(list.insert(waker, ticket.interest, ticket.senior));
                    None
                });
                drop(stale);
            }
        }
    }

    /// Ends a wait: releases its waker, and passes on a wake-up that it did not use.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&self, ticket: &mut Ticket) {
        if ticket.is_active() {
            self.withdraw(ticket);
        }
    }

    #[cold]
    fn withdraw(&self, ticket: &mut Ticket) {
        let mut old = core::mem::replace(ticket, Ticket::new(ticket.interest));
        let stale = old.key.and_then(|key| match &self.room {
            // Whoever lowered the flag takes the waker too.
            Room::Sole(_) if old.interest != Interest::Disconnection && !self.any() => None,
            Room::Sole(slot) => {
                // Relaxed: lowering the flag only spares the other side a needless look.
                self.flag.swap(false, Relaxed);
                slot.take()
            }
            Room::Shared(list) => self.edit(list, |list| list.remove(key)).or_else(|| {
                old.note_wake_up();
                None
            }),
        });
        if old.owes > 0 {
            self.wake(old.owes as usize);
        }
        drop(stale);
    }
}
