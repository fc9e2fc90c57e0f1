//! Compares slipring with its peers. `docs/performance.md` describes the method.

mod chart;
mod kinds;
mod report;
mod rounds;
mod scenarios;

use report::Outcome;
use std::error::Error;
use std::time::Duration;

const USAGE: &str = "usage: compare [--list] [--smoke] [--rounds N] [--no-guards] [--chart FILE.svg] [PART_OF_A_NAME...]";

fn main() -> Result<(), Box<dyn Error>> {
    let (mut rounds, mut target) = (9, Duration::from_millis(20));
    let (mut list, mut chart, mut filters) = (false, None, Vec::new());
    let mut chosen = scenarios::all();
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
            "--no-guards" => chosen.retain(|row| !row.name.starts_with("guard/")),
            "--chart" => chart = Some(args.next().ok_or(USAGE)?),
            flag if flag.starts_with('-') => return Err(USAGE.into()),
            _ => filters.push(arg),
        }
    }
    chosen.retain(|row| filters.is_empty() || filters.iter().any(|part| row.name.contains(part)));
    if chosen.is_empty() {
        return Err("no scenario has such a name: see --list".into());
    }
    if list {
        chosen.iter().for_each(|row| println!("{}", row.name));
        return Ok(());
    }
    let run = |row| {
        Outcome::print(
            row,
            &rounds::measure(row, rounds, target),
            rounds::word_trip(),
        )
    };
    let outcomes: Vec<_> = chosen.iter().map(run).collect();
    report::summarise(&outcomes);
    if let Some(path) = chart {
        let headline = |outcome: &&Outcome<'_>| outcome.scenario.goal.is_some();
        let bars = outcomes
            .iter()
            .filter(headline)
            .map(|outcome| (outcome.scenario.name.clone(), outcome.ratio));
        chart::draw(&path, &bars.collect::<Vec<_>>())?;
    }
    Ok(())
}
