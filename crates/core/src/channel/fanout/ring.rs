//! The newest messages, in one order, for any number of readers.
//!
//! Senders take turns under a lock, and readers take none. A send has three steps:
//!
//! 1. It fills a vacant node, and points the next slot at it.
//! 2. It raises the tail. From then on the message is sent, and not before.
//! 3. It shuts the node of the message that is now one too many.
//!
//! The ring has one slot more than its capacity, so step 1 overwrites only a message that was shut by
//! the send before. A reader that misses its message therefore always finds a tail that accounts for it.

use super::counter::Counter;
use super::node::{Node, Visit};
use super::pool::{Extra, Pool, Returns};
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::atomic::AtomicPtr;
use crate::primitive::cache::{Apart, cold_path, prefetch_to_write};
use crate::primitive::{Buffer, Guard, Lock};
use crate::unwind::finish;
use core::ptr::{NonNull, null_mut};

pub(super) struct Slot<T> {
    /// The node of the last message that was sent to this slot. It may have moved on since.
    node: AtomicPtr<Node<T>>,
    /// The node that the slot brings to the pool. As a rule it is that one, so a read touches one line.
    own: Node<T>,
}

/// A message's place in the order, and its slot. The position wraps, so it does not give the slot.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) position: u64,
    index: usize,
}

/// Whether one position comes before another.
#[inline]
pub(super) fn precedes(earlier: u64, later: u64) -> bool {
    later.wrapping_sub(earlier) as i64 > 0
}

/// The slot of a position, in a ring of two.
#[inline]
fn index_of(position: u64) -> usize {
    (position.wrapping_sub(Counter::START) % 2) as usize
}

/// What only the sender whose turn it is may use.
struct Writer<T> {
    pool: Pool<T>,
    /// The slot of the next message.
    index: usize,
    /// How many slots have been initialised. Each is as late as it can be, so its page is too.
    prepared: usize,
}

impl<T> Writer<T> {
    /// Fills a vacant node, and points `slot` at it.
    ///
    /// # Safety
    ///
    /// The pool is not empty. The rest is as for [`Node::fill`].
    #[inline]
    unsafe fn place(
        &mut self,
        slot: &Slot<T>,
        position: u64,
        message: &mut Option<T>,
        readers: usize,
    ) {
        // SAFETY: the caller's promise.
        unsafe {
            let node = self.pool.take();
            node.as_ref().fill(position, message, readers);
            // Release: pairs with the acquire in `enter_slot`. A reader that came for an earlier message
            // sees the node initialised, and the tail that has replaced its own.
            slot.node.store(node.as_ptr(), Release);
        }
    }

    /// Shuts a node of this ring, and takes it back unless a reader is inside.
    ///
    /// # Safety
    ///
    /// As for [`Node::replace`].
    #[inline]
    unsafe fn retire(&mut self, node: NonNull<Node<T>>, replaced: &mut Option<T>) {
        // SAFETY: the caller's promise. `replace` says whether the node is vacant and this thread's.
        unsafe {
            if node.as_ref().replace(replaced) {
                self.pool.put(node);
            }
        }
    }
}

impl<T> Default for Writer<T> {
    fn default() -> Self {
        Self {
            pool: Pool::default(),
            index: 0,
            prepared: 0,
        }
    }
}

/// In this order, so that the gaps lie between what is only read and what is written.
#[repr(C)]
pub(super) struct Ring<T> {
    slots: Buffer<Slot<T>>,
    returns: Returns<T>,
    /// The senders' lock, and the position of the next message.
    sides: Apart<Lock<Writer<T>>, Counter>,
}

// SAFETY: the ring owns its nodes, which are `Send` and `Sync` for such a `T`. The rest is atomic or locked.
unsafe impl<T: Send + Sync> Send for Ring<T> {}
// SAFETY: the same.
unsafe impl<T: Send + Sync> Sync for Ring<T> {}

impl<T> Ring<T> {
    /// There must be at least two slots.
    pub(super) fn new(slots: Buffer<Slot<T>>) -> Self {
        let ring = Self {
            slots,
            returns: Returns::new(),
            sides: Apart::new(Lock::default(), Counter::new()),
        };
        ring.prepare_slot(&mut ring.sides.head.lock());
        ring
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.slots.len() - 1
    }

    #[inline]
    pub(super) fn tail(&self) -> &Counter {
        &self.sides.tail
    }

    /// # Safety
    ///
    /// The slot has been prepared, as each has that a message was sent to.
    #[inline]
    unsafe fn slot(&self, index: usize) -> &Slot<T> {
        // SAFETY: the caller's promise. A slot is changed only through its atomics and cells.
        unsafe { &*self.slots.slots().offset(index).address().cast() }
    }

    /// Initialises the next slot, and gives its node to the pool.
    #[cold]
    fn prepare_slot(&self, writer: &mut Writer<T>) {
        assert!(writer.prepared < self.slots.len());
        // SAFETY: the slot is in the buffer, and nobody has used it. Its node lives as long as the ring.
        unsafe {
            let slot = self.slots.slots().offset(writer.prepared).get();
            (&raw mut (*slot).node).write(AtomicPtr::new(null_mut()));
            (&raw mut (*slot).own).write(Node::vacant());
            writer.pool.put(NonNull::from(&(*slot).own));
        }
        writer.prepared += 1;
    }

    #[inline]
    fn index_after(&self, index: usize) -> usize {
        if index == self.capacity() {
            0
        } else {
            index + 1
        }
    }

    #[inline]
    pub(super) fn step(&self, cursor: &mut Cursor) {
        cursor.position = cursor.position.wrapping_add(1);
        cursor.index = self.index_after(cursor.index);
    }

    pub(super) fn skip(&self, cursor: &mut Cursor, count: u64) {
        let slots = self.slots.len();
        cursor.position = cursor.position.wrapping_add(count);
        cursor.index = (cursor.index + (count % slots as u64) as usize) % slots;
    }

    /// Asks to own the line of the slot that is `distance` after `cursor`, unless the ring wraps before it.
    ///
    /// A reader loads from that line and then writes it. If another core has read the message last, that
    /// is two transfers in a row, and this makes them one, ahead of time. At worst it takes the line from
    /// a reader that is at that slot now, which costs each of them one more miss.
    #[inline]
    pub(super) fn prefetch(&self, cursor: Cursor, distance: usize) {
        let index = cursor.index + distance;
        if index < self.slots.len() {
            prefetch_to_write(self.slots.slots().offset(index).address());
        }
    }

    /// Enters the node that a slot points at, if it is open. It may hold a later message of any slot.
    ///
    /// # Safety
    ///
    /// The caller has seen a tail that is past a message of this slot.
    #[inline]
    unsafe fn enter_slot(&self, index: usize) -> Option<Visit<'_, T>> {
        // SAFETY: by the caller's promise the slot points at a node of this ring, and none is ever freed.
        unsafe {
            // Acquire: pairs with the release in `publish`, for a pointer that is newer than that tail.
            let node = &*self.slot(index).node.load(Acquire);
            node.enter(&self.returns)
        }
    }

    /// Enters the message at `cursor`, unless it has been replaced or read by all.
    ///
    /// # Safety
    ///
    /// The cursor is this ring's, and the caller has seen a tail that is past it.
    #[inline]
    pub(super) unsafe fn enter(&self, cursor: Cursor) -> Option<Visit<'_, T>> {
        // SAFETY: the caller's promise.
        let visit = unsafe { self.enter_slot(cursor.index) }?;
        (visit.position() == cursor.position).then_some(visit)
    }

    /// Enters a message that was the newest at some time during the call. It tries again only if
    /// another has been sent meanwhile.
    ///
    /// # Safety
    ///
    /// The capacity is 1, a message has been sent, and none is ever marked as read.
    #[inline]
    pub(super) unsafe fn enter_newest(&self) -> Visit<'_, T> {
        loop {
            let newest = self.tail().load().wrapping_sub(1);
            // SAFETY: the tail is past that message, and two slots take turns.
            let Some(visit) = (unsafe { self.enter_slot(index_of(newest)) }) else {
                cold_path();
                continue;
            };
            // A later message will do once it is sent, or a flood could starve this reader.
            let position = visit.position();
            if position != newest {
                cold_path();
                if !precedes(position, self.tail().load()) {
                    continue;
                }
            }
            // An amendment has the position of a sent message, and counts only once it is in the slot.
            // SAFETY: both slots have been prepared since the first send.
            if visit.is_in(unsafe { self.slot(index_of(position)) }.node.load(Relaxed)) {
                return visit;
            }
            cold_path();
        }
    }

    /// Runs `action` between two sends, and gives it the place of the next message.
    pub(super) fn between_sends<R>(&self, action: impl FnOnce(Cursor) -> R) -> R {
        let writer = self.sides.head.lock();
        action(Cursor {
            position: self.tail().load(),
            index: writer.index,
        })
    }

    /// How many of the messages some receiver has yet to read. Those are the newest, so it bisects.
    pub(super) fn unread(&self) -> usize {
        let writer = self.sides.head.lock();
        let (mut at_least, mut at_most) = (0, writer.prepared - 1);
        while at_least < at_most {
            let age = at_most - (at_most - at_least) / 2;
            let index = (writer.index + self.slots.len() - age) % self.slots.len();
            // SAFETY: the last `prepared - 1` sends went to the slots before `writer.index`, and their
            // nodes have not been given up.
            if unsafe { &*self.slot(index).node.load(Relaxed) }.is_unread() {
                at_least = age;
            } else {
                at_most = age - 1;
            }
        }
        at_least
    }

    /// Waits for the other senders.
    #[inline]
    pub(super) fn turn(&self) -> Turn<'_, T> {
        let mut writer = self.sides.head.lock();
        if writer.pool.is_empty() {
            writer = self.restock(writer);
        }
        Turn { ring: self, writer }
    }

    /// Finds a vacant node. It unlocks to allocate, so that nobody waits for this thread's allocator.
    #[cold]
    fn restock<'a>(&'a self, mut writer: Guard<'a, Writer<T>>) -> Guard<'a, Writer<T>> {
        writer.pool.collect(&self.returns);
        if writer.pool.is_empty() {
            drop(writer);
            let extra = Extra::new();
            writer = self.sides.head.lock();
            writer.pool.adopt(extra);
        }
        writer
    }
}

impl<T> Drop for Ring<T> {
    fn drop(&mut self) {
        let mut prepared = 0..self.sides.head.lock().prepared;
        finish(|| {
            let Some(index) = prepared.next() else {
                return false;
            };
            // SAFETY: the slot is initialised, and is not used again.
            unsafe { self.slots.slots().offset(index).get().drop_in_place() };
            true
        });
    }
}

/// The right to send the next message, with a vacant node for it.
pub(super) struct Turn<'a, T> {
    ring: &'a Ring<T>,
    writer: Guard<'a, Writer<T>>,
}

impl<T> Turn<'_, T> {
    /// Sends what is in `message`. If that replaces one which nobody is inside, it comes out in its
    /// place, for the caller to drop now that the turn is over.
    ///
    /// # Safety
    ///
    /// There is a message, and `readers` is from 1 to `MOST_READERS`.
    #[inline]
    pub(super) unsafe fn publish(mut self, message: &mut Option<T>, readers: usize) {
        let (ring, writer) = (self.ring, &mut *self.writer);
        let position = ring.tail().load();
        // SAFETY: the caller's promise. A turn starts with a node in the pool, and with its slot prepared.
        unsafe { writer.place(ring.slot(writer.index), position, message, readers) };
        ring.tail().store(position.wrapping_add(1));

        writer.index = ring.index_after(writer.index);
        if writer.index == writer.prepared {
            return ring.prepare_slot(writer);
        }
        // SAFETY: the slot was sent to a lap ago, and this is the one time that the ring passes that
        // message. So its node has been nowhere else since.
        unsafe {
            let oldest = NonNull::new_unchecked(ring.slot(writer.index).node.load(Relaxed));
            writer.retire(oldest, message);
        }
    }

    /// Puts `message` in the place of the newest, with its position. The tail stays, so no receiver takes
    /// it for news. The old one comes out as in [`Self::publish`].
    ///
    /// # Safety
    ///
    /// There is a message, and [`Ring::enter_newest`] may be called.
    pub(super) unsafe fn amend(mut self, message: &mut Option<T>) {
        let (ring, writer) = (self.ring, &mut *self.writer);
        let position = ring.tail().load().wrapping_sub(1);
        // SAFETY: as in `publish`. The old node leaves its slot here, so `publish` never passes it.
        unsafe {
            let slot = ring.slot(ring.index_after(writer.index));
            let old = NonNull::new_unchecked(slot.node.load(Relaxed));
            writer.place(slot, position, message, 1);
            writer.retire(old, message);
        }
    }
}
