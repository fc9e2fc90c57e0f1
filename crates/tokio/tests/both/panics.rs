//! The panics: their messages, and that they blame the caller.

use super::PollSender;
use super::library::{broadcast, mpsc, oneshot};
use crate::panic_of;
use futures::FutureExt;
use std::time::Duration;
use tokio::runtime::Builder;

#[track_caller]
fn assert_blames_caller<R>(call: impl FnOnce() -> R, message: &str) {
    let (found, file) = panic_of(call);
    assert!(found.starts_with(message), "{found}");
    assert_eq!(file, file!());
}

#[test]
fn a_capacity_out_of_range_panics() {
    assert_blames_caller(
        || mpsc::channel::<u8>(0),
        "mpsc bounded channel requires buffer > 0",
    );
    let zero = "broadcast channel capacity cannot be zero";
    assert_blames_caller(|| broadcast::channel::<u8>(0), zero);
    assert_blames_caller(|| broadcast::Sender::<u8>::new(0), zero);
    let excess = "broadcast channel capacity exceeded `usize::MAX / 2`";
    assert_blames_caller(|| broadcast::channel::<u8>(usize::MAX / 2 + 1), excess);

    let most = usize::MAX >> 3;
    let (message, _) = panic_of(|| mpsc::channel::<u8>(most + 1));
    assert_eq!(
        message,
        format!("a semaphore may not have more than MAX_PERMITS permits ({most})")
    );
}

/// Each call could complete at once, and panics all the same.
#[test]
fn a_blocking_call_in_a_runtime_panics() {
    let message = "Cannot block the current thread from within a runtime.";
    let runtime = Builder::new_current_thread().build().unwrap();
    runtime.block_on(async {
        let (sender, mut receiver) = mpsc::channel(2);
        sender.try_send(1).unwrap();
        assert_blames_caller(|| sender.blocking_send(2), message);
        assert_blames_caller(|| receiver.blocking_recv(), message);
        assert_blames_caller(|| receiver.blocking_recv_many(&mut Vec::new(), 1), message);
        assert_eq!(receiver.len(), 1);

        let (_, mut receiver) = mpsc::unbounded_channel::<u8>();
        assert_blames_caller(|| receiver.blocking_recv(), message);
        assert_blames_caller(|| receiver.blocking_recv_many(&mut Vec::new(), 1), message);

        let (_, receiver) = oneshot::channel::<u8>();
        assert_blames_caller(|| receiver.blocking_recv(), message);

        let (_, mut receiver) = broadcast::channel::<u8>(1);
        assert!(panic_of(|| receiver.blocking_recv()).0.starts_with(message));
    });
}

#[test]
fn a_oneshot_that_is_polled_after_its_end_panics() {
    let (sender, mut receiver) = oneshot::channel();
    sender.send(1).unwrap();
    assert_eq!(receiver.try_recv(), Ok(1));
    assert_eq!(
        panic_of(|| (&mut receiver).now_or_never()).0,
        "called after complete"
    );
    assert_eq!(
        panic_of(|| receiver.blocking_recv()).0,
        "called after complete"
    );
}

#[test]
fn send_item_without_room_panics() {
    let (sender, _receiver) = mpsc::channel(1);
    let message = "`send_item` called without first calling `poll_reserve`";
    assert_blames_caller(|| PollSender::new(sender).send_item(1), message);
}

#[test]
fn send_timeout_outside_a_runtime_panics() {
    let (sender, _receiver) = mpsc::channel(1);
    let (message, _) = panic_of(|| sender.send_timeout(1, Duration::ZERO).now_or_never());
    assert!(
        message.starts_with("there is no reactor running"),
        "{message}"
    );
}
