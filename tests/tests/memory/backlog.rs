//! Memory follows the backlog.

use slipring_tests::channel::{Channel, Facade, channels};
use slipring_tests::heap::{calls, held};
use slipring_tests::probe::Task;
use slipring_tests::queue::{Carrier, carriers};
use slipring_tests::{each, on, scaled};

#[test]
fn unbounded_queue_starts_small() {
    fn check<Q>(make: impl FnOnce() -> Q) {
        let before = held();
        let _made = make();
        let held = held() - before;
        println!("{held} bytes");
        assert!(held <= 2 << 10);
    }
    check(slipring_core::mpmc::UnboundedQueue::<u64>::new);
    on!(slipring_core::{spsc, mpsc} as m, { check(m::unbounded::<u64>) });
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, { check(m::unbounded::<u64>) });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, { check(m::unbounded::<u64>) });
}

#[test]
fn unbounded_queue_gives_a_burst_back() {
    each(carriers(&[None]), |queue| {
        let before = held();
        queue.pair(|mut tx, mut rx| {
            // A channel has the same storage as its queue, so a burst of some MB will do for it.
            let raw = matches!(queue, Carrier::Queue(_));
            let burst = scaled(if raw { 10_000_000 } else { 200_000 }).max(100_000);
            (0..burst as u64).for_each(|n| tx.push(n).unwrap());
            assert_eq!(std::iter::from_fn(|| rx.pop()).count(), burst);
            assert!(held() - before <= 256 << 10);
        });
        assert_eq!(held(), before);
    });
}

#[test]
fn warm_queue_does_not_allocate_under_a_small_backlog() {
    each(carriers(&[Some(1023), None]), |queue| {
        queue.pair(|mut tx, mut rx| {
            let mut calls_in_laps = || {
                let before = calls();
                for backlog in [1023, 1, 700, 1023, 64].into_iter().cycle().take(15) {
                    (0..backlog).for_each(|n: u64| tx.push(n).unwrap());
                    assert!(std::iter::from_fn(|| rx.pop()).eq(0..backlog));
                }
                calls() - before
            };
            calls_in_laps();
            assert_eq!(calls_in_laps(), 0);
        })
    });
}

/// The queues, and the channels of one facade. A mixed channel has the storage of an async one.
fn unbounded_storages() -> impl Iterator<Item = Carrier> {
    carriers(&[None]).filter(|carrier| {
        !matches!(
            carrier,
            Carrier::Channel(Channel {
                facade: Facade::ThreadToTask | Facade::TaskToThread,
                ..
            })
        )
    })
}

/// Passes thousands of messages, with four queued at most. The ends are boxed, so that they count.
fn assert_stays_tiny<E>(
    make: impl Fn() -> E,
    push: impl Fn(&mut E, u64),
    pop: impl Fn(&mut E) -> Option<u64>,
) {
    // How many stay queued throughout, and how many come and go at a time.
    for (standing, groups) in [(0, [1; 5]), (0, [4, 3, 1, 4, 2]), (3, [1; 5])] {
        let before = held();
        let mut ends = make();
        push(&mut ends, standing);
        for group in groups.into_iter().cycle().take(2000) {
            push(&mut ends, group);
            assert!(held() - before <= 1536, "{} bytes", held() - before);
            (0..group).for_each(|_| assert!(pop(&mut ends).is_some()));
        }
    }
}

#[test]
fn unbounded_queue_that_never_held_more_than_four_stays_tiny() {
    assert_stays_tiny(
        || Box::new(slipring_core::mpmc::UnboundedQueue::new()),
        |queue, count| (0..count).for_each(|n| queue.push(n)),
        |queue| queue.pop(),
    );
    on!(slipring_core::{spsc, mpsc} as m, {
        assert_stays_tiny(
            || Box::new(m::unbounded()),
            |ends, count| (0..count).for_each(|n| ends.0.push(n)),
            |ends| ends.1.pop(),
        );
    });
}

#[test]
fn unbounded_channel_that_never_held_more_than_four_stays_tiny() {
    each(channels(&[None]), |channel| {
        let task = Task::new();
        let receiver_polls = matches!(channel.facade, Facade::Async | Facade::ThreadToTask);
        assert_stays_tiny(
            || channel.open(),
            |(tx, rx), count| {
                if receiver_polls && rx.fill().0 == 0 {
                    assert!(task.poll(&mut rx.recv()).is_pending());
                }
                match count {
                    3 => assert!(task.poll(&mut tx.send_many(&mut vec![0; 3])).is_ready()),
                    _ => (0..count).for_each(|n| tx.try_send(n).unwrap()),
                }
            },
            |(_, rx)| rx.try_recv().ok(),
        );
    });
}

#[test]
fn unbounded_queue_shrinks_under_light_traffic_after_a_burst() {
    each(unbounded_storages(), |queue| {
        let before = held();
        queue.pair(|mut tx, mut rx| {
            (0..50_000).for_each(|n: u64| tx.push(n).unwrap());
            assert_eq!(std::iter::from_fn(|| rx.pop()).count(), 50_000);
            for n in 0..100_000 {
                tx.push(n).unwrap();
                assert_eq!(rx.pop(), Some(n));
            }
            assert!(held() - before <= 48 << 10, "{} bytes", held() - before);
        });
    });
}

#[test]
fn steady_traffic_stops_allocating() {
    // The least and the most that is queued.
    let backlogs = [(0, 1), (0, 5), (0, 100), (40, 41), (0, 1023), (1022, 1023)];
    each(unbounded_storages(), |queue| {
        for (least, most) in backlogs {
            queue.pair(|mut tx, mut rx| {
                (0..least).for_each(|n: u64| tx.push(n).unwrap());
                let mut calls_in_laps = || {
                    let before = calls();
                    for _ in 0..10_000 / (most - least) {
                        (least..most).for_each(|n| tx.push(n).unwrap());
                        (least..most).for_each(|_| assert!(rx.pop().is_some()));
                    }
                    calls() - before
                };
                calls_in_laps();
                assert_eq!(calls_in_laps(), 0, "with {least} to {most} queued");
            });
        }
    });
}

/// Fills each unbounded queue to 1,023 and empties it, again and again, with `lull` single messages
/// between. The channels have the same storage.
fn assert_peaks_stop_allocating<const BYTES: usize>(laps: usize, lull: usize) {
    let check = |push: &mut dyn FnMut([u8; BYTES]), pop: &mut dyn FnMut() -> bool| {
        let mut calls_in_laps = || {
            let before = calls();
            for _ in 0..laps {
                (0..1023).for_each(|_| push([0; BYTES]));
                (0..1023).for_each(|_| assert!(pop()));
                for _ in 0..lull {
                    push([0; BYTES]);
                    assert!(pop());
                }
            }
            calls() - before
        };
        calls_in_laps();
        assert_eq!(calls_in_laps(), 0, "with messages of {BYTES} bytes");
    };
    let queue = slipring_core::mpmc::UnboundedQueue::new();
    check(&mut |value| queue.push(value), &mut || {
        queue.pop().is_some()
    });
    let (mut tx, mut rx) = slipring_core::spsc::unbounded();
    check(&mut |value| tx.push(value), &mut || rx.pop().is_some());
}

#[test]
fn steady_traffic_of_128_byte_messages_stops_allocating() {
    // Enough laps for a peak to start at the worst place in a node.
    assert_peaks_stop_allocating::<128>(64, 2);
}

#[test]
fn peaks_of_24_byte_messages_stop_allocating_despite_long_lulls() {
    assert_peaks_stop_allocating::<24>(4, 12_000);
}

#[test]
fn small_bounded_channel_is_one_allocation() {
    fn check<E>(bounded: impl Fn(usize) -> E) {
        for capacity in 1..=32 {
            let before = calls();
            let _ends = bounded(capacity);
            assert_eq!(calls() - before, 1, "at capacity {capacity}");
        }
    }
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, { check(m::bounded::<u64>); check(m::bounded::<String>); });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, { check(m::bounded::<u64>); check(m::bounded::<String>); });
}
