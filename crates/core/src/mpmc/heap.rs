//! The ring on the heap.

use super::cell::{Cell, Cells, SharedQueue};
use super::ring::{Ring, Storage};
use super::turn::lap_of;
use crate::CapacityError;
use crate::primitive::Buffer;

pub(crate) struct Heap<T> {
    cells: Cells<T>,
    lap: usize,
}

// SAFETY: `try_new` makes at least one cell, and computes the lap from their number.
unsafe impl<T> Storage for Heap<T> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cells(&self) -> &[Cell<T>] {
        self.cells.as_slice()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lap(&self) -> usize {
        self.lap
    }
}

impl<T> Ring<Heap<T>> {
    pub(crate) fn try_new(capacity: usize) -> Result<Self, CapacityError> {
        let buffer = Buffer::try_new(capacity)?;
        let lap = lap_of(capacity);
        // The last lap before the wrap-around, so that a run of two laps crosses it.
        let start = lap.wrapping_neg();
        Ok(Self::new(
            Heap {
                cells: Cells::new(buffer, start),
                lap,
            },
            start,
        ))
    }
}

/// A bounded queue on the heap.
#[doc(alias = "ArrayQueue")]
pub struct Queue<T> {
    queue: Ring<Heap<T>>,
}

impl<T> Queue<T> {
    /// Makes a queue that holds exactly `capacity` values.
    ///
    /// # Panics
    ///
    /// If the capacity is 0 or cannot be allocated. [`try_new`](Self::try_new) does not.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        crate::error::or_panic(Self::try_new(capacity))
    }

    /// Makes a queue that holds exactly `capacity` values.
    ///
    /// # Errors
    ///
    /// If the capacity is 0 or cannot be allocated.
    pub fn try_new(capacity: usize) -> Result<Self, CapacityError> {
        Ring::try_new(capacity).map(|queue| Self { queue })
    }
}

super::methods::bounded_queue!(Queue);
