//! `drain`, which takes what is queued at one moment.

use slipring_sync::{mpmc, mpsc};
use slipring_tests::probe::Task;
use slipring_tests::{on, scaled, watched};

#[test]
fn it_takes_the_whole_backlog_at_once_and_nothing_later() {
    macro_rules! check {
        ($m:ident) => {
            for mut ends in [$m::bounded(1000), $m::unbounded()] {
                let (tx, rx) = (&mut ends.0, &mut ends.1);
                // The later rounds cross the edge of the ring, or of several nodes.
                for count in [0, 1, 700, 1000] {
                    (0..count).for_each(|n| tx.try_send(n).unwrap());
                    let backlog = rx.drain();
                    assert_eq!((backlog.len(), rx.len()), (count, 0));
                    tx.try_send(usize::MAX).unwrap();
                    assert!(backlog.eq(0..count));
                    assert_eq!(rx.try_recv(), Ok(usize::MAX));
                }
                tx.try_send(7).unwrap();
                drop(ends.0);
                assert!(rx.drain().eq([7]));
            }
        };
    }
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, { check!(m); });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, { check!(m); });
}

#[test]
fn it_wakes_a_sender_for_each_slot() {
    let (tx, rx) = slipring_async::mpmc::bounded(3);
    (0..3).for_each(|n| tx.try_send(n).unwrap());
    let mut senders = [3, 4, 5].map(|n| (Task::new(), tx.send(n)));
    for (task, send) in &mut senders {
        assert!(task.poll(send).is_pending());
    }
    assert!(rx.drain().eq(0..3));
    assert!(senders.iter().all(|(task, _)| task.woken()));
}

#[test]
fn at_capacity_0_it_takes_what_was_handed_over_and_meets_no_sender() {
    let ((tx, rx), task) = (slipring_async::mpmc::bounded(0), Task::new());
    let mut cancelled = rx.recv();
    assert!(task.poll(&mut cancelled).is_pending());
    tx.try_send(1).unwrap();
    drop(cancelled);
    let mut send = tx.send(2);
    assert!(task.poll(&mut send).is_pending());
    assert!(rx.drain().eq([1]));
    assert_eq!(rx.try_recv(), Ok(2));
}

#[test]
fn a_flood_cannot_keep_it_going() {
    let (count, (tx, mut rx)) = (scaled(20_000), mpsc::bounded(8));
    watched((), || {
        std::thread::spawn(move || (0..count).try_for_each(|n| tx.send(n)));
        let mut received = Vec::new();
        while let Ok(first) = rx.recv() {
            let (least, rest) = (rx.len(), rx.drain());
            assert!((least..=8).contains(&rest.len()));
            received.push(first);
            received.extend(rest);
        }
        assert!(received.into_iter().eq(0..count));
    });
}

#[test]
fn receivers_that_race_share_the_backlog() {
    let (count, (tx, rx)) = (scaled(20_000), mpmc::unbounded());
    (0..count).for_each(|n| tx.send(n).unwrap());
    watched((), || {
        let mut all: Vec<_> = std::thread::scope(|scope| {
            let other = scope.spawn(|| rx.try_iter().collect::<Vec<_>>());
            rx.drain().chain(other.join().unwrap()).collect()
        });
        all.sort_unstable();
        assert!(all.into_iter().eq(0..count));
    });
}
