//! What the queues allocate, as seen by an allocator that counts for each thread.

use slipring_tests::probe::Task;
use slipring_tests::queue::queues;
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
fn unbounded_queue_starts_small_and_gives_a_burst_back() {
    each(queues(&[None]), |queue| {
        let before = HELD.get();
        queue.pair(|mut tx, mut rx| {
            assert!(HELD.get() - before <= 2 << 10);
            let burst = scaled(10_000_000).max(100_000);
            (0..burst as u64).for_each(|n| tx.push(n).unwrap());
            assert_eq!(std::iter::from_fn(|| rx.pop()).count(), burst);
            assert!(HELD.get() - before <= 256 << 10);
        });
        assert_eq!(HELD.get(), before);
    });
}

#[test]
fn warm_queue_does_not_allocate_under_a_small_backlog() {
    each(queues(&[Some(1023), None]), |queue| {
        queue.pair(|mut tx, mut rx| {
            let mut calls_in_laps = || {
                let before = CALLS.get();
                for backlog in [1023, 1, 700, 1023, 64].into_iter().cycle().take(50) {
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
