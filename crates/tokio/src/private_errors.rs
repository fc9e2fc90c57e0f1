//! The two errors of tokio that have no public constructor.
//!
//! Each thread gets one of each from a closed channel of tokio's, once, and clones it from then on.
//! They have no destructor, so the thread-locals can be read while a thread ends.

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use tokio::sync::{oneshot, watch};
use tokio::task::unconstrained;

#[cold]
pub(crate) fn oneshot_closed() -> oneshot::error::RecvError {
    thread_local! {
        static ERROR: oneshot::error::RecvError = {
            let (_, receiver) = oneshot::channel::<()>();
            match pin!(unconstrained(receiver)).poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(Err(error)) => error,
                _ => unreachable!("the sender is gone"),
            }
        };
    }
    ERROR.with(Clone::clone)
}

#[cold]
pub(crate) fn watch_closed() -> watch::error::RecvError {
    thread_local! {
        static ERROR: watch::error::RecvError = {
            let (_, receiver) = watch::channel(());
            receiver.has_changed().expect_err("the sender is gone")
        };
    }
    ERROR.with(Clone::clone)
}
