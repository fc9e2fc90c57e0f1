//! The waker of a side with one owner, which a mover takes out to wake.

use loom::thread::{JoinHandle, spawn};
use slipring_async::{mpsc, spsc};
use slipring_models::{Probe, Token, block_on, model, poll_once};

/// Sends from another thread. The sender comes back, so that its drop wakes nobody.
fn feed(sender: &mpsc::Sender<Token>, value: u8) -> JoinHandle<mpsc::Sender<Token>> {
    let sender = sender.clone();
    spawn(move || {
        drop(sender.try_send(Token::new(value)));
        sender
    })
}

#[test]
fn the_owner_is_woken_for_each_wait() {
    model(2, || {
        let (mut sender, mut receiver) = spsc::bounded(1);
        let thread = spawn(move || {
            block_on(async {
                for value in 0..3 {
                    sender.send(Token::new(value)).await.unwrap();
                }
            });
            sender
        });
        block_on(async {
            for value in 0..3 {
                assert_eq!(receiver.recv().await.unwrap().value, value);
            }
        });
        thread.join().unwrap();
    });
}

#[test]
fn the_owner_waits_again_while_it_is_being_woken() {
    model(1, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        let threads = [1, 2].map(|value| feed(&sender, value));
        let both = block_on(async { [receiver.recv().await, receiver.recv().await] });
        assert_eq!(Token::values(both.into_iter().flatten()), [1, 2]);
        drop(threads.map(JoinHandle::join));
    });
}

#[test]
fn a_moved_future_wakes_its_newest_waker() {
    model(3, || {
        let (mut sender, mut receiver) = spsc::bounded(1);
        let mut recv = receiver.recv();
        assert!(poll_once(&mut recv).is_pending());
        let thread = spawn(move || (sender.try_send(7), sender));
        assert_eq!(block_on(recv), Ok(7));
        thread.join().unwrap().0.unwrap();
    });
}

#[test]
fn a_waker_is_replaced_while_it_is_being_woken() {
    model(3, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        let (old, new) = (Probe::default(), Probe::default());
        let mut recv = receiver.recv();
        assert!(old.poll(&mut recv).is_pending());
        let thread = feed(&sender, 1);
        assert_eq!(block_on(recv).unwrap().value, 1);
        let mut recv = receiver.recv();
        assert!(new.poll(&mut recv).is_pending());
        thread.join().unwrap();
        sender.try_send(Token::new(2)).unwrap();
        assert!(old.is_released() && new.is_woken());
    });
}

#[test]
fn a_wait_that_is_cancelled_as_it_is_woken_releases_its_waker() {
    for waits_again in [false, true] {
        model(3, move || {
            let (sender, mut receiver) = mpsc::bounded(1);
            let task = Probe::default();
            let mut recv = receiver.recv();
            assert!(task.poll(&mut recv).is_pending());
            let thread = feed(&sender, 1);
            drop(recv);
            if waits_again {
                assert_eq!(block_on(receiver.recv()).unwrap().value, 1);
            }
            thread.join().unwrap();
            assert!(task.is_released());
        });
    }
}

#[test]
fn a_waker_that_two_threads_would_wake_is_released() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        let task = Probe::default();
        let mut recv = receiver.recv();
        assert!(task.poll(&mut recv).is_pending());
        let first = feed(&sender, 1);
        let received = task.poll(&mut recv).is_ready();
        if received {
            drop(recv);
            recv = receiver.recv();
            assert!(task.poll(&mut recv).is_pending());
        }
        let second = feed(&sender, 2);
        drop(recv);
        drop([first, second].map(JoinHandle::join));
        assert!(task.is_released());
        assert_eq!(receiver.len() + usize::from(received), 2);
    });
}

#[test]
fn an_end_that_drops_releases_its_waker() {
    model(3, || {
        let (sender, mut receiver) = mpsc::bounded(1);
        let task = Probe::default();
        let mut recv = receiver.recv();
        assert!(task.poll(&mut recv).is_pending());
        let thread = feed(&sender, 1);
        drop(task.poll(&mut recv));
        drop(recv);
        drop(receiver);
        thread.join().unwrap();
        assert!(task.is_released());
        assert_eq!(Token::alive(), 0);
    });
}
