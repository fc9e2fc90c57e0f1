//! Which of the arms that are ready is chosen.

use slipring_core::channel::Status;
use slipring_core::channel::wait::Port;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Each is as likely as any other.
    Fair,
    /// The first.
    Biased,
}

impl Order {
    /// Whether an arm at `port` is worth an attempt. A biased select must not pass over one that is
    /// ready, so it pays for the fence.
    #[inline]
    pub(crate) fn finds_ready(self, port: &impl Port) -> bool {
        let status = match self {
            Self::Fair => port.glance(),
            Self::Biased => port.status(),
        };
        status != Status::Blocked
    }
}

/// Draws items without replacement until `ask` has an answer for one, and says where that is. So all
/// the items that have an answer are equally likely. If none has, `list` ends up shuffled.
#[inline]
pub(super) fn find_at_random<T, R>(
    list: &mut [T],
    mut ask: impl FnMut(&mut T) -> Option<R>,
) -> Option<(usize, R)> {
    for place in 0..list.len() {
        let drawn = place + random_below(list.len() - place);
        if let Some(answer) = ask(&mut list[drawn]) {
            return Some((drawn, answer));
        }
        list.swap(place, drawn);
    }
    None
}

/// A linear congruential generator with Knuth's MMIX constants, seeded for each thread.
#[inline]
pub(super) fn random_below(bound: usize) -> usize {
    thread_local!(static STATE: Cell<u64> = Cell::new(RandomState::new().hash_one(0_u8)));
    // A model must take the same steps each time.
    if cfg!(slipring_loom) {
        return 0;
    }
    let state = STATE.with(|state| {
        let product = state.get().wrapping_mul(6_364_136_223_846_793_005);
        state.set(product.wrapping_add(1_442_695_040_888_963_407));
        state.get()
    });
    (((state >> 32) * bound as u64) >> 32) as usize
}
