//! A seeded explorer of schedules, which holds the async channels to promises 1, 5, 6, 9 and 10.
//!
//! It plays the executor, on one thread, and so decides which future is polled when, and which never
//! again. A schedule that fails is shrunk and printed.
//!
//! | Variable | Sets |
//! | --- | --- |
//! | `SLIPRING_SEARCH` | how many times as many schedules are tried |
//! | `SLIPRING_SEED` | the first seed |

mod crowds;
mod ends;
mod executor;
mod journal;
mod referee;
mod schedule;

use ends::Kind;
use schedule::Schedule;
use slipring_tests::{scaled, watched};

fn variable(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().expect("a whole number"))
}

/// The failures after which a search stops.
const ENOUGH: usize = 12;

/// Runs `test` on `count` seeds. Of the failures of each fault, it shows the shortest.
fn search(count: usize, test: impl Fn(u64) -> Result<(), (String, String)>) {
    let first = variable("SLIPRING_SEED").unwrap_or(0);
    let end = first + scaled(count) as u64 * variable("SLIPRING_SEARCH").unwrap_or(1);
    let mut failures = Vec::new();
    for start in (first..end).step_by(10_000) {
        let seeds = start..end.min(start + 10_000);
        watched(seeds.clone(), || {
            let failed = seeds.filter_map(|seed| Some((test(seed).err()?, seed)));
            failures.extend(failed.take(ENOUGH - failures.len()));
        });
    }
    let count = failures.len();
    let wording = |fault: &str| fault.replace(char::is_numeric, "");
    failures.sort_by_key(|((fault, case), _)| (wording(fault), case.len()));
    failures.dedup_by_key(|((fault, _), _)| wording(fault));
    let show = |((fault, case), seed)| format!("\nseed {seed}: {fault}\n{case}");
    let report = String::from_iter(failures.into_iter().map(show));
    assert!(count == 0, "at least {count} seeds fail:{report}");
}

fn explore(kind: Kind, count: usize) {
    search(count, |seed| {
        let schedule = Schedule::random(kind, seed);
        if referee::judge(&schedule).is_ok() {
            return Ok(());
        }
        let shortest = schedule.shrink(|it| referee::judge(it).is_err());
        let fault = referee::judge(&shortest).err();
        let fault = fault.unwrap_or_else(|| "it fails only in some runs".into());
        Err((fault, shortest.to_string()))
    });
}

#[test]
fn oneshot() {
    explore(Kind::Oneshot, 2000);
}

#[test]
fn spsc() {
    explore(Kind::Spsc, 5000);
}

#[test]
fn mpsc() {
    explore(Kind::Mpsc, 10_000);
}

#[test]
fn mpmc() {
    explore(Kind::Mpmc, 25_000);
}

fn explore_crowds(on_one_thread: bool) {
    search(80, |seed| {
        let crowd = crowds::Crowd::random(seed, on_one_thread);
        crowd.judge().map_err(|fault| (fault, format!("{crowd:?}")))
    });
}

#[test]
fn crowds_on_one_thread() {
    explore_crowds(true);
}

#[test]
fn crowds_with_a_side_that_runs_late() {
    explore_crowds(false);
}
