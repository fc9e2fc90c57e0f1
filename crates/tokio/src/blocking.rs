//! The check that comes before each blocking call.

use std::cell::Cell;
use tokio::runtime::Handle;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

/// Panics, as tokio's blocking calls do, if this thread is running tasks.
#[inline]
#[track_caller]
pub(crate) fn assert_allowed() {
    if Handle::try_current().is_ok() {
        ask_tokio();
    }
}

/// A thread with a handle may still block in `spawn_blocking`, `block_in_place` and `Runtime::enter`.
/// Only tokio's own blocking calls can tell, so this makes one that has nothing to wait for.
#[track_caller]
fn ask_tokio() {
    thread_local! {
        static PROBE: Cell<Option<UnboundedReceiver<()>>> = const { Cell::new(None) };
    }
    // The thread-local is gone if another one's destructor makes the call.
    let kept = PROBE.try_with(Cell::take).ok().flatten();
    let mut probe = kept.unwrap_or_else(|| unbounded_channel().1);
    probe.blocking_recv_many(&mut Vec::new(), 0);
    let _ = PROBE.try_with(|place| place.set(Some(probe)));
}
