//! Sleeping and waking in slipring-embedded. A thread stands for a task or a handler of any
//! priority. These channels never disconnect, so a lost wake-up is always a deadlock.

use loom::thread::spawn;
use slipring_embedded::{mpsc, spsc};
use slipring_models::{block_on, model, poll_once, until};
use std::rc::Rc;

/// Lends a channel for `'static`, and frees it once `body` has joined its threads.
fn with_spsc<const N: usize>(body: fn(spsc::Sender<'static, u8>, spsc::Receiver<'static, u8>)) {
    let channel = Box::into_raw(Box::new(spsc::Channel::<u8, N>::new()));
    // SAFETY: the box is freed only below.
    let (sender, receiver) = unsafe { &*channel }.try_split().unwrap();
    body(sender, receiver);
    // SAFETY: every `body` here has dropped both ends by the time it returns.
    drop(unsafe { Box::from_raw(channel) });
}

#[test]
fn spsc_loses_no_wake_up_on_either_side() {
    model(3, || {
        with_spsc::<1>(|mut sender, mut receiver| {
            let thread = spawn(move || (0..2).for_each(|value| block_on(sender.send(value))));
            (0..2).for_each(|value| assert_eq!(block_on(receiver.recv()), value));
            thread.join().unwrap();
        });
    });
}

#[test]
fn spsc_try_recv_wakes_the_sender() {
    model(4, || {
        with_spsc::<1>(|mut sender, mut receiver| {
            sender.try_send(0).unwrap();
            let thread = spawn(move || assert_eq!(receiver.try_recv(), Ok(0)));
            block_on(sender.send(1));
            thread.join().unwrap();
        });
    });
}

#[test]
fn a_late_wake_up_of_a_dropped_recv_does_not_disarm_the_next() {
    model(3, || {
        with_spsc::<2>(|mut sender, mut receiver| {
            let thread = spawn(move || (0..2).for_each(|value| sender.try_send(value).unwrap()));
            let taken = u8::from(poll_once(&mut receiver.recv()).is_ready());
            (taken..2).for_each(|value| assert_eq!(block_on(receiver.recv()), value));
            thread.join().unwrap();
        });
    });
}

/// Sends from a thread of its own.
fn send<const N: usize>(
    channel: &Rc<mpsc::Channel<u8, N>>,
    value: u8,
) -> loom::thread::JoinHandle<()> {
    let channel = channel.clone();
    spawn(move || block_on(channel.send(value)))
}

/// Receives the message 0, on a thread of its own.
fn receive_one<const N: usize>(channel: &Rc<mpsc::Channel<u8, N>>) -> loom::thread::JoinHandle<()> {
    let channel = channel.clone();
    spawn(move || assert_eq!(channel.take_receiver().unwrap().try_recv(), Ok(0)))
}

#[test]
fn a_receiver_that_meets_a_half_written_message_is_woken_by_its_sender() {
    model(2, || {
        let channel = Rc::new(mpsc::Channel::<u8, 2>::new());
        let threads = [send(&channel, 1), send(&channel, 2)];
        let mut receiver = channel.take_receiver().unwrap();
        assert_eq!(block_on(receiver.recv()) + block_on(receiver.recv()), 3);
        threads
            .into_iter()
            .for_each(|thread| thread.join().unwrap());
    });
}

#[test]
fn mpsc_try_recv_wakes_a_sender_that_found_the_channel_full() {
    model(4, || {
        let channel = Rc::new(mpsc::Channel::<u8, 1>::new());
        channel.try_send(0).unwrap();
        let thread = receive_one(&channel);
        block_on(channel.send(1));
        thread.join().unwrap();
    });
}

#[test]
fn two_waiting_senders_both_get_through() {
    model(1, || {
        let channel = Rc::new(mpsc::Channel::<u8, 1>::new());
        channel.try_send(0).unwrap();
        let threads = [send(&channel, 1), send(&channel, 2)];
        let mut receiver = channel.take_receiver().unwrap();
        assert_eq!((0..3).map(|_| block_on(receiver.recv())).sum::<u8>(), 3);
        threads
            .into_iter()
            .for_each(|thread| thread.join().unwrap());
    });
}

/// A send that was polled once, and is dropped or left alone, races with one that waits.
fn another_send_gets_through(dropped: bool) {
    model(3, move || {
        let channel = Rc::new(mpsc::Channel::<u8, 2>::new());
        (0..2).for_each(|value| channel.try_send(value).unwrap());
        let thread = send(&channel, 2);
        let mut other = Some(Box::pin(channel.send(3)));
        assert!(poll_once(other.as_mut().unwrap()).is_pending());
        other.take_if(|_| dropped);
        assert_eq!(channel.take_receiver().unwrap().try_recv(), Ok(0));
        thread.join().unwrap();
    });
}

#[test]
fn a_dropped_or_abandoned_send_takes_no_wake_up_from_another() {
    another_send_gets_through(true);
    another_send_gets_through(false);
}

#[test]
fn a_send_that_leaves_while_the_senders_are_woken_hides_no_other() {
    for leaver in 0..2 {
        model(3, move || {
            let channel = Rc::new(mpsc::Channel::<u8, 1>::new());
            channel.try_send(0).unwrap();
            let mut sends = Vec::from([1, 2].map(|value| Box::pin(channel.send(value))));
            sends
                .iter_mut()
                .for_each(|send| assert!(poll_once(send).is_pending()));
            let thread = receive_one(&channel);
            drop(sends.remove(leaver));
            block_on(sends.remove(0));
            thread.join().unwrap();
        });
    }
}

#[test]
fn racing_senders_never_step_past_a_full_ring() {
    model(3, || {
        let channel = Rc::new(mpsc::Channel::<u8, 2>::new());
        (0..2).for_each(|value| channel.try_send(value).unwrap());
        let senders = [2, 3].map(|value| {
            let channel = channel.clone();
            spawn(move || channel.try_send(value).is_ok())
        });
        receive_one(&channel).join().unwrap();
        let sent = senders.map(|thread| usize::from(thread.join().unwrap()));
        assert!(sent != [1, 1] && channel.len() == 1 + sent[0] + sent[1]);
    });
}

#[test]
fn len_is_never_out_of_range() {
    model(3, || {
        let channel = Rc::new(mpsc::Channel::<u8, 2>::new());
        (0..2).for_each(|value| channel.try_send(value).unwrap());
        let other = channel.clone();
        let thread = spawn(move || assert!((1..=2).contains(&other.len())));
        let mut receiver = channel.take_receiver().unwrap();
        for value in 0..2 {
            assert_eq!(receiver.try_recv(), Ok(value));
            channel.try_send(value).unwrap();
        }
        thread.join().unwrap();
    });
}

#[test]
fn a_lent_receiver_goes_on_where_the_last_one_stopped() {
    model(3, || {
        let channel = Rc::new(mpsc::Channel::<u8, 2>::new());
        (1..=2).for_each(|value| channel.try_send(value).unwrap());
        let other = channel.clone();
        let thread = spawn(move || until(|| other.lend_receiver()).try_recv().unwrap());
        let first = until(|| channel.lend_receiver()).try_recv().unwrap();
        assert_eq!(first + thread.join().unwrap(), 3);
    });
}

#[test]
fn a_lent_receiver_has_finished_its_peek_when_the_next_takes_the_message() {
    model(3, || {
        let channel = Rc::new(mpsc::Channel::<u8, 1>::new());
        channel.try_send(7).unwrap();
        let other = channel.clone();
        let thread = spawn(move || until(|| other.lend_receiver()).try_recv());
        assert!(matches!(
            until(|| channel.lend_receiver()).peek(),
            Some(7) | None
        ));
        assert_eq!(thread.join().unwrap(), Ok(7));
    });
}
