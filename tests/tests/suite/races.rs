//! More threads than cores, and ends that go away at a bad moment.

use futures::{FutureExt, executor::block_on};
use slipring_tests::channel::{Facade, Pending, Topology, async_channels, channels};
use slipring_tests::probe::Ledger;
use slipring_tests::queue::queues;
use slipring_tests::{each, scaled, watched};
use std::iter::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{scope, spawn, yield_now};

const PEERS: usize = 4;

/// Producer `p` sent `n * PEERS + p` for each `n` below `count`.
fn assert_once_and_in_order(logs: Vec<Vec<usize>>, producers: usize, count: usize) {
    for producer in 0..producers {
        let from = |log: &Vec<usize>| {
            log.iter()
                .filter(|&v| v % PEERS == producer)
                .map(|v| v / PEERS)
                .collect()
        };
        let parts: Vec<Vec<_>> = logs.iter().map(from).collect();
        assert!(parts.iter().all(|part| part.is_sorted()));
        let mut all = parts.concat();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..count));
    }
}

#[test]
fn crowded_queues_deliver_once_and_in_order() {
    each(queues(&[Some(7), None]), |queue| {
        queue.ends(PEERS, |txs, rxs| {
            let (count, producers) = (scaled(queue.capacity.map_or(20_000, |_| 500)), txs.len());
            let left = &AtomicUsize::new(count * producers);
            scope(|scope| {
                for (producer, mut tx) in txs.into_iter().enumerate() {
                    scope.spawn(move || {
                        for n in 0..count {
                            while tx.push(n * PEERS + producer).is_err() {
                                std::thread::park_timeout(std::time::Duration::from_micros(20));
                            }
                        }
                    });
                }
                let consumers: Vec<_> = rxs
                    .into_iter()
                    .map(|mut rx| {
                        scope.spawn(move || {
                            let mut log = Vec::new();
                            while left.load(SeqCst) > 0 {
                                let before = log.len();
                                log.extend(from_fn(|| rx.pop()));
                                left.fetch_sub(log.len() - before, SeqCst);
                                std::thread::park_timeout(std::time::Duration::from_micros(20));
                            }
                            log
                        })
                    })
                    .collect();
                assert_once_and_in_order(
                    consumers.into_iter().map(|c| c.join().unwrap()).collect(),
                    producers,
                    count,
                );
            });
        })
    });
}

/// Single and batched traffic. `run` gives the output of each job.
fn crowd(
    channel: slipring_tests::channel::Channel,
    run: impl FnOnce(Vec<Pending<'static, Vec<usize>>>) -> Vec<Vec<usize>>,
) {
    let (tx, rx) = channel.open::<usize>();
    let count = scaled(channel.capacity.map_or(600, |n| (n * 20).min(600))) * 4;
    let mut txs: Vec<_> = from_fn(|| tx.fork()).take(PEERS - 1).collect();
    let mut rxs: Vec<_> = from_fn(|| rx.fork()).take(PEERS - 1).collect();
    txs.push(tx);
    rxs.push(rx);
    let producers = txs.len();
    let senders = txs.into_iter().enumerate().map(|(producer, mut tx)| {
        async move {
            for n in (0..count).step_by(4) {
                tx.send(n * PEERS + producer).await.unwrap();
                tx.send_many(&mut (n + 1..n + 4).map(|n| n * PEERS + producer).collect())
                    .await
                    .unwrap();
            }
            Vec::new()
        }
        .boxed()
    });
    let receivers = rxs.into_iter().map(|mut rx| {
        async move {
            let mut log = Vec::new();
            while rx.recv_many(&mut log, 5).await.is_ok() {
                log.extend(rx.recv().await);
            }
            log
        }
        .boxed()
    });
    assert_once_and_in_order(run(senders.chain(receivers).collect()), producers, count);
}

#[test]
fn crowded_channels_deliver_once_and_in_order_on_threads() {
    each(channels(&[Some(1), Some(50), None]), |channel| {
        crowd(channel, |jobs| {
            let threads: Vec<_> = jobs
                .into_iter()
                .map(|job| spawn(|| block_on(job)))
                .collect();
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .collect()
        })
    });
}

#[test]
fn crowded_channels_deliver_once_and_in_order_on_tokio() {
    use tokio::runtime::Builder;
    for runtime in [
        Builder::new_current_thread().build(),
        Builder::new_multi_thread().worker_threads(4).build(),
    ] {
        let runtime = runtime.unwrap();
        each(async_channels(&[Some(1), Some(50), None]), |channel| {
            crowd(channel, |jobs| {
                runtime
                    .block_on(futures::future::try_join_all(
                        jobs.into_iter().map(|job| runtime.spawn(job)),
                    ))
                    .unwrap()
            })
        });
    }
}

#[test]
fn last_message_arrives_before_the_disconnection() {
    each(channels(&[Some(1), None]), |channel| {
        for _ in 0..scaled(30) {
            let (mut tx, mut rx) = channel.open::<usize>();
            let sender = spawn(move || tx.try_send(1));
            assert_eq!(
                (block_on(rx.recv()).ok(), block_on(rx.recv()).ok()),
                (Some(1), None)
            );
            sender.join().unwrap().unwrap();
        }
    });
}

#[test]
fn close_keeps_exactly_the_sends_that_succeeded() {
    each(
        channels(&[Some(2), None]).filter(|c| c.topology != Topology::Spsc),
        |channel| {
            for _ in 0..scaled(8) {
                let (tx, mut rx) = channel.open::<usize>();
                let senders = [(); 3].map(|()| {
                    let mut tx = tx.fork().unwrap();
                    spawn(move || {
                        (0..2000)
                            .take_while(|&n| block_on(tx.send(n)).is_ok())
                            .count()
                    })
                });
                block_on(rx.recv()).unwrap();
                assert_eq!(rx.close(), Some(true));
                let received = 1 + from_fn(|| block_on(rx.recv()).ok()).count();
                assert_eq!(
                    received,
                    senders.map(|sender| sender.join().unwrap()).iter().sum()
                );
            }
        },
    );
}

#[test]
fn send_that_races_with_the_last_receiver_leaves_nothing_queued() {
    each(channels(&[Some(1), None]), |channel| {
        for round in 0..scaled(20) {
            let ((mut tx, rx), mut ledger) = (channel.open(), Ledger::default());
            scope(|scope| {
                scope.spawn(|| (0..200).all(|_| block_on(tx.send(ledger.value(false))).is_ok()));
                while round % 2 == 0 && rx.fill().0 == 0 {
                    yield_now();
                }
                drop(rx);
            });
            assert!(ledger.dropped(1..=1));
        }
    });
}

#[test]
fn try_operations_never_report_a_false_empty_or_full() {
    each(
        channels(&[Some(PEERS), None])
            .filter(|c| c.topology == Topology::Mpmc && c.facade == Facade::Sync),
        |channel| {
            let (tx, rx) = channel.open::<usize>();
            scope(|scope| {
                for _ in 0..PEERS {
                    let (mut tx, mut rx) = (tx.fork().unwrap(), rx.fork().unwrap());
                    scope.spawn(move || {
                        for n in 0..scaled(30_000) {
                            assert!(tx.try_send(n).is_ok() && rx.try_recv().is_ok());
                        }
                    });
                }
            });
        },
    );
}

#[test]
fn forced_values_are_received_or_returned_once() {
    watched((), || {
        let ((tx, rx), count) = (slipring_sync::mpmc::bounded(3), scaled(20_000));
        let mut all: Vec<_> = scope(|scope| {
            let threads = [0, 1, 2].map(|peer| {
                let tx = &tx;
                scope.spawn(move || {
                    (0..count)
                        .filter_map(|n| {
                            if n == count / 2 {
                                tx.close();
                            }
                            let result = tx.force_send(n * 3 + peer);
                            assert!(n < count / 2 || result.is_err());
                            result.unwrap_or_else(|error| Some(error.0))
                        })
                        .collect::<Vec<_>>()
                })
            });
            rx.iter()
                .chain(
                    threads
                        .into_iter()
                        .flat_map(|thread| thread.join().unwrap()),
                )
                .collect()
        });
        all.sort_unstable();
        assert!(all.into_iter().eq(0..count * 3));
    });
}
