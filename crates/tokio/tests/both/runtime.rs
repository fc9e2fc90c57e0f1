//! What needs a runtime or threads, and so is out of the differential test's reach.

use super::library::{broadcast, mpsc, oneshot, watch};
use super::{IS_OURS, PollSender};
use crate::watched;
use futures::{FutureExt, SinkExt};
use mpsc::error::SendTimeoutError;
use std::cell::Cell;
use std::pin::pin;
use std::thread;
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::task::{block_in_place, spawn_blocking};

fn use_every_blocking_call() {
    let (sender, mut receiver) = mpsc::channel(1);
    let (reply, answer) = oneshot::channel();
    let (announcer, mut listener) = broadcast::channel(1);
    let echo = thread::spawn(move || {
        let mut numbers = Vec::from_iter(receiver.blocking_recv());
        while receiver.blocking_recv_many(&mut numbers, 4) > 0 {}
        reply.send(numbers).unwrap();
        announcer.send("done").unwrap();
    });
    for number in 0..20 {
        sender.blocking_send(number).unwrap();
    }
    drop(sender);
    assert_eq!(answer.blocking_recv(), Ok(Vec::from_iter(0..20)));
    assert_eq!(listener.blocking_recv(), Ok("done"));
    echo.join().unwrap();
}

#[test]
fn a_thread_of_a_runtime_may_block_while_it_runs_no_task() {
    watched(|| {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .build()
            .unwrap();
        runtime.block_on(async {
            spawn_blocking(use_every_blocking_call).await.unwrap();
            block_in_place(use_every_blocking_call);
            let task = tokio::spawn(async { block_in_place(use_every_blocking_call) });
            task.await.unwrap();
        });
        let _context = runtime.enter();
        use_every_blocking_call();
    });
}

#[test]
fn a_thread_local_may_block_in_its_destructor() {
    struct Farewell(mpsc::Sender<u8>, oneshot::Receiver<u8>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            assert!(self.1.try_recv().is_err());
            self.0.blocking_send(2).unwrap();
        }
    }
    thread_local!(static FAREWELL: Cell<Option<Farewell>> = const { Cell::new(None) });

    let (sender, mut receiver) = mpsc::channel(2);
    let thread = thread::spawn(move || {
        sender.blocking_send(1).unwrap();
        FAREWELL.set(Some(Farewell(sender, oneshot::channel().1)));
    });
    thread.join().unwrap();
    assert_eq!((receiver.try_recv(), receiver.try_recv()), (Ok(1), Ok(2)));
}

#[tokio::test(start_paused = true)]
async fn send_timeout_gives_the_message_back() {
    let second = Duration::from_secs(1);
    let (sender, mut receiver) = mpsc::channel(1);
    assert_eq!(sender.send_timeout(1, Duration::ZERO).await, Ok(()));
    let start = tokio::time::Instant::now();
    assert_eq!(
        sender.send_timeout(2, second).await,
        Err(SendTimeoutError::Timeout(2))
    );
    assert_eq!(start.elapsed(), second);

    let both = tokio::join!(sender.send_timeout(3, second), receiver.recv());
    assert_eq!(both, (Ok(()), Some(1)));
    let (sent, ()) = tokio::join!(sender.send_timeout(4, second), async { receiver.close() });
    assert_eq!(sent, Err(SendTimeoutError::Closed(4)));
}

/// Repeats an operation that is always ready, until the task has to yield.
async fn assert_yields(name: &str, mut operation: impl AsyncFnMut()) {
    let busy = async {
        for _ in 0..1_000_000 {
            operation().await;
        }
    };
    assert!(
        futures::poll!(pin!(busy)).is_pending(),
        "{name} never yields"
    );
    tokio::task::yield_now().await;
}

#[tokio::test]
async fn a_task_whose_ends_are_always_ready_yields() {
    let (sender, mut receiver) = mpsc::channel(usize::MAX >> 3);
    assert_yields("send", async || sender.send(()).await.unwrap()).await;
    assert_yields("reserve", async || drop(sender.reserve().await)).await;
    assert_yields("reserve_many", async || drop(sender.reserve_many(0).await)).await;
    receiver.close();
    assert_yields("recv", async || _ = receiver.recv().await).await;
    for limit in [0, 1] {
        let receive = async || _ = receiver.recv_many(&mut Vec::new(), limit).await;
        assert_yields("recv_many", receive).await;
    }

    assert_yields("oneshot", async || _ = oneshot::channel::<()>().1.await).await;
    let (mut sender, _) = oneshot::channel::<()>();
    assert_yields("oneshot's closed", async || sender.closed().await).await;

    let (sender, _) = watch::channel(());
    assert_yields("watch's closed", async || sender.closed().await).await;
    let (_, mut receiver) = watch::channel(());
    assert_yields("changed", async || _ = receiver.changed().await).await;
    assert_yields("wait_for", async || {
        drop(receiver.wait_for(|()| true).await)
    })
    .await;

    let (_, mut receiver) = broadcast::channel::<()>(1);
    assert_yields("broadcast", async || _ = receiver.recv().await).await;
}

#[test]
fn many_poll_senders_share_a_small_channel() {
    watched(|| {
        let runtime = Builder::new_multi_thread()
            .worker_threads(2)
            .build()
            .unwrap();
        let (sender, mut receiver) = mpsc::channel(2);
        for caller in 0..8 {
            let mut sink = PollSender::new(sender.clone());
            runtime.spawn(async move {
                for number in 0..200 {
                    sink.feed((caller, number)).await.unwrap();
                }
            });
        }
        drop(sender);
        let mut next = [0; 8];
        while let Some((caller, number)) = receiver.blocking_recv() {
            assert_eq!(number, next[caller]);
            next[caller] += 1;
        }
        assert_eq!(next, [200; 8]);
    });
}

#[test]
fn send_replace_gives_each_value_back_once_while_readers_hold_it() {
    #[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct NotClone(u32);

    watched(|| {
        let (sender, receiver) = watch::channel(NotClone(0));
        let replace = |numbers: std::ops::Range<u32>| {
            Vec::from_iter(numbers.map(|number| sender.send_replace(NotClone(number))))
        };
        let mut old = thread::scope(|scope| {
            let held = receiver.borrow();
            let writers = [1..200, 200..400].map(|range| scope.spawn(move || replace(range)));
            // Ours has replaced the value by now, and tokio's waits for the lock.
            while IS_OURS && *receiver.borrow() == NotClone(0) {
                thread::yield_now();
            }
            assert_eq!(*held, NotClone(0));
            drop(held);
            while !writers.iter().all(|writer| writer.is_finished()) {
                let _held = receiver.borrow();
                thread::yield_now();
            }
            Vec::from_iter(
                writers
                    .into_iter()
                    .flat_map(|writer| writer.join().unwrap()),
            )
        });
        old.extend(replace(400..401));
        old.sort();
        assert_eq!(old, Vec::from_iter((0..400).map(NotClone)));
    });
}

#[test]
fn ends_of_two_channels_are_not_the_same_channel() {
    let ((a, _a), (b, _b)) = (mpsc::channel::<u8>(1), mpsc::channel::<u8>(1));
    assert!(!a.same_channel(&b));
    let permit = a.try_reserve_owned().unwrap();
    assert!(!permit.same_channel_as_sender(&b));
    assert!(!permit.same_channel(&b.try_reserve_owned().unwrap()));

    let (a, b) = (mpsc::unbounded_channel::<u8>(), mpsc::unbounded_channel());
    assert!(!a.0.same_channel(&b.0));
    let (a, b) = (watch::channel(0), watch::channel(0));
    assert!(!a.0.same_channel(&b.0) && !a.1.same_channel(&b.1));
    assert!(a.1.same_channel(&a.0.subscribe()));
    let (a, b) = (broadcast::channel::<u8>(1), broadcast::channel(1));
    assert!(!a.0.same_channel(&b.0) && !a.1.same_channel(&b.1));
    assert!(a.1.same_channel(&a.0.subscribe()));
}

/// A listed difference.
#[test]
fn only_tokio_gives_a_waiting_sender_the_slot() {
    let (sender, mut receiver) = mpsc::channel(1);
    sender.try_send(1).unwrap();
    let mut waiting = pin!(sender.send(2));
    assert!(waiting.as_mut().now_or_never().is_none());
    assert_eq!(receiver.try_recv(), Ok(1));
    assert_eq!(sender.capacity(), usize::from(IS_OURS));
    assert_eq!(sender.try_send(3).is_ok(), IS_OURS);
}
