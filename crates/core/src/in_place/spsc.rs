//! The ring with one producer, whose tail says which slots are filled.

use super::ring::{Ring, Slot};
use crate::primitive::Ordering::{Relaxed, Release};
use crate::primitive::const_fn;

type Unsized<T, W> = Ring<false, W, [Slot<T>]>;

pub struct Queue<T, W, const N: usize>(Ring<false, W, [Slot<T>; N]>);

impl<T, W, const N: usize> Queue<T, W, N> {
    const_fn! {
        pub fn new(waiters: W) -> Self {
            Self(Ring::new(waiters))
        }
    }

    /// Gives the producer, unless it is out. It comes back when it drops.
    pub fn lend_producer(&self) -> Option<Producer<'_, T, W>> {
        self.0.producer.start().then(|| Producer(&self.0))
    }

    /// Gives the consumer, unless it is out. It comes back when it drops.
    pub fn lend_consumer(&self) -> Option<Consumer<'_, T, W>> {
        self.0.consumer.start().then(|| Consumer(&self.0))
    }

    /// Gives both ends for good, unless one is out.
    pub fn try_split(&self) -> Option<(Producer<'_, T, W>, Consumer<'_, T, W>)> {
        let ends = (self.lend_producer()?, self.lend_consumer()?);
        self.0.producer.keep();
        self.0.consumer.keep();
        Some(ends)
    }

    /// Gives both ends. They need no loan, since they borrow the queue exclusively.
    pub fn split(&mut self) -> (Producer<'_, T, W>, Consumer<'_, T, W>) {
        (Producer(&self.0), Consumer(&self.0))
    }
}

impl<T, W, const N: usize> Drop for Queue<T, W, N> {
    fn drop(&mut self) {
        let ring: &Unsized<T, W> = &self.0;
        // SAFETY: the ends borrowed the queue, so they are gone.
        unsafe { ring.drop_values() };
    }
}

pub struct Producer<'a, T, W>(&'a Unsized<T, W>);

impl<'a, T, W> Producer<'a, T, W> {
    #[inline]
    pub fn push(&mut self, value: T) -> Result<(), T> {
        let ring = self.0;
        // Relaxed: only this end moves the tail.
        let tail = ring.tail.load(Relaxed);
        if ring.is_full_at(tail) {
            return Err(value);
        }
        // SAFETY: the slot is vacant, and this is the only producer.
        unsafe { ring.value(tail).write(value) };
        // Release: pairs with the acquire in `Ring::load_tail`.
        ring.tail.store(ring.after(tail), Release);
        Ok(())
    }

    pub fn waiters(&self) -> &'a W {
        &self.0.waiters
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<T, W> Drop for Producer<'_, T, W> {
    fn drop(&mut self) {
        self.0.producer.end();
    }
}

pub struct Consumer<'a, T, W>(&'a Unsized<T, W>);

impl<'a, T, W> Consumer<'a, T, W> {
    /// The head, if its slot is filled.
    #[inline]
    fn oldest(&self) -> Option<usize> {
        let head = self.0.own_head();
        (head != self.0.load_tail()).then_some(head)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let head = self.oldest()?;
        // SAFETY: this is the only consumer, and the slot is filled.
        Some(unsafe { self.0.take(head) })
    }

    pub fn peek(&mut self) -> Option<&T> {
        let head = self.oldest()?;
        // SAFETY: the slot is filled, and stays so while the only consumer is borrowed.
        Some(unsafe { &*self.0.value(head) })
    }

    pub fn waiters(&self) -> &'a W {
        &self.0.waiters
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<T, W> Drop for Consumer<'_, T, W> {
    fn drop(&mut self) {
        self.0.consumer.end();
    }
}
