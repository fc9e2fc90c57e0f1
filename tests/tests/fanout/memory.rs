//! What the channels ask of the allocator.

use slipring_async::{broadcast, watch};
use slipring_tests::heap::{calls, held, intercept, leaked_by};
use slipring_tests::probe::Task;
use slipring_tests::{scaled, watched};
use std::pin::pin;
use std::sync::Arc;

/// Checks that `round` stops allocating, and that it then keeps nothing.
fn assert_steady(rounds: usize, mut round: impl FnMut()) {
    (0..10).for_each(|_| round());
    let before = (calls(), held());
    (0..rounds).for_each(|_| round());
    assert_eq!((calls(), held()), before);
}

#[test]
fn receivers_that_subscribe_and_poll_and_cancel_and_drop_leave_nothing() {
    let (messages, values) = (broadcast::Sender::<u8>::new(4), watch::Sender::new(0));
    let task = Task::new();
    assert_steady(scaled(1_000_000), || {
        let mut receiver = messages.subscribe();
        assert!(task.poll(&mut pin!(receiver.recv())).is_pending());
        assert_eq!(Arc::strong_count(&task), 1);
    });
    assert_steady(scaled(100_000), || {
        let (mut receiver, mut watcher) = (messages.subscribe(), values.subscribe());
        assert!(task.poll(&mut pin!(watcher.changed())).is_pending());
        assert!(task.poll(&mut pin!(messages.closed())).is_pending());
        assert_eq!(Arc::strong_count(&task), 1);
        assert!(
            task.poll(&mut futures::StreamExt::next(&mut receiver))
                .is_pending()
        );
        assert!(
            task.poll(&mut futures::StreamExt::next(&mut watcher))
                .is_pending()
        );
        drop((receiver, watcher));
        assert_eq!(Arc::strong_count(&task), 1);
    });
}

#[test]
fn steady_traffic_to_sleeping_and_lagging_receivers_does_not_allocate() {
    for count in [1, 4, 100, 1000] {
        let (sender, _lagging) = broadcast::channel(8);
        let mut receivers = Vec::from_iter((0..count).map(|_| (sender.subscribe(), Task::new())));
        assert_steady(50, || {
            for (receiver, task) in &mut receivers {
                assert!(
                    task.poll(&mut futures::StreamExt::next(receiver))
                        .is_pending()
                );
            }
            sender.send(7_u64).unwrap();
            for (receiver, task) in &mut receivers {
                assert!(task.woken() && receiver.try_recv().is_ok());
            }
        });
    }
}

#[test]
fn the_nodes_that_readers_hold_up_are_used_again() {
    let (sender, receiver) = watch::channel(0);
    assert_steady(1000, || {
        let held = [(); 20].map(|()| (receiver.borrow(), sender.send(1)));
        drop(held);
    });
    let (sender, mut receiver) = broadcast::channel(2);
    assert_steady(1000, || {
        sender.send(0).unwrap();
        while receiver
            .try_recv_with(|_| (0..7).for_each(|_| _ = sender.send(1)))
            .is_err()
        {}
    });
}

#[test]
fn each_value_that_is_held_costs_one_node_and_every_byte_comes_back() {
    let leaked = leaked_by(|| {
        let (sender, receiver) = watch::channel(0_u64);
        let mut snapshots = Vec::with_capacity(1000);
        let before = (calls(), held());
        snapshots.extend((0..1000).map(|value| sender.send_replace(value)));
        assert!(calls() - before.0 <= 1000 && held() - before.1 <= 32 * 1000);
        std::mem::forget(receiver.borrow());
    });
    assert_eq!(leaked, 0);
    for sent in 0..12 {
        let leaked = leaked_by(|| {
            let (sender, receiver) = broadcast::channel(4);
            let _weak = sender.downgrade();
            (0..sent).for_each(|number| _ = sender.send(Box::new(number)));
            drop((sender, receiver));
        });
        assert_eq!(leaked, 0);
    }
}

#[test]
fn nobody_waits_for_a_sender_that_is_in_the_allocator() {
    watched("allocator", || {
        let sender = watch::Sender::new(0);
        let other = sender.clone();
        let _held = sender.send_replace(1);
        intercept(
            move || drop(other.send_replace(2)),
            || drop(sender.send_replace(3)),
        );
        assert_eq!(*sender.borrow(), 3);
    });
}

#[test]
fn a_crowd_of_receivers_that_has_left_gives_its_memory_back() {
    let (sender, task) = (watch::Sender::new(0), Task::new());
    let before = held();
    let mut crowd = Vec::from_iter((0..10_000).map(|_| sender.subscribe()));
    for receiver in &mut crowd {
        assert!(
            task.poll(&mut futures::StreamExt::next(receiver))
                .is_pending()
        );
    }
    sender.send(1).unwrap();
    drop(crowd);
    assert_eq!(held(), before);
}
