//! Workloads on tokio tasks.

use crate::machine::measure;
use crate::message::check_total;
use crate::{Load, Sample, Traffic};
use std::pin::Pin;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::Builder;

/// A task, which gives the sum of the numbers of a stream that it received.
pub type Task = Pin<Box<dyn Future<Output = u64> + Send>>;

/// Boxes a future on cache lines of its own, where `tokio::spawn` would have put it.
pub fn task(future: impl Future<Output = u64> + Send + 'static) -> Task {
    #[repr(align(128))]
    struct Line(#[allow(dead_code, reason = "it is there to be aligned")] u8);
    Box::pin(async move {
        let line = Line(0);
        let sum = future.await;
        std::hint::black_box(&line);
        sum
    })
}

fn race(load: &Load, tasks: Vec<Task>) -> (Sample, Vec<u64>) {
    let runtime = match load.cores {
        1 => Builder::new_current_thread().build(),
        workers => Builder::new_multi_thread().worker_threads(workers).build(),
    };
    let (runtime, mut sums) = (runtime.unwrap(), Vec::new());
    let sample = measure(load.count, || {
        runtime.block_on(async {
            for task in tasks.into_iter().map(tokio::spawn).collect::<Vec<_>>() {
                sums.push(task.await.expect("a check failed"));
            }
        });
    });
    (sample, sums)
}

/// Times the tasks, and checks their sums.
pub fn run(load: &Load, tasks: Vec<Task>) -> Sample {
    let (sample, sums) = race(load, tasks);
    if load.traffic == Traffic::Stream {
        check_total(load, sums);
    }
    sample
}

/// Streams bytes through a pipe, 4 KiB at a time.
pub fn pipe(
    load: &Load,
    mut writer: impl AsyncWrite + Send + Unpin + 'static,
    mut reader: impl AsyncRead + Send + Unpin + 'static,
) -> Sample {
    const BLOCK: usize = 4096;
    let (blocks, mut block) = (load.count / BLOCK as u64, [0; BLOCK]);
    let write = async move {
        for index in 0..blocks {
            block.fill(index as u8);
            writer.write_all(&block).await.unwrap();
        }
        0
    };
    let read = async move {
        for index in 0..blocks {
            reader.read_exact(&mut block).await.unwrap();
            assert!(
                block
                    .iter()
                    .fold(0, |wrong, byte| wrong | (byte ^ index as u8))
                    == 0
            );
        }
        0
    };
    race(load, vec![task(write), task(read)]).0
}

/// A contender from a constructor, and `one` or `many` for each side.
#[macro_export]
macro_rules! tasks {
    ($name:expr, $make:expr, $senders:ident, $receivers:ident) => {
        $crate::contender(
            $name,
            #[allow(unused_mut, clippy::redundant_closure_call)]
            |&load: &$crate::Load| {
                let ((mut tx, mut rx), mut tasks) =
                    (($make)(load.capacity), Vec::<$crate::tasks::Task>::new());
                if let $crate::Traffic::Trip(burst) = load.traffic {
                    let (mut answer, mut hear) = ($make)(load.capacity);
                    tasks.push($crate::tasks::task(async move {
                        for trip in 0..load.count {
                            for index in 0..burst {
                                assert!(tx.send(trip + index).await.is_ok());
                            }
                            assert!(hear.recv().await.unwrap() == trip);
                        }
                        0
                    }));
                    tasks.push($crate::tasks::task(async move {
                        for trip in 0..load.count {
                            for index in 0..burst {
                                assert!(rx.recv().await.unwrap() == trip + index);
                            }
                            assert!(answer.send(trip).await.is_ok());
                        }
                        0
                    }));
                    return $crate::tasks::run(&load, tasks);
                }
                for (sender, mut tx) in (0..).zip($crate::$senders(tx, load.senders)) {
                    tasks.push($crate::tasks::task(async move {
                        for number in $crate::message::numbers(&load, sender) {
                            assert!(tx.send(number).await.is_ok());
                        }
                        0
                    }));
                }
                for mut rx in $crate::$receivers(rx, load.receivers) {
                    tasks.push($crate::tasks::task(async move {
                        let mut check = $crate::message::Check::new(&load);
                        for _ in 0..load.count / load.receivers {
                            check.see(&load, rx.recv().await.unwrap());
                        }
                        check.sum
                    }));
                }
                $crate::tasks::run(&load, tasks)
            },
        )
    };
}

/// An mpsc contender whose receiver takes batches of 64, and whose senders send one as they can.
#[macro_export]
macro_rules! task_batches {
    ($name:expr, $make:expr, |$tx:ident, $batch:ident| $send:expr) => {
        $crate::contender($name, |&load: &$crate::Load| {
            let ((tx, mut rx), mut tasks) =
                ($make(load.capacity), Vec::<$crate::tasks::Task>::new());
            for (sender, $tx) in (0..).zip($crate::many(tx, load.senders)) {
                tasks.push($crate::tasks::task(async move {
                    let (mut numbers, mut $batch) =
                        ($crate::message::numbers(&load, sender), Vec::new());
                    while let Some(first) = numbers.next() {
                        $batch.extend(std::iter::once(first).chain(numbers.by_ref().take(63)));
                        $send;
                    }
                    0
                }));
            }
            tasks.push($crate::tasks::task(async move {
                let (mut left, mut check, mut batch) =
                    (load.count, $crate::message::Check::new(&load), Vec::new());
                while left > 0 {
                    let _ = rx.recv_many(&mut batch, 64).await;
                    assert!(!batch.is_empty());
                    left -= batch.len() as u64;
                    batch.drain(..).for_each(|number| check.see(&load, number));
                }
                check.sum
            }));
            $crate::tasks::run(&load, tasks)
        })
    };
}
