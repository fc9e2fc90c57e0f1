//! Measuring one row, in interleaved rounds.

use crate::rows::Row;
use slipring_harness::machine::word_trip;
use slipring_harness::{Contender, Load, Sample, Traffic};
use slipring_report::{CONTROL, Round};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// How many messages a contender moves in a round.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    /// As many as fill the row's span.
    Calibrated,
    /// Few, to see that everything runs.
    Smoke,
    /// This many. Nothing else runs and nothing is timed out, which suits a profiler.
    Fixed(u64),
}

/// A row that does not settle stops at so many times its least rounds.
const MOST_ROUNDS: usize = 4;
/// No budget makes a round shorter. Starting the threads would be too much of it.
const LEAST_SPAN: Duration = Duration::from_millis(3);

/// Runs the least rounds, and then more until the control agrees or the allowance is spent.
pub fn measure(
    row: &Row,
    rounds: usize,
    count: Count,
    allowance: Duration,
) -> slipring_report::Row {
    let begun = Instant::now();
    let patience = match count {
        Count::Fixed(_) => Duration::MAX,
        _ => Duration::from_secs(60),
    };
    let sample = |contender, load| sample(&row.name, contender, load, patience);
    let span = span(row, rounds, allowance);
    let load = |&contender: &Contender| match (count, row.load.traffic) {
        (_, Traffic::Idle) => row.load.count(1),
        (Count::Calibrated, Traffic::Steady(gap)) => row.load.count(span.as_nanos() as u64 / gap),
        (Count::Calibrated, _) => calibrate(row.load, span, |load| sample(contender, load)),
        (Count::Smoke, _) => smallest(row.load),
        (Count::Fixed(count), _) => row.load.count(count),
    };
    let loads: Vec<Load> = row.contenders.iter().map(load).collect();
    let mut measured = row.without_rounds(&loads);
    let (least, most) = match (count, row.load.traffic) {
        // An idle wait takes a second, and its figure is far from its bound.
        (_, Traffic::Idle) => (1, 1),
        (Count::Calibrated, _) => (rounds, rounds.saturating_mul(MOST_ROUNDS)),
        _ => (rounds, rounds),
    };

    // The control runs as far from slipring as any peer does, so that it meets the same drift.
    let mut order: Vec<usize> = (0..loads.len()).collect();
    if let Some(control) = row.contenders.iter().position(|each| each.name == CONTROL) {
        order.swap(control, loads.len() / 2);
    }
    let probe = || (count == Count::Calibrated && row.load.cores > 1).then(word_trip);
    measured.word_trips.extend(probe());
    for round in 0..most {
        if round >= least && (!measured.is_unsettled() || begun.elapsed() > allowance) {
            break;
        }
        for &index in &order {
            let sample = sample(row.contenders[index], loads[index]);
            measured.entries[index].rounds.push(Round {
                figure: sample.figure,
                cpu: sample.cpu,
                p99: sample.p99,
                behind: sample.behind,
            });
        }
        order.rotate_left(1);
        measured.word_trips.extend(probe());
    }
    measured
}

/// How long a contender runs in a round. It leaves a quarter of the allowance for further rounds.
fn span(row: &Row, rounds: usize, allowance: Duration) -> Duration {
    /// Calibration takes about as long as so many rounds.
    const CALIBRATION: f64 = 2.0;
    let samples = row.contenders.len() as f64 * (rounds as f64 + CALIBRATION);
    allowance
        .mul_f64(0.75 / samples)
        .max(LEAST_SPAN)
        .min(row.span)
}

/// Measures once, on a new thread. A contender that hangs ends the program.
fn sample(row: &str, contender: Contender, load: Load, patience: Duration) -> Sample {
    let (done, result) = mpsc::channel();
    let name = format!("{} in {row}", contender.name);
    let thread = std::thread::Builder::new().name(name.clone());
    let spawned = thread.spawn(move || done.send((contender.run)(&load)));
    spawned.expect("a thread");
    result.recv_timeout(patience).unwrap_or_else(|_| {
        eprintln!("{name} hung or failed a check, under {load:?}");
        std::process::exit(1)
    })
}

/// A load that is short, but gives each end something to do.
pub fn smallest(load: Load) -> Load {
    load.count(match load.traffic {
        Traffic::Stream | Traffic::Tokens(_) => 4 * load.senders.max(load.receivers).max(64),
        Traffic::Blocks(size) => 16 * size as u64,
        Traffic::Steady(gap) => (500_000 / gap).max(16),
        _ => 16,
    })
}

/// The load on which a contender takes about `span`. Finding it warms the contender up.
fn calibrate(load: Load, span: Duration, sample: impl Fn(Load) -> Sample) -> Load {
    let (least, span) = (smallest(load), span.as_nanos() as f64);
    let shortfall = |load: Load| span / (sample(load).wall * load.count as f64);
    // Beside busy threads a trip takes microseconds or a time slice, by luck. A count that came
    // from a lucky run could take minutes.
    let most = match load.traffic {
        Traffic::Crowded => 500,
        _ => u64::MAX,
    };
    let mut load = least;
    loop {
        let mut short = shortfall(load);
        if short < 4.0 {
            // Once more, so that one hiccup does not leave the count too small.
            short = short.max(shortfall(load));
        }
        let count = (load.count as f64 * short.min(16.0)) as u64;
        load = load.count(count.clamp(least.count, most));
        if short < 4.0 || count >= most {
            return load;
        }
    }
}
