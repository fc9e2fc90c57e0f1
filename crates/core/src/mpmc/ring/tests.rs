//! What the public API cannot arrange or show. A thread frozen inside its cell is what an interrupt
//! finds, or a thread of higher priority.

use super::*;
use crate::mpmc::heap::Heap;
use crate::mpmc::{queue::HeapQueue, waits_for};
use crate::primitive::Batch;
use std::{sync::Arc, vec::Vec};

fn ring(capacity: usize) -> Arc<Ring<Heap<u8>>> {
    Arc::new(Ring::try_new(capacity).unwrap())
}

#[test]
fn a_half_done_push_is_busy_and_never_empty() {
    let ring = ring(2);
    let frozen = ring.claim::<Many>(Side::Push, drop).unwrap().1;
    assert_eq!(ring.try_push(2), Ok(()));
    assert_eq!(ring.try_push(3), Err(TryPushError::Full(3)));
    assert_eq!(ring.try_pop(), Err(TryPopError::Busy));
    let other = ring.clone();
    // SAFETY: the pop is for `Many`, and the cell was claimed above.
    let popped = waits_for(
        move || unsafe { other.raw_pop::<Many>() },
        || unsafe { frozen.fill(|to| to.write(1)) },
    );
    assert_eq!(popped, Some(1));
}

#[test]
fn a_half_done_push_counts_once_something_has_relied_on_it() {
    let reliers: [fn(&Ring<Heap<u8>>); 2] = [
        |ring| assert_eq!(ring.raw_len(), 1),
        |ring| assert_eq!(ring.try_push(2), Err(TryPushError::Full(2))),
    ];
    for rely in reliers {
        let ring = ring(1);
        let _frozen = ring.claim::<Many>(Side::Push, drop).unwrap();
        // SAFETY: these are for `Many`.
        let oldest = || unsafe { ring.oldest::<Many>(0) };
        assert_eq!(ring.try_pop(), Err(TryPopError::Busy));
        assert!(matches!(oldest(), Oldest::Missing));
        rely(&ring);
        assert!(matches!(oldest(), Oldest::Unknown));
    }
}

#[test]
fn a_half_done_pop_counts_once_something_has_relied_on_it() {
    type Relier = fn(&Ring<Heap<u8>>);
    fn pop(ring: &Ring<Heap<u8>>) -> Option<u8> {
        // SAFETY: the pop is for `Many`.
        unsafe { ring.raw_pop::<Many>() }
    }
    let reliers: [(u8, Relier); 5] = [
        (1, |ring| assert_eq!(ring.raw_len(), 0)),
        (1, |ring| assert!(ring.try_pop() == Err(TryPopError::Empty))),
        (1, |ring| assert_eq!(pop(ring), None)),
        (2, |ring| assert_eq!(ring.try_pop(), Ok(1))),
        (2, |ring| assert_eq!(pop(ring), Some(1))),
    ];
    for (capacity, rely) in reliers {
        let ring = ring(capacity.into());
        (0..capacity).for_each(|value| ring.raw_push(value).unwrap());
        let _frozen = ring.claim::<Many>(Side::Pop, drop).unwrap();
        assert_eq!(ring.raw_push(9), Err(9));
        rely(&ring);
        assert!(!ring.is_still_full());
    }
}

#[test]
fn a_half_done_pop_is_busy_and_never_full() {
    let ring = ring(2);
    assert_eq!((ring.raw_push(1), ring.raw_push(2)), (Ok(()), Ok(())));
    let frozen = ring.claim::<Many>(Side::Pop, drop).unwrap().1;
    assert_eq!(
        (ring.try_pop(), ring.try_pop()),
        (Ok(2), Err(TryPopError::Empty))
    );
    assert_eq!(ring.try_push(3), Err(TryPushError::Busy(3)));
    let other = ring.clone();
    // SAFETY: the cell was claimed above.
    let pushed = waits_for(
        move || other.raw_push(3),
        || assert_eq!(unsafe { frozen.empty() }, 1),
    );
    assert_eq!(pushed, Ok(()));
}

#[test]
fn values_cross_the_wrap_around_of_the_positions() {
    for capacity in [1, 2, 3, 7] {
        let ring = ring(capacity);
        let last_lap = ring.laps().lap.wrapping_neg();
        let stamps = ring.laps().cells.iter().map(|cell| &cell.stamp);
        for word in stamps.chain([&ring.sides.head.0.at, &ring.sides.tail.0.at]) {
            word.store(last_lap, core::sync::atomic::Ordering::Relaxed);
        }
        for value in 0..30_u8 {
            assert_eq!(
                ring.force_push(value),
                Ok(value.checked_sub(capacity as u8))
            );
            assert_eq!(ring.len(), capacity.min(usize::from(value) + 1));
        }
        let left = core::iter::from_fn(|| ring.try_pop().ok());
        assert!(left.eq(30 - capacity as u8..30));
    }
}

/// `Laps::slot` asserts that its cell is in the ring.
#[test]
fn prefetching_stays_inside_a_ring_of_any_capacity() {
    for capacity in 1..300 {
        let ring = Ring::<Heap<usize>>::try_new(capacity).unwrap();
        for value in 0..capacity {
            assert_eq!(ring.raw_push(value), Ok(()));
        }
        for value in 0..capacity {
            // SAFETY: the pop is for `Many`.
            assert_eq!(unsafe { ring.raw_pop::<Many>() }, Some(value));
        }
        for count in [33.min(capacity); 10] {
            let mut values = Vec::new();
            assert_eq!(
                ring.offer_many(&mut Batch::new(&mut (0..count).collect())),
                count
            );
            // SAFETY: as above.
            unsafe { ring.take_many::<Many>(&mut values, count) };
            assert!(values.into_iter().eq(0..count));
        }
    }
}
