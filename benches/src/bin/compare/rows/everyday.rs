//! Small, short-lived, nearly empty channels, where most messages wake a sleeper.

use super::{Row, bounded, unbounded};
use slipring_harness::Facade::{Async, Blocking};
use slipring_harness::Topology::{Mpmc, Mpsc, Spsc};
use slipring_harness::peers::{self, Suite};
use slipring_harness::{Kind, Load, Traffic};

pub fn rows() -> Vec<Row> {
    [tasks(), short_lived(), threads()]
        .into_iter()
        .flatten()
        .collect()
}

fn load(senders: u64, receivers: u64, traffic: Traffic) -> Load {
    Load::stream(senders, receivers)
        .traffic(traffic)
        .capacity(32)
}

fn row_of(suite: Suite, topic: &str, kind: Kind, load: Load) -> Row {
    Row::new("everyday", topic, suite, kind, load).goal(1.2)
}

fn row(topic: &str, kind: Kind, load: Load) -> Row {
    row_of(Suite::Everyday, topic, kind, load)
}

fn tasks() -> Vec<Row> {
    let (mpsc, mut rows) = (bounded(Async, Mpsc), Vec::new());
    for (topic, workers) in [("ping-pong-one-thread", 1), ("ping-pong", 2)] {
        for topology in [Spsc, Mpsc, Mpmc] {
            let load = load(1, 1, Traffic::Trip(1)).cores(workers);
            let mut row = row(topic, bounded(Async, topology), load)
                .must(0.9)
                .goal(1.1);
            if topology == Mpmc {
                // tokio has no mpmc channel, but its mpsc serves two tasks.
                let peers = peers::of(Suite::Everyday, mpsc, &load);
                let tokio = peers.into_iter().filter(|peer| peer.name == "tokio");
                row.contenders.extend(tokio);
            }
            rows.push(row);
        }
    }
    for (topic, tasks, tokens) in [
        ("tokens-1", 300, 1),
        ("tokens-16", 300, 16),
        ("tokens-250", 300, 250),
        ("tokens-among-1000", 1000, 250),
    ] {
        let load = load(tasks, tasks, Traffic::Tokens(tokens));
        rows.push(row(topic, mpsc, load).must(0.9));
    }
    for (capacity, must) in [(1, 0.9), (32, 0.95), (1024, 0.9)] {
        let load = load(100, 1, Traffic::Stream).capacity(capacity);
        rows.push(row(&format!("fan-in-{capacity}"), mpsc, load).must(must));
    }
    let clients = load(64, 1, Traffic::Stream);
    let actor = row_of(Suite::BoundedReply, "actor-bounded-reply", mpsc, clients);
    rows.push(actor.must(0.9).beside("tokio oneshot", None));
    let beside_tokio = |row: Row| row.beside("tokio", Some(1.0));
    let actor = row_of(Suite::OneshotReply, "actor", mpsc, clients);
    let actor = actor.must(0.95).beside("tokio", Some(1.5));
    rows.into_iter().map(beside_tokio).chain([actor]).collect()
}

fn short_lived() -> Vec<Row> {
    let (load, mut rows) = (load(1, 1, Traffic::ShortLived).cores(1), Vec::new());
    for (facade, peer) in [(Blocking, "crossbeam"), (Async, "tokio")] {
        for capacity in [1, 32] {
            let topic = format!("short-lived-{capacity}");
            let row = row(&topic, bounded(facade, Mpsc), load.capacity(capacity));
            rows.push(row.must(0.9).beside(peer, Some(1.0)));
        }
        let row = row("short-lived", unbounded(facade, Mpsc), load).must(0.9);
        rows.push(row.beside(peer, (facade == Blocking).then_some(1.0)));
    }
    rows
}

fn threads() -> Vec<Row> {
    let [spsc, mpsc, mpmc] = [Spsc, Mpsc, Mpmc].map(|topology| bounded(Blocking, topology));
    let mut rows = Vec::new();
    for kind in [spsc, mpsc] {
        // A round must span many of the scheduler's time slices.
        let row = row("busy-cores", kind, load(1, 1, Traffic::Crowded)).span(50);
        rows.push(row.beside("flume", Some(0.5)));
    }
    for micros in [20, 200] {
        let load = load(1, 1, Traffic::Moderate(micros));
        let row = row(&format!("receiver-cpu-{micros}us"), mpsc, load);
        rows.push(row.goal(1.0).beside("std", Some(0.75)));
    }
    rows.extend([
        row("waiting-cpu", mpmc, load(1, 4, Traffic::Trickle(200))).must(0.8),
        row("idle-pool", mpmc, load(1, 200, Traffic::IdlePool)).must(0.7),
        row("busy-pool", mpmc, load(1, 8, Traffic::BusyPool(2))).beside("crossbeam", Some(1.0)),
    ]);
    let three = load(3, 1, Traffic::Stream);
    let select = |capacity| {
        let topic = format!("select-{capacity}");
        row_of(Suite::Select, &topic, mpsc, three.capacity(capacity))
    };
    rows.push(select(1).beside("crossbeam", Some(0.8)));
    rows.push(select(256).must(0.8).beside("crossbeam", Some(1.5)));
    let one_ready = load(1, 1000, Traffic::OneReady).cores(1);
    let list = row_of(Suite::SelectList, "select-1000-arms", mpmc, one_ready);
    rows.push(list.beside("crossbeam", None));
    for (capacity, must) in [(0, 0.9), (1, 0.8)] {
        let topic = format!("hand-over-{capacity}");
        rows.push(row(&topic, mpsc, three.capacity(capacity)).must(must));
    }
    rows
}
