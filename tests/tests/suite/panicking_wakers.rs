//! A waker that panics in the middle of a call leaves nothing behind that holds up others.

use futures::AsyncWriteExt;
use futures::executor::block_on;
use slipring_async::{mpmc, oneshot, spsc};
use slipring_sync::{select, select_biased};
use slipring_tests::probe::{OnDrop, Task};
use slipring_tests::{on, panic_of, watched};
use std::pin::pin;
use std::sync::Arc;
use std::thread::{sleep, spawn};
use std::time::Duration;

const LONG: Duration = Duration::from_secs(600);

fn explode() {
    std::panic::resume_unwind(Box::new("waker"));
}

/// Has `future` wait with a waker that panics when it is woken.
fn explode_on_wake(future: &mut (impl Future + Unpin)) {
    assert!(Task::with(explode).poll(future).is_pending());
}

/// Has `future` wait with a waker that panics when the channel drops it.
fn explode_on_drop(future: &mut (impl Future + Unpin)) {
    let bomb = std::sync::Mutex::new(OnDrop::new(explode));
    assert!(
        Task::with(move || drop(bomb.lock()))
            .poll(future)
            .is_pending()
    );
}

#[test]
fn a_receive_at_capacity_0_leaves_no_request_that_swallows_a_message() {
    watched((), || {
        let (tx, rx) = spsc::bounded(0);
        let (mut writer, mut rx) = (tx.into_writer(), rx.into_sync());
        explode_on_wake(&mut writer.write(&[1]));
        assert!(panic_of(|| rx.recv()).is_some());
        let writing = spawn(move || block_on(writer.write_all(&[2])));
        assert_eq!(rx.recv(), Ok(2));
        writing.join().unwrap().unwrap();
    });
}

#[test]
fn a_waiting_send_arm_at_capacity_0_leaves_no_offer_that_strands_a_receiver() {
    watched((), || {
        let (tx, rx) = mpmc::bounded(0);
        let tx = tx.into_sync();
        let mut stream = rx.clone();
        let mut task = futures::StreamExt::next(&mut stream);
        explode_on_wake(&mut task);
        // The outer arm has spoken for the stream. So the inner one waits, which wakes every stream.
        let inner = || select! { send(tx, 0) -> _ => {} };
        select! { send(tx, panic_of(inner).map_or(0, |_| 1)) -> sent => sent.unwrap() }
        assert_eq!(block_on(task), Some(1));
        let receiving = spawn(move || {
            sleep(Duration::from_millis(20));
            rx.recv_blocking()
        });
        select! { send(tx, 2) -> sent => sent.unwrap() }
        assert_eq!(receiving.join().unwrap(), Ok(2));
    });
}

#[test]
fn a_select_leaves_all_its_queues() {
    watched((), || {
        let ((near, first), (far, second)) = (mpmc::bounded(1), mpmc::bounded(1));
        let ((last, third), (pipe, meeting)) = (mpmc::bounded(1), spsc::bounded(0));
        let (first, mut meeting) = (first.into_sync(), meeting.into_sync());
        let (second_arm, third_arm) = (second.clone().into_sync(), third.clone().into_sync());
        // The last arm wakes this writer once the others have enlisted.
        let second = Arc::new(second);
        let interfere = Task::with(move || {
            let mut behind = second.recv();
            explode_on_wake(&mut behind);
            std::mem::forget(behind);
            assert_eq!((far.try_send(0), near.try_send(0)), (Ok(()), Ok(())));
        });
        let mut writer = pipe.into_writer();
        assert!(interfere.poll(&mut writer.write(&[0])).is_pending());
        let select = || {
            select_biased! {
                recv(first) -> _ => {}
                recv(second_arm) -> _ => {}
                recv(third_arm) -> _ => {}
                recv(meeting) -> _ => {}
                default(LONG) => {}
            }
        };
        assert!(panic_of(select).is_some());
        let mut next = third.recv();
        let task = Task::waiting_on(&mut next);
        last.try_send(0).unwrap();
        assert!(task.woken());
    });
}

#[test]
#[allow(unused_mut)]
fn a_reserve_gives_its_room_back() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        let (tx, mut rx) = m::bounded(1);
        tx.try_send(0).unwrap();
        let mut older = tx.send(1);
        Task::waiting_on(&mut older);
        let mut reserve = Box::pin(tx.reserve());
        explode_on_drop(&mut reserve);
        rx.try_recv().unwrap();
        assert!(panic_of(|| block_on(reserve)).is_some());
        assert_eq!(tx.room(), Some(1));
    });
}

#[test]
fn a_oneshot_receiver_still_closes_its_channel() {
    let (mut tx, mut rx) = oneshot::channel::<u8>();
    let mut closed = pin!(tx.closed());
    let task = Task::waiting_on(&mut closed);
    explode_on_drop(&mut rx);
    assert!(panic_of(|| drop(rx)).is_some());
    assert!(task.woken() && task.poll(&mut closed).is_ready());
}
