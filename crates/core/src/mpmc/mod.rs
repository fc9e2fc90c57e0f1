//! Queues with many producers and many consumers, shared by `&` or `Arc`.
//!
//! They take no lock, but a thread that is stalled inside a cell holds up that cell. `push` and `pop`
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
pub(crate) mod laps;
mod methods;
#[cfg(feature = "alloc")]
pub(crate) mod nodes;
pub(crate) mod position;
mod prefetch;
pub(crate) mod queue;
pub(crate) mod raw;
pub(crate) mod ring;
#[cfg(feature = "alloc")]
mod unbounded;

pub use crate::{TryPopError, TryPushError};
#[cfg(not(slipring_loom))]
pub use fixed::StaticQueue;
#[cfg(feature = "alloc")]
pub use {heap::Queue, unbounded::UnboundedQueue};

/// The values of a queue `Q` that has been given up, oldest first.
///
/// ```
/// let mut queue = slipring_core::mpmc::UnboundedQueue::new();
/// queue.extend([1, 2, 3]);
/// assert!(queue.into_iter().eq([1, 2, 3]));
/// ```
#[derive(Debug)]
pub struct IntoIter<Q>(Q);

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
