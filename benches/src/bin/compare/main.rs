//! Compares slipring with its peers. `docs/performance.md` describes the method.

mod chart;
mod scenarios;

use scenarios::Scenario;
use slipring_harness::{Contender, Load, Sample, Traffic, peers};
use std::error::Error;
use std::time::{Duration, Instant};

const USAGE: &str = "usage: compare [--list] [--smoke] [--rounds N] [--chart FILE.svg] [FILTER...]";

/// Measures once. A contender that hangs or fails a check ends the program.
fn sample((name, run): Contender, load: Load) -> Sample {
    let (done, result) = std::sync::mpsc::channel();
    std::thread::spawn(move || done.send(run(&load)));
    result
        .recv_timeout(Duration::from_secs(60))
        .unwrap_or_else(|error| {
            eprintln!("\n{name} hung or failed a check under {load:?}: {error}");
            std::process::exit(1)
        })
}

/// The load on which a contender takes about `target`. Finding it warms the contender up.
fn calibrate(contender: Contender, mut load: Load, target: Duration) -> Load {
    let unit = if load.traffic == Traffic::Stream {
        256 * load.senders * load.receivers
    } else {
        100
    };
    let unit = if unit > 4096 {
        4000
    } else if load.capacity > 4096 {
        4096
    } else {
        unit
    };
    load.count = unit;
    while !target.is_zero() && !matches!(load.traffic, Traffic::Idle(_)) {
        // The quicker of two, so that one hiccup does not leave the count too small.
        let [first, second] = [(); 2].map(|()| {
            let start = Instant::now();
            sample(contender, load);
            start.elapsed()
        });
        let short = target.div_duration_f64(first.min(second));
        load.count = ((load.count as f64 * short.min(8.0)) as u64)
            .next_multiple_of(unit)
            .max(unit);
        if short < 3.0 {
            break;
        }
    }
    load
}

/// The least, the median and the greatest.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [
        values[0],
        values[values.len() / 2],
        values[values.len() - 1],
    ]
}

/// Prints the table of one scenario, and returns its ratio and its line of the summary.
fn compare(scenario: &Scenario, rounds: usize, target: Duration) -> (f64, String) {
    let Scenario {
        name,
        load,
        must,
        contenders,
    } = scenario;
    let loads: Vec<Load> = contenders
        .iter()
        .map(|&contender| calibrate(contender, *load, target))
        .collect();
    let mut samples = vec![Vec::new(); contenders.len()];
    let rounds = if matches!(load.traffic, Traffic::Idle(_)) {
        rounds.min(3)
    } else {
        rounds
    };
    for round in 0..rounds {
        eprint!("{name}: round {} of {rounds}\r", round + 1);
        for index in (0..contenders.len()).map(|index| (index + round) % contenders.len()) {
            samples[index].push(sample(contenders[index], loads[index]));
        }
    }
    let word = Load {
        traffic: Traffic::Trip(1),
        count: if target.is_zero() { 10 } else { 10_000 },
        ..scenarios::load(1, 1)
    };
    println!(
        "{name} (a word's round trip takes {:.0} ns)          ",
        sample(peers::word(), word).time
    );
    println!(
        "  {:18} {:>10} {:>23} {:>10}",
        "ns each", "median", "least..most", "CPU"
    );
    let median =
        |index: usize, figure: fn(&Sample) -> f64| spread(samples[index].iter().map(figure))[1];
    for (index, (name, _)) in contenders.iter().enumerate() {
        let [least, time, most] = spread(samples[index].iter().map(|sample| sample.time));
        let p99 = samples[index][0]
            .p99
            .map(|_| format!("  p99 {:.0}", median(index, |s| s.p99.unwrap_or(0.0))));
        let range = format!("{least:.2}..{most:.2}");
        println!(
            "  {name:18} {time:10.2} {range:>23} {:10.2}{}",
            median(index, |s| s.cpu),
            p99.unwrap_or_default()
        );
    }

    // Latency is bought with CPU, so paced traffic looks first at the peers that use no more.
    let paced = matches!(load.traffic, Traffic::Paced(_));
    let rank = |index| {
        (
            paced && median(index, |s| s.cpu) > 1.05 * median(0, |s| s.cpu),
            median(index, |s| s.time),
        )
    };
    let best = (1..contenders.len())
        .min_by(|&a, &b| rank(a).partial_cmp(&rank(b)).expect("a time"))
        .expect("a peer");
    let ratio = spread(
        samples[best]
            .iter()
            .zip(&samples[0])
            .map(|(peer, ours)| peer.time / ours.time),
    )[1];
    let (peer, verdict) = (
        contenders[best].0,
        if ratio >= *must { "met" } else { "**short**" },
    );
    println!("  {ratio:.2}x {peer}; must be {must:.2}x: {verdict}\n");
    let (ours, theirs) = (median(0, |s| s.time), median(best, |s| s.time));
    (
        ratio,
        format!(
            "| {name} | {ours:.2} | {peer} | {theirs:.2} | {ratio:.2} | {must:.2} | {verdict} |"
        ),
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut rounds, mut target) = (9, Duration::from_millis(20));
    let (mut list, mut chart, mut filters) = (false, None, Vec::new());
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--list" => list = true,
            "--smoke" => (rounds, target) = (1, Duration::ZERO),
            "--rounds" => {
                rounds = args
                    .next()
                    .and_then(|n| n.parse().ok())
                    .filter(|&n| n > 0)
                    .ok_or(USAGE)?
            }
            "--chart" => chart = Some(args.next().ok_or(USAGE)?),
            flag if flag.starts_with('-') => return Err(USAGE.into()),
            _ => filters.push(arg),
        }
    }
    let mut chosen = scenarios::all();
    chosen.retain(|row| {
        filters.is_empty() || filters.iter().any(|filter| row.name.starts_with(filter))
    });
    if chosen.is_empty() {
        return Err("no scenario's name starts like that: see --list".into());
    }
    if list {
        chosen.iter().for_each(|row| println!("{}", row.name));
        return Ok(());
    }
    let results: Vec<_> = chosen
        .iter()
        .map(|row| (row.name.clone(), compare(row, rounds, target)))
        .collect();
    println!(
        "| Scenario | Ours, ns | Best peer | Its ns | Ratio | Must | Verdict |\n| --- | --: | --- | --: | --: | --: | --- |"
    );
    results.iter().for_each(|(_, (_, line))| println!("{line}"));
    if let Some(path) = chart {
        let headline = |name: &str| {
            !["guard/", "tokio/", "batch/mpmc"]
                .iter()
                .any(|other| name.starts_with(other))
        };
        let bars: Vec<_> = results
            .into_iter()
            .filter(|row| headline(&row.0))
            .map(|(name, (ratio, _))| (name, ratio))
            .collect();
        if bars.is_empty() {
            return Err("no headline scenario was run, so there is nothing to chart".into());
        }
        chart::draw(&path, &bars)?;
    }
    Ok(())
}
