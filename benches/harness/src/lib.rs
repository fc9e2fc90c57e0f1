//! The workloads of `compare`, which are the same code for slipring and for every peer.

#![allow(
    clippy::missing_panics_doc,
    clippy::missing_errors_doc,
    reason = "a workload panics when a check fails"
)]

pub mod bulk;
pub mod channel;
pub mod clock;
mod contender;
pub mod everyday;
pub mod latency;
mod load;
pub mod machine;
pub mod message;
pub mod one_to_many;
mod pace;
pub mod peers;
pub mod raw;
mod schedule;
pub mod tasks;
pub mod threads;

pub use contender::{Contender, Facade, Kind, Product, Storage, Topology};
pub use load::{Caller, Load, Payload, Sample, Traffic};
