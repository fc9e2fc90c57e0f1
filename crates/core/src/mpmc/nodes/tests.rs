//! States that the public API cannot hold still.

use super::*;
use crate::mpmc::waits_for;
use std::sync::Arc;

#[test]
fn a_half_done_push_is_never_empty() {
    fn check<const SOLE: bool>() {
        let nodes = Arc::new(Nodes::new());
        let frozen = nodes.claim_vacant(1).unwrap();
        assert_eq!(nodes.push(2_u8), Ok(()));
        let peer = nodes.clone();
        // SAFETY: there is one consumer, and the cell was claimed above.
        let popped = waits_for(
            move || unsafe { peer.pop::<SOLE>() },
            || unsafe { Nodes::fill(frozen.node, frozen.pos, &mut Some(1)) },
        );
        assert_eq!(popped, Some(1));
    }
    check::<true>();
    check::<false>();
}

/// One that fell behind for good would look valid again after the wrap-around.
#[test]
fn the_cached_limit_keeps_up_with_single_values() {
    let nodes = Nodes::new();
    for value in 0..5000_u64 {
        assert_eq!(nodes.push(value), Ok(()));
        // SAFETY: the pop is not `SOLE`.
        assert_eq!(unsafe { nodes.pop::<false>() }, Some(value));
        let lag = nodes
            .head
            .position
            .load()
            .wrapping_sub(nodes.head.limit.load(Relaxed));
        assert!(lag < Nodes::<u64>::LAP);
    }
}
