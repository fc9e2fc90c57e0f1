//! The ring with many producers.
//!
//! A compare-and-swap on the tail claims a slot. Its producer may be interrupted before it has
//! filled the slot, so each slot has a byte that says when it has. The bytes are an array of their
//! own, which needs no padding.

use super::plain::AtomicBool;
use super::ring::{Ring, Slot, array_of};
use crate::TryPopError;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::const_fn;

pub struct Queue<T, W, const N: usize> {
    ring: Ring<true, W, [Slot<T>; N]>,
    filled: [AtomicBool; N],
}

impl<T, W, const N: usize> Queue<T, W, N> {
    const_fn! {
        pub fn new(waiters: W) -> Self {
            Self { ring: Ring::new(waiters), filled: array_of![AtomicBool::new(false); N] }
        }
    }

    #[inline]
    pub fn producer(&self) -> Producer<'_, T, W> {
        Producer {
            ring: &self.ring,
            filled: &self.filled,
        }
    }

    /// Gives the consumer, unless it is out. It comes back when it drops.
    pub fn lend_consumer(&self) -> Option<Consumer<'_, T, W, N>> {
        self.ring.consumer.start().then(|| Consumer(self))
    }

    /// Gives the consumer for good, unless it is out.
    pub fn take_consumer(&self) -> Option<Consumer<'_, T, W, N>> {
        let consumer = self.lend_consumer()?;
        self.ring.consumer.keep();
        Some(consumer)
    }
}

impl<T, W, const N: usize> Drop for Queue<T, W, N> {
    fn drop(&mut self) {
        // SAFETY: the ends borrowed the queue, so they are gone. No push stops half way for good.
        unsafe { self.producer().ring.drop_values() };
    }
}

/// A reference to a [`Queue`], without the capacity in its type.
pub struct Producer<'a, T, W> {
    ring: &'a Ring<true, W, [Slot<T>]>,
    filled: &'a [AtomicBool],
}

impl<T, W> Clone for Producer<'_, T, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, W> Copy for Producer<'_, T, W> {}

impl<'a, T, W> Producer<'a, T, W> {
    /// Lock-free: it tries again only when another push has claimed a slot.
    #[inline]
    pub fn push(self, value: T) -> Result<(), T> {
        let ring = self.ring;
        let tail = loop {
            let tail = ring.load_tail();
            if ring.is_full_at(tail) {
                return Err(value);
            }
            // Release: pairs with the acquire in `Ring::load_tail`, so the next push sees a head no
            // older than this one did. With an older head it could step past the full ring.
            let claim = ring
                .tail
                .compare_exchange_weak(tail, ring.after(tail), Release, Relaxed);
            if claim.is_ok() {
                break tail;
            }
        };
        // SAFETY: the slot is vacant, and this push has claimed it.
        unsafe { ring.value(tail).write(value) };
        // Release: pairs with the acquire load in `Consumer::oldest`.
        // SAFETY: the tail has had that position.
        unsafe { self.filled(tail) }.store(true, Release);
        Ok(())
    }

    /// # Safety
    ///
    /// The position is one that the head or the tail has had.
    #[inline]
    unsafe fn filled(self, position: usize) -> &'a AtomicBool {
        // SAFETY: the index of such a position is under the capacity, which is the bytes' number.
        unsafe { self.filled.get_unchecked(self.ring.index(position)) }
    }

    #[inline]
    pub fn waiters(self) -> &'a W {
        &self.ring.waiters
    }

    pub fn len(self) -> usize {
        self.ring.len()
    }

    pub fn capacity(self) -> usize {
        self.ring.capacity()
    }
}

pub struct Consumer<'a, T, W, const N: usize>(&'a Queue<T, W, N>);

impl<'a, T, W, const N: usize> Consumer<'a, T, W, N> {
    #[inline]
    pub fn producer(&self) -> Producer<'a, T, W> {
        self.0.producer()
    }

    /// The head and its byte, if its slot is filled.
    #[inline]
    fn oldest(&self) -> Result<(usize, &'a AtomicBool), TryPopError> {
        let queue = self.producer();
        let head = queue.ring.own_head();
        // SAFETY: that is the head.
        let filled = unsafe { queue.filled(head) };
        // Acquire: pairs with the release store in `Producer::push`, so the slot is written.
        if filled.load(Acquire) {
            Ok((head, filled))
        } else if queue.ring.tail.load(Relaxed) == head {
            Err(TryPopError::Empty)
        } else {
            Err(TryPopError::Busy)
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Result<T, TryPopError> {
        let (head, filled) = self.oldest()?;
        // Relaxed: the slot's next producer comes after the release of the head in `take`.
        filled.store(false, Relaxed);
        // SAFETY: this is the only consumer, and the slot is filled.
        Ok(unsafe { self.producer().ring.take(head) })
    }

    pub fn peek(&mut self) -> Option<&T> {
        let (head, _) = self.oldest().ok()?;
        // SAFETY: the slot is filled, and stays so while the only consumer is borrowed.
        Some(unsafe { &*self.producer().ring.value(head) })
    }
}

impl<T, W, const N: usize> Drop for Consumer<'_, T, W, N> {
    fn drop(&mut self) {
        self.0.ring.consumer.end();
    }
}
