//! Waiting in a task: wakers, cancellation and tokio's budget.

use crate::explode;
use futures::{FutureExt, StreamExt};
use slipring_async::broadcast::error::RecvError;
use slipring_async::{broadcast, watch};
use slipring_tests::probe::Task;
use slipring_tests::{panic_of, watched};
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::Duration;

#[test]
fn a_cancelled_recv_loses_neither_a_message_nor_a_report_of_lag() {
    let (sender, mut receiver) = broadcast::channel(1);
    for (sends, first) in [(1, Ok(0)), (3, Err(RecvError::Lagged(2)))] {
        let mut recv = Box::pin(receiver.recv());
        let task = Task::waiting_on(&mut recv);
        (0..sends).for_each(|number| _ = sender.send(number));
        assert!(task.woken());
        drop(recv);
        assert_eq!(receiver.recv().now_or_never(), Some(first));
    }
}

#[test]
fn a_waker_may_call_the_channel_and_wait_again() {
    watched("reentrant", || {
        let (sender, receiver) = broadcast::channel(4);
        let (inner, receiver) = (sender.downgrade(), Arc::new(Mutex::new(receiver)));
        let (reader, second) = (receiver.clone(), Task::new());
        let next = second.clone();
        let first = Task::with(move || {
            let (sender, mut receiver) = (inner.upgrade().unwrap(), reader.lock().unwrap());
            drop(sender.subscribe());
            sender.send(2).unwrap();
            assert_eq!([receiver.try_recv(), receiver.try_recv()], [Ok(1), Ok(2)]);
            assert!(next.poll(&mut receiver.next()).is_pending());
        });
        assert!(
            first
                .poll(&mut receiver.lock().unwrap().next())
                .is_pending()
        );
        sender.send(1).unwrap();
        assert!(first.woken() && !second.woken());
        sender.send(3).unwrap();
        assert!(second.woken());
    });
}

#[test]
fn a_waker_that_panics_keeps_nobody_else_asleep() {
    for closes in [false, true] {
        let sender = watch::Sender::new(0);
        let mut receivers = [(); 5].map(|()| sender.subscribe());
        let tasks = [0, 1, 2, 3, 4].map(|index| {
            Task::with(move || {
                if index == 2 {
                    explode()
                }
            })
        });
        for (task, receiver) in tasks.iter().zip(&mut receivers) {
            assert!(task.poll(&mut receiver.next()).is_pending());
        }
        let act = || {
            if closes {
                drop(sender)
            } else {
                sender.send(1).unwrap()
            }
        };
        assert!(panic_of(act).is_some());
        assert!(tasks.iter().all(|task| task.woken()));
    }
}

#[test]
fn closed_waits_on_if_the_channel_has_been_opened_again() {
    let (sender, receiver) = broadcast::channel::<u8>(1);
    let mut closed = pin!(sender.closed());
    let task = Task::waiting_on(&mut closed);
    drop(receiver);
    let receiver = sender.subscribe();
    assert!(task.woken() && task.poll(&mut closed).is_pending());
    drop(receiver);
    assert!(task.woken() && task.poll(&mut closed).is_ready());
}

#[test]
fn a_stream_reports_lag_and_ends_with_the_senders() {
    let (sender, mut receiver) = broadcast::channel(2);
    let task = Task::waiting_on(&mut receiver.next());
    (0..3).for_each(|number| _ = sender.send(number));
    drop(sender);
    let all = vec![Err(RecvError::Lagged(1)), Ok(1), Ok(2)];
    assert_eq!(task.poll(&mut receiver.collect()), Poll::Ready(all));
}

#[test]
fn into_sync_keeps_the_place_and_releases_the_waker() {
    let (sender, mut receiver) = watch::channel(0);
    let task = Task::waiting_on(&mut receiver.next());
    let mut receiver = receiver.into_sync();
    assert_eq!(Arc::strong_count(&task), 1);
    assert!(receiver.try_recv().is_err());
    sender.into_sync().send(1).unwrap();
    assert_eq!(receiver.recv(), Ok(1));
}

#[test]
fn a_ref_crosses_an_await_in_a_task_that_is_send() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let task = runtime.spawn(async {
        let (sender, receiver) = watch::channel(1);
        let snapshot = receiver.borrow();
        sender.send(2).unwrap();
        tokio::task::yield_now().await;
        *snapshot
    });
    assert_eq!(runtime.block_on(task).unwrap(), 1);
}

/// Repeats `operation`, which is always ready, on one tokio thread until a timer fires.
fn assert_lets_a_timer_fire(name: &str, mut operation: impl AsyncFnMut()) {
    watched(name, || {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .build();
        runtime.unwrap().block_on(async {
            let timer = tokio::spawn(tokio::time::sleep(Duration::from_millis(1)));
            for _ in 0..5_000_000 {
                operation().await;
                if timer.is_finished() {
                    return;
                }
            }
            panic!("{name} never yields");
        });
    });
}

#[test]
fn a_loop_that_is_always_ready_lets_a_timer_fire() {
    let (sender, mut receiver) = broadcast::channel(1);
    let send = || assert!(sender.send(0).is_ok());
    assert_lets_a_timer_fire("recv", async || _ = (send(), receiver.recv().await));
    assert_lets_a_timer_fire("lag", async || _ = (send(), send(), receiver.recv().await));
    assert_lets_a_timer_fire("stream", async || _ = (send(), receiver.next().await));
    assert_lets_a_timer_fire("batch", async || {
        _ = (send(), receiver.recv_many(&mut Vec::new(), 2).await)
    });
    drop(sender);
    assert_lets_a_timer_fire("no sender", async || _ = receiver.recv().await);

    let (sender, mut receiver) = watch::channel(0);
    assert_lets_a_timer_fire("changed", async || {
        _ = (sender.send(1), receiver.changed().await)
    });
    assert_lets_a_timer_fire("watch", async || {
        _ = (sender.send(1), receiver.recv().await)
    });
    assert_lets_a_timer_fire("wait_for", async || _ = receiver.wait_for(|_| true).await);
    drop(receiver);
    assert_lets_a_timer_fire("closed", async || sender.closed().await);
}
