//! What throughput must not be bought with, on every kind that it applies to.

use super::{Row, kinds, stream};
use slipring_harness::Facade::{Blocking, Raw};
use slipring_harness::Storage::{Bounded, Unbounded};
use slipring_harness::Topology::{Mpmc, Spsc};
use slipring_harness::peers::{self, Suite};
use slipring_harness::{Contender, Kind, Load, Payload, Sample, Traffic};
use slipring_report::{Best, CONTROL, US};

pub fn rows() -> Vec<Row> {
    kinds().into_iter().flat_map(guards).collect()
}

fn guards(kind: Kind) -> Vec<Row> {
    let Kind(facade, topology, storage) = kind;
    let row = |topic: &str, load, must| {
        Row::new("guards", topic, Suite::Singles, kind, load)
            .must(must)
            .goal(1.2)
            .span(12)
    };
    let pair = |traffic| Load::stream(1, 1).traffic(traffic);

    let must = if topology == Spsc { 0.9 } else { 0.77 };
    let mut rows = vec![
        row("trip", pair(Traffic::Trip(1)), must),
        row("burst", pair(Traffic::Trip(16)), must),
    ];
    for micros in [1, 10, 100] {
        let mut row = row(
            &format!("paced-{micros}us"),
            pair(Traffic::Paced(micros)),
            1.0 / 1.2,
        );
        row.target.best = Best::NoMoreCpu;
        rows.push(row.span(6));
    }
    for (topic, payload) in [("solo-u8", Payload::Byte), ("solo-u64", Payload::Word)] {
        let load = pair(Traffic::Solo).payload(payload);
        rows.push(only(row(topic, load, 0.8), model(kind)));
    }
    if facade == Blocking {
        rows.push(only(
            row("one-core", stream(kind).cores(1), 1.0),
            model(kind),
        ));
    }
    if storage == Bounded {
        let is_mpmc_ring = (facade, topology) == (Raw, Mpmc);
        for capacity in [1, 2, 16, 32, 100, 65_536] {
            let (topic, load) = (
                format!("capacity-{capacity}"),
                stream(kind).capacity(capacity),
            );
            if is_mpmc_ring && (2..=32).contains(&capacity) {
                let mut row = row(&topic, load, 0.8);
                row.target.must = None;
                rows.push(row.beside("ArrayQueue", Some(1.2)).beside("gil", Some(0.8)));
            } else if capacity != 32 {
                rows.push(row(&topic, load, 0.9));
            }
        }
    }
    for (topic, payload) in [
        ("1-byte", Payload::Byte),
        ("64-bytes", Payload::Bytes64),
        ("256-bytes", Payload::Bytes256),
        ("box", Payload::Boxed),
    ] {
        rows.push(row(topic, stream(kind).payload(payload), 0.9));
    }
    if facade != Raw {
        let run = |_: &Load| Sample {
            figure: 2e6,
            cpu: 2e6,
            ..Sample::default()
        };
        let bound = Contender {
            name: "a bound of 2 ms",
            kind,
            caveat: None,
            run,
        };
        // Its one round takes a second, and is far from the bound, so it needs no control.
        let mut row = row("idle", pair(Traffic::Idle), 1.0);
        row.contenders.splice(1.., [bound]);
        row.target.goal = None;
        rows.push(row);
    }
    rows
}

/// Puts one contender in the place of all the peers.
fn only(mut row: Row, peer: Contender) -> Row {
    row.contenders
        .retain(|each| [US, CONTROL].contains(&each.name));
    row.contenders.push(peer);
    row
}

/// The best-known peer of a kind.
fn model(kind: Kind) -> Contender {
    let (name, kind) = match kind {
        Kind(Raw, Spsc, Bounded) => ("rtrb", kind),
        Kind(Raw, _, Bounded) => ("ArrayQueue", kind),
        Kind(Raw, _, Unbounded) => ("SegQueue", kind),
        Kind(_, topology, storage) => ("crossbeam", Kind(Blocking, topology, storage)),
    };
    let mut peers = peers::of(Suite::Singles, kind, &stream(kind)).into_iter();
    peers.find(|peer| peer.name == name).expect("a peer")
}
