//! Queues with many producers and many consumers, shared by `&` or `Arc`.
//!
//! They take no lock, but a peer that is stalled inside a cell holds up that cell. `push` and `pop`
//! wait it out, unless their answer is true without it. They may also pause for some microseconds,
//! in a flood or after a lost race. Interrupt handlers must use `try_push` and `try_pop`, which do
//! neither.
//!
//! A push happens before the pop of its value, and no operation is `SeqCst`. To build sleeping and
//! waking on a queue, put a `SeqCst` fence between the operation and your flag, on both sides.
//!
//! ```
//! let queue = slipring_core::mpmc::Queue::new(2);
//! std::thread::scope(|scope| {
//!     scope.spawn(|| queue.push(1));
//!     scope.spawn(|| queue.push(1));
//! });
//! assert_eq!(queue.push(2), Err(2));
//! assert_eq!(queue.force_push(2), Some(1)); // The newest wins.
//! assert_eq!([queue.pop(), queue.pop(), queue.pop()], [Some(1), Some(2), None]);
//! ```

pub(crate) mod cell;
#[cfg(not(slipring_loom))]
mod fixed;
#[cfg(feature = "alloc")]
pub(crate) mod heap;
mod methods;
#[cfg(feature = "alloc")]
pub(crate) mod nodes;
mod prefetch;
pub(crate) mod ring;
mod turn;
#[cfg(feature = "alloc")]
mod unbounded;

pub use crate::{TryPopError, TryPushError};
#[cfg(not(slipring_loom))]
pub use fixed::StaticQueue;
#[cfg(feature = "alloc")]
pub use {heap::Queue, unbounded::UnboundedQueue};

/// What a channel needs of a shared queue, beyond single values.
#[cfg(feature = "alloc")]
pub(crate) trait Batches: cell::SharedQueue {
    /// Moves values from the front of `values`, and returns how many.
    fn offer_many(&self, values: &mut alloc::collections::VecDeque<Self::Item>) -> usize;

    /// Moves up to `limit` values to the back of `values`, and returns how many.
    ///
    /// # Safety
    ///
    /// As for [`cell::SharedQueue::take`].
    unsafe fn take_many<const SOLE: bool>(
        &self,
        values: &mut alloc::vec::Vec<Self::Item>,
        limit: usize,
    ) -> usize;

    fn tail(&self) -> &cell::Position;
}

/// Checks that `operation` gives no answer until `thaw` has run, and returns its answer.
#[cfg(all(test, feature = "std", not(slipring_loom)))]
fn waits_for<R: Send + 'static>(
    operation: impl FnOnce() -> R + Send + 'static,
    thaw: impl FnOnce(),
) -> R {
    use std::time::Duration;
    let (done, answer) = std::sync::mpsc::channel();
    std::thread::spawn(move || done.send(operation()));
    assert!(
        answer.recv_timeout(Duration::from_millis(50)).is_err(),
        "it answered too early"
    );
    thaw();
    answer
        .recv_timeout(Duration::from_secs(60))
        .expect("it hung")
}
