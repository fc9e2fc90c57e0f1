//! The workloads of `compare`, which are the same code for slipring and for every peer.

#![allow(
    clippy::missing_panics_doc,
    reason = "a workload panics when a check fails"
)]

pub mod machine;
pub mod memory;
pub mod message;
pub mod pace;
pub mod peers;
pub mod tasks;
pub mod threads;

/// The shape of the traffic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Traffic {
    /// Senders go as fast as they can.
    Stream,
    /// This many messages go out, and one comes back.
    Trip(u64),
    /// One message each so many microseconds. The figure is the median latency.
    Paced(u64),
    /// One thread pushes, then pops.
    Solo,
    /// One message each second. The figure is the CPU time.
    Idle,
}

/// What to measure.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The shape of the traffic.
    pub traffic: Traffic,
    /// The capacity of a bounded queue.
    pub capacity: usize,
    /// The sending threads or tasks.
    pub senders: u64,
    /// The receiving threads or tasks.
    pub receivers: u64,
    /// The cores for threads, or the workers for tasks.
    pub cores: usize,
    /// The messages or trips in all: a multiple of the senders, the receivers and the batch size.
    pub count: u64,
}

impl Load {
    /// Whether there is one sender and one receiver, so that each message can be checked exactly.
    pub fn is_single(&self) -> bool {
        self.senders * self.receivers == 1
    }
}

/// One measurement, in nanoseconds for each message or trip.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// Wall time, or the figure that the scenario has in its place.
    pub time: f64,
    /// CPU time of the whole process.
    pub cpu: f64,
    /// The 99th percentile of the latency of paced traffic.
    pub p99: Option<f64>,
}

/// A name, and how to measure it.
pub type Contender = (&'static str, fn(&Load) -> Sample);

/// Makes a contender of a closure.
pub const fn contender(name: &'static str, run: fn(&Load) -> Sample) -> Contender {
    (name, run)
}

/// The ends of a side that has one owner.
pub fn one<T>(end: T, count: u64) -> Vec<T> {
    assert_eq!(count, 1);
    vec![end]
}

/// The ends of a shared side.
pub fn many<T: Clone>(end: T, count: u64) -> Vec<T> {
    vec![end; count as usize]
}
