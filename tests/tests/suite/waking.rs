//! Nobody is left asleep: not by a disconnection, and not by a waiter that has gone quiet.

use futures::{StreamExt, executor::block_on};
use slipring_async::{RecvError, mpmc, mpsc};
use slipring_sync::{Wait, select};
use slipring_tests::channel::{async_channels, channels};
use slipring_tests::probe::{OnDrop, Task};
use slipring_tests::{each, on, scaled, watched};
use std::iter::from_fn;
use std::task::Poll::Ready;
use std::thread::{scope, sleep};
use std::time::Duration;

/// Long enough for a thread to fall asleep, as a rule. A test passes just as well if it has not.
const NAP: Duration = Duration::from_millis(5);

#[test]
fn a_drop_or_a_close_wakes_every_receiver() {
    each(channels(&[Some(1), None]), |channel| {
        for (closes, batch) in [(false, false), (false, true), (true, false), (true, true)] {
            let (tx, rx) = channel.open::<u8>();
            let forks: Vec<_> = from_fn(|| rx.fork()).take(2).collect();
            scope(|scope| {
                for mut rx in forks.into_iter().chain([rx]) {
                    scope.spawn(move || match batch {
                        true => {
                            assert_eq!(block_on(rx.recv_many(&mut Vec::new(), 2)), Err(RecvError))
                        }
                        false => assert_eq!(block_on(rx.recv()), Err(RecvError)),
                    });
                }
                sleep(NAP);
                // A sender that has closed the channel lives until the receivers are done.
                (closes && tx.close().is_some()).then_some(tx)
            });
        }
    });
}

#[test]
fn a_drop_or_a_close_wakes_every_sender() {
    each(channels(&[Some(1)]), |channel| {
        for (closes, batch) in [(false, false), (false, true), (true, false), (true, true)] {
            let (mut tx, rx) = channel.open::<u8>();
            tx.try_send(0).unwrap();
            let forks: Vec<_> = from_fn(|| tx.fork()).take(2).collect();
            scope(|scope| {
                for mut tx in forks.into_iter().chain([tx]) {
                    scope.spawn(move || match batch {
                        true => assert!(block_on(tx.send_many(&mut vec![1, 2])).is_err()),
                        false => assert_eq!(block_on(tx.send(1)).unwrap_err().0, 1),
                    });
                }
                sleep(NAP);
                (closes && rx.close().is_some()).then_some(rx)
            });
        }
    });
}

#[test]
fn a_drop_wakes_a_select_and_a_blocked_read_or_write() {
    use std::io::{Read, Write};
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let ((_idle, mut other), mut ends) = (slipring_sync::spsc::bounded::<u8>(1), m::bounded::<u8>(1));
        let rx = &mut ends.1;
        scope(|scope| {
            scope.spawn(|| assert!(select! { recv(other) -> _ => false, recv(rx) -> end => end.is_err(), }));
            sleep(NAP);
            drop(ends.0);
        });
    });
    watched((), || {
        let [(tx, silent), (deaf, rx)] = [(); 2].map(|()| slipring_sync::spsc::bounded(1));
        scope(|scope| {
            scope.spawn(|| assert_eq!(silent.into_reader().read(&mut [0]).unwrap(), 0));
            scope.spawn(|| assert!(deaf.into_writer().write_all(b"ab").is_err()));
            sleep(NAP);
            drop((tx, rx));
        });
    });
}

#[test]
fn a_request_that_is_queued_or_in_flight_ends_its_reply_when_the_server_drops() {
    each(channels(&[Some(1), None]), |channel| {
        for round in 0..scaled(20) {
            let ((mut requests, server), (reply, mut answer)) =
                (channel.open(), channel.open::<u8>());
            scope(|scope| {
                let server = scope.spawn(move || {
                    while round % 2 == 0 && server.fill().0 == 0 {
                        std::thread::yield_now();
                    }
                });
                drop(block_on(requests.send(reply)));
                assert_eq!(block_on(answer.recv()), Err(RecvError));
                server.join().unwrap();
            });
        }
    });
}

#[test]
fn a_side_that_only_polls_gets_past_an_abandoned_future() {
    let (tx, rx) = mpmc::bounded(1);
    let mut receives = [rx.recv(), rx.recv()];
    let [_abandoned, live] = receives.each_mut().map(Task::waiting_on);
    assert!(tx.try_send(1).is_ok() && !live.woken());
    assert!(tx.try_send(2).is_err() && live.woken());

    let mut sends = [tx.send(3), tx.send(4)];
    let [_abandoned, live] = sends.each_mut().map(Task::waiting_on);
    assert!(rx.try_recv().is_ok() && !live.woken());
    assert!(rx.try_recv().is_err() && live.woken());
}

#[test]
fn a_side_that_only_spins_gets_past_an_abandoned_future() {
    watched((), || {
        let (tx, rx) = mpmc::bounded(1);
        let (mut abandoned, mut live) = (rx.recv(), rx.recv());
        let [_, task] = [&mut abandoned, &mut live].map(Task::waiting_on);
        let mut tx = tx.into_sync();
        tx.set_wait(Wait::Spin);
        scope(|scope| {
            scope.spawn(|| [1, 2].map(|message| tx.send(message)));
            while !task.woken() {
                sleep(NAP);
            }
            assert_eq!(task.poll(&mut live), Ready(Ok(1)));
        });
    });
}

#[test]
fn a_long_batch_goes_to_the_back_of_the_line_after_each_turn() {
    let ((tx, mut rx), mut batch) = (mpsc::bounded(2), vec![0; 10]);
    let (mut long, mut short) = (Box::pin(tx.send_many(&mut batch)), tx.send(1));
    let (first, second) = (Task::waiting_on(&mut long), Task::waiting_on(&mut short));
    assert!(rx.try_recv().is_ok() && first.woken());
    assert!(first.poll(&mut long).is_pending());
    assert!(rx.try_recv().is_ok() && second.woken() && !first.woken());
}

#[test]
fn a_batch_wakes_as_many_waiters_as_it_serves() {
    let (tx, rx) = mpmc::bounded(2);
    let mut receives = [(); 3].map(|()| rx.recv());
    let tasks = receives.each_mut().map(Task::waiting_on);
    block_on(tx.send_many(&mut vec![1, 2])).unwrap();
    assert_eq!(tasks.map(|task| task.woken()), [true, true, false]);
    drop(receives);

    let mut sends = [3, 4, 5].map(|message| tx.send(message));
    let tasks = sends.each_mut().map(Task::waiting_on);
    assert_eq!(block_on(rx.recv_many(&mut Vec::new(), 9)), Ok(2));
    assert_eq!(tasks.map(|task| task.woken()), [true, true, false]);
}

#[test]
fn a_waker_whose_destructor_sends_and_panics_loses_no_wake_up() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded::<u8>(1);
        let tx = std::sync::Arc::new(std::sync::Mutex::new(tx));
        let inner = tx.clone();
        let bomb = std::sync::Mutex::new(OnDrop::new(move || {
            inner.lock().unwrap().try_send(1).unwrap();
            panic!("waker");
        }));
        assert!(Task::with(move || _ = &bomb).poll(&mut rx.next()).is_pending());
        let task = Task::new();
        assert_eq!(slipring_tests::panic_of(|| task.poll(&mut rx.next())).as_deref(), Some("waker"));
        assert_eq!(task.poll(&mut rx.next()), Ready(Some(1)));
        assert!(task.poll(&mut rx.next()).is_pending());
        tx.lock().unwrap().try_send(2).unwrap();
        assert!(task.woken());
    });
}

#[test]
fn a_forgotten_future_holds_nothing_up_and_leaks_on_purpose() {
    each(async_channels(&[Some(1)]), |channel| {
        let (mut tx, mut rx) = channel.open::<usize>();
        let mut recv = rx.recv();
        Task::waiting_on(&mut recv);
        std::mem::forget(recv);
        tx.try_send(0).unwrap();
        let mut send = tx.send(usize::MAX);
        Task::waiting_on(&mut send);
        std::mem::forget(send);
        let sender = async {
            for n in 1..20 {
                tx.send(n).await.unwrap();
            }
        };
        let receiver = async {
            for n in 0..20 {
                assert_eq!(rx.recv().await, Ok(n));
            }
        };
        block_on(futures::future::join(sender, receiver));
    });
}

#[test]
fn a_close_completes_closed() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, rx) = m::unbounded::<u8>();
        let mut watchers = [(); 2].map(|()| Box::pin(tx.closed()));
        let tasks = watchers.each_mut().map(Task::waiting_on);
        rx.close();
        assert!(tasks.iter().zip(&mut watchers).all(|(task, closed)| task.woken() && task.poll(closed).is_ready()));
    });
}

#[test]
fn waiters_that_are_woken_together_and_beaten_keep_their_order() {
    let (tx, rx) = mpmc::bounded(8);
    let mut rng = fastrand::Rng::with_seed(4);
    let mut receives = [(); 8].map(|()| rx.recv());
    let tasks = receives.each_mut().map(Task::waiting_on);
    for _ in 0..200 {
        let count = rng.usize(1..=8);
        block_on(tx.send_many(&mut vec![0; count])).unwrap();
        assert!(
            tasks
                .iter()
                .enumerate()
                .all(|(index, task)| task.woken() == (index < count))
        );
        assert_eq!(block_on(rx.recv_many(&mut Vec::new(), 8)), Ok(count));
        let mut order: Vec<_> = (0..count).collect();
        rng.shuffle(&mut order);
        assert!(
            order
                .into_iter()
                .all(|index| tasks[index].poll(&mut receives[index]).is_pending())
        );
    }
}

#[test]
fn no_sender_and_no_sink_starves_on_a_fair_executor() {
    use futures::task::LocalSpawnExt;
    each(
        [(false, 1), (false, 4), (true, 1), (true, 4)],
        |(sinks, capacity)| {
            let ((tx, rx), mut pool) =
                (mpsc::bounded(capacity), futures::executor::LocalPool::new());
            for sender in 0..10 {
                let tx = tx.clone();
                let job = async move {
                    if sinks {
                        let _ = futures::stream::repeat(Ok(sender))
                            .forward(tx.into_sink())
                            .await;
                    } else {
                        while tx.send(sender).await.is_ok() {}
                    }
                };
                pool.spawner().spawn_local(job).unwrap();
            }
            let seen = pool
                .spawner()
                .spawn_local_with_handle(rx.take(1000).collect::<Vec<_>>());
            let seen = pool.run_until(seen.unwrap());
            for sender in 0..10 {
                assert!(seen.iter().filter(|&&from| from == sender).count() > 50);
            }
        },
    );
}

#[test]
fn a_receiver_that_only_peeks_gets_past_an_abandoned_send() {
    let (tx, mut rx) = mpsc::bounded(1);
    tx.try_send(0).unwrap();
    let mut sends = [tx.send(1), tx.send(2)];
    let [_abandoned, live] = sends.each_mut().map(Task::waiting_on);
    assert!(rx.try_recv().is_ok() && !live.woken());
    assert!(rx.peek().is_none() && live.woken());
}
