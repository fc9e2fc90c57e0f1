//! Both sides never sleep, although wake-ups go to futures that nobody polls.

use loom::thread::spawn;
use slipring_async::{mpmc, mpsc};
use slipring_models::{Probe, block_on, model, poll_once};

/// The sender sleeps on a full channel just as the receiver empties it, and goes to sleep.
#[test]
fn a_receiver_sees_a_sender_that_falls_asleep_behind_an_abandoned_one() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(1);
        sender.try_send(0).unwrap();
        let mut abandoned = sender.send(9);
        assert!(poll_once(&mut abandoned).is_pending());
        let other = sender.clone();
        spawn(move || block_on(other.send(1)).unwrap());
        let received = block_on(async { [receiver.recv().await, receiver.recv().await] });
        assert_eq!(received, [Ok(0), Ok(1)]);
    });
}

#[test]
fn a_thread_keeps_watch_as_a_task_does() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(1);
        sender.try_send(0).unwrap();
        let mut abandoned = sender.send(9);
        assert!(poll_once(&mut abandoned).is_pending());
        let other = sender.clone();
        spawn(move || block_on(other.send(1)).unwrap());
        assert_eq!([(); 2].map(|()| receiver.recv_blocking()), [Ok(0), Ok(1)]);
    });
}

/// The room goes to an abandoned send, so the receiver must not stay asleep.
#[test]
fn a_receiver_that_falls_asleep_as_a_permit_is_dropped_keeps_watch() {
    model(3, || {
        let (sender, receiver) = mpmc::bounded(2);
        let (kept, dropped) = (sender.try_reserve(), sender.clone().try_reserve_owned());
        let mut sends = [sender.send(9), sender.send(1)];
        let (live, watcher) = (Probe::default(), Probe::default());
        assert!(poll_once(&mut sends[0]).is_pending() && live.poll(&mut sends[1]).is_pending());
        let thread = spawn(move || drop(dropped));
        let mut recv = receiver.recv();
        assert!(watcher.poll(&mut recv).is_pending());
        thread.join().unwrap();
        assert!(watcher.is_woken() || live.is_woken());
        drop(kept);
    });
}

#[test]
fn a_wait_for_many_slots_that_gives_up_passes_them_on() {
    model(2, || {
        let (sender, mut receiver) = mpsc::bounded(2);
        (0..2).for_each(|value| sender.try_send(value).unwrap());
        let mut first = Box::pin(sender.reserve_many(2));
        assert!(poll_once(&mut first).is_pending());
        let other = sender.clone();
        let thread = spawn(move || block_on(other.reserve_many(2)).unwrap().len());
        assert_eq!([(); 2].map(|()| receiver.try_recv()), [Ok(0), Ok(1)]);
        drop(first);
        assert_eq!(thread.join().unwrap(), 2);
    });
}
