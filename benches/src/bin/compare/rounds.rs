//! Measuring one scenario, in interleaved rounds.

use crate::kinds::load;
use crate::scenarios::{Against, Scenario};
use slipring_harness::memory::allocated_by;
use slipring_harness::{Contender, Load, Sample, Traffic, peers};
use std::time::{Duration, Instant};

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
    // A count must divide among the ends, and into batches and blocks.
    let unit = match load.traffic {
        Traffic::Idle => return Load { count: 1, ..load },
        Traffic::Stream if load.senders * load.receivers > 16 => 4000,
        Traffic::Stream if load.capacity > 4096 => 4096,
        Traffic::Stream => 256,
        _ => 100,
    };
    load.count = unit;
    while !target.is_zero() {
        // The quicker of two, so that one hiccup does not leave the count too small.
        let [first, second] = [(); 2].map(|()| {
            let start = Instant::now();
            sample(contender, load);
            start.elapsed()
        });
        let short = target.div_duration_f64(first.min(second));
        load.count = ((load.count as f64 * short.min(16.0)) as u64)
            .next_multiple_of(unit)
            .max(unit);
        if short < 3.0 {
            break;
        }
    }
    load
}

/// The load of each contender.
fn loads(scenario: &Scenario, target: Duration) -> Vec<Load> {
    let (load, ours) = (scenario.load, scenario.contenders[0]);
    match scenario.against {
        Against::Peers => scenario
            .contenders
            .iter()
            .map(|&each| calibrate(each, load, target))
            .collect(),
        Against::TenTasks => {
            let few = Load {
                senders: load.senders.min(10),
                receivers: load.receivers.min(10),
                ..load
            };
            let many = calibrate(ours, load, target * 5);
            vec![
                many,
                Load {
                    count: many.count,
                    ..few
                },
            ]
        }
        Against::Tenth | Against::TenthInMemory => {
            let tenth = calibrate(ours, load, target / 2);
            vec![
                Load {
                    count: tenth.count * 10,
                    ..tenth
                },
                tenth,
            ]
        }
    }
}

/// The samples of each contender, round by round.
pub fn measure(scenario: &Scenario, rounds: usize, target: Duration) -> Vec<Vec<Sample>> {
    let (loads, count) = (loads(scenario, target), scenario.contenders.len());
    let in_memory = scenario.against == Against::TenthInMemory;
    // These figures are no times, and hardly vary.
    let rounds = if in_memory || scenario.load.traffic == Traffic::Idle {
        1
    } else {
        rounds
    };
    let mut samples = vec![Vec::new(); count];
    for round in 0..rounds {
        eprint!("{}: round {} of {rounds}\r", scenario.name, round + 1);
        for index in (0..count).map(|index| (index + round) % count) {
            let run = || sample(scenario.contenders[index], loads[index]);
            samples[index].push(if in_memory {
                Sample {
                    time: allocated_by(run) as f64,
                    ..Sample::default()
                }
            } else {
                run()
            });
        }
    }
    samples
}

/// The time that one word takes to go to the other core and back.
pub fn word_trip() -> f64 {
    sample(
        peers::word(),
        Load {
            traffic: Traffic::Trip(1),
            count: 2000,
            ..load(1, 1)
        },
    )
    .time
}
