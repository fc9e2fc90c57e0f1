//! `broadcast` and `watch`.

use super::{Row, bounded};
use slipring_harness::Facade::Async;
use slipring_harness::Topology::Mpmc;
use slipring_harness::peers::Suite;
use slipring_harness::{Load, Payload, Traffic};

pub fn rows() -> Vec<Row> {
    let singly = |tasks| {
        Load::stream(1, tasks)
            .traffic(Traffic::Blocks(1))
            .capacity(32)
    };
    let flood = Load::stream(1, 4).traffic(Traffic::Blocks(512));
    let flood_of_arcs = flood.payload(Payload::Shared);
    let alone = Load::stream(1, 1).traffic(Traffic::Solo).cores(1);
    vec![
        row("4-tasks/broadcast", Suite::Broadcast, singly(4), 1.1).goal(2.0),
        row("100-tasks/broadcast", Suite::Broadcast, singly(100), 1.5).goal(3.0),
        row("flood-u64/broadcast", Suite::Broadcast, flood, 2.0).goal(4.0),
        row("flood-arc/broadcast", Suite::Broadcast, flood_of_arcs, 1.0).goal(2.0),
        row("send/watch", Suite::WatchSend, alone, 2.0).goal(4.0),
        row("borrow/watch", Suite::WatchBorrow, alone, 0.7).goal(1.2),
    ]
}

/// `must` is the least ratio to tokio.
fn row(name: &str, suite: Suite, load: Load, must: f64) -> Row {
    let mut row = Row::new("", "", suite, bounded(Async, Mpmc), load);
    row.name = format!("one-to-many/{name}");
    row.beside("tokio", Some(must))
}
