//! Reserved room: messages and permits never exceed the capacity, and a permit outlives `close`.

use loom::thread::spawn;
use slipring_async::{mpmc, mpsc, spsc};
use slipring_models::{Token, block_on, model};
use std::iter::from_fn;

#[test]
fn a_permit_and_a_plain_send_never_share_a_slot() {
    for capacity in [1, 2] {
        model(3, move || {
            let (sender, mut receiver) = mpsc::bounded(capacity);
            let other = sender.clone();
            let thread = spawn(move || other.try_send(Token::new(1)).is_ok());
            let reserved = sender
                .try_reserve()
                .map(|it| it.send(Token::new(2)))
                .is_ok();
            let accepted = [(1, thread.join().unwrap()), (2, reserved)];
            let accepted = Vec::from_iter(accepted.iter().filter(|it| it.1).map(|it| it.0));
            assert_eq!(accepted.len(), capacity);
            assert_eq!(
                Token::values(from_fn(|| receiver.try_recv().ok())),
                accepted
            );
        });
    }
}

#[test]
fn a_batch_leaves_a_permit_its_room() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        let other = sender.clone();
        let thread = spawn(move || other.try_reserve().map(|it| it.send(Token::new(3))).is_ok());
        let mut batch = vec![Token::new(1), Token::new(2)];
        let _ = slipring_models::poll_once(&mut Box::pin(sender.send_many(&mut batch)));
        let all = 2 + u8::from(thread.join().unwrap());
        assert_eq!(receiver.len(), 2);
        let values = Token::values(from_fn(|| receiver.try_recv().ok()).chain(batch));
        assert_eq!(values, Vec::from_iter(1..=all));
    });
}

#[test]
fn a_dropped_permit_wakes_a_waiting_sender() {
    model(3, || {
        let (sender, mut receiver) = mpsc::bounded(1);
        let (permit, other) = (sender.try_reserve().unwrap(), sender.clone());
        let thread = spawn(move || block_on(other.send(Token::new(1))).unwrap());
        drop(permit);
        thread.join().unwrap();
        assert_eq!(receiver.try_recv().unwrap().value, 1);
    });
}

#[test]
fn reserve_many_is_woken_by_a_receive_and_by_a_dropped_permit() {
    model(1, || {
        let (sender, receiver) = mpmc::bounded(2);
        sender.try_send(Token::new(0)).unwrap();
        let permit = sender.clone().try_reserve_owned().unwrap();
        spawn(move || drop(permit));
        let thread = spawn(move || (receiver.try_recv().unwrap(), receiver));
        assert_eq!(block_on(sender.reserve_many(2)).unwrap().len(), 2);
        assert_eq!(thread.join().unwrap().0.value, 0);
    });
}

macro_rules! a_reserve_and_a_receive_wake_each_other {
    ($($name:ident: $topology:ident;)*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $name() {
            model(2, || {
                let (mut sender, mut receiver) = $topology::bounded(1);
                sender.try_send(Token::new(0)).unwrap();
                let thread = spawn(move || {
                    block_on(sender.reserve()).unwrap().send(Token::new(1));
                    sender
                });
                (0..2).for_each(|value| assert_eq!(block_on(receiver.recv()).unwrap().value, value));
                thread.join().unwrap();
            });
        }
    )*};
}

a_reserve_and_a_receive_wake_each_other! {
    spsc_reserve_loses_no_wake_up: spsc;
    mpsc_reserve_loses_no_wake_up: mpsc;
    mpmc_reserve_loses_no_wake_up: mpmc;
}

#[test]
fn a_closed_channel_is_disconnected_only_once_its_permit_has_gone() {
    for make in [|| mpmc::bounded(1), mpmc::unbounded] {
        for uses in [false, true] {
            model(3, move || {
                let (sender, receiver) = make();
                let thread = spawn(move || {
                    let permit = sender.try_reserve().ok().filter(|_| uses);
                    (permit.map(|it| it.send(Token::new(1))).is_some(), sender)
                });
                receiver.close();
                let received = from_fn(|| block_on(receiver.recv()).ok()).count();
                assert_eq!(received, usize::from(thread.join().unwrap().0));
            });
        }
    }
}

#[test]
fn the_last_sender_voids_a_forgotten_permit() {
    model(3, || {
        let (sender, mut receiver) = mpsc::bounded::<Token>(1);
        std::mem::forget(sender.try_reserve().unwrap());
        spawn(move || drop(sender));
        assert!(block_on(receiver.recv()).is_err());
    });
}

#[test]
fn a_permit_that_races_with_the_last_receivers_drop_keeps_nothing_alive() {
    macro_rules! check {
        ($($topology:ident)*) => {$(
            for make in [|| $topology::bounded(2), $topology::unbounded] {
                model(2, move || {
                    #[allow(unused_mut)]
                    let (mut sender, mut receiver) = make();
                    sender.try_send(Token::new(0)).unwrap();
                    let permit = sender.try_reserve().unwrap();
                    let thread = spawn(move || drop((receiver.try_recv(), receiver)));
                    permit.send(Token::new(1));
                    thread.join().unwrap();
                    assert_eq!(Token::alive(), 0);
                });
            }
        )*};
    }
    check!(spsc mpsc mpmc);
}

/// The receiver then does not write to the tail, so only the permits' lock orders the two.
#[test]
fn a_permit_of_a_channel_that_was_closed_before_keeps_nothing_alive() {
    for make in [|| mpsc::bounded(1), mpsc::unbounded] {
        model(2, move || {
            let (sender, receiver) = make();
            let permit = sender.try_reserve().unwrap();
            receiver.close();
            let thread = spawn(move || drop(receiver));
            permit.send(Token::new(1));
            thread.join().unwrap();
            assert_eq!(Token::alive(), 0);
        });
    }
}

#[test]
fn force_send_never_takes_a_permits_room() {
    for capacity in [1, 2] {
        model(3, move || {
            let (sender, receiver) = mpmc::bounded(capacity);
            (1..capacity).for_each(|_| sender.try_send(Token::new(0)).unwrap());
            let other = sender.clone();
            let thread = spawn(move || other.force_send(Token::new(1)).unwrap());
            let reserved = sender
                .try_reserve()
                .map(|it| it.send(Token::new(2)))
                .is_ok();
            let evicted = thread.join().unwrap();
            assert_eq!(evicted.is_some(), reserved);
            let values = Token::values(from_fn(|| receiver.try_recv().ok()).chain(evicted));
            let first = u8::from(capacity == 1);
            assert_eq!(values, Vec::from_iter(first..2 + u8::from(reserved)));
        });
    }
}

#[test]
fn force_send_beside_a_permit_races_with_a_receive() {
    model(3, || {
        let (sender, receiver) = mpmc::bounded(2);
        sender.try_send(Token::new(0)).unwrap();
        let permit = sender.try_reserve().unwrap();
        let other = receiver.clone();
        let thread = spawn(move || block_on(other.recv()).unwrap());
        let evicted = sender.force_send(Token::new(1)).unwrap();
        let received = thread.join().unwrap();
        permit.send(Token::new(2));
        let left = from_fn(|| receiver.try_recv().ok());
        assert_eq!(
            Token::values(left.chain(evicted).chain([received])),
            [0, 1, 2]
        );
    });
}
