//! The worst cases of waiting: promises 6, 7 and 10, and the faults that once broke them.

mod abandoned;
mod beaten;
mod budget;
mod herds;
mod oneshot;
#[cfg(target_os = "linux")]
mod rendezvous;
mod select;
mod steps;
mod wakers;

use slipring_tests::channel::{Channel, Topology, async_channels};
use slipring_tests::promises::{POLLS_PER_MESSAGE, POLLS_TO_STEP_BACK, WATCH};

/// The async channels that have many senders.
fn many_senders(capacities: &[Option<usize>]) -> impl Iterator<Item = Channel> {
    async_channels(capacities).filter(|channel| channel.topology != Topology::Spsc)
}

/// The async channels that have many receivers.
fn many_receivers(capacities: &[Option<usize>]) -> impl Iterator<Item = Channel> {
    async_channels(capacities).filter(|channel| channel.topology == Topology::Mpmc)
}
