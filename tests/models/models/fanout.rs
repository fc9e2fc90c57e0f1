//! `broadcast` and `watch`: no value is read while it is written, and each is dropped once and on time.

use loom::thread::spawn;
use slipring_async::broadcast::error::{RecvError, TryRecvError};
use slipring_async::{broadcast, watch};
use slipring_models::{Probe, Token, block_on, happens_before, model};

fn open(capacity: usize) -> (broadcast::Sender<Token>, broadcast::Receiver<Token>) {
    let sender = broadcast::Sender::new(capacity);
    let receiver = sender.subscribe();
    (sender, receiver)
}

/// Makes so many attempts at messages that count up from 0, and returns how many it has accounted for.
fn read(receiver: &mut broadcast::Receiver<Token>, mut next: u8, attempts: usize) -> u8 {
    let mut has_lagged = false;
    for _ in 0..attempts {
        let received = receiver.try_recv_with(|token| token.value);
        match received {
            Ok(value) => {
                assert_eq!(value, next);
                next += 1;
            }
            Err(TryRecvError::Lagged(missed)) => {
                assert!(missed > 0);
                next += missed as u8;
            }
            Err(_) => assert!(!has_lagged, "a lag has a message behind it"),
        }
        has_lagged = matches!(received, Err(TryRecvError::Lagged(_)));
    }
    next
}

fn send_all(sender: &broadcast::Sender<Token>, values: std::ops::Range<u8>) {
    for value in values {
        sender.send(Token::new(value)).unwrap();
    }
}

#[test]
fn a_reader_that_is_lapped_gets_a_whole_message_or_the_exact_lag() {
    for capacity in [1, 2] {
        model(2, move || {
            let (sender, mut receiver) = open(capacity);
            send_all(&sender, 0..1);
            let reader = spawn(move || (read(&mut receiver, 0, 2), receiver));
            send_all(&sender, 1..5);
            let (next, mut receiver) = reader.join().unwrap();
            assert_eq!(read(&mut receiver, next, 3), 5);
            assert_eq!(Token::alive(), 0);
        });
    }
}

#[test]
fn the_last_of_two_readers_and_a_replacing_send_drops_the_message() {
    model(2, || {
        let (sender, first) = open(1);
        let second = sender.subscribe();
        send_all(&sender, 0..1);
        let readers = [first, second].map(|mut it| spawn(move || (read(&mut it, 0, 1), it)));
        send_all(&sender, 1..2);
        for (next, mut receiver) in readers.map(|reader| reader.join().unwrap()) {
            assert_eq!(read(&mut receiver, next, 2), 2);
        }
        assert_eq!(Token::alive(), 0);
    });
}

#[test]
fn two_senders_are_seen_in_one_order() {
    model(3, || {
        let (sender, first) = open(2);
        let (other, second) = (sender.clone(), sender.subscribe());
        let both = |mut receiver: broadcast::Receiver<Token>| {
            [(); 2].map(|()| block_on(receiver.recv_with(|token| token.value)).unwrap())
        };
        let thread = spawn(move || (send_all(&other, 0..1), both(second)).1);
        send_all(&sender, 1..2);
        assert_eq!(both(first), thread.join().unwrap());
    });
}

#[test]
fn a_subscriber_is_counted_and_served_or_neither() {
    model(4, || {
        let (sender, mut first) = open(1);
        let other = sender.clone();
        let thread = spawn(move || other.subscribe());
        let counted = sender.send(Token::new(0)).unwrap();
        let served = read(&mut thread.join().unwrap(), 0, 1) + read(&mut first, 0, 1);
        assert_eq!(counted, served.into());
        assert_eq!(Token::alive(), 0);
    });
}

#[test]
fn a_receiver_that_drops_under_traffic_releases_just_its_own_share() {
    model(3, || {
        let (sender, mut staying) = open(2);
        let leaving = sender.subscribe();
        send_all(&sender, 0..2);
        let thread = spawn(move || drop(leaving));
        send_all(&sender, 2..5);
        thread.join().unwrap();
        assert_eq!(Token::alive(), 2);
        assert_eq!(read(&mut staying, 0, 3), 5);
        assert_eq!(Token::alive(), 0);
    });
}

#[test]
fn a_send_wakes_every_receiver() {
    model(2, || {
        let (sender, mut first) = broadcast::channel(1);
        let mut second = sender.subscribe().into_sync();
        second.set_wait(slipring_sync::Wait::Park);
        let (task, mut recv) = (Probe::default(), Box::pin(first.recv()));
        assert!(task.poll(&mut recv).is_pending());
        let thread = spawn(move || second.recv());
        sender.send(7).unwrap();
        assert!(task.is_woken());
        assert_eq!(thread.join().unwrap(), Ok(7));
    });
}

#[test]
fn a_receiver_that_starts_to_wait_during_a_send_is_ready_or_woken() {
    model(4, || {
        let (sender, mut receiver) = watch::channel(0);
        let thread = spawn(move || (sender.send(1), sender));
        let (task, mut changed) = (Probe::default(), Box::pin(receiver.changed()));
        let is_ready = task.poll(&mut changed).is_ready();
        let _sender = thread.join().unwrap();
        assert!(is_ready || task.is_woken());
    });
}

#[test]
fn the_last_message_comes_before_the_close() {
    model(4, || {
        let (sender, mut receiver) = broadcast::channel(1);
        let reader = spawn(move || [(); 2].map(|()| block_on(receiver.recv())));
        sender.send(7).unwrap();
        drop(sender);
        assert_eq!(reader.join().unwrap(), [Ok(7), Err(RecvError::Closed)]);
    });
}

#[test]
fn a_weak_sender_never_reopens_a_closed_channel() {
    model(3, || {
        let (sender, mut receiver) = broadcast::channel(1);
        let weak = sender.downgrade();
        let thread = spawn(move || weak.upgrade().is_some_and(|sender| sender.send(7).is_ok()));
        drop(sender);
        let received = block_on(receiver.recv());
        assert_eq!(received.is_ok(), thread.join().unwrap());
    });
}

#[test]
fn the_last_receivers_drop_wakes_closed_and_shows_what_came_before() {
    model(4, || {
        let (sender, receiver) = open(1);
        spawn(move || drop(receiver));
        block_on(sender.closed());
    });
    model(4, || {
        let (sender, receiver) = watch::channel(0);
        spawn(move || drop(receiver));
        sender.into_sync().closed();
    });
    model(4, || {
        let (sender, receiver) = watch::channel(0);
        happens_before(move || drop(receiver), || sender.is_closed());
    });
}

#[test]
fn the_last_senders_drop_shows_what_came_before() {
    model(4, || {
        let (sender, receiver) = watch::channel(0);
        happens_before(move || drop(sender), || receiver.is_closed());
    });
}

#[test]
fn snapshots_are_whole_and_never_go_back() {
    model(3, || {
        let (sender, mut receiver) = watch::channel(Token::new(0));
        let reader = spawn(move || {
            let first = receiver.borrow_and_update().value;
            let has_changed = receiver.has_changed().unwrap();
            let second = receiver.borrow();
            assert!(second.value >= first + u8::from(has_changed));
            assert_eq!(second.has_changed(), second.value != first);
            drop(second);
            receiver
        });
        for value in 1..4 {
            sender.send(Token::new(value)).unwrap();
        }
        let _receiver = reader.join().unwrap();
        assert_eq!(Token::alive(), 1);
    });
}

#[test]
fn a_snapshot_is_of_a_value_that_has_been_sent() {
    model(4, || {
        let (sender, mut receiver) = watch::channel(0);
        let reader = spawn(move || {
            let first = *receiver.borrow_and_update();
            assert!(!receiver.try_recv().is_ok_and(|second| second <= first));
        });
        for value in 1..3 {
            sender.send_replace(value);
        }
        reader.join().unwrap();
    });
}

#[test]
fn a_reader_with_a_stale_slot_finds_a_new_node_initialised() {
    model(3, || {
        let (sender, receiver) = watch::channel(Token::new(0));
        let reader = spawn(move || receiver.borrow().value);
        let held = [1, 2].map(|value| sender.send_replace(Token::new(value)));
        assert_eq!([held[0].value, held[1].value], [0, 1]);
        assert!(reader.join().unwrap() <= 2);
    });
}

#[test]
fn no_modification_is_lost() {
    model(3, || {
        let sender = watch::Sender::new(0);
        let other = sender.clone();
        let thread = spawn(move || other.send_modify(|value| *value += 1));
        sender.send_modify(|value| *value += 10);
        thread.join().unwrap();
        assert_eq!(*sender.borrow(), 11);
    });
}

#[test]
fn a_kept_modification_is_no_news_and_is_neither_lost_nor_seen_early() {
    let count = |sender: &watch::Sender<u8>| {
        sender.__send_if_modified_keeping(|value| (*value += 1, false).1);
    };
    model(3, move || {
        let (sender, receiver) = watch::channel(0);
        let reader = spawn(move || {
            let first = *receiver.borrow();
            let second = receiver.borrow();
            assert!(first <= *second && !second.has_changed());
        });
        (0..2).for_each(|_| count(&sender));
        reader.join().unwrap();
    });
    model(2, move || {
        let sender = watch::Sender::new(0);
        let other = sender.clone();
        let thread = spawn(move || count(&other));
        count(&sender);
        thread.join().unwrap();
        assert_eq!(*sender.borrow(), 2);
    });
}

#[test]
fn an_old_value_is_handed_over_only_after_its_readers() {
    model(3, || {
        let (sender, receiver) = watch::channel(Token::new(0));
        let reader = spawn(move || receiver.borrow().value);
        for value in 1..3 {
            assert_eq!(
                sender.__send_replace_owned(Token::new(value)).value,
                value - 1
            );
        }
        assert!(reader.join().unwrap() <= 2);
    });
}
