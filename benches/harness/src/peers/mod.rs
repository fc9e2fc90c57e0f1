//! The peers, each in every flavour that may suit a job best.
//!
//! No function here is generic, so the peers are compiled with this crate and not with `compare`.

mod blocking;
mod fanring;
mod one_to_many;
mod raw;
mod tasks;

use crate::{Contender, Facade, Kind, Load, Storage, Topology};

/// A family of workloads. Each has its own list of contenders.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Suite {
    /// Floods and guards, one message at a call.
    Singles,
    /// Latency at a steady rate.
    Latency,
    /// A flood through a ring, in each shape of caller.
    Callers,
    /// A flood in slices.
    Slices,
    /// A flood in batches. The peers may send singly.
    Batches,
    /// A flood of bytes.
    Pipes,
    /// Everyday use.
    Everyday,
    /// Waiting on three channels.
    Select,
    /// Waiting on a long list of channels, which is made for each wait.
    SelectList,
    /// Waiting on a long list of channels, which is made once.
    ReadySet,
    /// An actor whose replies use channels of capacity 1.
    BoundedReply,
    /// An actor whose replies use oneshots.
    OneshotReply,
    /// Each message goes to every receiver.
    Broadcast,
    /// A watched value is replaced.
    WatchSend,
    /// A watched value is read.
    WatchBorrow,
}

/// The peers that can run `load` in the place of a channel of this kind.
pub fn of(suite: Suite, kind: Kind, load: &Load) -> Vec<Contender> {
    let mut all = match kind.0 {
        Facade::Raw => raw::all(suite),
        Facade::Blocking => blocking::all(suite),
        Facade::Async => [tasks::all(suite), one_to_many::all(suite)].concat(),
    };
    all.retain(|peer| stands_in(peer.kind, kind) && !hangs(peer, load));
    if (load.capacity as u64) < load.senders {
        // It needs a slot for each sender, so it would hold more than the others.
        all.retain(|peer| !peer.name.starts_with("fanring"));
    }
    if load.capacity == 0 {
        all.retain(|peer| RENDEZVOUS.contains(&peer.name));
    }
    all
}

/// The peers that have a capacity of 0. The others refuse it, or give 1 in its place.
const RENDEZVOUS: [&str; 4] = ["crossbeam", "std", "flume", "kanal"];

fn stands_in(peer: Kind, Kind(facade, topology, storage): Kind) -> bool {
    match (facade, topology, storage) {
        // An SPSC ring is compared with its own kind.
        (Facade::Raw, Topology::Spsc, Storage::Bounded) => (peer.1, peer.2) == (topology, storage),
        _ => peer.1 >= topology && peer.2 == storage,
    }
}

/// With one slot gil's MPMC ring hangs. nexus-channel and crossfire's blocking MPMC channel now and then do.
fn hangs(peer: &Contender, load: &Load) -> bool {
    let suspect = matches!(
        (peer.name, peer.kind),
        ("nexus-channel", _)
            | ("gil", Kind(Facade::Raw, Topology::Mpmc, _))
            | (
                "crossfire",
                Kind(Facade::Blocking, Topology::Mpmc, Storage::Bounded)
            )
    );
    suspect && load.capacity == 1
}
