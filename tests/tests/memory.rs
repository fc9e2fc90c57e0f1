//! What the queues allocate, as seen by an allocator that counts for each thread.

use slipring_tests::probe::Task;
use slipring_tests::queue::{Carrier, carriers};
use slipring_tests::{each, on, scaled};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        HELD.set(HELD.get() + layout.size().cast_signed());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size().cast_signed());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn unbounded_queue_starts_small() {
    fn check<Q>(make: impl FnOnce() -> Q) {
        let before = HELD.get();
        let _made = make();
        let held = HELD.get() - before;
        println!("{held} bytes");
        assert!(held <= 2 << 10);
    }
    check(slipring_core::mpmc::UnboundedQueue::<u64>::new);
    on!(slipring_core::{spsc, mpsc} as m, { check(m::unbounded::<u64>) });
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, { check(m::unbounded::<u64>) });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, { check(m::unbounded::<u64>) });
}

#[test]
fn unbounded_queue_gives_a_burst_back() {
    each(carriers(&[None]), |queue| {
        let before = HELD.get();
        queue.pair(|mut tx, mut rx| {
            // A channel has the same storage as its queue, so a burst of some MB will do for it.
            let raw = matches!(queue, Carrier::Queue(_));
            let burst = scaled(if raw { 10_000_000 } else { 200_000 }).max(100_000);
            (0..burst as u64).for_each(|n| tx.push(n).unwrap());
            assert_eq!(std::iter::from_fn(|| rx.pop()).count(), burst);
            assert!(HELD.get() - before <= 256 << 10);
        });
        assert_eq!(HELD.get(), before);
    });
}

#[test]
fn warm_queue_does_not_allocate_under_a_small_backlog() {
    each(carriers(&[Some(1023), None]), |queue| {
        queue.pair(|mut tx, mut rx| {
            let mut calls_in_laps = || {
                let before = CALLS.get();
                for backlog in [1023, 1, 700, 1023, 64].into_iter().cycle().take(15) {
                    (0..backlog).for_each(|n: u64| tx.push(n).unwrap());
                    assert!(std::iter::from_fn(|| rx.pop()).eq(0..backlog));
                }
                CALLS.get() - before
            };
            calls_in_laps();
            assert_eq!(calls_in_laps(), 0);
        })
    });
}

#[test]
fn cancelled_waits_lose_nothing_and_do_not_allocate() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (mut ends, task, mut warm) = (m::bounded(1), Task::new(), 0);
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        for n in 0..scaled(200_000).max(2) {
            assert!(task.poll(&mut rx.recv()).is_pending());
            tx.try_send(n).unwrap();
            assert!(task.poll(&mut tx.send(usize::MAX)).is_pending());
            assert_eq!(rx.try_recv(), Ok(n));
            if n == 0 { warm = CALLS.get(); }
        }
        assert_eq!(CALLS.get(), warm);
    });
}

#[test]
fn blocking_waits_do_not_allocate() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let ((mut tx, mut rx), short, mut warm) = (m::bounded(1), std::time::Duration::from_micros(20), 0);
        tx.set_wait(slipring_sync::Wait::Park);
        rx.set_wait(slipring_sync::Wait::Park);
        for n in 0..50 {
            assert!(rx.recv_timeout(short).is_err() && tx.send(n).is_ok());
            assert!(tx.send_timeout(n, short).is_err() && rx.recv() == Ok(n));
            if n == 0 { warm = CALLS.get(); }
        }
        assert_eq!(CALLS.get(), warm);
    });
}

#[test]
fn a_million_cancellations_by_tokio_lose_nothing_and_keep_memory_flat() {
    use std::future::ready;
    use tokio::time::{Duration, timeout};
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        let (mut ends, mut warm) = (m::bounded(1), 0);
        let (tx, rx) = (&mut ends.0, &mut ends.1);
        runtime.block_on(async {
            for n in 0..scaled(500_000).max(10_000) {
                tokio::select! { biased; _ = rx.recv() => panic!("it was empty"), () = ready(()) => {} }
                tx.send(n).await.unwrap();
                tokio::select! { biased; _ = tx.send(usize::MAX) => panic!("it was full"), () = ready(()) => {} }
                if n % 5000 == 0 {
                    assert!(timeout(Duration::ZERO, tx.send(usize::MAX)).await.is_err());
                }
                assert_eq!(rx.recv().await, Ok(n));
                if n % 5000 == 0 {
                    assert!(timeout(Duration::ZERO, rx.recv()).await.is_err());
                }
                if n == 5000 { warm = HELD.get(); }
            }
            assert_eq!(HELD.get(), warm);
        });
    });
}
