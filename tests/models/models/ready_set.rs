//! A `ReadySet` misses no change, and takes nothing from those who wait beside it.
//!
//! Each thread gives its ends back, so that no disconnection makes up for a lost wake-up.

use loom::thread::spawn;
use slipring_models::model;
use slipring_sync::{ReadySet, mpmc, mpsc, select};

fn wait_for_message<T>(receiver: &mpmc::Receiver<T>) {
    let mut set = ReadySet::new();
    set.recv(receiver);
    set.ready();
}

#[test]
fn it_wakes_for_each_message() {
    for capacity in [0, 1] {
        model(1, move || {
            let ((_idle, idle), (sender, receiver)) =
                (mpmc::bounded::<u8>(1), mpmc::bounded(capacity));
            let thread = spawn(move || ([0, 1].map(|value| sender.send(value)), sender));
            let mut set = ReadySet::new();
            let (_, index) = (set.recv(&idle), set.recv(&receiver));
            for value in 0..2 {
                assert_eq!((set.ready(), receiver.try_recv()), (index, Ok(value)));
            }
            assert_eq!(thread.join().unwrap().0, [Ok(()); 2]);
        });
    }
}

#[test]
fn it_wakes_for_room_and_for_disconnection() {
    for limit in [0, 1] {
        model(1, move || {
            let (sender, mut receiver) = mpsc::growable(limit);
            let queued = usize::from(sender.try_send(0).is_ok());
            let thread = spawn(move || (receiver.iter().nth(queued), receiver));
            let mut set = ReadySet::new();
            set.send(&sender);
            // At capacity 0 a receiver that wakes early ceases to wait for a moment.
            while set.ready() == 0 && sender.try_send(1).is_err() {
                assert_eq!(limit, 0);
            }
            let (last, receiver) = thread.join().unwrap();
            assert_eq!(last, Some(1));
            let _ = sender.try_send(2);
            spawn(move || drop(receiver));
            assert_eq!(set.ready(), 0);
            assert!(sender.is_disconnected());
        });
    }
}

#[test]
fn it_sees_a_send_arm_that_waits() {
    model(1, || {
        let (sender, receiver) = mpmc::bounded(0);
        let thread = spawn(move || (select! { send(sender, 1) -> sent => sent, }, sender));
        wait_for_message(&receiver);
        assert_eq!(receiver.recv(), Ok(1));
        assert_eq!(thread.join().unwrap().0, Ok(()));
    });
}

#[test]
fn it_leaves_the_wake_up_to_a_receiver() {
    model(1, || {
        let (sender, receiver) = mpmc::bounded(2);
        let other = receiver.clone();
        let set = spawn(move || (wait_for_message(&other), other));
        let taker = spawn(move || (receiver.recv(), receiver));
        sender.send(1).unwrap();
        let (taken, _receiver) = taker.join().unwrap();
        assert_eq!(taken, Ok(1));
        sender.send(2).unwrap();
        set.join().unwrap();
    });
}
