//! Promises 6 and 10: a future that is polled once and then left alone holds up nobody for long.

use crate::{WATCH, many_receivers, many_senders};
use futures::FutureExt;
use slipring_async::mpmc;
use slipring_tests::channel::{Channel, Pending, Rx, Tx};
use slipring_tests::pool::Pool;
use slipring_tests::probe::Task;
use slipring_tests::{each, on};
use std::sync::Arc;

const BOUNDED: [Option<usize>; 3] = [Some(1), Some(2), Some(3)];

/// A future that is not polled again.
struct Abandoned {
    task: Arc<Task>,
    _future: Pending<'static, ()>,
}

impl Abandoned {
    fn new(future: impl Future + Send + 'static) -> Self {
        let mut future = future.map(drop).boxed();
        Self {
            task: Task::waiting_on(&mut future),
            _future: future,
        }
    }
}

fn send(tx: &Tx<u8>) -> impl Future<Output = ()> + Send + use<> {
    let mut tx = tx.fork().unwrap();
    async move { tx.send(1).await.unwrap() }
}

fn recv(rx: &Rx<u8>) -> impl Future<Output = ()> + Send + use<> {
    let mut rx = rx.fork().unwrap();
    async move { _ = rx.recv().await.unwrap() }
}

fn full(channel: Channel) -> (Tx<u8>, Rx<u8>) {
    let (mut tx, rx) = channel.open();
    while tx.try_send(0).is_ok() {}
    (tx, rx)
}

#[test]
fn live_sends_and_receives_meet_once_a_permit_is_dropped() {
    // Each bit of `abandoned` stands for one of four sends.
    let cases = (1..=3).flat_map(|capacity| (0..15_u32).map(move |bits| (capacity, bits)));
    each(cases, |(capacity, abandoned)| {
        let (tx, rx) = mpmc::bounded(capacity);
        let permits = tx.try_reserve_many(capacity).unwrap();
        let (mut pool, mut left) = (Pool::default(), Vec::new());
        for index in 0..4 {
            let tx = tx.clone();
            let send = async move { tx.send(index).await.unwrap() };
            match abandoned >> index & 1 {
                0 => pool.spawn(send),
                _ => left.push(Abandoned::new(send)),
            }
        }
        for _ in 0..pool.unfinished() {
            pool.spawn(async { _ = rx.recv().await.unwrap() });
        }
        pool.settle_within(20);
        drop(permits);
        pool.settle_within(4 * 4 * WATCH);
        assert_eq!(pool.unfinished(), 0);
    });
}

#[test]
fn a_live_send_gets_the_room_that_an_abandoned_reserve_was_woken_for() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        #[allow(unused_mut)]
        let (tx, mut rx) = m::bounded(1);
        let permit = tx.clone().try_reserve_owned().unwrap();
        let _abandoned = Abandoned::new(tx.clone().reserve_owned());
        let mut pool = Pool::default();
        pool.spawn(async { tx.send(1).await.unwrap() });
        pool.spawn(async { _ = rx.recv().await.unwrap() });
        pool.settle_within(10);
        permit.release();
        pool.settle_within(2 * WATCH);
        assert_eq!(pool.unfinished(), 0);
    });
}

/// Has `live` wait, and returns how many calls of `look` it takes to wake it.
#[track_caller]
fn looks_to_wake(live: impl Future, mut look: impl FnMut()) -> usize {
    let mut live = std::pin::pin!(live);
    let task = Task::waiting_on(&mut live);
    let woken = (1..=2 * WATCH).find(|_| {
        look();
        task.woken()
    });
    woken.expect("it is never woken")
}

#[test]
fn receives_that_are_polled_once_wake_a_send_behind_an_abandoned_one() {
    each(many_senders(&BOUNDED), |channel| {
        let (tx, mut rx) = full(channel);
        let _abandoned = Abandoned::new(send(&tx));
        assert!(looks_to_wake(send(&tx), || _ = rx.recv().now_or_never()) <= 4);
        let (tx, mut rx) = full(channel);
        let _abandoned = Abandoned::new(send(&tx));
        let batch = || _ = rx.recv_many(&mut Vec::new(), 1).now_or_never();
        assert!(looks_to_wake(send(&tx), batch) <= 4);
    });
}

#[test]
fn sends_that_are_polled_once_wake_a_receive_behind_an_abandoned_one() {
    each(many_receivers(&BOUNDED), |channel| {
        let (mut tx, rx) = channel.open();
        let _abandoned = Abandoned::new(recv(&rx));
        assert!(looks_to_wake(recv(&rx), || _ = tx.send(0).now_or_never()) <= 4);
    });
}

#[test]
fn a_receive_that_leaves_while_it_keeps_watch_hands_the_watch_on() {
    each(0..4, |polls| {
        let (tx, rx) = mpmc::bounded(1);
        let permit = tx.try_reserve().unwrap();
        let _abandoned = Vec::from_iter((0..8).map(|_| Abandoned::new(tx.clone().reserve_owned())));
        let mut first = rx.recv();
        let task = Task::waiting_on(&mut first);
        let mut pool = Pool::default();
        pool.spawn(async { _ = rx.recv().await.unwrap() });
        pool.spawn(async { tx.send(1).await.unwrap() });
        pool.settle_within(10);
        drop(permit);
        (0..polls).for_each(|_| assert!(task.poll(&mut first).is_pending()));
        drop(first);
        pool.settle_within(2 * 9 * WATCH);
        assert_eq!(pool.unfinished(), 0);
    });
}

/// Checks the pace at which waiters that never answer are woken. `look(true)` makes a `try_` call,
/// and `look(false)` polls.
#[track_caller]
fn assert_paced(waiters: &[Abandoned], mut look: impl FnMut(bool)) {
    let woken = || waiters.iter().filter(|waiter| waiter.task.woken()).count();
    (0..10_000).for_each(|_| look(false));
    assert!(woken() < 100, "10,000 polls woke {}", woken());
    for _ in 0..3 {
        let before = woken();
        (0..WATCH).for_each(|_| look(false));
        assert!(woken() > before, "{WATCH} polls woke nobody");
        let before = woken();
        look(true);
        assert!(woken() > before, "a `try_` call woke nobody");
    }
}

#[test]
fn a_receive_wakes_unanswering_sends_slowly_but_surely() {
    each(many_senders(&[Some(1), Some(3)]), |channel| {
        let (tx, mut rx) = full(channel);
        let waiters = Vec::from_iter((0..1000).map(|_| Abandoned::new(send(&tx))));
        while rx.try_recv().is_ok() {}
        assert_paced(&waiters, |is_try| match is_try {
            true => assert!(rx.try_recv().is_err()),
            false => assert!(rx.recv().now_or_never().is_none()),
        });
    });
}

#[test]
fn a_send_wakes_unanswering_receives_slowly_but_surely() {
    each(many_receivers(&[Some(1), Some(3)]), |channel| {
        let (mut tx, rx) = channel.open();
        let waiters = Vec::from_iter((0..1000).map(|_| Abandoned::new(recv(&rx))));
        while tx.try_send(0).is_ok() {}
        assert_paced(&waiters, |is_try| match is_try {
            true => assert!(tx.try_send(0).is_err()),
            false => assert!(tx.send(0).now_or_never().is_none()),
        });
    });
}

#[test]
fn a_task_sleeps_once_it_has_woken_every_abandoned_send() {
    each(many_senders(&BOUNDED), |channel| {
        let (tx, mut rx) = full(channel);
        let waiters = Vec::from_iter((0..5).map(|_| Abandoned::new(send(&tx))));
        let mut pool = Pool::default();
        pool.spawn(async { while rx.recv().await.is_ok() {} });
        pool.settle_within(5 * WATCH);
        assert!(waiters.iter().all(|waiter| waiter.task.woken()));
    });
}

#[test]
fn a_blocked_thread_gets_past_abandoned_receives() {
    each([0, 1, 3], |capacity| {
        let (tx, rx) = mpmc::bounded(capacity);
        let abandon = |rx: mpmc::Receiver<u8>| Abandoned::new(async move { rx.recv().await });
        let _abandoned = Vec::from_iter((0..5).map(|_| abandon(rx.clone())));
        let receiver = std::thread::spawn(move || Vec::from_iter(rx.into_sync()));
        (0..20).for_each(|n| tx.send_blocking(n).unwrap());
        drop(tx);
        assert_eq!(receiver.join().unwrap(), Vec::from_iter(0..20));
    });
}
