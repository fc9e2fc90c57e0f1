//! Counting the instructions of rows that run on one thread.
//!
//! `compare` starts itself again under callgrind, with the same arguments. That child runs each
//! contender with some messages and with twice as many, and callgrind writes a count after each
//! run. The difference leaves out the cost of setting up.

use crate::rounds::smallest;
use crate::rows::Row;
use slipring_harness::{Facade, Load, Traffic};
use slipring_report::{Result, Round};
use std::path::Path;
use std::process::Command;
use std::{env, fs, thread};

/// It is set for the child.
const CHILD: &str = "SLIPRING_COMPARE_UNDER_CALLGRIND";

pub fn is_child() -> bool {
    env::var_os(CHILD).is_some()
}

/// Whether the row does all its work on one thread, so that its count is the same in every run.
pub fn can_count(row: &Row) -> bool {
    match row.load.traffic {
        Traffic::Solo | Traffic::ShortLived | Traffic::OneReady => true,
        _ => row.load.cores == 1 && row.contenders[0].kind.0 == Facade::Async,
    }
}

/// A run that warms up, a short one, and one of twice its length.
fn loads(row: &Row) -> [Load; 3] {
    let short = row.load.count(match row.load.traffic {
        Traffic::OneReady => 100,
        _ => 4096,
    });
    [smallest(row.load), short, short.count(2 * short.count)]
}

/// The child's work.
pub fn run_marked(rows: &[Row]) {
    for row in rows {
        for contender in &row.contenders {
            for load in loads(row) {
                // A new thread has none of the last run's thread-local state.
                thread::scope(|scope| _ = scope.spawn(|| (contender.run)(&load)).join());
                slipring_count_so_far();
            }
        }
    }
}

/// Callgrind writes its count, and starts a new one, whenever this is called.
#[inline(never)]
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn slipring_count_so_far() {
    std::hint::black_box("so that the call stays, and no other function shares its code");
}

/// The rows as a table of their own, whose figures are instructions for each message.
pub fn count(rows: &[Row]) -> Result<Vec<slipring_report::Row>> {
    let directory = tempfile::tempdir()?;
    let directory = directory.path();
    fs::write(directory.join("clock.c"), include_str!("fixed_clock.c"))?;
    let mut cc = Command::new("cc");
    cc.args(["-O2", "-shared", "-fPIC", "-o", "clock.so", "clock.c"]);
    finish(cc.current_dir(directory))?;
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=callgrind"]);
    valgrind.arg(format!(
        "--callgrind-out-file={}/count",
        directory.display()
    ));
    valgrind.arg("--dump-before=slipring_count_so_far");
    valgrind
        .arg(env::current_exe()?)
        .args(env::args_os().skip(1));
    valgrind
        .env(CHILD, "1")
        .env("LD_PRELOAD", directory.join("clock.so"));
    finish(&mut valgrind)?;

    let (mut counted, mut runs) = (Vec::new(), 0);
    for row in rows {
        let [_, short, _] = loads(row);
        let mut result = row.without_rounds(&vec![short; row.contenders.len()]);
        let (_, rest) = row.name.split_once('/').expect("a table");
        result.name = format!("instructions/{rest}");
        // The musts are for times.
        result.target.must = None;
        result
            .target
            .bars
            .iter_mut()
            .for_each(|bar| bar.must = None);
        for entry in &mut result.entries {
            runs += 3;
            let difference = total(directory, runs)? - total(directory, runs - 1)?;
            entry.rounds.push(Round {
                figure: difference / short.count as f64,
                ..Round::default()
            });
        }
        counted.push(result);
    }
    Ok(counted)
}

fn finish(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} failed with {status}").into()),
        Err(error) => Err(format!("--instructions needs {program}: {error}").into()),
    }
}

/// The instructions of one run. The first is number 1.
fn total(directory: &Path, run: usize) -> Result<f64> {
    let text = fs::read_to_string(directory.join(format!("count.{run}")))?;
    let total = text.lines().find_map(|line| line.strip_prefix("totals: "));
    Ok(total.ok_or("callgrind wrote no total")?.trim().parse()?)
}
