//! Waiting on a thread: time limits and selects.

use slipring_sync::broadcast::error::{RecvError, RecvTimeoutError};
use slipring_sync::{Select, Wait, broadcast, mpsc, select, watch};
use slipring_tests::{each, watched};
use std::thread::scope;
use std::time::{Duration, Instant};

const MOMENT: Duration = Duration::from_millis(2);
const WAYS: [Wait; 3] = [Wait::Adaptive, Wait::Park, Wait::Spin];

#[test]
fn a_time_limit_runs_out_only_if_nothing_is_there() {
    each(WAYS, |wait| {
        let (sender, mut receiver) = broadcast::channel(1);
        receiver.set_wait(wait);
        let start = Instant::now();
        assert_eq!(
            receiver.recv_timeout(MOMENT),
            Err(RecvTimeoutError::Timeout)
        );
        assert!(start.elapsed() >= MOMENT);
        assert!(!sender.closed_timeout(MOMENT));
        (0..2).for_each(|number| _ = sender.send(number));
        drop(sender);
        assert_eq!(
            receiver.recv_deadline(start),
            Err(RecvTimeoutError::Lagged(1))
        );
        assert_eq!(receiver.recv_timeout(Duration::ZERO), Ok(1));
        assert_eq!(
            receiver.recv_timeout(Duration::MAX),
            Err(RecvTimeoutError::Closed)
        );
    });
}

#[test]
fn a_flood_of_values_that_fail_does_not_put_off_the_time_limit() {
    watched("flood", || {
        let (sender, mut receiver) = watch::channel(0);
        let result = receiver.wait_for_timeout(|_| sender.send(1).is_err(), MOMENT);
        assert_eq!(result.unwrap_err(), watch::error::RecvTimeoutError::Timeout);
    });
}

#[test]
fn threads_in_lockstep_are_woken_by_each_send_and_by_the_close() {
    each(WAYS, |wait| {
        let (questions, asked) = watch::channel(0);
        let (answers, mut answered) = broadcast::channel(2);
        answered.set_wait(wait);
        scope(|scope| {
            for (mut asked, answers) in [(asked.clone(), answers.clone()), (asked, answers)] {
                asked.set_wait(wait);
                scope.spawn(move || asked.iter().for_each(|number| _ = answers.send(number)));
            }
            for number in 1..300 {
                questions.send(number).unwrap();
                assert_eq!([answered.recv(), answered.recv()], [Ok(number), Ok(number)]);
            }
            drop(questions);
            assert_eq!(answered.iter().count(), 0);
        });
    });
}

#[test]
fn closed_is_woken_by_the_last_receiver() {
    watched("closed", || {
        for _ in 0..200 {
            let (sender, receiver) = watch::channel(0);
            scope(|scope| {
                scope.spawn(|| drop(receiver));
                assert!(sender.closed_timeout(Duration::MAX) && sender.is_closed());
            });
        }
    });
}

#[test]
fn an_arm_gets_what_recv_gives_and_takes_nothing_unless_it_is_chosen() {
    let (events, mut event) = broadcast::channel(1);
    let (settings, mut setting) = watch::channel(0);
    select! {
        recv(event) -> _ => unreachable!(),
        recv(setting) -> _ => unreachable!(),
        default(MOMENT) => {}
    }
    (0..3).for_each(|number| _ = (events.send(number), settings.send(number)));
    drop((events, settings));
    for expected in [Err(RecvError::Lagged(2)), Ok(2), Err(RecvError::Closed)] {
        slipring_sync::select_biased! {
            recv(event) -> received => assert_eq!((received, event.is_closed()), (expected, true)),
            recv(setting) -> _ => unreachable!(),
        }
    }
    for expected in [Some(2), None] {
        select! { recv(setting) -> received => assert_eq!((received.ok(), *setting.borrow()), (expected, 2)) }
    }
}

#[test]
fn a_list_of_arms_tells_a_message_from_a_lag_and_from_the_close() {
    let (events, mut event) = broadcast::channel(1);
    let (settings, mut setting) = watch::channel(0);
    (0..3).for_each(|number| _ = (events.send(number), settings.send(number)));
    drop((events, settings));
    let closed = slipring_sync::RecvError;
    for expected in [Ok(Err(RecvError::Lagged(2))), Ok(Ok(2)), Err(closed)] {
        assert_eq!(Select::new().recv(&mut event, |it| it).wait(), expected);
    }
    for expected in [Ok(2), Err(closed)] {
        assert_eq!(Select::new().recv(&mut setting, |it| it).wait(), expected);
    }
}

#[test]
fn a_select_is_woken_by_each_kind_of_arm_beside_a_rendezvous() {
    each(WAYS, |wait| {
        let (events, mut event) = broadcast::channel(1);
        let (settings, mut setting) = watch::channel(0);
        let (calls, mut call) = mpsc::bounded(0);
        let (echoes, mut echo) = mpsc::bounded(1);
        event.set_wait(wait);
        setting.set_wait(wait);
        call.set_wait(wait);
        scope(|scope| {
            scope.spawn(move || {
                for _ in 0..300 {
                    let number = select! {
                        recv(event) -> number => number.unwrap(),
                        recv(setting) -> number => number.unwrap(),
                        recv(call) -> number => number.unwrap(),
                    };
                    echoes.send(number).unwrap();
                }
            });
            for number in 0..300 {
                match number % 3 {
                    0 => assert!(events.send(number).is_ok()),
                    1 => settings.send(number).unwrap(),
                    _ => calls.send(number).unwrap(),
                }
                assert_eq!(echo.recv(), Ok(number));
            }
        });
    });
}
