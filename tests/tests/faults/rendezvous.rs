//! At capacity 0, threads and tasks are served in one order, and each is promised one message.

use futures::{AsyncReadExt, AsyncWriteExt, FutureExt};
use slipring_async::{mpmc, spsc};
use slipring_sync::{select, select_biased};
use slipring_tests::probe::Task;
use slipring_tests::scheduler::Observed;
use slipring_tests::{each, on, watched};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, Once};
use std::task::Poll;
use std::thread::spawn;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
enum Call {
    Try,
    Future,
    Arm,
}

#[test]
fn a_task_and_a_thread_that_receive_take_turns() {
    each([Call::Try, Call::Future, Call::Arm], |call| {
        let (tx, rx) = mpmc::bounded(0);
        let arm = tx.clone().into_sync();
        let mut recv = rx.recv();
        let task = Task::waiting_on(&mut recv);
        let ((report, reports), blocking) = (channel(), rx.clone().into_sync());
        let (introduce, introduced) = channel();
        let worker = spawn(move || {
            introduce.send(Observed::current()).unwrap();
            blocking.iter().for_each(|job| report.send(job).unwrap());
        });
        let thread = introduced.recv().unwrap();
        for job in 0..40 {
            thread.wait_until_asleep();
            let mut send = tx.send(job);
            match call {
                Call::Try => tx.try_send(job).unwrap(),
                Call::Future => _ = (&mut send).now_or_never(),
                Call::Arm => select! { send(arm, job) -> sent => sent.unwrap() },
            }
            if job % 2 == 0 {
                assert!(task.woken(), "the task was passed over for job {job}");
                assert_eq!(task.poll(&mut recv), Poll::Ready(Ok(job)));
                recv = rx.recv();
                assert!(task.poll(&mut recv).is_pending());
            } else {
                assert!(!task.woken(), "the thread was passed over for job {job}");
                assert_eq!(reports.recv(), Ok(job));
            }
        }
        tx.close();
        worker.join().unwrap();
    });
}

#[test]
fn tasks_and_threads_that_send_are_served_in_their_order() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        #[allow(unused_mut)]
        let (tx, mut rx) = m::bounded(0);
        let (mut sends, mut threads) = (Vec::new(), Vec::new());
        for job in [0, 2, 4] {
            sends.push(tx.send(job));
            Task::waiting_on(sends.last_mut().unwrap());
            let (tx, (introduce, introduced)) = (tx.clone().into_sync(), channel());
            threads.push(spawn(move || {
                introduce.send(Observed::current()).unwrap();
                match job {
                    2 => select! { send(tx, job + 1) -> sent => sent },
                    _ => tx.send(job + 1),
                }
            }));
            introduced.recv().unwrap().wait_until_asleep();
        }
        (0..6).for_each(|job| assert_eq!(rx.recv_blocking(), Ok(job)));
        threads.into_iter().for_each(|thread| thread.join().unwrap().unwrap());
    });
}

#[test]
fn a_task_that_an_arm_has_promised_a_message_takes_no_other() {
    on!(slipring_async::{mpsc, mpmc} as m, {
        for tasks_poll_between in [false, true] {
            #[allow(unused_mut)]
            let (tx, mut rx) = m::bounded(0);
            let tx = tx.into_sync();
            let mut recv = rx.recv();
            let task = Task::waiting_on(&mut recv);
            let mut make = || {
                assert!(!tasks_poll_between || task.poll(&mut recv).is_pending());
                assert!(tx.try_send(2).is_err(), "two messages for one receive");
                1
            };
            select! { send(tx, make()) -> sent => sent.unwrap() }
            assert!(task.woken());
            assert_eq!(task.poll(&mut recv), Poll::Ready(Ok(1)));
        }
    });
}

/// The ways to send with no time to wait.
const AT_ONCE: [fn(&mut slipring_sync::spsc::Sender<u8>) -> bool; 4] = [
    |tx| tx.try_send(7).is_ok(),
    |tx| tx.send_timeout(7, Duration::ZERO).is_ok(),
    |tx| tx.send_deadline(7, Instant::now()).is_ok(),
    |tx| select! { send(tx, 7) -> sent => sent.is_ok(), default => false },
];

#[test]
fn a_send_with_no_time_to_wait_meets_a_waiting_pipe_reader() {
    each(0..AT_ONCE.len(), |way| {
        let (tx, rx) = spsc::bounded(0);
        let (mut tx, mut reader, mut byte) = (tx.into_sync(), rx.into_reader(), [0]);
        let mut read = reader.read(&mut byte);
        let task = Task::waiting_on(&mut read);
        assert!(AT_ONCE[way](&mut tx) && task.woken());
        assert!(task.poll(&mut read).is_ready());
        assert_eq!(byte, [7]);
    });
}

#[test]
fn a_send_with_no_time_to_wait_meets_a_thread_that_reads_a_pipe() {
    use std::io::{BufRead, Read};
    each(
        (0..AT_ONCE.len()).flat_map(|way| [(way, false), (way, true)]),
        |(way, buffered)| {
            let (mut tx, rx) = slipring_sync::spsc::bounded(0);
            let (introduce, introduced) = channel();
            let thread = spawn(move || {
                let (mut reader, mut byte) = (rx.into_reader(), [0]);
                introduce.send(Observed::current()).unwrap();
                match buffered {
                    true => byte.copy_from_slice(reader.fill_buf().unwrap()),
                    false => reader.read_exact(&mut byte).unwrap(),
                }
                byte
            });
            introduced.recv().unwrap().wait_until_asleep();
            // Where the system cannot tell that the reader sleeps, it may not be there yet.
            slipring_tests::threads::eventually(|| AT_ONCE[way](&mut tx).then_some(()));
            assert_eq!(thread.join().unwrap(), [7]);
        },
    );
}

#[test]
fn a_wait_inside_a_waker_does_not_reopen_the_select_that_runs_it() {
    watched((), || {
        let (tx, rx) = slipring_sync::mpmc::bounded(0);
        let ((near, queue), (pipe, meeting)) = (mpmc::bounded(1), spsc::bounded(0));
        let (queue_arm, mut meeting) = (queue.clone().into_sync(), meeting.into_sync());
        let (second_sent, threads) = (Arc::new(Mutex::new(None)), Arc::new(Mutex::new(None)));
        let (go_on, held) = channel::<()>();

        // As it leaves, the select passes a wake-up on to this task, whose waker waits elsewhere.
        let (sender, outcome, once) = (tx.clone(), second_sent.clone(), Once::new());
        let behind = Task::with(move || {
            once.call_once(|| {
                let ((release, released), waiting) =
                    (slipring_sync::mpmc::bounded(0), Observed::current());
                std::thread::scope(|scope| {
                    scope.spawn(|| {
                        waiting.wait_until_asleep();
                        *outcome.lock().unwrap() = Some(sender.try_send(2).is_ok());
                        let _ = release.try_send(());
                    });
                    select! { recv(released) -> _ => {}, default(Duration::from_secs(2)) => {} }
                });
                go_on.send(()).unwrap();
            });
        });

        // The last arm wakes this writer once the others wait. Its waker has an arm promise the
        // select a message, and has the queue wake the select too.
        let (parts, arm) = (Mutex::new(Some((tx, queue, held))), threads.clone());
        let interfere = Task::with(move || {
            let Some((tx, queue, held)) = parts.lock().unwrap().take() else {
                return;
            };
            let (promise, promised) = channel();
            let make = move || {
                promise.send(()).unwrap();
                let _ = held.recv_timeout(Duration::from_secs(20));
                1
            };
            let thread = spawn(move || select! { send(tx, make()) -> sent => sent });
            promised.recv().unwrap();
            let mut recv = async move { queue.recv().await }.boxed();
            assert!(behind.poll(&mut recv).is_pending());
            *arm.lock().unwrap() = Some((thread, recv));
            near.try_send(0).unwrap();
        });
        let mut writer = pipe.into_writer();
        assert!(interfere.poll(&mut writer.write(&[0])).is_pending());
        let received = select_biased! {
            recv(rx) -> message => message,
            recv(queue_arm) -> _ => panic!("the promise came first"),
            recv(meeting) -> _ => panic!("nothing was written"),
        };
        let (thread, _) = threads.lock().unwrap().take().unwrap();
        assert_eq!((thread.join().unwrap(), received), (Ok(()), Ok(1)));
        assert_eq!(*second_sent.lock().unwrap(), Some(false));
    });
}

#[test]
fn a_thread_gets_no_older_message_after_a_newer_one() {
    each([Call::Try, Call::Arm], |call| {
        let (tx, rx) = mpmc::bounded(0);
        let (tx, blocking) = (tx.into_sync(), rx.clone().into_sync());
        let mut recv = rx.recv();
        Task::waiting_on(&mut recv);
        let (introduce, introduced) = channel();
        let worker = spawn(move || {
            introduce.send(Observed::current()).unwrap();
            Vec::from_iter(blocking)
        });
        introduced.recv().unwrap().wait_until_asleep();
        // The first is handed over for the task, which is not polled, and so any receiver may take it.
        for job in 0..2 {
            match call {
                Call::Arm => select! { send(tx, job) -> sent => sent.unwrap() },
                _ => tx.try_send(job).unwrap(),
            }
        }
        drop(tx);
        let jobs = worker.join().unwrap();
        assert!(!jobs.is_empty() && jobs.is_sorted(), "{jobs:?}");
    });
}
