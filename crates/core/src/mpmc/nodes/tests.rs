//! States that the public API cannot hold still.

use super::side::START;
use super::*;
use crate::mpmc::position::CLOSED;
use crate::mpmc::position::Many;
use crate::mpmc::position::One;
use crate::mpmc::{position::RESERVED, waits_for};
use crate::primitive::Batch;
use alloc::vec::Vec;
use std::sync::Arc;

#[test]
fn a_half_done_push_is_never_empty() {
    fn check<O: Owners>() {
        let nodes = Arc::new(Nodes::new());
        let (frozen, _) = nodes.claim_vacant(1, Gate::OPEN).unwrap();
        nodes.raw_push::<O>(2_u8);
        let other = nodes.clone();
        // SAFETY: there is one consumer, and the cell was claimed above.
        let popped = waits_for(
            move || unsafe { other.raw_pop::<O>() },
            || unsafe { frozen.fill(0, |to| to.write(1)) },
        );
        assert_eq!(popped, Some(1));
    }
    check::<One>();
    check::<Many>();
}

/// One that fell behind for good would look valid again after the wrap-around.
#[test]
fn the_cached_limit_keeps_up_with_single_values() {
    let nodes = Nodes::new();
    for value in 0..100_u64 {
        nodes.raw_push::<Many>(value);
        // SAFETY: the pop is for `Many`.
        assert_eq!(unsafe { nodes.take::<Many>() }, Some(value));
        assert_eq!(nodes.sides.head.limit.load(Relaxed), nodes.head().load());
    }
}

#[test]
fn the_flags_survive_claims_and_turns_and_only_closed_refuses() {
    let nodes = Nodes::new();
    nodes.tail().set(RESERVED);
    assert!((0..100).all(|value| nodes.offer(&mut Some(value), Gate::of_channel(None))));
    assert_eq!(
        nodes.offer_many(
            &mut Batch::new(&mut (100..900).collect()),
            Gate::of_channel(None)
        ),
        800
    );
    nodes.tail().set(CLOSED);
    assert!(!nodes.offer(&mut Some(0), Gate::of_channel(None)));
    assert_eq!(
        nodes.offer_many(&mut Batch::new(&mut std::vec![0]), Gate::of_channel(None)),
        0
    );
    (900..2000).for_each(|value| nodes.push_reserved(&mut Some(value)));
    let mut values = Vec::new();
    // SAFETY: the pop is for `Many`.
    unsafe { nodes.take_many::<Many>(&mut values, usize::MAX) };
    assert!(values.into_iter().eq(0..2000));
    assert_eq!(nodes.tail().load(), nodes.head().load() | FLAGS);
}

#[test]
fn a_spare_from_a_wrap_around_ago_looks_empty() {
    let nodes = Nodes::new();
    // SAFETY: there is one consumer.
    let pass = |value: usize| unsafe {
        nodes.raw_push::<Many>(value);
        assert_eq!(nodes.take::<One>(), Some(value));
        assert_eq!(nodes.take::<One>(), None);
    };
    let len = nodes.sides.head.row(START).len;
    (0..len).for_each(pass);
    // The first node is now the spare. Its next use is to start where its last one did.
    for side in [&nodes.sides.head, &nodes.sides.tail] {
        side.position
            .at
            .store(START.wrapping_sub(len * STEP), Relaxed);
        side.end.store(START, Relaxed);
    }
    (0..2 * len).for_each(pass);
}
