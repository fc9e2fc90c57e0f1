//! The receivers that are never ready.

use futures::StreamExt;
use slipring_sync::{RecvTimeoutError, Select, TryRecvError, mpmc};
use slipring_tests::probe::Task;
use slipring_tests::{on, watched};
use std::time::Duration;

const SHORT: Duration = Duration::from_micros(200);

#[test]
fn never_is_never_ready_and_never_disconnected() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        drop(m::never::<String>());
        let rx = &mut m::never::<u8>();
        assert_eq!(rx.try_recv(), Err(TryRecvError::Empty));
        assert_eq!(rx.recv_timeout(SHORT), Err(RecvTimeoutError::Timeout));
        assert_eq!(Select::new().recv(&mut *rx, drop).wait_timeout(SHORT), None);
        assert!(!rx.is_disconnected() && rx.is_empty() && rx.is_full());
        assert_eq!((rx.capacity(), rx.drain().len()), (Some(0), 0));
    });
    on!(slipring_sync::{spsc, mpsc} as m, {
        assert_eq!(m::never::<u64>().peek(), None);
    });
    let rx = mpmc::never::<u8>();
    drop(rx.clone());
    assert!(!rx.close() && !rx.is_disconnected());
    assert_eq!((rx.sender_count(), rx.receiver_count()), (1, 1));
}

#[test]
fn an_async_never_stays_pending_and_wakes_nobody() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (task, rx) = (Task::new(), &mut m::never::<String>());
        assert!(task.poll(&mut rx.recv()).is_pending());
        assert!(task.poll(&mut Box::pin(rx.recv_many(&mut Vec::new(), 4))).is_pending());
        assert!(task.poll(&mut rx.next()).is_pending());
        assert!(task.poll(&mut m::never::<u8>().next()).is_pending());
        assert_eq!(m::never::<u8>().into_sync().recv_timeout(SHORT), Err(RecvTimeoutError::Timeout));
        assert!(!task.woken());
    });
}

#[test]
fn threads_make_wait_on_and_drop_nevers_side_by_side() {
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let wait = || for _ in 0..20 {
            let rx = &mut m::never::<String>();
            assert_eq!(rx.recv_timeout(SHORT), Err(RecvTimeoutError::Timeout));
        };
        watched((), || std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(wait)))));
    });
}

#[test]
fn each_is_a_channel_of_its_own_but_for_its_clones() {
    let [first, second] = [(); 2].map(|()| slipring_sync::mpmc::never::<u8>());
    assert!(first.same_channel(&first.clone()) && !first.same_channel(&second));
    let [first, second] = [(); 2].map(|()| slipring_sync::mpsc::never::<u8>());
    assert!(first.same_channel(&first) && !first.same_channel(&second));
}
