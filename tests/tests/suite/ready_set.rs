//! `ReadySet`, which says that an end is ready and takes nothing.

use slipring_sync::{ReadySet, Wait, mpmc, mpsc, select, timer};
use slipring_tests::probe::Task;
use slipring_tests::threads::eventually;
use slipring_tests::{each, panic_of, scaled, watched};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

const SHORT: Duration = Duration::from_micros(200);
/// Long enough for another thread to fall asleep, as a rule. No test fails if it has not.
const PAUSE: Duration = Duration::from_millis(20);

fn receiving<'a, T: 'a>(ends: impl IntoIterator<Item = &'a mpmc::Receiver<T>>) -> ReadySet<'a> {
    let mut set = ReadySet::new();
    for end in ends {
        set.recv(end);
    }
    set
}

#[test]
fn indices_outlast_removals_and_misuse_is_a_clear_panic() {
    let (tx, rx) = mpmc::bounded::<u8>(1);
    let mut set = receiving([&rx; 3]);
    set.remove(0);
    assert_eq!(set.send(&tx), 3);
    assert_eq!(set.try_ready(), Some(3));
    tx.send(1).unwrap();
    set.remove(1);
    assert_eq!((set.ready(), set.len(), rx.len()), (2, 2, 1));
    assert!(panic_of(|| set.remove(1)).unwrap().contains("index 1"));
    // The set's borrow has ended with its last use.
    drop(tx);

    let (mut empty, deadline) = (ReadySet::new(), Instant::now() + SHORT);
    assert!(panic_of(|| empty.ready()).unwrap().contains("no end"));
    assert_eq!(empty.ready_deadline(deadline), None);
    assert!(Instant::now() >= deadline);
}

#[test]
fn it_wakes_for_each_message_each_slot_and_the_end() {
    let waits = [Wait::Adaptive, Wait::Park, Wait::Spin];
    let cases = waits.map(|wait| [0, 1, 7].map(|capacity| (wait, capacity)));
    each(cases.concat(), |(wait, capacity)| {
        let ((tx, mut rx), idle) = (mpmc::bounded(capacity), mpmc::never::<u8>());
        rx.set_wait(wait);
        let mut set = receiving([&rx]);
        if wait == Wait::Adaptive {
            set.recv(&idle);
        }
        std::thread::spawn(move || (0..50).try_for_each(|n| tx.send(n)));
        for n in 0..=50 {
            assert_eq!(set.ready(), 0);
            assert_eq!(
                rx.try_recv().map_err(|error| error.is_disconnected()),
                if n < 50 { Ok(n) } else { Err(true) }
            );
        }

        let (mut tx, mut rx) = mpsc::bounded(capacity);
        tx.set_wait(wait);
        let mut set = ReadySet::new();
        set.send(&tx);
        let receiver = std::thread::spawn(move || rx.iter().take(50).eq(0..50));
        for n in 0..50 {
            // At capacity 0 a receiver that wakes early ceases to wait for a moment.
            while set.ready() == 0 && tx.try_send(n).is_err() {
                assert_eq!(capacity, 0);
            }
        }
        while !tx.is_disconnected() {
            set.ready();
        }
        assert!(receiver.join().unwrap());
    });
}

#[test]
fn at_capacity_0_it_sees_a_waiting_arm_and_is_no_partner_itself() {
    watched((), || {
        let (tx, rx) = mpmc::bounded(0);
        let mut set = receiving([&rx]);
        scope(|scope| {
            scope.spawn(|| {
                sleep(PAUSE);
                assert!(tx.try_send(0).unwrap_err().is_full());
                // A select cannot meet itself, and the set must not make it.
                select! { send(tx, 1) -> sent => sent.unwrap(), recv(rx) -> _ => panic!("met itself"), }
            });
            assert_eq!(set.ready(), 0);
            sleep(PAUSE);
            assert_eq!(eventually(|| rx.try_recv().ok()), 1);
        });
        set.send(&tx);
        assert_eq!(set.ready_timeout(PAUSE), None);
    });
}

#[test]
fn it_uses_up_no_wake_up() {
    watched((), || {
        let (tx, rx) = slipring_async::mpmc::bounded(1);
        let watched = rx.clone().into_sync();
        scope(|scope| {
            let set = scope.spawn(|| receiving([&watched]).ready());
            sleep(PAUSE);
            let mut recv = rx.recv();
            let task = Task::waiting_on(&mut recv);
            tx.try_send(1).unwrap();
            assert!(task.woken());
            assert_eq!((set.join().unwrap(), rx.len()), (0, 1));
        });
    });
}

#[test]
fn a_blocked_set_keeps_watch_past_an_abandoned_future() {
    each([false, true], |by_permit| {
        let (tx, rx) = slipring_async::mpmc::bounded(1);
        let watched = tx.clone().into_sync();
        let (mut abandoned, mut live) = (rx.recv(), rx.recv());
        let (_, task) = (
            Task::waiting_on(&mut abandoned),
            Task::waiting_on(&mut live),
        );
        let permit = by_permit.then(|| tx.try_reserve().unwrap());
        if !by_permit {
            tx.try_send(1).unwrap();
        }
        let mut set = ReadySet::new();
        set.send(&watched);
        scope(|scope| {
            let set = scope.spawn(|| set.ready_timeout(Duration::from_secs(10)));
            if let Some(permit) = permit {
                sleep(PAUSE);
                permit.send(1);
            }
            let start = Instant::now();
            eventually(|| task.woken().then_some(()));
            assert!(
                start.elapsed() < Duration::from_secs(9),
                "only the timeout has helped"
            );
            assert!(task.poll(&mut live).is_ready());
            assert_eq!(set.join().unwrap(), Some(0));
        });
    });
}

#[test]
fn ready_ends_of_every_kind_are_named_equally_often() {
    let ((tx, rx), idle) = (mpmc::bounded(2), mpmc::never::<u8>());
    let (gone, due) = (mpmc::bounded::<u8>(0).1, timer::after(Duration::ZERO));
    tx.send(1_u8).unwrap();
    let make = || {
        let mut set = receiving([&idle, &idle, &rx, &gone]);
        set.send(&tx);
        set.recv(&due);
        set
    };
    let (mut kept, mut counts) = (make(), [[0; 6]; 2]);
    for _ in 0..1600 {
        counts[0][kept.ready()] += 1;
        counts[1][make().ready()] += 1;
    }
    for counts in counts {
        // Each expects 400, with a standard deviation of 17.
        assert!(
            counts[2..].iter().all(|count| (280..520).contains(count)),
            "{counts:?}"
        );
        assert_eq!(counts[..2], [0, 0]);
    }
}

#[test]
fn try_ready_never_misses_while_one_of_two_ends_is_always_ready() {
    watched((), || {
        let ends = [(); 2].map(|()| mpmc::bounded(1));
        ends[0].0.send(()).unwrap();
        // The idle ends make a round long enough for the message to move meanwhile.
        let (idle, done) = (mpmc::never(), AtomicBool::new(false));
        let mut set = receiving([&idle; 2000].into_iter().chain([&ends[0].1, &ends[1].1]));
        let missed = scope(|scope| {
            scope.spawn(|| {
                while !done.load(SeqCst) {
                    for (from, to) in [(0, 1), (1, 0)] {
                        ends[to].0.send(()).unwrap();
                        ends[from].1.recv().unwrap();
                    }
                }
            });
            let missed = (0..scaled(1000))
                .filter(|_| set.try_ready().is_none())
                .count();
            done.store(true, SeqCst);
            missed
        });
        assert_eq!(missed, 0);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn it_uses_no_cpu_while_nothing_can_move() {
    use slipring_tests::scheduler::Observed;
    watched((), || {
        let ((tx, rx), (full, _kept)) = (mpmc::bounded::<u8>(0), mpsc::bounded(1));
        let ((stop, stopped), (tell, told)) = (mpmc::bounded(1), mpmc::bounded(1));
        let (never, late) = (mpmc::never(), timer::after(Duration::from_secs(3600)));
        full.send(()).unwrap();
        let mut set = receiving([&stopped, &rx, &never]);
        let _ = (set.send(&tx), set.send(&full), set.recv(&late));
        scope(|scope| {
            let waiter = scope.spawn(|| {
                tell.send(Observed::current()).unwrap();
                set.ready()
            });
            let thread = told.recv().unwrap();
            thread.wait_until_asleep();
            let before = thread.cpu_time();
            sleep(Duration::from_millis(200));
            let used = thread.cpu_time() - before;
            stop.send(0).unwrap();
            assert_eq!((waiter.join().unwrap(), used), (0, Duration::ZERO));
        });
    });
}
