//! Threads against each other.

use futures::FutureExt;
use slipring_sync::broadcast::error::RecvError;
use slipring_sync::{broadcast, watch};
use slipring_tests::probe::Task;
use slipring_tests::{each, scaled, watched};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread::{scope, yield_now};

/// A message that counts its drops, and that a reader can tell from a dropped or a torn one.
struct Counted<'a>(&'a AtomicU8, [usize; 4]);

impl<'a> Counted<'a> {
    fn new(drops: &'a [AtomicU8], number: usize) -> Self {
        Self(&drops[number], [number; 4])
    }

    /// Now and then it gives up its core while it is inside.
    fn read(&self) -> usize {
        let number = self.1[0];
        if number.is_multiple_of(64) {
            yield_now();
        }
        assert_eq!(
            (self.0.load(SeqCst), std::hint::black_box(self).1),
            (0, [number; 4])
        );
        number
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.fetch_add(1, SeqCst);
    }
}

fn counters(count: usize) -> Vec<AtomicU8> {
    (0..count).map(|_| AtomicU8::new(0)).collect()
}

fn all_dropped_once(drops: &[AtomicU8]) -> bool {
    drops.iter().all(|count| count.load(SeqCst) == 1)
}

#[test]
fn floods_to_lagging_and_passing_receivers_account_for_each_message() {
    each([1, 3], |capacity| {
        let total = 2 * scaled(100_000);
        let drops = &counters(total);
        let sender = broadcast::Sender::new(capacity);
        let receivers = [(); 2].map(|()| sender.subscribe());
        let weak = sender.downgrade();
        let orders = scope(|scope| {
            for (first, sender) in [sender.clone(), sender].into_iter().enumerate() {
                scope.spawn(move || {
                    for number in (first..total).step_by(2) {
                        assert!(sender.send(Counted::new(drops, number)).is_ok());
                        if number % 500 < 2 {
                            yield_now();
                        }
                    }
                });
            }
            scope.spawn(|| {
                while let Some(mut passing) = weak.upgrade().map(|sender| sender.subscribe()) {
                    (0..2).for_each(|_| _ = passing.recv_with(Counted::read));
                }
            });
            let read_all = |mut receiver: broadcast::Receiver<Counted<'_>>| {
                let mut order = Vec::new();
                loop {
                    match receiver.recv_with(Counted::read) {
                        Ok(number) => order.push(Some(number)),
                        Err(RecvError::Lagged(missed)) => order.extend((0..missed).map(|_| None)),
                        Err(RecvError::Closed) => return order,
                    }
                }
            };
            let readers = receivers.map(|receiver| scope.spawn(move || read_all(receiver)));
            readers.map(|reader| reader.join().unwrap())
        });
        assert_eq!(orders.each_ref().map(Vec::len), [total; 2]);
        let mut pairs = orders[0].iter().zip(&orders[1]);
        assert!(pairs.all(|(one, other)| one.is_none() || other.is_none() || one == other));
        assert!(all_dropped_once(drops), "the weak sender keeps none");
    });
}

#[test]
fn a_subscriber_under_traffic_gets_just_the_sends_that_counted_it() {
    watched("subscribe", || {
        let (sender, stop) = (broadcast::Sender::new(4), AtomicBool::new(false));
        let _first = sender.subscribe();
        let (counted, receivers) = scope(|scope| {
            let flood = scope.spawn(|| {
                let mut counted = 0;
                while !stop.load(SeqCst) {
                    counted += sender.send(()).unwrap() - 1;
                }
                counted
            });
            let subscribe = |index: usize| {
                let receiver = sender.subscribe();
                while index.is_multiple_of(1000) && receiver.is_empty() {
                    yield_now();
                }
                receiver
            };
            let receivers = Vec::from_iter((0..scaled(20_000)).map(subscribe));
            stop.store(true, SeqCst);
            (flood.join().unwrap(), receivers)
        });
        assert_eq!(counted, receivers.iter().map(|it| it.len()).sum());
        drop((receivers, _first));
        assert!(sender.is_empty());
    });
}

#[test]
fn one_send_wakes_each_of_64_restless_threads_at_most_once_and_returns() {
    watched("restless", || {
        let sender = slipring_async::broadcast::Sender::new(1);
        let (start, stop) = (Barrier::new(65), AtomicBool::new(false));
        let wakes: [Arc<AtomicUsize>; 64] = std::array::from_fn(|_| Arc::default());
        scope(|scope| {
            for wakes in wakes.clone() {
                let (mut receiver, start, stop) = (sender.subscribe(), &start, &stop);
                // The waker gives up the core, so that the threads come back during the send.
                let task = Task::with(move || (wakes.fetch_add(1, SeqCst), yield_now()).1);
                scope.spawn(move || {
                    start.wait();
                    while !stop.load(SeqCst) {
                        let mut recv = Box::pin(receiver.recv()).fuse();
                        let _ = task.poll(&mut recv);
                        yield_now();
                    }
                });
            }
            start.wait();
            let most_wakes = || {
                yield_now();
                sender.send(()).unwrap();
                wakes
                    .iter()
                    .map(|count| count.swap(0, SeqCst))
                    .max()
                    .unwrap()
            };
            let mut counts = Vec::new();
            while counts.iter().sum::<usize>() < 3 {
                counts.push(most_wakes());
            }
            stop.store(true, SeqCst);
            assert_eq!(counts.into_iter().max(), Some(1));
        });
    });
}

#[test]
fn snapshots_under_a_flood_are_whole_and_never_go_back() {
    watched("snapshots", || {
        let total = scaled(200_000);
        let drops = &counters(total);
        let (sender, receiver) = watch::channel(Counted::new(drops, 0));
        scope(|scope| {
            for mut receiver in [receiver.clone(), receiver.clone(), receiver] {
                scope.spawn(move || {
                    let mut last = 0;
                    while receiver.changed().is_ok() {
                        let (older, newer) = (receiver.borrow(), receiver.borrow());
                        assert!(last <= older.read() && older.read() <= newer.read());
                        last = newer.read();
                    }
                    assert_eq!(last, total - 1);
                });
            }
            for number in 1..total {
                assert_eq!(
                    sender.send_replace(Counted::new(drops, number)).1[0],
                    number - 1
                );
            }
            drop(sender);
        });
        assert!(all_dropped_once(drops));
    });
}

#[test]
fn no_modification_is_lost() {
    watched("modify", || {
        let (sender, rounds) = (watch::Sender::new(0), scaled(20_000));
        scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..rounds).for_each(|_| sender.send_modify(|sum| *sum += 1)));
            }
        });
        assert_eq!(*sender.borrow(), 4 * rounds);
    });
}

#[test]
fn an_old_value_is_handed_over_only_after_its_readers() {
    watched("owned", || {
        let drops = &counters(2);
        let (sender, receiver) = slipring_async::watch::channel(Counted::new(drops, 0));
        let held = receiver.borrow();
        scope(|scope| {
            scope.spawn(|| {
                assert_eq!(
                    sender.__send_replace_owned(Counted::new(drops, 1)).read(),
                    0
                )
            });
            while receiver.borrow().read() == 0 {
                yield_now();
            }
            (0..20).for_each(|_| assert_eq!(held.read(), 0));
            drop(held);
        });
        assert_eq!(drops[0].load(SeqCst), 1);
    });
}
