//! The kinds of round. Each sends for a moment, lets go, and drains.

use crate::ledger::{Ledger, MOST_ENDS, message, settle};
use fastrand::Rng;
use futures::FutureExt;
use futures::executor::block_on;
use slipring_sync::{RecvTimeoutError, SendTimeoutError, Wait};
use std::thread::{scope, yield_now};
use std::time::{Duration, Instant};

const LENGTH: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    capacity: Option<usize>,
    senders: usize,
    receivers: usize,
    /// Whether a shared channel is closed under its senders.
    closes: bool,
    seed: u64,
}

impl Plan {
    pub fn new(rng: &mut Rng) -> Self {
        let capacities = [Some(1), Some(2), Some(7), Some(1000), Some(65_536), None];
        Self {
            capacity: capacities[rng.usize(..capacities.len())],
            senders: rng.usize(1..=MOST_ENDS),
            receivers: rng.usize(1..=MOST_ENDS),
            closes: rng.bool(),
            seed: rng.u64(..),
        }
    }
}

/// How one end moves its messages.
#[derive(Clone, Copy)]
enum Style {
    Single,
    Batch,
    /// It gives up at once if it has to wait, and then waits after all.
    Cancel,
}

fn style(rng: &mut Rng) -> (Style, Wait) {
    (
        [Style::Single, Style::Batch, Style::Cancel][rng.usize(..3)],
        [Wait::Adaptive, Wait::Park, Wait::Spin][rng.usize(..3)],
    )
}

/// Hands batches to `send`, which takes from the front what it sends. Returns how many that was.
fn feed(sender: usize, mut send: impl FnMut(&mut Vec<u64>)) -> u64 {
    let (start, mut batch, mut made) = (Instant::now(), Vec::new(), 0);
    while batch.is_empty() && start.elapsed() < LENGTH {
        batch.extend((made + 1..made + 513).map(|sequence| message(sender, sequence)));
        made += 512;
        send(&mut batch);
    }
    made - batch.len() as u64
}

fn one_by_one(batch: &mut Vec<u64>, mut send: impl FnMut(u64) -> bool) {
    let sent = batch.iter().take_while(|&&message| send(message)).count();
    batch.drain(..sent);
}

/// Calls `recv`, which appends messages, until it returns `false`.
fn drain(mut recv: impl FnMut(&mut Vec<u64>) -> bool) -> Ledger {
    let (mut ledger, mut batch) = (Ledger::default(), Vec::new());
    while recv(&mut batch) {
        batch.drain(..).for_each(|message| ledger.see(message));
    }
    ledger
}

/// The work of one end, on a thread of its own.
macro_rules! work {
    (blocking sender $end:expr, $index:expr, $style:expr) => {{
        let (mut end, (style, wait)) = ($end, $style);
        end.set_wait(wait);
        feed($index, |batch| match style {
            Style::Single => one_by_one(batch, |message| end.send(message).is_ok()),
            Style::Batch => _ = end.send_many(batch),
            Style::Cancel => one_by_one(batch, |message| match end.send_timeout(message, Duration::ZERO) {
                Err(SendTimeoutError::Timeout(back)) => end.send(back).is_ok(),
                result => result.is_ok(),
            }),
        })
    }};
    (blocking receiver $end:expr, $style:expr) => {{
        let (mut end, (style, wait)) = ($end, $style);
        end.set_wait(wait);
        drain(|batch| match style {
            Style::Single => end.recv().map(|message| batch.push(message)).is_ok(),
            Style::Batch => end.recv_many(batch, 512).is_ok(),
            Style::Cancel => match end.recv_timeout(Duration::ZERO) {
                Err(RecvTimeoutError::Timeout) => end.recv().ok(),
                result => result.ok(),
            }
            .map(|message| batch.push(message))
            .is_some(),
        })
    }};
    (task sender $end:expr, $index:expr, $style:expr) => {{
        let (mut end, (style, wait)) = ($end, $style);
        if wait == Wait::Park {
            return work!(blocking sender end.into_sync(), $index, (style, wait));
        }
        feed($index, |batch| match style {
            Style::Single => one_by_one(batch, |message| block_on(end.send(message)).is_ok()),
            Style::Batch => _ = block_on(end.send_many(batch)),
            Style::Cancel => one_by_one(batch, |message| {
                let tried = end.send(message).now_or_never();
                tried.unwrap_or_else(|| block_on(end.send(message))).is_ok()
            }),
        })
    }};
    (task receiver $end:expr, $style:expr) => {{
        let (mut end, (style, wait)) = ($end, $style);
        if wait == Wait::Park {
            return work!(blocking receiver end.into_sync(), (style, wait));
        }
        drain(|batch| match style {
            Style::Single => block_on(end.recv()).map(|message| batch.push(message)).is_ok(),
            Style::Batch => block_on(end.recv_many(batch, 512)).is_ok(),
            Style::Cancel => {
                let tried = end.recv().now_or_never();
                tried.unwrap_or_else(|| block_on(end.recv())).map(|message| batch.push(message)).is_ok()
            }
        })
    }};
}

fn one<T>(end: T, _: usize) -> Vec<T> {
    vec![end]
}

fn many<T: Clone>(end: T, count: usize) -> Vec<T> {
    vec![end; count]
}

/// A round on a channel. `$weak` names the weak sender that may close it, if it is shared.
macro_rules! channel {
    ($facade:ident $krate:ident::$topology:ident, $senders:ident, $receivers:ident $(, $weak:ident)?) => {
        (stringify!($facade $topology), #[allow(unused_mut)] |plan| {
            let (sender, receiver) = plan.capacity.map_or_else($krate::$topology::unbounded, $krate::$topology::bounded);
            $(let $weak = sender.downgrade();)?
            let mut rng = Rng::with_seed(plan.seed);
            scope(|scope| {
                let senders: Vec<_> = ($senders(sender, plan.senders).into_iter().enumerate())
                    .map(|(index, end)| (index, end, style(&mut rng)))
                    .map(|(index, end, style)| scope.spawn(move || work!($facade sender end, index, style)))
                    .collect();
                let receivers: Vec<_> = ($receivers(receiver, plan.receivers).into_iter())
                    .map(|end| (end, style(&mut rng)))
                    .map(|(end, style)| scope.spawn(move || work!($facade receiver end, style)))
                    .collect();
                $(if plan.closes {
                    std::thread::sleep(LENGTH.mul_f64(rng.f64()));
                    $weak.upgrade().map(|end| end.close());
                })?
                let sent: Vec<_> = senders.into_iter().map(|thread| thread.join().unwrap()).collect();
                let seen: Vec<_> = receivers.into_iter().map(|thread| thread.join().unwrap()).collect();
                settle(&sent, &seen)
            })
        })
    };
}

fn raw_slices(plan: Plan) -> u64 {
    let (mut producer, mut consumer) = slipring_core::spsc::bounded(plan.capacity.unwrap_or(4096));
    let sender = std::thread::spawn(move || {
        feed(0, |batch| {
            let mut rest = &batch[..];
            while !rest.is_empty() {
                match producer.push_slice(rest) {
                    0 => yield_now(),
                    count => rest = &rest[count..],
                }
            }
            batch.clear();
        })
    });
    let ledger = drain(|batch| {
        let gone = consumer.is_disconnected();
        let chunk = consumer.read_chunk(512);
        batch.extend_from_slice(chunk.as_slices().0);
        chunk.commit(batch.len());
        if batch.is_empty() {
            yield_now();
        }
        !(gone && batch.is_empty())
    });
    settle(&[sender.join().unwrap()], &[ledger])
}

/// A name, and a round that returns how many messages it moved.
type Round = (&'static str, fn(Plan) -> u64);

pub const ALL: [Round; 7] = [
    ("raw slices", raw_slices),
    channel!(blocking slipring_sync::spsc, one, one),
    channel!(blocking slipring_sync::mpsc, many, one, weak),
    channel!(blocking slipring_sync::mpmc, many, many, weak),
    channel!(task slipring_async::spsc, one, one),
    channel!(task slipring_async::mpsc, many, one, weak),
    channel!(task slipring_async::mpmc, many, many, weak),
];
