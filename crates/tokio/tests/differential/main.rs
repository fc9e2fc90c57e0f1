//! Drives tokio's channels and ours with the same seeded operations, and compares every result.
//!
//! The scripts are compiled twice, once for each library. `SLIPRING_SEED` runs one seed alone.

#![allow(clippy::duplicate_mod, reason = "the scripts are compiled twice")]

mod run;

use run::Run;

#[path = "."]
mod theirs {
    use tokio::sync as library;
    use tokio_util::sync::PollSender;
    pub mod scripts;
}

#[path = "."]
mod ours {
    use slipring_tokio as library;
    use slipring_tokio::mpsc::PollSender;
    pub mod scripts;
}

const SEEDS: u64 = 1000;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok()
}

/// `outcomes` are texts that some run must log, so that a script cannot lose its reach unnoticed.
fn compare(theirs: fn(&mut Run), ours: fn(&mut Run), outcomes: &[&str]) {
    let scale = setting("SLIPRING_TEST_SCALE").unwrap_or(1).max(1);
    let seeds = match setting("SLIPRING_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..SEEDS.div_ceil(scale),
    };
    let mut unseen = outcomes.to_vec();
    for seed in seeds.clone() {
        let (expected, found) = (Run::log_of(theirs, seed), Run::log_of(ours, seed));
        let agreed = expected.iter().zip(&found).take_while(|(a, b)| a == b);
        let agreed = agreed.count();
        assert!(
            expected == found,
            "seed {seed}:\n{}\ntokio: {:?}\nours:  {:?}",
            expected[..agreed].join("\n"),
            expected.get(agreed),
            found.get(agreed),
        );
        unseen.retain(|outcome| !found.iter().any(|line| line.contains(outcome)));
    }
    if seeds == (0..SEEDS) {
        assert!(unseen.is_empty(), "no run came to {unseen:?}");
    }
}

macro_rules! tests {
    ($($name:ident: $module:ident::$script:ident, $outcomes:expr;)*) => {$(
        #[test]
        fn $name() {
            compare(theirs::scripts::$module::$script, ours::scripts::$module::$script, &$outcomes);
        }
    )*};
}

tests! {
    bounded_mpsc_agrees_with_tokio: mpsc::bounded,
        ["Full", "Closed", "Disconnected", "woke: Ok", "woke: Err", "woke: reserved", "woke: closed"];
    unbounded_mpsc_agrees_with_tokio: mpsc::unbounded, ["SendError", "Disconnected", "woke: closed"];
    poll_sender_agrees_with_tokio_util: poll_sender::script,
        ["Pending", "PollSendError(Some", "PollSendError(None", "abort_send() = true"];
    oneshot_agrees_with_tokio: oneshot::script, ["Ready(Ok", "Ready(Err", "Empty", "Ready(())"];
    watch_agrees_with_tokio: watch::script, ["woke: Ok", "woke: Err", "woke: closed", "SendError"];
    broadcast_agrees_with_tokio: broadcast::script,
        ["Lagged", "Closed", "woke: Ok", "woke: closed", "SendError"];
}
