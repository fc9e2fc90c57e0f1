//! The small calls that programs bring along from other channel crates.

use slipring_async::{RecvError, mpmc, mpsc, oneshot, spsc};
use slipring_tests::probe::Task;
use slipring_tests::watched;
use std::future::poll_fn;
use std::thread;

macro_rules! on_each_topology {
    (|$topology:ident| $test:block) => {
        on_each_topology!(@ $topology, $test, spsc mpsc mpmc)
    };
    (@ $topology:ident, $test:block, $($module:ident)*) => {$({
        use $module as $topology;
        #[allow(unused_mut, reason = "some ends are shared")]
        watched(stringify!($module), || $test);
    })*};
}

#[test]
fn an_async_try_iter_is_lazy_and_stops_when_the_channel_is_empty() {
    on_each_topology!(|topology| {
        let (mut sender, mut receiver) = topology::bounded(2);
        sender.try_send(1).unwrap();
        let mut messages = receiver.try_iter();
        sender.try_send(2).unwrap();
        assert_eq!((messages.next(), sender.len()), (Some(1), 1));
        assert_eq!((messages.next(), messages.next()), (Some(2), None));
        sender.try_send(3).unwrap();
        drop(sender);
        assert!(messages.eq([3]));
    });
}

#[test]
fn recv_many_blocking_waits_and_keeps_to_its_limit() {
    on_each_topology!(|topology| {
        for capacity in [0, 1, 8] {
            let (mut sender, mut receiver) = topology::bounded(capacity);
            let mut numbers = Vec::new();
            assert_eq!(receiver.recv_many_blocking(&mut numbers, 0), Ok(0));
            let mut batch = Vec::from_iter(0..50);
            thread::spawn(move || futures::executor::block_on(sender.send_many(&mut batch)));
            while numbers.len() < 50 {
                let count = receiver.recv_many_blocking(&mut numbers, 3).unwrap();
                assert!((1..=3).contains(&count));
            }
            assert_eq!(receiver.recv_many_blocking(&mut numbers, 3), Err(RecvError));
            assert_eq!(numbers, Vec::from_iter(0..50));
        }
    });
}

#[test]
fn a_weak_sender_counts_the_ends_even_when_they_are_gone() {
    macro_rules! check {
        ($($channel:expr),*) => {$(
            let (sender, _receiver) = $channel;
            let (weak, other) = (sender.downgrade(), sender.clone());
            assert_eq!((weak.sender_count(), weak.weak_sender_count()), (2, 1));
            drop((sender, other));
            assert_eq!((weak.sender_count(), weak.clone().weak_sender_count()), (0, 2));
        )*};
    }
    let unbounded: (_, mpsc::UnboundedReceiver<u8>) = mpsc::unbounded_channel();
    check!(unbounded, mpsc::bounded::<u8>(1), mpmc::bounded::<u8>(0));
    check!(
        slipring_sync::mpsc::bounded::<u8>(1),
        slipring_sync::mpmc::unbounded::<u8>()
    );
}

#[test]
fn poll_closed_wakes_the_latest_waker() {
    for drops in [false, true] {
        let (mut sender, receiver) = oneshot::channel::<u8>();
        let mut closed = poll_fn(|cx| sender.poll_closed(cx));
        let (first, latest) = (Task::waiting_on(&mut closed), Task::waiting_on(&mut closed));
        if drops {
            drop(receiver);
        } else {
            receiver.close();
        }
        assert!(latest.woken() && !first.woken());
        assert!(latest.poll(&mut closed).is_ready());
    }
}

#[test]
fn the_waker_of_poll_closed_goes_with_the_sender() {
    for sends in [false, true] {
        let (mut sender, _receiver) = oneshot::channel();
        let task = Task::waiting_on(&mut poll_fn(|cx| sender.poll_closed(cx)));
        assert_eq!(std::sync::Arc::strong_count(&task), 2);
        if sends {
            sender.send(1).unwrap();
        } else {
            drop(sender);
        }
        assert_eq!(std::sync::Arc::strong_count(&task), 1);
    }
}

#[test]
fn a_oneshot_is_empty_but_between_its_send_and_its_receive() {
    macro_rules! check {
        ($($channel:path),*) => {$(
            let (sender, mut receiver) = $channel();
            assert!(receiver.is_empty());
            sender.send(1).unwrap();
            assert!(!receiver.is_empty());
            assert_eq!(receiver.try_recv(), Ok(1));
            assert!(receiver.is_empty());

            let (sender, receiver) = $channel();
            receiver.close();
            assert!(sender.send(1).is_err() && receiver.is_empty());
        )*};
    }
    check!(oneshot::channel, slipring_sync::oneshot::channel);
}
