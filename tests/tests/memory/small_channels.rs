//! What a channel costs that is made for a message or two.

use slipring_tests::heap::{calls, held, leaked_by};
use slipring_tests::on;
use slipring_tests::probe::Task;

#[test]
fn a_oneshot_is_one_allocation_of_at_most_72_bytes() {
    macro_rules! check {
        ($m:ident) => {
            let (calls_before, held_before) = (calls(), held());
            let (tx, mut rx) = $m::channel();
            assert!(held() - held_before <= 72, "{} bytes", held() - held_before);
            tx.send(1_u64).unwrap();
            assert_eq!(rx.try_recv(), Ok(1));
            drop(rx);
            assert_eq!((calls() - calls_before, held()), (1, held_before));
        };
    }
    on!(slipring_sync::{oneshot} as m, { check!(m); });
    on!(slipring_async::{oneshot} as m, { check!(m); });
}

#[test]
fn a_oneshot_waits_for_free_and_is_freed_whichever_end_goes_first() {
    let task = Task::new();
    for sender_first in [true, false] {
        let before = calls();
        let leaked = leaked_by(|| {
            let (tx, mut rx) = slipring_async::oneshot::channel::<u64>();
            assert!(task.poll(&mut rx).is_pending());
            if sender_first {
                drop((tx, rx))
            } else {
                drop((rx, tx))
            }
        });
        assert_eq!((leaked, calls() - before), (0, 1));
    }
}

#[test]
#[allow(unused_mut)]
fn a_small_bounded_channel_is_one_allocation() {
    macro_rules! check {
        ($m:ident) => {
            for capacity in [1, 2, 16] {
                let before = calls();
                let mut ends = $m::bounded(capacity);
                ends.0.try_send(1_u64).unwrap();
                assert_eq!((ends.1.try_recv(), calls() - before), (Ok(1), 1));
            }
        };
    }
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, { check!(m); });
    on!(slipring_async::{spsc, mpsc, mpmc} as m, { check!(m); });
}

#[test]
fn never_allocates_nothing_for_any_message_type() {
    #[repr(align(4096))]
    struct Page(#[allow(dead_code, reason = "only its layout matters")] [u8; 8192]);

    fn check<T>(task: &std::sync::Arc<Task>) {
        on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
            let before = calls();
            assert!(m::never::<T>().try_recv().is_err());
            assert_eq!(calls(), before);
        });
        on!(slipring_async::{spsc, mpsc, mpmc} as m, {
            let before = calls();
            assert!(task.poll(&mut m::never::<T>().recv()).is_pending());
            assert_eq!(calls(), before);
        });
    }
    let task = Task::new();
    check::<()>(&task);
    check::<bool>(&task);
    check::<String>(&task);
    check::<Page>(&task);
    check::<std::convert::Infallible>(&task);
}
