//! Adapters and probes with which a test is written once and run on every queue and channel.

pub mod channel;
pub mod heap;
#[cfg(doctest)]
mod misuse;
pub mod pool;
pub mod probe;
pub mod promises;
pub mod queue;
pub mod scheduler;
pub mod threads;

use std::fmt::Debug;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Divides a large count by `SLIPRING_TEST_SCALE`, for sanitizers and emulators.
pub fn scaled(count: usize) -> usize {
    let scale = std::env::var("SLIPRING_TEST_SCALE")
        .ok()
        .and_then(|text| text.parse().ok());
    count.div_ceil(scale.unwrap_or(1_usize).max(1))
}

/// Runs one case, and ends the process with its name if it hangs.
pub fn watched(case: impl Debug, run: impl FnOnce()) {
    let name = format!(
        "{} {case:?}",
        std::thread::current().name().unwrap_or("test")
    );
    println!("{name}");
    std::thread::scope(|scope| {
        let (_running, finished) = channel::<()>();
        scope.spawn(move || {
            if finished.recv_timeout(Duration::from_secs(300)) == Err(RecvTimeoutError::Timeout) {
                // Not `eprintln!`, whose output the harness holds back.
                let _ = writeln!(std::io::stderr(), "hung: {name}");
                std::process::abort();
            }
        });
        run();
    });
}

/// Runs a test on each case, under a watchdog.
pub fn each<C: Debug + Copy>(cases: impl IntoIterator<Item = C>, mut test: impl FnMut(C)) {
    for case in cases {
        watched(case, || test(case));
    }
}

/// The message with which `run` panics, if it does.
pub fn panic_of<R>(run: impl FnOnce() -> R) -> Option<String> {
    let payload = catch_unwind(AssertUnwindSafe(run)).err()?;
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    Some(
        text.or_else(|| payload.downcast_ref().cloned())
            .unwrap_or_default(),
    )
}
