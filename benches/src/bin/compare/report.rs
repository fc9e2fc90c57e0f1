//! The tables: one for each scenario, and the summary in Markdown.

use crate::scenarios::Scenario;
use slipring_harness::{Sample, Traffic};

/// How slipring did against the best peer.
pub struct Outcome<'a> {
    pub scenario: &'a Scenario,
    pub ratio: f64,
    peer: &'static str,
    /// The medians of slipring, and of that peer.
    medians: [Sample; 2],
    word_trip: f64,
}

/// The least, the median and the greatest.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [0, values.len() / 2, values.len() - 1].map(|rank| values[rank])
}

fn median(samples: &[Sample]) -> Sample {
    let of = |figure: fn(&Sample) -> f64| spread(samples.iter().map(figure))[1];
    Sample {
        time: of(|sample| sample.time),
        cpu: of(|sample| sample.cpu),
        p99: samples[0]
            .p99
            .map(|_| of(|sample| sample.p99.unwrap_or(0.0))),
    }
}

impl<'a> Outcome<'a> {
    /// Prints the table of a scenario, from the samples of each contender.
    pub fn print(scenario: &'a Scenario, samples: &[Vec<Sample>], word_trip: f64) -> Self {
        let medians: Vec<Sample> = samples.iter().map(|samples| median(samples)).collect();
        println!(
            "{} (a word's round trip takes {word_trip:.0} ns)",
            scenario.name
        );
        println!(
            "  {:18} {:>10} {:>23} {:>10}",
            "ns each", "median", "least..most", "CPU"
        );
        for (index, (name, _)) in scenario.contenders.iter().enumerate() {
            let Sample { time, cpu, p99 } = medians[index];
            let [least, _, most] = spread(samples[index].iter().map(|sample| sample.time));
            let range = format!("{least:.2}..{most:.2}");
            let p99 = p99.map(|p99| format!("  p99 {p99:.0}")).unwrap_or_default();
            println!("  {name:18} {time:10.2} {range:>23} {cpu:10.2}{p99}");
        }

        // Latency is bought with CPU, so paced traffic looks first at the peers that use no more.
        let paced = matches!(scenario.load.traffic, Traffic::Paced(_));
        let rank = |index: usize| {
            let Sample { time, cpu, .. } = medians[index];
            (paced && cpu > 1.05 * medians[0].cpu, time.to_bits())
        };
        let best = (1..medians.len())
            .min_by_key(|&index| rank(index))
            .expect("a peer");
        let rounds = samples[best].iter().zip(&samples[0]);
        let outcome = Self {
            scenario,
            ratio: spread(rounds.map(|(peer, ours)| peer.time / ours.time))[1],
            peer: scenario.contenders[best].0,
            medians: [medians[0], medians[best]],
            word_trip,
        };
        println!(
            "  {} times {}; must be {:.2}\n",
            outcome.marked_ratio(),
            outcome.peer,
            scenario.must
        );
        outcome
    }

    /// The ratio, in bold if it falls short.
    fn marked_ratio(&self) -> String {
        let mark = if self.ratio < self.scenario.must {
            "**"
        } else {
            ""
        };
        format!("{mark}{:.2}{mark}", self.ratio)
    }

    /// The topic and the kind of a guard.
    fn guard(&self) -> Option<(&str, &str)> {
        self.scenario.name.strip_prefix("guard/")?.split_once('/')
    }
}

/// Prints a line for each scenario but the guards, and then a grid of those for each facade.
pub fn summarise(outcomes: &[Outcome<'_>]) {
    let (guards, others): (Vec<_>, Vec<_>) = outcomes
        .iter()
        .partition(|outcome| outcome.guard().is_some());
    if !others.is_empty() {
        println!(
            "| Scenario | Ours, ns | CPU | Against | Its ns | CPU | Ratio | Must | Goal | Word trip |"
        );
        println!("| --- | --: | --: | --- | --: | --: | --: | --: | --: | --: |");
    }
    for outcome in others {
        let Scenario {
            name, must, goal, ..
        } = outcome.scenario;
        let [ours, theirs] = outcome
            .medians
            .map(|median| format!("{:.2} | {:.2}", median.time, median.cpu));
        let goal = goal.map(|goal| goal.to_string()).unwrap_or_default();
        let (peer, ratio, word_trip) = (outcome.peer, outcome.marked_ratio(), outcome.word_trip);
        println!(
            "| {name} | {ours} | {peer} | {theirs} | {ratio} | {must:.2} | {goal} | {word_trip:.0} |"
        );
    }
    for facade in ["raw-", "blocking-", "async-"] {
        let cells: Vec<_> = guards
            .iter()
            .filter_map(|outcome| {
                let (topic, kind) = outcome.guard()?;
                Some((topic, kind.strip_prefix(facade)?, outcome.marked_ratio()))
            })
            .collect();
        if !cells.is_empty() {
            grid(facade.trim_end_matches('-'), &cells);
        }
    }
}

/// Prints cells, each with its row and its column, in the order in which those first appear.
fn grid(title: &str, cells: &[(&str, &str, String)]) {
    let (mut rows, mut columns) = (Vec::new(), Vec::new());
    for &(row, column, _) in cells {
        for (names, name) in [(&mut rows, row), (&mut columns, column)] {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    println!(
        "\n| {title} | {} |\n| --- |{}",
        columns.join(" | "),
        " --: |".repeat(columns.len())
    );
    for row in rows {
        let at = |&column: &&str| {
            cells
                .iter()
                .find(|cell| (cell.0, cell.1) == (row, column))
                .map_or("", |cell| &cell.2)
        };
        println!(
            "| {row} | {} |",
            columns.iter().map(at).collect::<Vec<_>>().join(" | ")
        );
    }
}
