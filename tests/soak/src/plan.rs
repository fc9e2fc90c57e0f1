//! The random choices of a round.

use fastrand::Rng;
use slipring_sync::Wait;
use std::time::Duration;

pub const MOST_ENDS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub capacity: Option<usize>,
    /// Whether a shared channel with a capacity is `growable`.
    pub growable: bool,
    pub senders: usize,
    pub receivers: usize,
    /// How long the senders go on.
    pub length: Duration,
    /// Whether each sender waits for a few messages to arrive before it sends more.
    pub lockstep: bool,
    /// When a shared channel is closed under its senders, if at all.
    pub close_after: Option<Duration>,
    pub seed: u64,
}

impl Plan {
    pub fn new(rng: &mut Rng) -> Self {
        let capacities = [
            Some(0),
            Some(1),
            Some(2),
            Some(7),
            Some(1000),
            Some(4096),
            Some(65_536),
            None,
        ];
        let length = Duration::from_millis(rng.u64(1..40));
        Self {
            capacity: capacities[rng.usize(..capacities.len())],
            growable: rng.u8(..3) == 0,
            senders: rng.usize(1..=MOST_ENDS),
            receivers: rng.usize(1..=MOST_ENDS),
            length,
            lockstep: rng.u8(..4) == 0,
            close_after: rng.bool().then(|| length.mul_f64(rng.f64())),
            seed: rng.u64(..),
        }
    }
}

/// How one end moves its messages.
#[derive(Clone, Copy)]
pub enum Style {
    Single,
    Batch,
    /// It gives up at once if it has to wait, and then waits after all.
    Cancel,
    /// Through `select!`, a `Stream` or a `Sink`.
    Adapter,
    /// A sender takes room first, with a permit or a lone `send` arm. A receiver goes singly.
    Permit,
}

/// Where an end of an async channel runs.
#[derive(Clone, Copy)]
pub enum Host {
    Tokio,
    Executor,
    /// On a thread, after `into_sync`.
    Thread,
}

#[derive(Clone, Copy)]
pub struct Manner {
    pub style: Style,
    pub wait: Wait,
    pub host: Host,
}

impl Manner {
    pub fn new(rng: &mut Rng) -> Self {
        Self {
            style: [
                Style::Single,
                Style::Batch,
                Style::Cancel,
                Style::Adapter,
                Style::Permit,
            ][rng.usize(..5)],
            wait: [Wait::Adaptive, Wait::Park, Wait::Spin][rng.usize(..3)],
            host: [Host::Tokio, Host::Executor, Host::Thread][rng.usize(..3)],
        }
    }
}
