//! Promises 6 and 10: others step back for a waiter that they have beaten, but not for long.

use crate::{POLLS_PER_MESSAGE, POLLS_TO_STEP_BACK, many_receivers, many_senders};
use futures::executor::block_on;
use slipring_tests::channel::{Facade, Topology, channels};
use slipring_tests::pool::Pool;
use slipring_tests::probe::Task;
use slipring_tests::{each, on, scaled};
use std::pin::pin;
use std::time::{Duration, Instant};

const MESSAGES: usize = 300;

/// Runs a task that holds one operation by reference, as a `select!` loop does, and awaits others
/// in a branch. `feed` lets one operation through.
#[track_caller]
fn assert_not_held_up_by_itself(operation: impl AsyncFn(), mut feed: impl FnMut()) {
    let mut pool = Pool::default();
    pool.spawn(async {
        let mut held = pin!(operation());
        loop {
            if futures::poll!(&mut held).is_ready() {
                held.set(operation());
            }
            operation().await;
        }
    });
    for _ in 0..MESSAGES {
        feed();
        pool.settle_within(POLLS_PER_MESSAGE);
    }
}

#[test]
fn a_send_does_not_step_back_for_one_that_its_own_task_holds() {
    each(many_senders(&[Some(1), Some(3)]), |channel| {
        let (tx, mut rx) = channel.open();
        let send = async || tx.fork().unwrap().send(0).await.unwrap();
        assert_not_held_up_by_itself(send, || _ = rx.try_recv().unwrap());
    });
}

#[test]
fn a_receive_does_not_step_back_for_one_that_its_own_task_holds() {
    each(many_receivers(&[Some(1), Some(3), None]), |channel| {
        let (mut tx, rx) = channel.open();
        let recv = async || _ = rx.fork().unwrap().recv().await.unwrap();
        assert_not_held_up_by_itself(recv, || tx.try_send(0).unwrap());
    });
}

/// Has a send lose its slot to 20 others, and leaves it alone. The channel is then empty.
macro_rules! beaten_send {
    ($tx:ident, $rx:ident) => {{
        $tx.try_send(0).unwrap();
        let mut send = $tx.send(1);
        let task = Task::waiting_on(&mut send);
        for _ in 0..20 {
            $rx.try_recv().unwrap();
            block_on($tx.send(0)).unwrap();
            assert!(task.poll(&mut send).is_pending());
        }
        $rx.try_recv().unwrap();
        send
    }};
}

#[test]
#[allow(unused_mut)]
fn tasks_wait_once_for_a_beaten_send_that_is_left_alone() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded(1);
        let _left_alone = beaten_send!(tx, rx);
        let mut allowed = POLLS_TO_STEP_BACK;
        for _ in 0..MESSAGES {
            let mut pool = Pool::default();
            pool.spawn(async { tx.send(2).await.unwrap() });
            pool.settle_within(allowed);
            assert_eq!(rx.try_recv(), Ok(2));
            allowed = POLLS_PER_MESSAGE;
        }
    });
}

#[test]
#[allow(unused_mut)]
fn a_thread_waits_once_for_a_beaten_send_that_is_left_alone() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded(1);
        let _left_alone = beaten_send!(tx, rx);
        let start = Instant::now();
        for _ in 0..1000 {
            tx.send_blocking(2).unwrap();
            assert_eq!(rx.try_recv(), Ok(2));
            // A thread has no polls to count. This is 500 times what is promised.
            assert!(start.elapsed() < Duration::from_secs(1), "{:?}", start.elapsed());
        }
    });
}

#[test]
#[cfg(target_os = "linux")]
fn threads_that_flood_a_slow_receiver_each_get_a_fair_part() {
    use slipring_tests::scheduler::Observed;
    const THREADS: usize = 4;
    let shared = channels(&[Some(4)]).filter(|channel| channel.topology != Topology::Spsc);
    each(
        shared.filter(|c| c.facade != Facade::TaskToThread),
        |channel| {
            let (tx, mut rx) = channel.open();
            let threads: [_; THREADS] = std::array::from_fn(|index| {
                let (mut tx, (introduce, introduced)) =
                    (tx.fork().unwrap(), std::sync::mpsc::channel());
                let thread = std::thread::spawn(move || {
                    introduce.send(Observed::current()).unwrap();
                    while block_on(tx.send(index)).is_ok() {}
                });
                (thread, introduced.recv().unwrap())
            });
            // A thread's figures are brought up to date only when it runs.
            let times_without_core = || {
                threads.each_ref().map(|(_, thread)| {
                    thread.wait_until_asleep();
                    thread.time_without_core()
                })
            };
            let (before, start) = (times_without_core(), Instant::now());
            let (mut turns, total) = ([0; THREADS], scaled(20_000).max(5000));
            for _ in 0..total {
                turns[block_on(rx.recv()).unwrap()] += 1;
                let start = Instant::now();
                while start.elapsed() < Duration::from_micros(5) {}
            }
            let (elapsed, after) = (start.elapsed(), times_without_core());
            drop(rx);
            for (index, (thread, _)) in threads.into_iter().enumerate() {
                thread.join().unwrap();
                // The channel owes a thread nothing for the time in which it had no core.
                let present = 1.0 - (after[index] - before[index]).div_duration_f64(elapsed);
                let owed = present * (total / THREADS / 8) as f64;
                assert!(
                    f64::from(turns[index]) >= owed,
                    "{turns:?}, but {index} is owed {owed:.0}"
                );
            }
        },
    );
}
