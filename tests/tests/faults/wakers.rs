//! Promise 9: a waker may poll its task at once, or panic.

use futures::{FutureExt, SinkExt};
use slipring_tests::channel::{Pending, async_channels};
use slipring_tests::pool::Pool;
use slipring_tests::probe::Task;
use slipring_tests::{each, on, panic_of};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// An executor that polls its one task inside `wake`, each time with a new waker.
struct Inline {
    future: Mutex<Option<Pending<'static, ()>>>,
    woken: AtomicBool,
    polls: AtomicUsize,
}

impl Inline {
    /// It gives up after this many polls, so that a task which yields for ever fails its test.
    const PATIENCE: usize = 1000;

    fn spawn(future: impl Future<Output = ()> + Send + 'static) -> Arc<Self> {
        let executor = Arc::new(Self {
            future: Mutex::new(Some(future.boxed())),
            woken: AtomicBool::new(false),
            polls: AtomicUsize::new(0),
        });
        executor.wake();
        executor
    }

    fn wake(self: &Arc<Self>) {
        self.woken.store(true, SeqCst);
        let Ok(mut future) = self.future.try_lock() else {
            return;
        };
        while self.woken.swap(false, SeqCst) && self.polls.fetch_add(1, SeqCst) < Self::PATIENCE {
            let executor = self.clone();
            let task = Task::with(move || executor.wake());
            future.take_if(|future| task.poll(future).is_ready());
        }
    }

    #[track_caller]
    fn assert_done_within(&self, limit: usize) {
        let polls = self.polls.load(SeqCst);
        assert!(polls <= limit, "{polls} polls");
        assert!(self.future.lock().unwrap().is_none());
    }
}

#[test]
fn a_receiver_that_is_polled_inside_wake_sleeps_with_its_new_waker() {
    each(async_channels(&[Some(0), Some(1), None]), |channel| {
        let (mut tx, mut rx) = channel.open();
        let task = Inline::spawn(async move {
            for n in 0..10 {
                assert_eq!(rx.recv().await, Ok(n));
            }
        });
        let sent = (0..10).all(|n| tx.try_send(n).is_ok());
        task.assert_done_within(10 * crate::POLLS_PER_MESSAGE);
        assert!(sent);
    });
}

#[test]
fn a_sender_that_is_polled_inside_wake_sleeps_with_its_new_waker() {
    each(async_channels(&[Some(0), Some(1), Some(3)]), |channel| {
        let (mut tx, mut rx) = channel.open();
        let task = Inline::spawn(async move {
            for n in 0..10 {
                tx.send(n).await.unwrap();
            }
        });
        let received = (0..10).all(|n| rx.try_recv() == Ok(n));
        task.assert_done_within(10 * crate::POLLS_PER_MESSAGE);
        assert!(received);
    });
}

#[test]
#[allow(unused_mut)]
fn a_flush_is_done_after_another_waiters_waker_has_panicked_in_it() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        for capacity in [1, 3, 0] {
            let (tx, mut rx) = m::bounded(capacity);
            let mut sink = tx.into_sink();
            (0..=capacity).for_each(|n| sink.feed(n).now_or_never().unwrap().unwrap());
            if capacity > 0 {
                Task::waiting_on(&mut sink.flush());
            }
            (0..capacity).for_each(|n| assert_eq!(rx.try_recv(), Ok(n)));
            let mut recv = rx.recv();
            let bomb = Task::with(|| std::panic::resume_unwind(Box::new("waker")));
            assert!(bomb.poll(&mut recv).is_pending());
            assert!(panic_of(|| sink.flush().now_or_never()).is_some());
            assert_eq!(recv.now_or_never(), Some(Ok(capacity)));

            let mut pool = Pool::default();
            pool.spawn(async { sink.flush().await.unwrap() });
            pool.settle_within(1);
            assert_eq!(pool.unfinished(), 0);
        }
    });
}

#[test]
#[allow(unused_mut)]
fn a_send_does_not_spin_after_another_waiters_waker_has_panicked_in_it() {
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        let (mut tx, mut rx) = m::bounded(1);
        tx.try_send(0).unwrap();
        let mut send = tx.send(1);
        let task = Task::waiting_on(&mut send);
        rx.try_recv().unwrap();
        let mut recv = rx.recv();
        let bomb = Task::with(|| std::panic::resume_unwind(Box::new("waker")));
        assert!(bomb.poll(&mut recv).is_pending());
        assert!(panic_of(|| task.poll(&mut send)).is_some());
        assert_eq!(recv.now_or_never(), Some(Ok(1)));
        assert!(task.poll(&mut send).is_ready() || !task.woken());
        assert_eq!(send.cancel(), None);
    });
}
