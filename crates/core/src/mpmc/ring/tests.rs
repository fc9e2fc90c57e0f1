//! What the public API cannot arrange or show. A peer frozen inside its cell is what an interrupt
//! finds, or a thread of higher priority.

use super::*;
use crate::mpmc::heap::Heap;
use crate::mpmc::{Batches, waits_for};
use std::sync::Arc;

fn ring(capacity: usize) -> Arc<Ring<Heap<u8>>> {
    Arc::new(Ring::try_new(capacity).unwrap())
}

#[test]
fn a_half_done_push_is_busy_and_never_empty() {
    let ring = ring(2);
    let frozen = ring
        .claim::<true, false, false>(&ring.view(), 1, |_| ())
        .unwrap();
    assert_eq!(ring.try_push(2), Ok(()));
    assert_eq!(ring.try_push(3), Err(TryPushError::Full(3)));
    assert_eq!(ring.try_pop(), Err(TryPopError::Busy));
    let peer = ring.clone();
    // SAFETY: the pop is not `SOLE`, and the cell was claimed above.
    let popped = waits_for(
        move || unsafe { peer.pop::<false>() },
        || unsafe { ring.view().turn(frozen.pos).fill(&mut Some(1)) },
    );
    assert_eq!(popped, Some(1));
}

#[test]
fn a_half_done_pop_is_busy_and_never_full() {
    let ring = ring(2);
    assert_eq!((ring.push(1), ring.push(2)), (Ok(()), Ok(())));
    let frozen = ring
        .claim::<false, false, false>(&ring.view(), 1, |_| ())
        .unwrap();
    assert_eq!(
        (ring.try_pop(), ring.try_pop()),
        (Ok(2), Err(TryPopError::Empty))
    );
    assert_eq!(ring.try_push(3), Err(TryPushError::Busy(3)));
    let peer = ring.clone();
    // SAFETY: the cell was claimed above.
    let pushed = waits_for(
        move || peer.push(3),
        || assert_eq!(unsafe { ring.view().turn(frozen.pos).empty() }, 1),
    );
    assert_eq!(pushed, Ok(()));
}

#[test]
fn whatever_shows_a_half_done_push_makes_pops_wait_for_it() {
    let reveal: [fn(&Ring<Heap<u8>>); 2] = [
        |ring| assert_eq!(ring.len(), 1),
        |ring| assert_eq!(ring.push(2), Err(2)),
    ];
    for reveal in reveal {
        let ring = ring(1);
        let frozen = ring
            .claim::<true, false, false>(&ring.view(), 1, |_| ())
            .unwrap();
        assert_eq!(ring.try_pop(), Err(TryPopError::Busy));
        assert_eq!(ring.pop_status(false), Status::Blocked);
        reveal(&ring);
        let peer = ring.clone();
        // SAFETY: the pop is not `SOLE`, and the cell was claimed above.
        let popped = waits_for(
            move || unsafe { peer.pop::<false>() },
            || unsafe { ring.view().turn(frozen.pos).fill(&mut Some(1)) },
        );
        assert_eq!(popped, Some(1));
    }
}

#[test]
fn a_push_exposes_every_claim_that_it_overtakes() {
    let ring = ring(3);
    // Two producers have claimed, and the second has not yet exposed the first.
    let start = ring.tail.load();
    assert!(ring.tail.claim(start, ring.view().after(start, 2)));
    assert_eq!(ring.push(3), Ok(()));
    assert_eq!(ring.pop_status(false), Status::Ready);
}

/// `View::turn` asserts that its cell is in the ring.
#[test]
fn prefetching_stays_inside_a_ring_of_any_capacity() {
    for capacity in 1..300 {
        let ring = Ring::<Heap<usize>>::try_new(capacity).unwrap();
        for value in 0..capacity {
            assert_eq!(ring.push(value), Ok(()));
        }
        for value in 0..capacity {
            // SAFETY: the pop is not `SOLE`.
            assert_eq!(unsafe { ring.pop::<false>() }, Some(value));
        }
        for count in [33.min(capacity); 10] {
            let mut values = Vec::new();
            assert_eq!(ring.offer_many(&mut (0..count).collect()), count);
            // SAFETY: as above.
            unsafe { ring.take_many::<false>(&mut values, count) };
            assert!(values.into_iter().eq(0..count));
        }
    }
}
