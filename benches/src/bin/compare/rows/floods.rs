//! Long streams of `u64`.

use super::{Row, bounded, stream, unbounded};
use slipring_harness::Facade::{Async, Blocking, Raw};
use slipring_harness::Topology::{Mpmc, Mpsc, Spsc};
use slipring_harness::bulk::SLICE;
use slipring_harness::peers::Suite;
use slipring_harness::{Caller, Kind, Load, Traffic};

pub fn rows() -> Vec<Row> {
    [rings(), singles(), bulk(), crowds()]
        .into_iter()
        .flatten()
        .collect()
}

fn row(topic: &str, suite: Suite, kind: Kind, load: Load) -> Row {
    Row::new("floods", topic, suite, kind, load)
}

fn rings() -> Vec<Row> {
    let ring = |topic: &str, topology, ends, caller| {
        let load = Load {
            caller,
            ..Load::stream(ends, ends)
        };
        row(topic, Suite::Callers, bounded(Raw, topology), load)
    };
    let mut rows = Vec::new();
    for (topic, caller) in [
        ("tight-loop", Caller::TightLoop),
        ("helper", Caller::Helper),
        ("not-inlined", Caller::NotInlined),
    ] {
        rows.push(ring(topic, Spsc, 1, caller).must(1.5).goal(4.0));
    }
    for (topic, ends, caller) in [
        ("tight-loop", 1, Caller::TightLoop),
        ("helper", 1, Caller::Helper),
        ("tight-loop-2-to-2", 2, Caller::TightLoop),
        ("helper-2-to-2", 2, Caller::Helper),
    ] {
        rows.push(ring(topic, Mpmc, ends, caller).must(2.0).goal(5.0));
    }
    rows
}

fn singles() -> Vec<Row> {
    let flood = |kind, must, goal| {
        row("stream", Suite::Singles, kind, stream(kind))
            .must(must)
            .goal(goal)
    };
    let one_thread = |topology| {
        let kind = bounded(Async, topology);
        row("one-thread", Suite::Singles, kind, stream(kind).cores(1))
            .goal(1.2)
            .beside("tokio", None)
    };
    vec![
        flood(unbounded(Raw, Spsc), 5.0, 10.0),
        flood(bounded(Blocking, Spsc), 2.0, 4.0),
        flood(bounded(Blocking, Mpsc), 1.5, 4.0),
        flood(bounded(Blocking, Mpmc), 1.5, 4.0),
        flood(unbounded(Blocking, Spsc), 4.0, 10.0),
        flood(unbounded(Blocking, Mpsc), 1.1, 2.0),
        flood(unbounded(Blocking, Mpmc), 1.1, 2.0),
        flood(bounded(Async, Spsc), 1.2, 2.0).beside("tokio", None),
        one_thread(Spsc).must(0.85),
        one_thread(Mpsc),
        flood(bounded(Async, Mpsc), 1.0, 2.0).beside("tokio", Some(5.0)),
        flood(bounded(Async, Mpmc), 1.0, 2.0),
    ]
}

fn bulk() -> Vec<Row> {
    let blocks = |size| Load::stream(1, 1).traffic(Traffic::Blocks(size));
    let slices = row("slices", Suite::Slices, bounded(Raw, Spsc), blocks(SLICE));
    let batches = |kind| {
        row("batches", Suite::Batches, kind, stream(kind))
            .must(1.5)
            .goal(3.0)
    };
    let mut rows = vec![
        slices.must(1.0).goal(1.3),
        batches(bounded(Blocking, Mpmc)),
        batches(bounded(Async, Mpsc)).beside("tokio batches", None),
    ];
    for size in [64, 4096] {
        let (topic, load) = (format!("pipe-{size}"), blocks(size).capacity(65_536));
        rows.push(
            row(&topic, Suite::Pipes, bounded(Async, Spsc), load)
                .must(1.0)
                .goal(2.0),
        );
    }
    rows
}

/// A thousand tasks wait on one side.
fn crowds() -> Vec<Row> {
    let mut rows = Vec::new();
    for (side, load) in [
        ("senders", Load::stream(1000, 1)),
        ("receivers", Load::stream(1, 1000)),
    ] {
        for capacity in [1, 1024] {
            let (topic, load) = (format!("1000-{side}-{capacity}"), load.capacity(capacity));
            rows.push(row(&topic, Suite::Singles, bounded(Async, Mpmc), load).must(0.9));
        }
    }
    rows
}
