//! What the bounded and the unbounded shared queue have in common.
//!
//! Both keep values in stamped cells, and claim them by compare-and-swap on a position.
//! A position counts in steps of [`STEP`], which leaves its lowest bit for [`CLOSED`].

use crate::primitive::Ordering::{AcqRel, Acquire, Relaxed};
use crate::primitive::atomic::AtomicUsize;
use crate::primitive::{Backoff, cache, const_fn};
use crate::slip::SharedSlip;
use core::cell::UnsafeCell;
use core::mem::MaybeUninit;

/// Set in the tail of a channel's queue to make every later claim fail.
pub(super) const CLOSED: usize = 1;
pub(super) const STEP: usize = 2;

pub(crate) struct Cell<T> {
    /// Says whose turn it is. A release store of it hands the cell over.
    pub(super) stamp: AtomicUsize,
    #[cfg(slipring_loom)]
    shadow: loom::cell::UnsafeCell<()>,
    value: UnsafeCell<MaybeUninit<T>>,
}

impl<T> Cell<T> {
    /// How many cells ahead a side of the node queue prefetches.
    #[cfg(feature = "alloc")]
    pub(super) const AHEAD: usize = 8 * cache::LINE / size_of::<Self>();

    #[cfg(not(slipring_loom))]
    pub(super) const fn zeroed() -> Self {
        Self {
            stamp: AtomicUsize::new(0),
            value: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    /// Where the value is, for the owner of the cell to access now.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn value(&self) -> *mut T {
        #[cfg(slipring_loom)]
        self.shadow.with_mut(|_| ());
        self.value.get().cast()
    }

    /// Asks to own the line of the cell that is [`Self::AHEAD`] after this one.
    #[cfg(feature = "alloc")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn prefetch_ahead(&self) {
        if Self::AHEAD > 0 {
            cache::prefetch::<true>(core::ptr::from_ref(self).wrapping_add(Self::AHEAD).cast());
        }
    }
}

/// Cells on the heap. It never drops their values.
#[cfg(feature = "alloc")]
pub(super) struct Cells<T>(crate::primitive::Buffer<Cell<T>>);

#[cfg(feature = "alloc")]
impl<T> Cells<T> {
    /// Gives every cell of `buffer` the same `stamp`, without building one on the stack.
    pub(super) fn new(buffer: crate::primitive::Buffer<Cell<T>>, stamp: usize) -> Self {
        for index in 0..buffer.len() {
            // SAFETY: the cell is in the buffer, which nothing else uses yet.
            unsafe {
                let cell = buffer.slots().offset(index).get();
                (&raw mut (*cell).stamp).write(AtomicUsize::new(stamp));
                #[cfg(slipring_loom)]
                (&raw mut (*cell).shadow).write(loom::cell::UnsafeCell::new(()));
            }
        }
        Self(buffer)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn as_slice(&self) -> &[Cell<T>] {
        // SAFETY: `new` initialised every part of a cell that needs it.
        unsafe { core::slice::from_raw_parts(self.0.slots().address().cast(), self.0.len()) }
    }
}

#[cfg(slipring_loom)]
impl<T> Drop for Cells<T> {
    /// Has loom check that no access to a value races with the freeing.
    fn drop(&mut self) {
        self.as_slice().iter().for_each(|cell| _ = cell.value());
    }
}

/// What an operation would meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It can succeed now, or once a peer has left its cell.
    Ready,
    /// The queue is full, for a push, or empty, for a pop.
    Blocked,
    /// It can never succeed again.
    Disconnected,
}

impl Status {
    /// The status of a pop.
    pub(super) fn of_pop(head: usize, tail: usize) -> Self {
        if head == tail {
            Self::Blocked
        } else if head | CLOSED == tail {
            Self::Disconnected
        } else {
            Self::Ready
        }
    }
}

/// The position of the producers, or that of the consumers.
pub(crate) struct Position {
    pub(super) at: AtomicUsize,
    pub(super) slip: SharedSlip,
}

impl Position {
    const_fn! {
        pub(super) fn new(start: usize) -> Self {
            Self { at: AtomicUsize::new(start), slip: SharedSlip::new() }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn load(&self) -> usize {
        // Acquire: pairs with the release in `claim`, or in a plain move of this position. What
        // the mover had seen, of the other position and of the node, is then seen here too.
        self.at.load(Acquire)
    }

    /// Reads the position, as a thread must that goes to sleep on what it finds if `to_sleep`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read(&self, to_sleep: bool) -> usize {
        // AcqRel: pairs with `claim`. The two are read-modify-writes, so one comes first. Either
        // the sleeper sees the claim, or the claimer sees that the sleeper has enlisted.
        // A sole consumer claims by a plain store, so it and its sleepers fence instead.
        // Loom cannot tell this from relaxed, as each sleeper has just fenced for that reason.
        if to_sleep {
            self.at.fetch_add(0, AcqRel)
        } else {
            self.load()
        }
    }

    /// Claims the cells of `from..to`, unless the position has moved or been closed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn claim(&self, from: usize, to: usize) -> bool {
        // AcqRel: pairs with `read` and `load`, and with the claims before and after this one.
        self.at.compare_exchange(from, to, AcqRel, Relaxed).is_ok()
    }

    /// Sets [`CLOSED`], and returns whether this call did.
    #[cfg(feature = "alloc")]
    pub(crate) fn close(&self) -> bool {
        // AcqRel: pairs with `load`, so that whoever finds the queue closed sees what came before,
        // and with `claim`, so that the closer sees what the producers had.
        self.at.fetch_or(CLOSED, AcqRel) & CLOSED == 0
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn is_closed(&self) -> bool {
        self.load() & CLOSED != 0
    }

    /// This position, which is a head, and the `tail` at one moment, without [`CLOSED`].
    pub(super) fn snapshot(&self, tail: &Self) -> (usize, usize) {
        let mut before = tail.load();
        loop {
            let (head, after) = (self.load(), tail.load());
            if after == before {
                return (head, after & !CLOSED);
            }
            before = after;
        }
    }
}

/// Pauses after a lost claim, so that the winner gets a run.
#[cold]
#[inline(never)]
pub(super) fn step_aside() {
    if crate::slip::SLIPS {
        cache::pause(128);
    }
}

/// Repeats `attempt` while `status` is [`Status::Ready`], which waits out a peer inside its cell.
/// Without a result, the last call of `status` has said why.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn persist<E, R>(
    end: &mut E,
    mut attempt: impl FnMut(&mut E) -> Option<R>,
    mut status: impl FnMut(&E) -> Status,
) -> Option<R> {
    let mut backoff: Option<Backoff> = None;
    loop {
        let done = attempt(end);
        if done.is_some() {
            return done;
        }
        match (status(end), &mut backoff) {
            (Status::Ready, None) => backoff = Some(Backoff::default()),
            (Status::Ready, Some(backoff)) => backoff.snooze(),
            _ => return None,
        }
    }
}

/// A queue that many threads share. With `SOLE`, only one of them pops, and more cheaply.
///
/// `offer` and `take` may fail while a peer is inside a cell; only a status is exact.
pub(crate) trait SharedQueue {
    type Item;

    /// Pushes the value in `from`, which holds one, and returns whether it did.
    fn offer(&self, from: &mut Option<Self::Item>) -> bool;

    /// # Safety
    ///
    /// With `SOLE`, the caller is the only consumer that the queue has, and no value is evicted.
    unsafe fn take<const SOLE: bool>(&self) -> Option<Self::Item>;

    /// The oldest value, if it is there and complete. It stays until the next `take`.
    ///
    /// # Safety
    ///
    /// As for `take` with `SOLE`.
    #[cfg(feature = "alloc")]
    unsafe fn front(&self) -> Option<*const Self::Item>;

    /// `to_sleep` is as for [`Position::read`].
    fn push_status(&self, to_sleep: bool) -> Status;

    fn pop_status(&self, to_sleep: bool) -> Status;

    fn len(&self) -> usize;

    /// Pushes, unless the queue is full or closed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&self, value: Self::Item) -> Result<(), Self::Item> {
        let mut slot = Some(value);
        let _ = persist(
            &mut (),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |()| self.offer(&mut slot).then_some(()),
            |()| self.push_status(false),
        );
        match slot {
            None => Ok(()),
            Some(value) => Err(value),
        }
    }

    /// Pops, unless the queue is empty.
    ///
    /// # Safety
    ///
    /// As for `take`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn pop<const SOLE: bool>(&self) -> Option<Self::Item> {
        // SAFETY: the caller's promise.
        persist(
            &mut (),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |()| unsafe { self.take::<SOLE>() },
            |()| self.pop_status(false),
        )
    }

    /// The oldest value, unless the queue is empty.
    ///
    /// # Safety
    ///
    /// As for `front`, and the caller does not pop while the reference lives.
    #[cfg(feature = "alloc")]
    unsafe fn peek(&self) -> Option<&Self::Item> {
        // SAFETY: the caller's promise.
        unsafe {
            Some(&*persist(
                &mut (),
                |()| self.front(),
                |()| self.pop_status(false),
            )?)
        }
    }

    /// Drops every value.
    ///
    /// # Safety
    ///
    /// As for `take`.
    unsafe fn clear<const SOLE: bool>(&self) {
        // SAFETY: the caller's promise.
        crate::unwind::finish(|| unsafe { self.pop::<SOLE>() }.is_some());
    }
}
