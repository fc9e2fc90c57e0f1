//! Timeouts, wait modes and `select!`.

use slipring_sync::{
    RecvError, RecvTimeoutError, SendTimeoutError, Wait, mpmc, mpsc, select, select_biased, spsc,
};
use slipring_tests::probe::OnDrop;
use slipring_tests::{on, scaled, watched};
use std::thread::spawn;
use std::time::{Duration, Instant};

#[test]
fn every_wait_mode_honours_extreme_timeouts_and_stray_unparks() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        for wait in [Wait::Adaptive, Wait::Spin, Wait::Park] {
            let (mut tx, mut rx) = m::bounded(1);
            tx.set_wait(wait);
            rx.set_wait(wait);
            let (start, short) = (Instant::now(), Duration::from_millis(3));
            std::thread::current().unpark();
            assert_eq!(rx.recv_timeout(short), Err(RecvTimeoutError::Timeout));
            assert!(start.elapsed() >= short);
            assert_eq!(tx.send_deadline(0, start), Ok(()));
            assert_eq!(tx.send_timeout(1, Duration::ZERO), Err(SendTimeoutError::Timeout(1)));
            assert_eq!(rx.recv_deadline(start), Ok(0));
            let sender = spawn(move || (0..10).all(|n| tx.send_timeout(n, Duration::MAX).is_ok()));
            assert_eq!(rx.recv_timeout(Duration::MAX), Ok(0));
            assert!(rx.into_iter().eq(1..10) && sender.join().unwrap());
        }
    });
}

#[test]
fn thread_local_destructor_can_wait() {
    thread_local!(static LAST: std::cell::Cell<Option<OnDrop>> = const { std::cell::Cell::new(None) });
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let (mut tx, rx) = m::bounded(1);
        tx.set_wait(Wait::Park);
        let thread = spawn(move || {
            LAST.set(Some(OnDrop::new(move || (0..50).for_each(|n| tx.send(n).unwrap()))));
            let (_tx, rx) = mpmc::bounded::<u8>(1);
            assert!(rx.recv_timeout(Duration::from_millis(2)).is_err());
        });
        assert!(rx.into_iter().eq(0..50));
        thread.join().unwrap();
    });
}

#[test]
fn select_is_fair_unless_biased_and_obeys_guards_and_defaults() {
    watched((), || {
        let ((_tx, mut idle), mut left, right) = (
            spsc::bounded::<u8>(1),
            mpsc::unbounded::<u8>().1,
            mpmc::bounded::<()>(1).1,
        );
        let lefts = (0..1000)
            .filter(|_| select! { recv(left) -> _ => true, recv(right) -> _ => false, })
            .count();
        assert!((300..700).contains(&lefts));
        assert!((0..100).all(|_| select_biased! { recv(idle) -> _ => false, recv(left) -> end => end == Err(RecvError), recv(right) -> _ => false, }));
        assert!(
            select! { recv(left, if lefts == 0) -> _ => false, recv(idle) -> _ => false, default => true, }
        );
        let (start, short) = (Instant::now(), Duration::from_millis(3));
        assert!(select! { recv(idle) -> _ => false, default(short) => start.elapsed() >= short, });
    });
}

#[test]
fn select_shares_a_channel_with_a_plain_recv() {
    watched((), || {
        let ((shared_tx, shared), (mut own_tx, mut own)) = (mpmc::bounded(1), spsc::bounded(1));
        let (plain, count) = (shared.clone(), scaled(500));
        let plain = spawn(move || plain.iter().count());
        let sender =
            spawn(move || (0..count).all(|n| shared_tx.send(n).is_ok() && own_tx.send(n).is_ok()));
        let (mut open, mut total) = ([true; 2], 0);
        while open != [false; 2] {
            let (arm, got) = select! {
                recv(own, if open[0]) -> got => (0, got),
                recv(shared, if open[1]) -> got => (1, got),
            };
            open[arm] = got.is_ok();
            total += usize::from(got.is_ok());
        }
        assert!(sender.join().unwrap());
        assert_eq!(total + plain.join().unwrap(), count * 2);
    });
}

#[test]
fn try_iter_stops_at_empty_and_iter_at_the_disconnection() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let mut ends = m::unbounded();
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        tx.send_many(&mut vec![1, 2]).unwrap();
        assert!(rx.try_iter().eq([1, 2]));
        tx.send(3).unwrap();
        drop(ends.0);
        assert!(rx.iter().eq([3]));
    });
}
