//! The channels that stand in for tokio's mpsc: `growable`, and the one in `slipring-tokio`.

use super::{Row, bounded};
use slipring_harness::Facade::Async;
use slipring_harness::Topology::Mpsc;
use slipring_harness::peers::Suite;
use slipring_harness::{Load, Product, Traffic};
use slipring_report::{CONTROL, US};

/// The plain channel of `slipring-async`.
const FACADE: &str = "facade";

pub fn rows() -> Vec<Row> {
    let small = |senders| Load::stream(senders, 1).capacity(32);
    let ping_pong = small(1).traffic(Traffic::Trip(1));
    let short_lived = small(1).traffic(Traffic::ShortLived).cores(1);
    let mut rows = Vec::new();
    for (topic, suite, load) in [
        ("ping-pong-one-thread", Suite::Everyday, ping_pong.cores(1)),
        ("fan-in-32", Suite::Everyday, small(100)),
        ("actor", Suite::OneshotReply, small(64)),
        ("short-lived-32", Suite::Everyday, short_lived),
        ("stream", Suite::Singles, Load::stream(4, 1)),
        ("one-thread", Suite::Singles, Load::stream(4, 1).cores(1)),
    ] {
        let growable = row(Product::Growable, topic, "growable", suite, load);
        rows.push(growable.beside(FACADE, None));
        let tokio = row(Product::Tokio, topic, "slipring-tokio", suite, load);
        // It may cost 5% more than the channel that it wraps.
        rows.push(tokio.beside(FACADE, Some(1.0 / 1.05)));
    }
    rows
}

fn row(product: Product, topic: &str, name: &str, suite: Suite, load: Load) -> Row {
    let kind = bounded(Async, Mpsc);
    let mut row = Row::of(product, "ports", topic, suite, kind, load);
    row.name = format!("ports/{topic}/{name}");
    row.contenders
        .retain(|each| [US, CONTROL, "tokio"].contains(&each.name));
    let facade = slipring_ours::of(Product::Plain, suite, kind).expect("a plain channel");
    row.contenders
        .push(facade.named(FACADE).uncounted("slipring's own"));
    row
}
