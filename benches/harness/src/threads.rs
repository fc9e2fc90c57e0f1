//! Workloads on threads. An end is a closure that sends, or one that receives, and that waits.

use crate::machine::{measure, pin};
use crate::message::{Check, Message, Total, next_batch, numbers};
use crate::pace::Pace;
use crate::{Load, Sample, Traffic};
use std::sync::Barrier;

pub(crate) type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Times the jobs, each on a thread. Two threads get a core each, unless the load has only one.
pub(crate) fn race(load: &Load, jobs: Vec<Job<'_>>) -> Sample {
    let (pinned, gate) = (
        jobs.len() <= 2 || load.cores == 1,
        &Barrier::new(jobs.len() + 1),
    );
    std::thread::scope(|scope| {
        let threads: Vec<_> = (jobs.into_iter().enumerate())
            .map(|(index, job)| {
                scope.spawn(move || {
                    if pinned {
                        pin(index % load.cores);
                    }
                    gate.wait();
                    gate.wait();
                    job();
                })
            })
            .collect();
        gate.wait();
        measure(load.count, || {
            gate.wait();
            threads
                .into_iter()
                .for_each(|thread| thread.join().expect("a check failed"));
        })
    })
}

/// Moves a value from its job's box to the thread's stack, away from its peer's cache lines.
#[inline(always)]
fn local<T>(value: T) -> T {
    value
}

/// Runs `load` on the ends that `make` gives.
pub fn run<M: Message, S, R>(load: &Load, make: impl Fn() -> (Vec<S>, Vec<R>)) -> Sample
where
    S: FnMut(M) + Send,
    R: FnMut() -> M + Send,
{
    if !M::PLAIN || load.traffic == Traffic::Stream {
        return stream(load, make());
    }
    let pair = || {
        let (mut senders, mut receivers) = make();
        (senders.remove(0), receivers.remove(0))
    };
    let ((mut send, mut recv), count) = (pair(), load.count);
    match load.traffic {
        Traffic::Trip(burst) => {
            let (answer, hear) = pair();
            let client = move || {
                let (mut send, mut hear) = local((send, hear));
                for trip in 0..count {
                    (0..burst).for_each(|index| send(M::pack(trip + index)));
                    assert!(hear().unpack() == trip);
                }
            };
            let server = move || {
                let (mut recv, mut answer) = local((recv, answer));
                for trip in 0..count {
                    (0..burst).for_each(|index| assert!(recv().unpack() == trip + index));
                    answer(M::pack(trip));
                }
            };
            race(load, vec![Box::new(client), Box::new(server)])
        }
        Traffic::Paced(_) | Traffic::Idle => {
            let pace = &Pace::new(load);
            let sender = move || {
                let (mut send, mut sent) = local((send, 0));
                for _ in 0..count {
                    sent = pace.next(sent);
                    send(M::pack(sent));
                }
            };
            let receiver = move || {
                let mut recv = local(recv);
                (0..count).for_each(|_| pace.see(recv().unpack()));
            };
            pace.judge(race(load, vec![Box::new(sender), Box::new(receiver)]))
        }
        _ => measure(count, move || {
            for number in 0..count {
                send(M::pack(number));
                assert!(recv().unpack() == number);
            }
        }),
    }
}

fn stream<M: Message>(
    load: &Load,
    (senders, receivers): (Vec<impl FnMut(M) + Send>, Vec<impl FnMut() -> M + Send>),
) -> Sample {
    let (total, mut jobs) = (&Total::default(), Vec::<Job<'_>>::new());
    for (sender, send) in (0..).zip(senders) {
        jobs.push(Box::new(move || {
            let (mut send, load) = local((send, *load));
            if load.is_single() {
                (1..load.count + 1).for_each(|number| send(M::pack(number)));
            } else {
                numbers(&load, sender).for_each(|number| send(M::pack(number)));
            }
        }));
    }
    for recv in receivers {
        jobs.push(Box::new(move || {
            let (mut recv, mut check, load) = local((recv, Check::new(load), *load));
            if load.is_single() {
                (1..load.count + 1).for_each(|number| assert!(recv().unpack() == number & M::MASK));
            } else {
                (0..load.count / load.receivers).for_each(|_| check.see(recv()));
                total.add(check);
            }
        }));
    }
    total.settle::<M>(load, race(load, jobs))
}

/// Streams slices of 256. `push` and `pop` move what they can, and say how many that was.
pub fn slices(
    load: &Load,
    push: impl FnMut(&[u64]) -> usize + Send,
    pop: impl FnMut(&mut [u64]) -> usize + Send,
) -> Sample {
    let count = load.count;
    let sender = move || {
        let (mut push, mut slice) = local((push, [0; 256]));
        for first in (0..count).step_by(256) {
            slice
                .iter_mut()
                .zip(first..)
                .for_each(|(slot, number)| *slot = number);
            let (mut done, mut misses) = (push(&slice), 0);
            while done < 256 {
                relax(&mut misses);
                done += push(&slice[done..]);
            }
        }
    };
    let receiver = move || {
        let (mut pop, mut slice, mut next) = local((pop, [0; 256], 0));
        while next < count {
            let got = pop(&mut slice);
            assert!(
                slice[..got]
                    .iter()
                    .zip(next..)
                    .fold(0, |wrong, (seen, due)| wrong | (seen ^ due))
                    == 0
            );
            next += got as u64;
            if got == 0 {
                std::hint::spin_loop();
            }
        }
    };
    race(load, vec![Box::new(sender), Box::new(receiver)])
}

/// Streams batches of 64. `recv` appends from 1 to as many as it is told.
pub fn batches(
    load: &Load,
    senders: Vec<impl FnMut(&mut Vec<u64>) + Send>,
    receivers: Vec<impl FnMut(&mut Vec<u64>, usize) + Send>,
) -> Sample {
    let (total, mut jobs) = (&Total::default(), Vec::<Job<'_>>::new());
    for (sender, mut send) in (0..).zip(senders) {
        jobs.push(Box::new(move || {
            let (mut sent, mut batch) = (0, Vec::new());
            while next_batch(load, sender, &mut sent, &mut batch) {
                send(&mut batch);
            }
        }));
    }
    for mut recv in receivers {
        jobs.push(Box::new(move || {
            let (mut left, mut check, mut batch) = (
                (load.count / load.receivers) as usize,
                Check::new(load),
                Vec::new(),
            );
            while left > 0 {
                recv(&mut batch, left.min(64));
                left -= batch.len();
                check.see_all(&mut batch);
            }
            total.add(check);
        }));
    }
    total.settle::<u64>(load, race(load, jobs))
}

/// How every raw queue waits: it spins, and yields now and then in case threads share a core.
#[inline(always)]
pub fn relax(misses: &mut u32) {
    *misses += 1;
    if misses.is_multiple_of(256) {
        std::thread::yield_now()
    } else {
        std::hint::spin_loop()
    }
}

/// Lets a closure be marked `#[inline(always)]`, as all ends are.
pub fn end<F>(closure: F) -> F {
    closure
}

/// A contender from a constructor, `one` or `many` for each side, and how an end sends and receives.
#[macro_export]
macro_rules! blocking {
    ($name:expr, $M:ty, $make:expr, $senders:ident, $receivers:ident) => {
        $crate::blocking!(
            $name,
            $M,
            $make,
            $senders,
            $receivers,
            |tx, m| assert!(tx.send(m).is_ok()),
            |rx| rx.recv().unwrap()
        )
    };
    ($name:expr, $M:ty, $make:expr, $senders:ident, $receivers:ident, |$tx:ident, $m:ident| $send:expr, |$rx:ident| $recv:expr) => {
        $crate::contender($name, |load: &$crate::Load| {
            #[allow(unused_mut, clippy::redundant_closure_call)]
            $crate::threads::run::<$M, _, _>(load, || {
                let (tx, rx) = ($make)(load.capacity);
                let senders = $crate::$senders(tx, load.senders).into_iter();
                let receivers = $crate::$receivers(rx, load.receivers).into_iter();
                (
                    senders
                        .map(|mut $tx| {
                            $crate::threads::end(
                                #[inline(always)]
                                move |$m: $M| $send,
                            )
                        })
                        .collect(),
                    receivers
                        .map(|mut $rx| {
                            $crate::threads::end(
                                #[inline(always)]
                                move || $recv,
                            )
                        })
                        .collect(),
                )
            })
        })
    };
}

/// As [`blocking!`], from a push that gives a refused value back and a pop that gives an `Option`.
#[macro_export]
macro_rules! raw {
    ($name:expr, $M:ty, $make:expr, $senders:ident, $receivers:ident, |$tx:ident, $m:ident| $push:expr, |$rx:ident| $pop:expr) => {
        $crate::blocking!(
            $name,
            $M,
            $make,
            $senders,
            $receivers,
            |$tx, message| {
                let (mut $m, mut misses) = (message, 0);
                while let Err(back) = $push {
                    $m = back;
                    $crate::threads::relax(&mut misses);
                }
            },
            |$rx| {
                let mut misses = 0;
                loop {
                    match $pop {
                        Some(message) => break message,
                        None => $crate::threads::relax(&mut misses),
                    }
                }
            }
        )
    };
}

/// Both sides of a queue that is shared by `Arc`.
pub fn shared<Q>(queue: Q) -> (std::sync::Arc<Q>, std::sync::Arc<Q>) {
    let queue = std::sync::Arc::new(queue);
    (queue.clone(), queue)
}
