//! One-way latency at steady rates, on every kind.

use super::{Row, kinds};
use slipring_harness::peers::Suite;
use slipring_harness::{Facade, Kind, Load, Payload, Traffic};
use slipring_report::Best;

/// The nanoseconds from one message to the next, and the milliseconds of a round.
const GAPS: [(u64, u64); 7] = [
    (20, 3),
    (50, 3),
    (150, 3),
    (400, 3),
    (1_000, 3),
    (10_000, 4),
    (100_000, 13),
];

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for kind in kinds() {
        for (size, payload) in [(8, Payload::Word), (256, Payload::Bytes256)] {
            for (gap, millis) in GAPS {
                rows.push(row(kind, gap, size, payload).span(millis));
            }
        }
    }
    rows
}

fn row(kind: Kind, gap: u64, size: usize, payload: Payload) -> Row {
    let topic = match gap {
        ..1000 => format!("{gap}ns-{size}-bytes"),
        _ => format!("{}us-{size}-bytes", gap / 1000),
    };
    let load = Load::stream(1, 1)
        .traffic(Traffic::Steady(gap))
        .payload(payload);
    let mut row = Row::new("latency", &topic, Suite::Latency, kind, load).goal(1.0);
    if gap >= 1000 {
        // There is time to sleep, and a peer that spins in place of that is no fair bar.
        row.target.best = Best::NoMoreCpu;
        row.must(1.0 / 1.2)
    } else if kind.0 == Facade::Raw {
        row.must(0.8)
    } else {
        row.must(0.9)
    }
}
