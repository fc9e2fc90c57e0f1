//! Waiting on a thread: time limits and selects.

use slipring_sync::broadcast::error::RecvTimeoutError;
use slipring_sync::{Wait, broadcast, watch};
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
