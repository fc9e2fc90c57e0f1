//! The thread that has not gone to sleep yet, and gets a wake-up in the place of a sleeper.

use loom::thread::spawn;
use slipring_async::{mpmc, mpsc};
use slipring_core::channel::shared::{Receiver, channel};
use slipring_core::channel::wait::{Next, Port, Role, Spinner, Waiter, Waiters};
use slipring_core::channel::{Capacity, End, Many, Receives, Users, try_send};
use slipring_models::{Probe, block_on, model};
use std::task::Waker;
use std::time::Instant;

#[test]
fn a_batch_wakes_a_sleeping_receiver_besides_the_spinner() {
    model(2, || {
        let (sender, receiver) = mpmc::bounded(2);
        let (other, task) = (receiver.clone(), Probe::default());
        let mut sleeper = receiver.recv();
        assert!(task.poll(&mut sleeper).is_pending());
        let spinner = spawn(move || other.recv_blocking());
        block_on(sender.send_many(&mut vec![1, 2])).unwrap();
        assert_eq!(spinner.join().unwrap(), Ok(1));
        assert!(task.is_woken());
    });
}

#[test]
fn a_batch_wakes_a_sleeping_sender_besides_the_spinner() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        (0..2).for_each(|value| sender.try_send(value).unwrap());
        let (other, task) = (sender.clone(), Probe::default());
        let mut sleeper = sender.send(2);
        assert!(task.poll(&mut sleeper).is_pending());
        let spinner = spawn(move || other.send_blocking(3));
        assert_eq!(block_on(receiver.recv_many(&mut Vec::new(), 2)), Ok(2));
        spinner.join().unwrap().unwrap();
        assert!(task.is_woken());
    });
}

#[test]
fn a_spinner_whose_time_is_up_uses_its_wake_up() {
    model(3, || {
        let (sender, receiver) = mpmc::bounded(1);
        let (other, task) = (receiver.clone().into_sync(), Probe::default());
        let mut sleeper = receiver.recv();
        assert!(task.poll(&mut sleeper).is_pending());
        let spinner = spawn(move || other.recv_deadline(Instant::now()));
        sender.try_send(7).unwrap();
        assert!(spinner.join().unwrap() == Ok(7) || task.is_woken());
    });
}

fn sleeper(receiver: &Receiver<u8, Many>) -> Waiter {
    let mut waiter = Waiter::new(Role::Single);
    assert!(waiter.sleep(&receiver.handle().port(), Waker::noop()) == Next::Sleep);
    waiter
}

/// Spins, and makes one attempt. A blocking call would go on to a fence, which hides the orderings.
fn spin_and_take(receiver: Receiver<u8, Many>) -> bool {
    let mut end = receiver.handle();
    Spinner::start(end.port().waiters()).unwrap().stop();
    end.take().is_some()
}

fn has_sleepers(receiver: &Receiver<u8, Many>) -> bool {
    matches!(receiver.handle().port().waiters(), Waiters::Many(queue) if queue.has_sleepers())
}

#[test]
fn a_spinner_sees_the_message_that_it_was_woken_for() {
    model(3, || {
        let (sender, receiver) = channel(Capacity::Bounded(1), Users::Tasks).unwrap();
        let (other, _sleeper) = (receiver.clone(), sleeper(&receiver));
        let spinner = spawn(move || spin_and_take(other));
        try_send(sender.handle(), 7).unwrap();
        assert!(spinner.join().unwrap() || !has_sleepers(&receiver));
    });
}

#[test]
fn a_spinner_sees_the_message_whose_wake_up_was_passed_on() {
    model(2, || {
        let (sender, receiver) = channel(Capacity::Bounded(1), Users::Tasks).unwrap();
        let (mut first, _second) = (sleeper(&receiver), sleeper(&receiver));
        let (leaving, spinning) = (receiver.clone(), receiver.clone());
        let leaver = spawn(move || {
            first.admit(&leaving.handle().port(), None);
            first.leave(&leaving.handle().port());
        });
        let spinner = spawn(move || spin_and_take(spinning));
        try_send(sender.handle(), 7).unwrap();
        leaver.join().unwrap();
        assert!(spinner.join().unwrap() || !has_sleepers(&receiver));
    });
}
