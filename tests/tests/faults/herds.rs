//! Promise 10: however many wait, a message costs a few polls.

use crate::{POLLS_PER_MESSAGE, many_receivers, many_senders};
use slipring_tests::pool::Pool;
use slipring_tests::probe::Task;
use slipring_tests::{each, on, scaled};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const CROWD: usize = 1000;
const EACH: usize = 3;

#[track_caller]
fn assert_few(polls: usize, messages: usize) {
    assert!(
        polls <= POLLS_PER_MESSAGE * messages,
        "{polls} polls for {messages} messages"
    );
}

/// Runs a crowd against one end, which is polled `lead` times before those that it has woken run,
/// as if they were on another thread.
#[track_caller]
fn assert_few_against(mut crowd: Pool, lead: usize, one: impl Future<Output = ()>) {
    let mut other = Pool::default();
    other.spawn(one);
    while crowd.polls() <= POLLS_PER_MESSAGE * CROWD * EACH {
        let steps = (0..lead).take_while(|_| other.step()).count();
        if crowd.settle_within(2 * CROWD) + steps == 0 {
            break;
        }
    }
    assert_few(crowd.polls(), CROWD * EACH);
    assert_eq!((crowd.unfinished(), other.unfinished()), (0, 0));
}

#[test]
fn a_crowd_of_senders_is_not_woken_by_a_receiver_that_is_polled_more_often() {
    each(many_senders(&[Some(0), Some(1), Some(3)]), |channel| {
        for lead in [1, 5, 50] {
            let (tx, mut rx) = channel.open();
            let mut crowd = Pool::default();
            for mut tx in (0..CROWD).map(|_| tx.fork().unwrap()) {
                crowd.spawn(async move {
                    for n in 0..EACH {
                        tx.send(n).await.unwrap();
                    }
                });
            }
            drop(tx);
            assert_few_against(crowd, lead, async { while rx.recv().await.is_ok() {} });
        }
    });
}

#[test]
fn a_crowd_of_receivers_is_not_woken_by_a_sender_that_is_polled_more_often() {
    each(many_receivers(&[Some(0), Some(1), Some(3)]), |channel| {
        for lead in [1, 5, 50] {
            let (mut tx, rx) = channel.open();
            let mut crowd = Pool::default();
            for mut rx in (0..CROWD).map(|_| rx.fork().unwrap()) {
                crowd.spawn(async move { while rx.recv().await.is_ok() {} });
            }
            assert_few_against(crowd, lead, async move {
                for n in 0..CROWD * EACH {
                    tx.send(n).await.unwrap();
                }
            });
        }
    });
}

#[test]
fn spawned_senders_are_not_woken_by_a_receiver_in_block_on() {
    each(many_senders(&[Some(1)]), |channel| {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(2).build().unwrap();
        let (tx, mut rx) = channel.open();
        let (polls, senders) = (Arc::new(AtomicUsize::new(0)), scaled(CROWD));
        for mut tx in (0..senders).map(|_| tx.fork().unwrap()) {
            let polls = polls.clone();
            let mut sends = Box::pin(async move {
                for n in 0..EACH {
                    tx.send(n).await.unwrap();
                }
            });
            runtime.spawn(std::future::poll_fn(move |cx| {
                polls.fetch_add(1, SeqCst);
                sends.as_mut().poll(cx)
            }));
        }
        drop(tx);
        runtime.block_on(async { while rx.recv().await.is_ok() {} });
        assert_few(polls.load(SeqCst), senders * EACH);
    });
}

#[test]
fn a_crowd_in_reserve_many_is_polled_in_proportion() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        for (capacity, count) in [(2, 2), (3, 2), (3, 3), (1, 1)] {
            #[allow(unused_mut)]
            let (tx, mut rx) = m::bounded(capacity);
            let mut crowd = Pool::default();
            for tx in (0..CROWD).map(|_| tx.clone()) {
                crowd.spawn(async move {
                    tx.reserve_many(count).await.unwrap().for_each(|permit| permit.send(0));
                });
            }
            drop(tx);
            let mut receiver = Pool::default();
            receiver.spawn(async { while rx.recv().await.is_ok() {} });
            while crowd.settle_within(2 * CROWD) > 0 || receiver.step() {
                assert_few(crowd.polls(), CROWD * count);
            }
            assert_eq!(crowd.unfinished(), 0);
        }
    });
}

#[test]
fn a_reserve_many_that_cannot_go_on_lets_a_send_by_and_then_sleeps() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        #[allow(unused_mut)]
        let (tx, mut rx) = m::bounded(2);
        let _permit = tx.try_reserve().unwrap();
        tx.try_send(0).unwrap();
        let mut pool = Pool::default();
        for _ in 0..10 {
            pool.spawn(async { drop(tx.reserve_many(2).await) });
        }
        pool.spawn(async { tx.send(1).await.unwrap() });
        pool.spawn(async { while rx.recv().await.is_ok() {} });
        pool.settle_within(100);
        assert_eq!(pool.unfinished(), 11);
    });
}

#[test]
fn a_send_arm_wakes_one_or_two_of_the_tasks_at_capacity_0() {
    let (tx, rx) = slipring_async::mpmc::bounded(0);
    let tx = tx.into_sync();
    let mut receives = Vec::from_iter((0..CROWD).map(|_| rx.recv()));
    let tasks = Vec::from_iter(receives.iter_mut().map(Task::waiting_on));
    slipring_sync::select! { send(tx, 1) -> sent => sent.unwrap() }
    let woken = tasks.iter().filter(|task| task.woken()).count();
    assert!((1..=2).contains(&woken), "{woken} were woken");
    assert_eq!(tasks[0].poll(&mut receives[0]), Ok(1).into());
}
