//! Orders cross two threads and a task: feed thread -> risk thread -> audit task.
//!
//! The orders first go as fast as they can. Then more go at a steady rate, to show how long each takes.
//!
//! Run it with `cargo run --release --example orders`.

use slipring_sync::spsc::{Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

const ORDERS: u64 = 10_000_000;
/// The steady run: so many orders, with this gap from one to the next.
const STEADY_ORDERS: u32 = 500_000;
const GAP: Duration = Duration::from_nanos(250);
/// The most that one order may be worth, in cents.
const LIMIT: u64 = 9_500_000;

#[derive(Debug, PartialEq)]
struct Order {
    id: u64,
    quantity: u32,
    cents: u32,
}

impl Order {
    /// An order follows from its id, so that every stage knows what to expect.
    fn new(id: u64) -> Self {
        let noise = id.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self {
            id,
            quantity: 1 + (noise >> 48) as u32 % 1_000,
            cents: 1 + (noise >> 16) as u32 % 10_000,
        }
    }

    fn is_over_limit(&self) -> bool {
        u64::from(self.quantity) * u64::from(self.cents) > LIMIT
    }
}

fn feed(mut orders: Sender<Order>) {
    for id in 0..ORDERS {
        orders.send(Order::new(id)).expect("risk stopped early");
    }
}

/// Passes on the orders that are over the limit, and counts the rest.
fn risk(orders: Receiver<Order>, mut rejects: Sender<Order>) -> u64 {
    let mut accepted = 0;
    for (id, order) in (0..).zip(orders) {
        assert_eq!(order, Order::new(id), "lost, repeated or out of order");
        if order.is_over_limit() {
            rejects.send(order).expect("audit stopped early");
        } else {
            accepted += 1;
        }
    }
    accepted
}

/// Counts the rejected orders.
async fn audit(mut rejects: slipring_async::spsc::Receiver<Order>) -> u64 {
    let (mut rejected, mut last) = (0, None);
    while let Ok(order) = rejects.recv().await {
        assert!(last < Some(order.id), "repeated or out of order");
        assert!(order == Order::new(order.id) && order.is_over_limit());
        last = Some(order.id);
        rejected += 1;
    }
    rejected
}

/// How long each order of a steady feed takes to reach the risk thread, from least to most.
fn latencies() -> Vec<Duration> {
    let (mut to_risk, orders) = slipring_sync::spsc::bounded(4096);
    let mut latencies = vec![Duration::MAX; STEADY_ORDERS as usize];
    let feed = thread::spawn(move || {
        let start = Instant::now();
        for id in 0..STEADY_ORDERS {
            // An order's time counts from when it was due, so a feed that is held up hides nothing.
            let due = start + GAP * id;
            while Instant::now() < due {}
            let order = Order::new(id.into());
            to_risk.send((order, due)).expect("risk stopped early");
        }
    });
    let mut received = 0;
    for (order, due) in orders {
        latencies[received] = due.elapsed();
        assert_eq!(
            order,
            Order::new(received as u64),
            "lost, repeated or out of order"
        );
        received += 1;
    }
    feed.join().expect("the feed failed");
    assert_eq!(received, latencies.len(), "orders went missing");
    latencies.sort_unstable();
    latencies
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let (to_risk, orders) = slipring_sync::spsc::bounded(4096);
    let (to_audit, rejects) = slipring_async::spsc::bounded(1024);
    // The risk thread gets a blocking end of the channel that the task awaits.
    let to_audit = to_audit.into_sync();

    let start = Instant::now();
    let feed = thread::spawn(move || feed(to_risk));
    let risk = thread::spawn(move || risk(orders, to_audit));
    let rejected = tokio::spawn(audit(rejects)).await.expect("audit failed");
    // Each stage ends when the one before it drops its sender, so the threads are done by now.
    let accepted = risk.join().expect("risk failed");
    feed.join().expect("the feed failed");
    let seconds = start.elapsed().as_secs_f64();

    assert_eq!(accepted + rejected, ORDERS, "orders went missing");
    println!("{ORDERS} orders, each once and in order: {accepted} accepted, {rejected} rejected");
    let rate = ORDERS as f64 / seconds / 1e6;
    println!("{seconds:.3} s, {rate:.1} million orders a second");

    let latencies = latencies();
    let percentile = |rank: usize| latencies[latencies.len() * rank / 100].as_nanos();
    let (median, p99) = (percentile(50), percentile(99));
    println!(
        "an order each {GAP:?}, from feed to risk: median {median} ns, 99th percentile {p99} ns"
    );
}
