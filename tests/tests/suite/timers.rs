//! Timers. Each check is of a least time, which a slow machine cannot break.

use slipring_sync::{ReadySet, RecvTimeoutError, Select, TryRecvError, Wait, mpmc, select, timer};
use slipring_tests::{each, watched};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(2);

#[test]
fn a_timer_fires_once_and_not_early() {
    watched("after and at", || {
        let due = Instant::now() + PERIOD;
        for timer in [timer::at(due), timer::after(PERIOD)] {
            assert!(timer.recv().unwrap() >= due);
            assert!(Instant::now() >= due);
            assert_eq!(timer.try_recv(), Err(TryRecvError::Empty));
            assert_eq!(
                timer.recv_timeout(PERIOD * 2),
                Err(RecvTimeoutError::Timeout)
            );
        }
    });
}

#[test]
fn a_time_too_far_off_to_count_never_comes() {
    for timer in [timer::after(Duration::MAX), timer::tick(Duration::MAX)] {
        assert_eq!(timer.recv_timeout(PERIOD), Err(RecvTimeoutError::Timeout));
    }
}

#[test]
fn a_tick_first_fires_after_a_period_and_never_in_a_burst() {
    watched("tick", || {
        let (start, tick) = (Instant::now(), timer::tick(PERIOD));
        assert!(tick.recv().unwrap() >= start + PERIOD && start.elapsed() >= PERIOD);
        std::thread::sleep(PERIOD * 10);
        let late = Instant::now();
        assert!(tick.try_recv().is_ok());
        assert!(tick.recv().unwrap() >= late + PERIOD && late.elapsed() >= PERIOD);
    });
}

#[test]
fn a_timer_gets_its_turn_beside_an_arm_that_is_always_ready() {
    let (due, gone) = (timer::after(Duration::ZERO), mpmc::bounded::<u8>(1).1);
    assert!((0..200).any(|_| select! { recv(gone) -> _ => false, recv(due) -> _ => true, }));
}

#[test]
fn the_earliest_timer_ends_a_wait_on_idle_channels() {
    let waits = [Wait::Adaptive, Wait::Park, Wait::Spin];
    each(
        waits.into_iter().flat_map(|wait| [(wait, 0), (wait, 1)]),
        |(wait, capacity)| {
            let (_tx, mut rx) = mpmc::bounded::<u8>(capacity);
            rx.set_wait(wait);
            let (soon, late) = (
                timer::after(PERIOD),
                timer::after(Duration::from_secs(3600)),
            );
            let fired = select! {
                recv(rx) -> _ => None,
                recv(late) -> _ => None,
                recv(soon) -> due => due.ok(),
            };
            assert!(fired.unwrap() <= Instant::now());
        },
    );
}

#[test]
fn never_does_not_fire() {
    let never = timer::never();
    assert_eq!(never.clone().try_recv(), Err(TryRecvError::Empty));
    assert_eq!(never.recv_timeout(PERIOD), Err(RecvTimeoutError::Timeout));
    assert_eq!(Select::new().recv(&never, drop).wait_timeout(PERIOD), None);
}

#[test]
fn each_firing_goes_to_one_clone_however_it_is_read() {
    fn read(tick: &timer::Timer, way: usize) -> Option<Instant> {
        match way % 4 {
            0 => tick.recv().ok(),
            1 => select! { recv(tick) -> due => due.ok(), },
            2 => Select::new().recv(tick, Result::ok).wait(),
            _ => {
                let mut set = ReadySet::new();
                set.recv(tick);
                set.ready();
                tick.try_recv().ok()
            }
        }
    }
    watched((), || {
        // It is all but always due, so the readers race for each firing.
        let tick = timer::tick(Duration::from_nanos(1));
        let readers = [(); 4].map(|()| {
            let tick = tick.clone();
            std::thread::spawn(move || Vec::from_iter((0..5000).filter_map(|way| read(&tick, way))))
        });
        let mut firings = readers.map(|reader| reader.join().unwrap()).concat();
        firings.sort_unstable();
        assert!(firings.len() >= 15_000);
        assert!(firings.windows(2).all(|pair| pair[0] < pair[1]));
    });
}

#[test]
fn a_clone_that_loses_the_only_firing_waits_on() {
    watched((), || {
        let first = timer::after(PERIOD);
        let second = first.clone();
        let rival = std::thread::spawn(move || second.recv_timeout(PERIOD * 5));
        let results = [first.recv_timeout(PERIOD * 5), rival.join().unwrap()];
        assert_eq!(results.iter().flatten().count(), 1);
    });
}

#[test]
fn its_methods_are_still_functions_of_an_exclusive_borrow() {
    let mut timers = [timer::after(Duration::ZERO), timer::never()];
    let fired = timers.iter_mut().flat_map(timer::Timer::try_recv);
    assert_eq!(fired.count(), 1);
    let _: fn(&mut timer::Timer) -> _ = timer::Timer::recv;
    let _: fn(&mut timer::Timer, Duration) -> _ = timer::Timer::recv_timeout;
    let _: fn(&mut timer::Timer, Instant) -> _ = timer::Timer::recv_deadline;
}

/// A clone takes a firing after the select has passed a timer that is not due, and before it has
/// come to this one. The arm's progress is all that tells the select to look again.
#[test]
fn a_firing_counts_as_progress_of_its_arm() {
    use slipring_sync::__private::Outcome;
    for timer in [timer::after(PERIOD), timer::tick(PERIOD)] {
        let mut arm = timer.__select_on_slipring_receiver();
        let before = arm.arm().progress();
        timer.recv().unwrap();
        assert_ne!(arm.arm().progress(), before);
    }
}
