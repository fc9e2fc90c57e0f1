//! Waking and cancellation, on futures polled by hand, and good manners on tokio.

use futures::stream::FusedStream;
use futures::{FutureExt, SinkExt, StreamExt, executor::block_on};
use slipring_async::{RecvError, SendError, mpmc};
use slipring_tests::channel::{Topology, async_channels};
use slipring_tests::probe::Task;
use slipring_tests::{each, on, panic_of};
use std::sync::{Arc, Mutex};
use std::task::Poll::Ready;

#[test]
fn only_the_newest_waker_is_kept_and_a_dropped_future_releases_it() {
    each(async_channels(&[Some(1), None]), |channel| {
        let (mut tx, mut rx) = channel.open::<usize>();
        let dropped = Task::waiting_on(&mut rx.recv());
        assert_eq!(Arc::strong_count(&dropped), 1);
        let mut recv = rx.recv();
        let (old, new) = (Task::waiting_on(&mut recv), Task::waiting_on(&mut recv));
        tx.try_send(1).unwrap();
        assert!(new.woken() && !old.woken());
        drop(recv);
        assert_eq!(rx.try_recv(), Ok(1));
    });
}

#[test]
fn waiters_wake_oldest_first_and_pass_on_an_unused_wake_up() {
    let (tx, rx) = mpmc::bounded(1);
    fn check<F: Future + Unpin>(mut futures: [F; 3], event: impl FnOnce()) {
        let tasks = futures.each_mut().map(Task::waiting_on);
        event();
        let [first, mut second, _third] = futures;
        assert!(tasks[0].woken() && !tasks[1].woken());
        drop(first);
        assert!(tasks[1].woken() && !tasks[2].woken());
        assert!(tasks[1].poll(&mut second).is_ready());
    }
    check([(); 3].map(|()| rx.recv()), || tx.try_send(0).unwrap());
    tx.try_send(0).unwrap();
    check([1, 2, 3].map(|n| tx.send(n)), || {
        assert_eq!(rx.try_recv(), Ok(0))
    });
    assert_eq!(rx.try_recv(), Ok(2));
}

#[test]
fn abandoned_futures_cannot_deadlock_the_channel() {
    each([1, 2], |capacity| {
        let (tx, rx) = mpmc::bounded(capacity);
        let mut abandoned = [rx.recv(), rx.recv(), rx.recv()];
        let _tasks = abandoned.each_mut().map(Task::waiting_on);
        let mut pool = futures::executor::LocalPool::new();
        let (tx, rx) = (tx.clone(), rx.clone());
        let received = futures::task::SpawnExt::spawn_with_handle(&pool.spawner(), async move {
            for n in 0..50 {
                assert_eq!(rx.recv().await, Ok(n));
            }
        });
        pool.run_until_stalled();
        pool.run_until(async {
            for n in 0..50 {
                tx.send(n).await.unwrap();
            }
            received.unwrap().await;
        });
    });
}

#[test]
fn dropped_next_and_closed_do_not_absorb_the_wake_up() {
    let (tx, mut idle) = mpmc::bounded(1);
    let rx = idle.clone();
    let inside = Task::waiting_on(&mut idle.next());
    let mut recv = rx.recv();
    let task = Task::waiting_on(&mut recv);
    tx.try_send(1).unwrap();
    assert!(task.woken());
    drop(idle);
    assert_eq!(Arc::strong_count(&inside), 1);
    let (mut closed, mut send) = (Box::pin(tx.closed()), tx.send(2));
    let (_watcher, sender) = (Task::waiting_on(&mut closed), Task::waiting_on(&mut send));
    assert_eq!(task.poll(&mut recv), Ready(Ok(1)));
    assert!(sender.woken());
}

#[test]
fn waker_may_use_the_channel_or_panic() {
    each(
        async_channels(&[Some(2), None]).filter(|c| c.topology != Topology::Spsc),
        |channel| {
            let (mut tx, mut rx) = channel.open::<usize>();
            let inner = Mutex::new(tx.fork().unwrap());
            let task = Task::with(move || {
                inner.lock().unwrap().close();
                panic!("waker");
            });
            let mut recv = rx.recv();
            assert!(task.poll(&mut recv).is_pending());
            assert_eq!(panic_of(|| tx.try_send(1)).as_deref(), Some("waker"));
            assert_eq!(block_on(recv), Ok(1));
            assert_eq!(block_on(rx.recv()), Err(RecvError));
        },
    );
}

#[test]
fn cancelled_sends_keep_what_was_not_sent_and_closed_wakes() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (mut tx, rx) = m::bounded(2);
        let (tx, mut batch) = (&mut tx, vec![1, 2, 3, 4]);
        assert!(tx.send_many(&mut batch).now_or_never().is_none());
        assert_eq!(batch, [3, 4]);
        let mut send = tx.send(5);
        Task::waiting_on(&mut send);
        assert_eq!((send.cancel(), rx.len()), (Some(5), 2));
        let mut closed = Box::pin(tx.closed());
        let task = Task::waiting_on(&mut closed);
        drop(rx);
        assert!(task.woken() && task.poll(&mut closed).is_ready());
    });
}

#[test]
fn stream_forwards_into_a_sink_and_terminates_after_none() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded(1);
        let forward = futures::stream::iter(0..100).map(Ok).forward(tx.into_sink());
        let (sent, all) = block_on(futures::future::join(forward, rx.by_ref().take(100).collect::<Vec<_>>()));
        assert_eq!((sent, all), (Ok(()), (0..100).collect()));
        assert!(rx.is_disconnected() && !rx.is_terminated());
        assert!(block_on(rx.next()).is_none() && rx.is_terminated());
    });
}

#[test]
fn closing_one_sink_leaves_the_others_and_clones_add_no_room() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, rx) = m::bounded(1);
        let mut sinks: Vec<_> = (0..100).map(|_| tx.clone().into_sink()).collect();
        block_on(sinks[0].close()).unwrap();
        assert_eq!(block_on(sinks[0].send(7)), Err(SendError(7)));
        let sent = sinks[1..].iter_mut().filter_map(|sink| sink.send(1).now_or_never()).count();
        assert_eq!((sent, rx.len(), rx.sender_count()), (1, 1, 100));
    });
}

#[test]
fn always_ready_ends_let_other_tokio_tasks_run() {
    each(async_channels(&[Some(4200), None]), |channel| {
        let (mut tx, mut rx) = channel.open::<usize>();
        tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap()
            .block_on(async {
                let other = tokio::spawn(async {});
                for n in 0..4200 {
                    tx.send(n).await.unwrap();
                }
                assert!(other.is_finished());
                let other = tokio::spawn(async {});
                for _ in 0..4200 {
                    rx.recv().await.unwrap();
                }
                assert!(other.is_finished());
            });
    });
}

#[test]
fn poll_recv_many_gives_what_recv_many_does() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let ((mut tx, mut rx), task, mut batch) = (m::bounded(4), Task::new(), Vec::new());
        let mut poll = |limit| task.poll(&mut std::future::poll_fn(|cx| rx.poll_recv_many(cx, &mut batch, limit)));
        assert_eq!(poll(0), Ready(Ok(0)));
        assert!(poll(2).is_pending());
        let sender = &mut tx;
        block_on(sender.send_many(&mut vec![1, 2, 3])).unwrap();
        assert!(task.woken());
        drop(tx);
        assert_eq!([poll(2), poll(2), poll(2)], [Ok(2), Ok(1), Err(RecvError)].map(Ready));
        assert_eq!(batch, [1, 2, 3]);
    });
}

#[test]
fn always_ready_sinks_batches_and_pipes_let_other_tokio_tasks_run() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    async fn yields(mut operation: impl AsyncFnMut()) -> bool {
        let other = tokio::spawn(async {});
        for _ in 0..4200 {
            operation().await;
        }
        other.is_finished()
    }
    tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap()
        .block_on(async {
            let (tx, mut rx) = mpmc::unbounded();
            let mut sink = tx.clone().into_sink();
            assert!(yields(async || sink.feed(0).await.unwrap()).await);
            assert!(yields(async || tx.send_many(&mut vec![0]).await.unwrap()).await);
            assert!(yields(async || _ = rx.next().await).await);
            assert!(yields(async || _ = rx.recv_many(&mut Vec::new(), 1).await).await);
            let (tx, rx) = slipring_async::spsc::unbounded();
            let (mut writer, mut reader) = (tx.into_writer(), rx.into_reader());
            assert!(yields(async || writer.write_u8(0).await.unwrap()).await);
            assert!(yields(async || _ = reader.read_u8().await).await);
        });
}

#[test]
#[allow(unused_mut)]
fn polls_that_find_nothing_use_up_no_budget() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (mut tx, mut rx) = m::bounded::<u8>(1);
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        runtime.block_on(async {
            for _ in 0..5000 {
                assert!(rx.recv().now_or_never().is_none());
                assert!(rx.recv_many(&mut Vec::new(), 1).now_or_never().is_none());
            }
            tx.try_send(1).unwrap();
            assert_eq!(rx.recv().now_or_never(), Some(Ok(1)));
        });
    });
}
