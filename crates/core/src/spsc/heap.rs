//! The track of a channel, which is a ring or a list of nodes as its user chose.

use super::cursor::{Reader, Segment, Track, Writer};
use super::nodes::{self, NodeReader, NodeWriter};
use super::ring::{HeapRing, Laps};
use crate::CapacityError;
use crate::primitive::Arc;
use alloc::boxed::Box;

/// The ends look at this only when they turn, so the choice costs the fast path nothing.
pub(crate) enum Either<T, N> {
    Ring(
        Laps<T>,
        #[allow(dead_code, reason = "it keeps the slots alive")] Arc<HeapRing<T>>,
    ),
    Nodes(Box<N>),
}

pub(crate) type AnyWriter<T> = Writer<Either<T, NodeWriter<T>>>;
pub(crate) type AnyReader<T> = Reader<Either<T, NodeReader<T>>>;

// SAFETY: both ends are on the same variant, which is a track.
unsafe impl<T, N: Track<Item = T>> Track for Either<T, N> {
    type Item = T;

    unsafe fn turn(&mut self) -> Segment<T> {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Ring(laps, _) => laps.turn(),
                Self::Nodes(nodes) => nodes.turn(),
            }
        }
    }
}

pub(crate) fn ring<T>(capacity: usize) -> Result<(AnyWriter<T>, AnyReader<T>), CapacityError> {
    let ring = Arc::new(HeapRing::try_new(capacity)?);
    // SAFETY: the ring is new, and each track keeps it alive for as long as its end.
    Ok(unsafe {
        ring.laps().split(
            &ring.header,
            |laps| Either::Ring(laps, ring.clone()),
            |laps| Either::Ring(laps, ring.clone()),
        )
    })
}

pub(crate) fn nodes<T>() -> (AnyWriter<T>, AnyReader<T>) {
    nodes::split(
        |track| Either::Nodes(Box::new(track)),
        |track| Either::Nodes(Box::new(track)),
    )
}
