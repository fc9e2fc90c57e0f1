//! The ring on the heap.

use super::cursor::{Reader, Writer};
use super::ring::{HeapRing, Laps};
use crate::CapacityError;
use crate::primitive::Arc;

/// Makes a ring that holds exactly `capacity` values.
///
/// # Panics
///
/// If the capacity is 0 or cannot be allocated. [`try_bounded`] returns an error instead.
#[doc(alias("RingBuffer", "HeapRb"))]
#[track_caller]
pub fn bounded<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    crate::error::or_panic(try_bounded(capacity))
}

/// Makes a ring that holds exactly `capacity` values.
///
/// # Errors
///
/// If the capacity is 0 or cannot be allocated.
pub fn try_bounded<T>(capacity: usize) -> Result<(Producer<T>, Consumer<T>), CapacityError> {
    let ring = Arc::new(HeapRing::try_new(capacity)?);
    // SAFETY: the ring is new, and each end holds it in a field that drops after the cursor.
    let (writer, reader) = unsafe { ring.laps().split(&ring.header, |laps| laps, |laps| laps) };
    Ok((
        Producer {
            end: writer,
            _ring: ring.clone(),
        },
        Consumer {
            end: reader,
            _ring: ring,
        },
    ))
}

/// The end of a ring that pushes. Made by [`bounded`].
pub struct Producer<T> {
    end: Writer<Laps<T>>,
    _ring: Arc<HeapRing<T>>,
}

/// The end of a ring that pops. Made by [`bounded`].
pub struct Consumer<T> {
    end: Reader<Laps<T>>,
    _ring: Arc<HeapRing<T>>,
}

super::ends::ring_ends!(Producer, Consumer);
