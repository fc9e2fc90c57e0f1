//! What waiting costs in memory.

use futures::future::LocalBoxFuture;
use futures::{FutureExt, SinkExt, StreamExt};
use slipring_async::mpmc;
use slipring_tests::heap::{calls, held};
use slipring_tests::probe::Task;
use slipring_tests::{each, on, scaled};

#[test]
fn cancelled_waits_lose_nothing_and_do_not_allocate() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (mut ends, task, mut warm) = (m::bounded(1), Task::new(), 0);
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        for n in 0..scaled(200_000).max(2) {
            assert!(task.poll(&mut rx.recv()).is_pending());
            tx.try_send(n).unwrap();
            assert!(task.poll(&mut tx.send(usize::MAX)).is_pending());
            assert_eq!(rx.try_recv(), Ok(n));
            if n == 0 { warm = calls(); }
        }
        assert_eq!(calls(), warm);
    });
}

#[test]
fn blocking_waits_do_not_allocate() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let ((mut tx, mut rx), short, mut warm) = (m::bounded(1), std::time::Duration::from_micros(20), 0);
        tx.set_wait(slipring_sync::Wait::Park);
        rx.set_wait(slipring_sync::Wait::Park);
        for n in 0..50 {
            assert!(rx.recv_timeout(short).is_err() && tx.send(n).is_ok());
            assert!(tx.send_timeout(n, short).is_err() && rx.recv() == Ok(n));
            if n == 0 { warm = calls(); }
        }
        assert_eq!(calls(), warm);
    });
}

#[test]
fn a_ready_set_waits_again_and_again_without_allocating() {
    use slipring_sync::{ReadySet, mpmc, timer};
    let ((tx, rx), (meet, met)) = (mpmc::bounded(1), mpmc::bounded::<u8>(0));
    let (mut set, mut warm) = (ReadySet::new(), 0);
    let (late, index) = (
        timer::after(std::time::Duration::from_secs(3600)),
        set.recv(&rx),
    );
    let _ = (set.send(&meet), set.recv(&met), set.recv(&late));
    for n in 0..100 {
        assert_eq!(
            set.ready_timeout(std::time::Duration::from_micros(20)),
            None
        );
        tx.send(n).unwrap();
        assert_eq!((set.ready(), rx.try_recv()), (index, Ok(n)));
        assert!(timer::never().clone().try_recv().is_err());
        if n == 0 {
            warm = calls();
        }
    }
    assert_eq!(calls(), warm);
}

#[test]
fn a_long_select_with_an_arm_that_is_ready_does_not_allocate_for_each() {
    use slipring_sync::{Select, mpmc};
    let (txs, rxs): (Vec<_>, Vec<_>) = (0..1000).map(|_| mpmc::bounded(1)).unzip();
    txs[617].send(1).unwrap();
    let before = calls();
    let select = (rxs.iter()).fold(Select::new(), |select, rx| select.recv(rx, Result::ok));
    assert_eq!(select.wait(), Some(1));
    assert!(calls() - before < 30, "{}", calls() - before);
}

#[test]
fn a_million_cancellations_by_tokio_lose_nothing_and_keep_memory_flat() {
    use std::future::ready;
    use tokio::time::{Duration, timeout};
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        let (mut ends, mut warm) = (m::bounded(1), 0);
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        runtime.block_on(async {
            for n in 0..scaled(500_000).max(10_000) {
                tokio::select! { biased; _ = rx.recv() => panic!("it was empty"), () = ready(()) => {} }
                tx.send(n).await.unwrap();
                tokio::select! { biased; _ = tx.send(usize::MAX) => panic!("it was full"), () = ready(()) => {} }
                if n % 5000 == 0 {
                    assert!(timeout(Duration::ZERO, tx.send(usize::MAX)).await.is_err());
                }
                assert_eq!(rx.recv().await, Ok(n));
                if n % 5000 == 0 {
                    assert!(timeout(Duration::ZERO, rx.recv()).await.is_err());
                }
                if n == 5000 { warm = held(); }
            }
            assert_eq!(held(), warm);
        });
    });
}

type Wait<'a> = LocalBoxFuture<'a, ()>;

#[derive(Clone, Copy, Debug)]
enum Exit {
    Served,
    Cancelled,
    Disconnected,
}

/// The ways in which a crowd can leave, and its size. One full-size crowd will do.
fn crowds() -> [(Exit, usize); 3] {
    [
        (Exit::Served, scaled(100_000).max(2000)),
        (Exit::Cancelled, 2000),
        (Exit::Disconnected, 2000),
    ]
}

/// Lets a crowd wait and leave, and checks that it leaves no memory behind.
///
/// `serve` lets one waiter go on, and `close` disconnects the channel.
fn assert_leaves_nothing<'a>(
    (exit, count): (Exit, usize),
    wait: impl FnMut() -> Wait<'a>,
    mut serve: impl FnMut(),
    close: impl FnOnce() -> bool,
) {
    let task = Task::new();
    let before = held();
    let mut crowd: Vec<_> = std::iter::repeat_with(wait).take(count).collect();
    assert!(
        crowd
            .iter_mut()
            .all(|waiter| task.poll(waiter).is_pending())
    );
    match exit {
        Exit::Served => crowd.into_iter().for_each(|mut waiter| {
            serve();
            while task.poll(&mut waiter).is_pending() {}
        }),
        Exit::Cancelled => drop(crowd),
        Exit::Disconnected => {
            assert!(close());
            assert!(
                crowd
                    .into_iter()
                    .all(|mut waiter| task.poll(&mut waiter).is_ready())
            );
        }
    }
    assert!(held() - before <= 4 << 10, "{} bytes", held() - before);
}

#[test]
#[allow(unused_mut)]
fn senders_who_have_left_hold_no_memory() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        each(crowds(), |crowd| {
            let (tx, mut rx) = m::bounded(1);
            tx.try_send(0_u64).unwrap();
            let send = || tx.send(1).map(drop).boxed_local();
            assert_leaves_nothing(crowd, send, || _ = rx.try_recv().unwrap(), || tx.close());
        });
    });
}

#[test]
fn receivers_who_have_left_hold_no_memory() {
    for open in [|| mpmc::bounded(1), mpmc::unbounded] {
        each(crowds(), |crowd| {
            let (tx, rx) = open();
            let recv = || rx.recv().map(drop).boxed_local();
            assert_leaves_nothing(crowd, recv, || tx.try_send(0_u64).unwrap(), || tx.close());
        });
    }
}

#[test]
#[allow(unused_mut)]
fn sinks_streams_and_watchers_who_have_left_hold_no_memory() {
    each(crowds().map(|(exit, _)| (exit, 1000)), |crowd| {
        on!(slipring_async::{mpsc, mpmc} as m, {
            let (tx, mut rx) = m::bounded(1);
            tx.try_send(0_u64).unwrap();
            let flush = || async { _ = tx.clone().into_sink().send(1).await }.boxed_local();
            assert_leaves_nothing(crowd, flush, || _ = rx.try_recv().unwrap(), || tx.close());

            let (tx, _rx) = m::unbounded::<u64>();
            assert_leaves_nothing(crowd, || tx.closed().boxed_local(), || _ = tx.close(), || tx.close());
        });
        let (tx, rx) = mpmc::bounded(1);
        let next = || async { _ = rx.clone().next().await }.boxed_local();
        assert_leaves_nothing(crowd, next, || tx.try_send(0_u64).unwrap(), || tx.close());
    });
}

/// Lets 32 wait, serves some and cancels the rest, and does it again with no allocation.
fn assert_warm_waits_are_free<F: Future + Unpin>(wait: impl Fn() -> F, mut serve: impl FnMut()) {
    let tasks: [_; 32] = std::array::from_fn(|_| Task::new());
    let mut round = |served: usize| {
        let before = calls();
        let mut waiters: [_; 32] = std::array::from_fn(|_| wait());
        for (task, waiter) in tasks.iter().zip(&mut waiters) {
            assert!(task.poll(waiter).is_pending());
        }
        for (task, waiter) in tasks.iter().zip(&mut waiters).take(served) {
            serve();
            while task.poll(waiter).is_pending() {}
        }
        drop(waiters);
        calls() - before
    };
    round(32);
    for served in [32, 0, 16, 1].into_iter().cycle().take(40) {
        assert_eq!(round(served), 0);
    }
}

#[test]
#[allow(unused_mut)]
fn warm_waits_of_32_a_side_do_not_allocate() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded(1);
        tx.try_send(0_u64).unwrap();
        assert_warm_waits_are_free(|| tx.send(1), || _ = rx.try_recv().unwrap());
    });
    each([Some(1), None], |capacity| {
        let (tx, rx) = capacity.map_or_else(mpmc::unbounded, mpmc::bounded);
        assert_warm_waits_are_free(|| rx.recv(), || tx.try_send(0_u64).unwrap());
    });
}

#[test]
fn warm_waits_of_tasks_at_capacity_0_do_not_allocate() {
    let (tx, rx) = mpmc::bounded(0);
    assert_warm_waits_are_free(|| tx.send(1_u64), || _ = rx.try_recv().unwrap());
    assert_warm_waits_are_free(|| rx.recv(), || tx.try_send(0).unwrap());
}

#[test]
fn warm_meetings_of_threads_do_not_allocate() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let (mut ends, short) = (m::bounded(0), std::time::Duration::from_millis(5));
        // A wait on each side makes the lists, whoever comes first later on.
        let warm_up = |(tx, rx): &mut (m::Sender<u64>, m::Receiver<u64>)| {
            assert!(tx.send_timeout(0, short).is_err() && rx.recv_timeout(short).is_err());
        };
        (0..3).for_each(|_| warm_up(&mut ends));
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        std::thread::scope(|scope| {
            let receiver = scope.spawn(|| (0..200).all(|n| rx.recv() == Ok(n)));
            let before = calls();
            for n in (0..200).step_by(2) {
                tx.send(n).unwrap();
                slipring_sync::select! { send(tx, n + 1) -> sent => sent.unwrap(), }
            }
            assert_eq!(calls(), before);
            assert!(receiver.join().unwrap());
        });
    });
}

#[test]
fn those_who_have_left_a_rendezvous_or_a_wait_for_permits_hold_no_memory() {
    each(crowds().map(|(exit, _)| (exit, 1000)), |crowd| {
        let (tx, rx) = mpmc::bounded(0);
        let send = || tx.send(1_u64).map(drop).boxed_local();
        assert_leaves_nothing(crowd, send, || _ = rx.try_recv().unwrap(), || tx.close());

        let (tx, rx) = mpmc::bounded(1);
        tx.try_send(0_u64).unwrap();
        let reserve = || {
            tx.reserve()
                .map(|permit| _ = permit.map(|it| it.send(1)))
                .boxed_local()
        };
        assert_leaves_nothing(crowd, reserve, || _ = rx.try_recv().unwrap(), || tx.close());
    });
}
