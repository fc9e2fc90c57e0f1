//! Floods that move many items at a call: slices, batches and bytes.

use crate::channel::Channel;
use crate::machine::relax;
use crate::message::{Check, Total, next_batch};
use crate::tasks::{self, task};
use crate::threads::{self, Job, local};
use crate::{Load, Sample, Traffic};
use std::sync::Arc;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

/// The items of a slice.
pub const SLICE: usize = 256;

/// A ring that moves as much of a slice as it can, and says how much that was.
pub trait Slices: Channel {
    /// Copies from the front of `from`.
    fn push_slice(end: &mut Self::Sender<u64>, from: &[u64]) -> usize;
    /// Copies to the front of `to`.
    fn pop_slice(end: &mut Self::Receiver<u64>, to: &mut [u64]) -> usize;
}

/// A channel that moves batches between threads.
pub trait Batches: Channel {
    /// Sends all of `batch`, and leaves it empty.
    fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>);
    /// Appends from 1 to `limit` messages.
    fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize);
}

/// A channel that moves batches between tasks.
pub trait AsyncBatches: Channel {
    /// Sends all of `batch`, and leaves it empty.
    fn send_many(
        end: &mut Self::Sender<u64>,
        batch: &mut Vec<u64>,
    ) -> impl Future<Output = ()> + Send;
    /// Appends from 1 to `limit` messages.
    fn recv_many(
        end: &mut Self::Receiver<u64>,
        batch: &mut Vec<u64>,
        limit: usize,
    ) -> impl Future<Output = ()> + Send;
}

/// Streams slices.
pub fn slices<Q: Slices>(load: &Load) -> Sample {
    let ((tx, rx), count) = (Q::open::<u64>(load.capacity), load.count);
    let sender = move || {
        let (mut tx, mut slice) = (local(tx), [0; SLICE]);
        for first in (0..count).step_by(SLICE) {
            for (slot, number) in slice.iter_mut().zip(first..) {
                *slot = number;
            }
            let (mut done, mut misses) = (Q::push_slice(&mut tx, &slice), 0);
            while done < SLICE {
                relax(&mut misses);
                done += Q::push_slice(&mut tx, &slice[done..]);
            }
        }
    };
    let receiver = move || {
        let (mut rx, mut slice, mut next, mut misses) = (local(rx), [0; SLICE], 0, 0);
        while next < count {
            let got = Q::pop_slice(&mut rx, &mut slice);
            let pairs = slice[..got].iter().zip(next..);
            assert!(pairs.fold(0, |wrong, (seen, due)| wrong | (seen ^ due)) == 0);
            next += got as u64;
            match got {
                0 => relax(&mut misses),
                _ => misses = 0,
            }
        }
    };
    threads::race(load, vec![Box::new(sender), Box::new(receiver)])
}

/// Streams batches of 64 between threads.
pub fn batches<C: Batches>(load: &Load) -> Sample {
    let (tx, rx) = C::open::<u64>(load.capacity);
    let (total, mut jobs) = (&Total::default(), Vec::<Job<'_>>::new());
    for (sender, tx) in (0..).zip(C::senders::<u64>(tx, load.senders)) {
        jobs.push(Box::new(move || {
            let (mut tx, mut sent, mut batch) = (local(tx), 0, Vec::new());
            while next_batch(load, sender, &mut sent, &mut batch) {
                C::send_many(&mut tx, &mut batch);
            }
        }));
    }
    for rx in C::receivers::<u64>(rx, load.receivers) {
        jobs.push(Box::new(move || {
            let (mut rx, mut check, mut batch) = (local(rx), Check::new(load), Vec::new());
            let mut left = (load.count / load.receivers) as usize;
            while left > 0 {
                C::recv_many(&mut rx, &mut batch, left.min(64));
                left -= batch.len();
                check.see_all(&mut batch);
            }
            total.add(check);
        }));
    }
    let sample = threads::race(load, jobs);
    total.settle::<u64>(load);
    sample
}

/// Streams batches of 64 from tasks to one.
pub fn task_batches<C: AsyncBatches>(&load: &Load) -> Sample {
    let ((tx, mut rx), mut all) = (C::open::<u64>(load.capacity), Vec::new());
    for (sender, mut tx) in (0..).zip(C::senders::<u64>(tx, load.senders)) {
        all.push(task(async move {
            let (mut sent, mut batch) = (0, Vec::new());
            while next_batch(&load, sender, &mut sent, &mut batch) {
                C::send_many(&mut tx, &mut batch).await;
            }
        }));
    }
    let total = Arc::new(Total::default());
    let seen = total.clone();
    all.push(task(async move {
        let (mut left, mut check, mut batch) = (load.count, Check::new(&load), Vec::new());
        while left > 0 {
            C::recv_many(&mut rx, &mut batch, 64).await;
            left -= batch.len() as u64;
            check.see_all(&mut batch);
        }
        seen.add(check);
    }));
    let sample = tasks::race(&load, all);
    total.settle::<u64>(&load);
    sample
}

/// Streams bytes through a pipe, a block at a time.
pub fn pipe(
    load: &Load,
    mut writer: impl AsyncWrite + Send + Unpin + 'static,
    mut reader: impl AsyncRead + Send + Unpin + 'static,
) -> Sample {
    let Traffic::Blocks(size) = load.traffic else {
        unreachable!("no workload for {load:?}")
    };
    let blocks = load.count / size as u64;
    let write = task(async move {
        let mut block = vec![0; size];
        for index in 0..blocks {
            block.fill(index as u8);
            writer.write_all(&block).await.unwrap();
        }
    });
    let read = task(async move {
        let mut block = vec![0; size];
        for index in 0..blocks {
            reader.read_exact(&mut block).await.unwrap();
            assert!(
                block
                    .iter()
                    .fold(0, |wrong, byte| wrong | (byte ^ index as u8))
                    == 0
            );
        }
    });
    tasks::race(load, vec![write, read])
}
