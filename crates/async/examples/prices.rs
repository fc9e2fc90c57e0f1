//! A thread publishes prices to tasks and threads, one of them slow, while a setting changes.
//!
//! The prices go through a `broadcast` channel, so the slow reader lags and holds up nobody. The setting
//! is a `watch` channel, which every reader can consult for each price with no lock.
//!
//! Run it with `cargo run --release --example prices`.

use slipring_async::blocking::{self, select};
use slipring_async::broadcast::error::RecvError;
use slipring_async::{broadcast, watch};
use std::thread;
use std::time::Duration;

const PRICES: u64 = 20_000;
const BURST: u64 = 100;

#[derive(Clone, Copy, Debug)]
struct Price {
    sequence: u64,
    cents: u64,
}

/// A price above this is worth an alert.
#[derive(Clone, Copy)]
struct Limit {
    cents: u64,
}

/// What a reader has made of the prices.
#[derive(Default)]
struct Tally {
    received: u64,
    missed: u64,
    alerts: u64,
}

impl Tally {
    /// Notes what a `recv` gave, and returns whether more may come.
    fn note(&mut self, received: Result<Price, RecvError>, limit: Limit) -> bool {
        match received {
            Ok(price) => {
                assert_eq!(price.sequence, self.received + self.missed);
                self.received += 1;
                self.alerts += u64::from(price.cents > limit.cents);
            }
            Err(RecvError::Lagged(count)) => self.missed += count,
            Err(RecvError::Closed) => return false,
        }
        true
    }

    fn print(&self, reader: &str, limit: Limit) {
        let Self {
            received,
            missed,
            alerts,
        } = self;
        let (total, limit) = (received + missed, limit.cents);
        println!(
            "{reader}: {received} received + {missed} missed = {total}; {alerts} alerts; last limit {limit}"
        );
    }
}

/// Sends in bursts. A send never waits, so it needs no runtime.
fn publish(prices: broadcast::Sender<Price>) {
    for sequence in 0..PRICES {
        let cents = 10_000 + sequence * 7919 % 500;
        if prices.send(Price { sequence, cents }).is_err() {
            return;
        }
        if sequence % BURST == 0 {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

/// A task that looks the setting up for each price.
async fn screen(name: &str, mut prices: broadcast::Receiver<Price>, limit: watch::Receiver<Limit>) {
    let mut tally = Tally::default();
    while tally.note(prices.recv().await, *limit.borrow()) {}
    tally.print(name, *limit.borrow());
}

/// A thread that keeps a copy of the setting, and waits for a price or a change, whichever comes first.
fn audit(
    name: &str,
    work: Duration,
    mut prices: blocking::broadcast::Receiver<Price>,
    mut limits: blocking::watch::Receiver<Limit>,
) {
    let (mut tally, mut limit) = (Tally::default(), *limits.borrow_and_update());
    let mut may_change = true;
    loop {
        select! {
            recv(limits, if may_change) -> changed => match changed {
                Ok(changed) => limit = changed,
                Err(_) => may_change = false,
            },
            recv(prices) -> received => {
                if !tally.note(received, limit) {
                    return tally.print(name, *limits.borrow());
                }
                thread::sleep(work);
            }
        }
    }
}

#[tokio::main]
async fn main() {
    let prices = broadcast::Sender::new(512);
    let limit = watch::Sender::new(Limit { cents: 10_450 });

    let tasks = ["first task", "second task"]
        .map(|name| tokio::spawn(screen(name, prices.subscribe(), limit.subscribe())));
    let auditors = [
        ("quick thread", Duration::ZERO),
        ("slow thread", Duration::from_millis(1)),
    ];
    let threads = auditors.map(|(name, work)| {
        let (prices, limits) = (
            prices.subscribe().into_sync(),
            limit.subscribe().into_sync(),
        );
        thread::spawn(move || audit(name, work, prices, limits))
    });

    // The setting changes twice while the prices flow. This sender keeps the channel open until then.
    let feed = prices.clone();
    let publisher = thread::spawn(|| publish(feed));
    for _ in 0..2 {
        tokio::time::sleep(Duration::from_millis(60)).await;
        limit.send_modify(|limit| limit.cents -= 100);
    }
    drop(prices);

    for task in tasks {
        task.await.expect("a task panicked");
    }
    for thread in threads.into_iter().chain([publisher]) {
        thread.join().expect("a thread panicked");
    }
}
