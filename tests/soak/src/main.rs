//! Runs random rounds of traffic for a given time, and accounts for every message.
//!
//! `cargo run --release -p slipring-soak -- SECONDS SEED`. A round that does not end is taken for a
//! lost wake-up. The seed fixes each round's plan, though not how its threads interleave.

mod channels;
mod crew;
mod fanout;
mod ledger;
mod meetings;
mod neglect;
mod plan;
mod queues;

use crew::Crew;
use fastrand::Rng;
use ledger::Books;
use std::collections::BTreeMap;
use std::error::Error;
use std::time::{Duration, Instant};

const STALL: Duration = Duration::from_secs(30);

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|arg| arg.parse()).collect();
    let Ok(&[seconds, seed]) = numbers.as_deref() else {
        return Err("usage: slipring-soak SECONDS SEED".into());
    };
    let (mut rng, start) = (Rng::with_seed(seed), Instant::now());
    let mut totals = BTreeMap::<&str, (u64, u64)>::new();
    let rounds = [
        &queues::ROUNDS[..],
        &channels::ROUNDS,
        &meetings::ROUNDS,
        &neglect::ROUNDS,
        &fanout::ROUNDS,
    ]
    .concat();
    while start.elapsed().as_secs() < seconds {
        let (name, round) = rounds[rng.usize(..rounds.len())];
        let plan = plan::Plan::new(&mut rng);
        let (done, result) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            let mut crew = Crew::new(Books::open(plan));
            round(&mut crew);
            done.send(crew.finish())
        });
        let messages = result
            .recv_timeout(STALL)
            .map_err(|error| format!("{name} stalled or failed ({error}): {plan:?}"))?;
        let total = totals.entry(name).or_default();
        *total = (total.0 + 1, total.1 + messages);
    }
    for (name, (rounds, messages)) in &totals {
        println!("{name:18} {rounds:8} rounds {messages:14} messages");
    }
    println!(
        "seed {seed}: {} messages, each accounted for",
        totals.values().map(|total| total.1).sum::<u64>()
    );
    Ok(())
}
