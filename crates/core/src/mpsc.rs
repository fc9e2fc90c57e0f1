//! Queues with many producers and one consumer.
//!
//! They are the [`mpmc`](crate::mpmc) queues, with a pop that needs no compare-and-swap. They take
//! no lock, but an operation may wait for a thread that is inside its cell, and pauses as theirs do.
//!
//! ```
//! let (producer, mut consumer) = slipring_core::mpsc::bounded(8);
//! let other = producer.clone();
//! std::thread::spawn(move || other.push("hello")).join().unwrap().unwrap();
//! drop(producer);
//! assert!(consumer.is_disconnected());
//! assert_eq!(consumer.pop(), Some("hello"));
//! ```

use crate::CapacityError;
use crate::mpmc::heap::HeapRing;
use crate::mpmc::nodes::Nodes;
use crate::mpmc::position::{One, Position};
use crate::mpmc::queue::{HeapQueue, SharedQueue};
use crate::mpmc::raw::RawQueue;
use crate::primitive::Ordering::{Acquire, Relaxed, Release};
use crate::primitive::Shared;
use crate::primitive::atomic::AtomicUsize;
use core::fmt;

struct Counted<Q> {
    queue: Q,
    /// How many producers there are, and how many consumers.
    ends: [AtomicUsize; 2],
}

impl<Q> Counted<Q> {
    fn new(queue: Q) -> Self {
        Self {
            queue,
            ends: [AtomicUsize::new(1), AtomicUsize::new(1)],
        }
    }
}

const PRODUCERS: usize = 0;
const CONSUMERS: usize = 1;

/// A counted share of the queue, on one `SIDE`.
struct End<Q, const SIDE: usize>(Shared<Counted<Q>>);

impl<Q, const SIDE: usize> End<Q, SIDE> {
    fn is_disconnected(&self) -> bool {
        // Acquire: pairs with the release in each `drop` of the other side, so its pushes are seen.
        self.0.ends[1 - SIDE].load(Acquire) == 0
    }
}

impl<Q: SharedQueue, const SIDE: usize> End<Q, SIDE> {
    fn position(&self) -> &Position {
        match SIDE {
            PRODUCERS => self.0.queue.tail(),
            _ => self.0.queue.head(),
        }
    }
}

impl<Q> Clone for End<Q, PRODUCERS> {
    fn clone(&self) -> Self {
        // Relaxed: `self` keeps the count above zero.
        self.0.ends[PRODUCERS].fetch_add(1, Relaxed);
        Self(self.0.clone())
    }
}

impl<Q, const SIDE: usize> Drop for End<Q, SIDE> {
    fn drop(&mut self) {
        // Release: pairs with the acquire load in `is_disconnected`.
        self.0.ends[SIDE].fetch_sub(1, Release);
    }
}

/// Makes a queue that holds exactly `capacity` values.
///
/// # Panics
///
/// If the capacity is 0 or cannot be allocated. [`try_bounded`] returns an error instead.
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    crate::error::or_panic(try_bounded(capacity))
}

/// Makes a queue that holds exactly `capacity` values.
///
/// # Errors
///
/// If the capacity is 0 or cannot be allocated.
pub fn try_bounded<T>(capacity: usize) -> Result<(Producer<T>, Consumer<T>), CapacityError> {
    // SAFETY: the ring stays in the value, and making that does not panic.
    let (first, second) = unsafe { HeapRing::shared(capacity, Counted::new) }?;
    Ok((Producer(End(first)), Consumer(End(second))))
}

/// Makes a queue that grows as needed, and gives memory back after a burst.
pub fn unbounded<T>() -> (UnboundedProducer<T>, UnboundedConsumer<T>) {
    let (first, second) = Shared::without_slots(|| Counted::new(Nodes::new()));
    (
        UnboundedProducer(End(first)),
        UnboundedConsumer(End(second)),
    )
}

/// An end that pushes. Made by [`bounded`], or by cloning.
pub struct Producer<T>(End<HeapRing<T>, PRODUCERS>);
/// The end that pops. Made by [`bounded`].
pub struct Consumer<T>(End<HeapRing<T>, CONSUMERS>);
/// An end that pushes. Made by [`unbounded`], or by cloning.
pub struct UnboundedProducer<T>(End<Nodes<T>, PRODUCERS>);
/// The end that pops. Made by [`unbounded`].
pub struct UnboundedConsumer<T>(End<Nodes<T>, CONSUMERS>);

impl<T> Producer<T> {
    /// Adds a value.
    ///
    /// # Errors
    ///
    /// Gives the value back if the queue is full.
    #[inline]
    pub fn push(&self, value: T) -> Result<(), T> {
        self.0.0.queue.raw_push(value)
    }
}

impl<T> UnboundedProducer<T> {
    /// Adds a value.
    #[inline]
    pub fn push(&self, value: T) {
        self.0.0.queue.raw_push::<One>(value);
    }
}

impl<T> Extend<T> for UnboundedProducer<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        (&*self).extend(values);
    }
}

impl<T> Extend<T> for &UnboundedProducer<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.push(value));
    }
}

macro_rules! ends {
    (any: $($End:ident),*) => {$(
        impl<T> $End<T> {
            /// The number of queued values at one moment, with operations under way counted as done.
            pub fn len(&self) -> usize {
                self.0.0.queue.raw_len()
            }

            /// Whether no value is queued.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Whether the other side is gone. If so, all that it pushed is visible.
            ///
            /// The queue goes on working, and its values live until its last end drops.
            pub fn is_disconnected(&self) -> bool {
                self.0.is_disconnected()
            }

            /// Allows or rules out the pauses of all the ends on this side, which are allowed at first.
            ///
            /// An end that has caught up with a flood may *slip*: it pauses for up to 128 spin-loop
            /// hints (1.3 to 5 µs), for as long as that makes the flood faster. An end that loses
            /// one race after another pauses as long. Pass `false` where no call may take that long.
            /// Nothing pauses on bare metal.
            pub fn set_slip(&self, allowed: bool) {
                self.0.position().slip.allow(allowed);
            }
        }

        impl<T> fmt::Debug for $End<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($End)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    )*};
    (bounded: $($End:ident),*) => {$(
        impl<T> $End<T> {
            /// How many values the queue holds when it is full.
            pub fn capacity(&self) -> usize {
                self.0.0.queue.capacity()
            }

            /// How many more values would fit now.
            pub fn room(&self) -> usize {
                self.capacity() - self.len()
            }

            /// Whether every slot holds a value.
            pub fn is_full(&self) -> bool {
                self.len() == self.capacity()
            }
        }
    )*};
    (producer: $($End:ident),*) => {$(
        impl<T> Clone for $End<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }
    )*};
    (consumer: $($End:ident),*) => {$(
        impl<T> $End<T> {
            /// Takes the oldest value, or returns `None` if the queue is empty.
            #[inline]
            pub fn pop(&mut self) -> Option<T> {
                // SAFETY: this is the only consumer, and it is borrowed exclusively.
                unsafe { self.0.0.queue.raw_pop::<One>() }
            }

            /// The oldest value, which stays in the queue.
            pub fn peek(&mut self) -> Option<&T> {
                // SAFETY: this is the only consumer, and the reference borrows it exclusively.
                unsafe { self.0.0.queue.peek() }
            }
        }
    )*};
}

ends!(any: Producer, Consumer, UnboundedProducer, UnboundedConsumer);
ends!(bounded: Producer, Consumer);
ends!(producer: Producer, UnboundedProducer);
ends!(consumer: Consumer, UnboundedConsumer);
