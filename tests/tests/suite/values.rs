//! Awkward values, through every queue and every channel.

use slipring_tests::probe::Ledger;
use slipring_tests::queue::carriers;
use slipring_tests::{each, on, panic_of};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[repr(align(256))]
struct Large([u8; 1 << 16]);

fn drop_part_full(explosive: bool) {
    each(carriers(&[Some(7), Some(1000), None]), |queue| {
        for producer_first in [false, true] {
            let (mut ledger, room) = (Ledger::default(), queue.capacity().unwrap_or(1500));
            let panic = panic_of(|| {
                queue.pair(|mut tx, mut rx| {
                    for _ in 0..room + 3 {
                        tx.push(ledger.value(false)).unwrap();
                        rx.pop().unwrap();
                    }
                    (1..room).for_each(|n| tx.push(ledger.value(explosive && n == 3)).unwrap());
                    if producer_first { drop(tx) } else { drop(rx) }
                })
            });
            assert_eq!(panic.as_deref(), explosive.then_some("destructor"));
            assert!(ledger.dropped(usize::from(!explosive)..=1));
        }
    });
}

#[test]
fn queued_values_drop_once_whichever_end_goes_first() {
    drop_part_full(false);
}

#[test]
fn panicking_destructor_drops_nothing_twice_and_leaks_on_purpose() {
    drop_part_full(true);
}

#[test]
fn zero_sized_values_are_counted() {
    static DROPS: AtomicUsize = AtomicUsize::new(0);
    struct Unit;
    impl Drop for Unit {
        fn drop(&mut self) {
            DROPS.fetch_add(1, SeqCst);
        }
    }
    each(carriers(&[Some(7), None]), |queue| {
        queue.pair(|mut tx, mut rx| {
            let accepted = (0..3000).filter(|_| tx.push(Unit).is_ok()).count();
            assert_eq!(accepted, queue.capacity().unwrap_or(3000));
            assert!(rx.pop().is_some());
        });
        assert_eq!(DROPS.swap(0, SeqCst), 3000);
    });
}

#[test]
fn peek_lends_large_aligned_values_in_place() {
    on!(slipring_sync::{spsc, mpsc} as m, {
        for mut ends in [m::bounded(1024), m::unbounded()] {
            let (tx, rx) = (&mut ends.0, &mut ends.1);
            assert!(rx.peek().is_none());
            for n in 0..40 {
                assert!(tx.try_send(Large([n; 1 << 16])).is_ok());
                assert_eq!(rx.peek().map(|large| std::ptr::from_ref(large).addr() % 256), Some(0));
                assert_eq!(rx.try_recv().unwrap().0[65_535], n);
            }
        }
    });
}

#[test]
fn large_values_fit_a_debug_stack() {
    each(carriers(&[Some(1024), None]), |carrier| {
        carrier.pair(|mut tx, mut rx| {
            for lap in 0..3 {
                (0..5).for_each(|n| assert!(tx.push(Large([lap + n; 1 << 16])).is_ok()));
                (0..5)
                    .for_each(|n| assert_eq!(rx.pop().map(|large| large.0[65_535]), Some(lap + n)));
            }
        });
    });
}

#[test]
fn large_values_fit_a_debug_stack_while_they_wait() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let (mut tx, mut rx) = m::bounded(1);
        let (tx, rx) = (&mut tx, &mut rx);
        std::thread::scope(|scope| {
            scope.spawn(|| (0..20).for_each(|n| assert!(tx.send(Large([n; 1 << 16])).is_ok())));
            scope.spawn(|| (0..20).for_each(|n| assert_eq!(rx.recv().map(|large| large.0[65_535]), Ok(n))));
        });
    });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        use futures::executor::block_on;
        let (mut tx, mut rx) = m::bounded(1);
        let (tx, rx) = (&mut tx, &mut rx);
        std::thread::scope(|scope| {
            scope.spawn(|| (0..20).for_each(|n| assert!(block_on(tx.send(Large([n; 1 << 16]))).is_ok())));
            scope.spawn(|| (0..20).for_each(|n| assert_eq!(block_on(rx.recv()).map(|large| large.0[65_535]), Ok(n))));
        });
    });
}

#[test]
fn a_forgotten_end_drops_nothing_twice_and_leaks_on_purpose() {
    each(carriers(&[Some(7), None]), |carrier| {
        for forget_producer in [false, true] {
            let mut ledger = Ledger::default();
            carrier.pair(|mut tx, mut rx| {
                (0..3).for_each(|_| tx.push(ledger.value(false)).unwrap());
                if forget_producer {
                    std::mem::forget(tx);
                    assert_eq!(std::iter::from_fn(|| rx.pop()).count(), 3);
                } else {
                    std::mem::forget(rx);
                    tx.push(ledger.value(false)).unwrap();
                }
            });
            assert!(ledger.dropped(usize::from(forget_producer)..=1));
        }
    });
}

#[test]
fn batches_move_each_value_once() {
    use futures::executor::block_on;
    each(
        slipring_tests::channel::channels(&[Some(7), None]),
        |channel| {
            let ((mut tx, mut rx), mut received) = (channel.open(), Vec::new());
            let mut ledger = Ledger::default();
            for _ in 0..10 {
                block_on(tx.send_many(&mut (0..5).map(|_| ledger.value(false)).collect())).unwrap();
                block_on(rx.recv_many(&mut received, 5)).unwrap();
            }
            assert!(ledger.dropped(0..=0));
            drop((received, rx));
            assert!(ledger.dropped(1..=1));
        },
    );
}
