//! Promise 7: an operation that can complete does so while its task has any of tokio's budget.

use futures::{FutureExt, SinkExt, StreamExt};
use slipring_async::oneshot;
use slipring_tests::channel::{Channel, async_channels};
use slipring_tests::probe::OnDrop;
use slipring_tests::{each, on, scaled};
use std::cell::RefCell;
use std::pin::pin;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::runtime::{Builder, Runtime};
use tokio::task::{coop::consume_budget, yield_now};
use tokio::time::{Instant, timeout_at};

/// What tokio gives a task for each poll.
const BUDGET: usize = 128;

fn runtime(paused: bool) -> Runtime {
    let mut builder = Builder::new_current_thread();
    builder.enable_time().start_paused(paused).build().unwrap()
}

/// Repeats an operation that is always ready, each time under a deadline that has passed.
#[track_caller]
fn assert_beats_the_timeout(times: usize, mut operation: impl AsyncFnMut()) {
    let timed_out = runtime(false).block_on(async {
        let passed = Instant::now();
        tokio::time::sleep(Duration::from_millis(2)).await;
        for done in 0..times {
            if timeout_at(passed, operation()).await.is_err() {
                return Some(done);
            }
        }
        None
    });
    assert_eq!(timed_out, None, "it timed out, of {times}");
}

/// Polls an operation that is ready once, after a neighbour has used part of the budget.
#[track_caller]
fn assert_ready_on_any_budget(mut operation: impl AsyncFnMut()) {
    let missed = runtime(false).block_on(async {
        for used in [100, BUDGET - 1, BUDGET - 2, 0] {
            for _ in 0..100 {
                yield_now().await;
                for _ in 0..used {
                    consume_budget().await;
                }
                if futures::poll!(pin!(operation())).is_pending() {
                    return Some(BUDGET - used);
                }
            }
        }
        None
    });
    assert_eq!(missed, None, "it was pending with this much budget left");
}

#[test]
fn a_timeout_never_beats_a_queued_message() {
    let backlog = scaled(100_000);
    each(async_channels(&[Some(backlog), None]), |channel| {
        let (mut tx, mut rx) = channel.open();
        (0..backlog).for_each(|n| tx.try_send(n).unwrap());
        assert_beats_the_timeout(backlog, async || _ = rx.recv().await.unwrap());
    });
}

#[test]
fn a_timeout_never_beats_room_a_batch_a_permit_a_stream_or_a_pipe() {
    let times = scaled(10_000);
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        #[allow(unused_mut)]
        let (mut tx, mut rx) = m::bounded(4 * times);
        assert_beats_the_timeout(times, async || tx.send(0).await.unwrap());
        assert_beats_the_timeout(times, async || tx.send_many(&mut vec![0]).await.unwrap());
        assert_beats_the_timeout(times, async || tx.reserve().await.unwrap().send(0));
        assert_beats_the_timeout(times, async || _ = rx.next().await.unwrap());
        assert_beats_the_timeout(times, async || _ = rx.recv_many(&mut vec![], 2).await.unwrap());
    });
    let (tx, rx) = slipring_async::spsc::unbounded();
    let (mut writer, mut reader) = (tx.into_writer(), rx.into_reader());
    assert_beats_the_timeout(times, async || writer.write_u8(0).await.unwrap());
    assert_beats_the_timeout(times, async || _ = reader.read_u8().await.unwrap());
}

#[test]
fn a_ready_oneshot_is_seen_beside_a_future_that_uses_most_of_the_budget() {
    assert_ready_on_any_budget(async || {
        let (tx, rx) = oneshot::channel();
        tx.send(()).unwrap();
        rx.await.unwrap();
    });
    assert_ready_on_any_budget(async || {
        let (mut tx, _) = oneshot::channel::<()>();
        tx.closed().await;
    });
}

#[test]
fn any_ready_operation_completes_on_the_last_unit_of_the_budget() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        #[allow(unused_mut)]
        let (mut tx, mut rx) = m::bounded(10_000);
        assert_ready_on_any_budget(async || tx.send(0).await.unwrap());
        assert_ready_on_any_budget(async || tx.send_many(&mut vec![0; 2]).await.unwrap());
        assert_ready_on_any_budget(async || tx.reserve().await.unwrap().send(0));
        assert_ready_on_any_budget(async || _ = rx.recv().await.unwrap());
        assert_ready_on_any_budget(async || _ = rx.next().await.unwrap());
        assert_ready_on_any_budget(async || _ = rx.recv_many(&mut vec![], 2).await.unwrap());
        let mut sink = tx.into_sink();
        assert_ready_on_any_budget(async || sink.send(0).await.unwrap());
        assert_ready_on_any_budget(async || {
            #[allow(unused_mut)]
            let (_, mut rx) = m::bounded::<u8>(1);
            rx.recv().await.unwrap_err();
        });
    });
}

/// The order in which the messages of two senders arrive, with the clock paused.
fn order_of_two_senders(channel: Channel, run: u64) -> Vec<u8> {
    let (tx, mut rx) = channel.open();
    let senders = [tx.fork().unwrap(), tx];
    runtime(true).block_on(async {
        for (name, mut tx) in (0..).zip(senders) {
            tokio::spawn(async move {
                for n in 0..4000 {
                    tx.send(name).await.unwrap();
                    // Real time differs from run to run, as it would on a busy machine.
                    if n % 1000 == 0 {
                        std::thread::sleep(Duration::from_micros(20 * run));
                    }
                }
            });
        }
        let mut order = Vec::new();
        while let Ok(name) = rx.recv().await {
            order.push(name);
        }
        order
    })
}

fn assert_one_order(run: impl Fn(Channel, u64) -> Vec<u8>) {
    let channels = crate::many_senders(&[Some(5000)]).filter(|channel| !channel.growable);
    each(channels, |channel| {
        let orders = (0..20).take(scaled(20).max(2)).map(|n| run(channel, n));
        assert_eq!(std::collections::BTreeSet::from_iter(orders).len(), 1);
    });
}

#[test]
fn a_paused_clock_gives_the_same_order_on_each_new_thread() {
    assert_one_order(|channel, run| {
        let thread = std::thread::spawn(move || order_of_two_senders(channel, run));
        thread.join().unwrap()
    });
}

#[test]
fn a_paused_clock_gives_the_same_order_whatever_its_thread_ran_before() {
    assert_one_order(order_of_two_senders);
}

#[test]
fn a_future_works_in_a_thread_locals_destructor_after_tokio_has_run() {
    thread_local!(static LAST: RefCell<Option<OnDrop>> = const { RefCell::new(None) });
    each(async_channels(&[None]), |channel| {
        let (mut tx, rx) = channel.open();
        let thread = std::thread::spawn(move || {
            // It is made before tokio's thread-locals, and so is dropped after them.
            LAST.set(Some(OnDrop::new(move || {
                for n in 0..1000 {
                    tx.send(n).now_or_never();
                }
            })));
            runtime(true).block_on(yield_now());
        });
        thread.join().unwrap();
        assert_eq!(rx.fill().0, 1000);
    });
}
