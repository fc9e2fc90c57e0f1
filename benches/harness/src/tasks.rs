//! Workloads on tokio tasks.

use crate::machine::measure;
use crate::threads::{self, Job};
use crate::{Load, Sample};
use std::pin::Pin;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::Builder;

/// The work of one task.
pub type Task = Pin<Box<dyn Future<Output = ()> + Send>>;

/// Boxes a future on cache lines of its own, where `tokio::spawn` would have put it.
pub fn task(future: impl Future<Output = ()> + Send + 'static) -> Task {
    #[repr(align(128))]
    struct Line(#[allow(dead_code, reason = "it is there to be aligned")] u8);
    Box::pin(async move {
        let line = Line(0);
        future.await;
        std::hint::black_box(&line);
    })
}

/// Times the tasks on one runtime.
pub fn race(load: &Load, tasks: Vec<Task>) -> Sample {
    let runtime = match load.cores {
        1 => Builder::new_current_thread().build(),
        workers => Builder::new_multi_thread().worker_threads(workers).build(),
    };
    let runtime = runtime.unwrap();
    measure(load.count, || {
        runtime.block_on(async {
            for task in tasks.into_iter().map(tokio::spawn).collect::<Vec<_>>() {
                task.await.expect("a check failed");
            }
        });
    })
}

/// Times the tasks on a runtime each, so that one which never yields holds up no other.
pub fn race_apart(load: &Load, tasks: Vec<Task>) -> Sample {
    let job = |task| -> Job<'_> {
        let runtime = Builder::new_current_thread().build().unwrap();
        Box::new(move || runtime.block_on(task))
    };
    threads::race(load, tasks.into_iter().map(job).collect())
}

/// Streams bytes through a pipe, `BLOCK` at a time.
pub fn pipe<const BLOCK: usize>(
    load: &Load,
    mut writer: impl AsyncWrite + Send + Unpin + 'static,
    mut reader: impl AsyncRead + Send + Unpin + 'static,
) -> Sample {
    let (blocks, mut block) = (load.count / BLOCK as u64, [0; BLOCK]);
    let write = async move {
        for index in 0..blocks {
            block.fill(index as u8);
            writer.write_all(&block).await.unwrap();
        }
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
    };
    race(load, vec![task(write), task(read)])
}

/// A contender from a constructor, `one` or `many` for each side, and how an end sends.
///
/// `$M` is a type parameter. This is a macro because a generic function cannot ask that the futures of a closure be `Send`.
#[macro_export]
macro_rules! tasks {
    ($name:expr, $M:ty, $make:expr, $senders:ident, $receivers:ident) => {
        $crate::tasks!($name, $M, $make, $senders, $receivers, |tx, m| tx
            .send(m)
            .await)
    };
    ($name:expr, $M:ty, $make:expr, $senders:ident, $receivers:ident, |$tx:ident, $m:ident| $send:expr) => {
        $crate::contender(
            $name,
            #[allow(unused_mut, clippy::redundant_closure_call)]
            |&load: &$crate::Load| {
                use std::sync::Arc;
                use $crate::message::{Check, Total, numbers};
                use $crate::tasks::{race, race_apart, task};
                use $crate::{Traffic, pace::Pace};

                macro_rules! send {
                    ($end:ident, $number:expr) => {{
                        let ($tx, $m) = (&mut $end, <$M>::pack($number));
                        assert!($send.is_ok());
                    }};
                }
                macro_rules! recv {
                    ($end:ident) => {
                        $end.recv().await.unwrap()
                    };
                }

                let ((mut tx, mut rx), count) = (($make)(load.capacity), load.count);
                if !<$M>::PLAIN || load.traffic == Traffic::Stream {
                    let (total, mut tasks) = (Arc::new(Total::default()), Vec::new());
                    for (sender, mut tx) in (0..).zip($crate::$senders(tx, load.senders)) {
                        tasks.push(if load.is_single() {
                            task(async move {
                                for number in 0..count {
                                    send!(tx, number)
                                }
                            })
                        } else {
                            task(async move {
                                for number in numbers(&load, sender) {
                                    send!(tx, number)
                                }
                            })
                        });
                    }
                    for mut rx in $crate::$receivers(rx, load.receivers) {
                        let (total, mut check) = (total.clone(), Check::new(&load));
                        tasks.push(if load.is_single() {
                            task(async move {
                                for number in 0..count {
                                    assert!(recv!(rx).unpack() == number & <$M>::MASK)
                                }
                            })
                        } else {
                            task(async move {
                                for _ in 0..count / load.receivers {
                                    check.see(recv!(rx))
                                }
                                total.add(check);
                            })
                        });
                    }
                    return total.settle::<$M>(&load, race(&load, tasks));
                }
                match load.traffic {
                    Traffic::Trip(burst) => {
                        let (mut answer, mut hear) = ($make)(load.capacity);
                        let client = task(async move {
                            for trip in 0..count {
                                for index in 0..burst {
                                    send!(tx, trip + index)
                                }
                                assert!(recv!(hear).unpack() == trip);
                            }
                        });
                        let server = task(async move {
                            for trip in 0..count {
                                for index in 0..burst {
                                    assert!(recv!(rx).unpack() == trip + index)
                                }
                                send!(answer, trip);
                            }
                        });
                        race(&load, vec![client, server])
                    }
                    Traffic::Paced(_) | Traffic::Idle => {
                        let pace = Arc::new(Pace::new(&load));
                        let (clock, log, mut sent) = (pace.clone(), pace.clone(), 0);
                        let sender = task(async move {
                            for _ in 0..count {
                                sent = clock.next(sent);
                                send!(tx, sent);
                            }
                        });
                        let receiver = task(async move {
                            for _ in 0..count {
                                log.see(recv!(rx).unpack())
                            }
                        });
                        pace.judge(race_apart(&load, vec![sender, receiver]))
                    }
                    _ => race_apart(
                        &load,
                        vec![task(async move {
                            for number in 0..count {
                                send!(tx, number);
                                assert!(recv!(rx).unpack() == number);
                            }
                        })],
                    ),
                }
            },
        )
    };
}

/// An mpsc contender whose receiver takes batches of 64, and whose senders send one as they can.
#[macro_export]
macro_rules! task_batches {
    ($name:expr, $make:expr, |$tx:ident, $batch:ident| $send:expr) => {
        $crate::contender($name, |&load: &$crate::Load| {
            use $crate::message::{Check, Total, next_batch};
            use $crate::tasks::{race, task};

            let ((tx, mut rx), mut tasks) = ($make(load.capacity), Vec::new());
            for (sender, $tx) in (0..).zip($crate::many(tx, load.senders)) {
                tasks.push(task(async move {
                    let (mut sent, mut $batch) = (0, Vec::new());
                    while next_batch(&load, sender, &mut sent, &mut $batch) {
                        $send;
                    }
                }));
            }
            let total = std::sync::Arc::new(Total::default());
            let seen = total.clone();
            tasks.push(task(async move {
                let (mut left, mut check, mut batch) = (load.count, Check::new(&load), Vec::new());
                while left > 0 {
                    let _ = rx.recv_many(&mut batch, 64).await;
                    assert!(!batch.is_empty());
                    left -= batch.len() as u64;
                    check.see_all(&mut batch);
                }
                seen.add(check);
            }));
            total.settle::<u64>(&load, race(&load, tasks))
        })
    };
}
