//! What is compared, and the ratio that each row must reach.

use crate::kinds::{self, Facade, Kind, US, load, with};
use slipring_harness::Traffic::{Idle, Paced, Solo, Trip};
use slipring_harness::threads::{batches, slices};
use slipring_harness::{Contender, Load, Sample, many, peers, task_batches, tasks};

pub struct Scenario {
    /// `topic/kind`. The topics of the guards start with `guard/`.
    pub name: String,
    pub load: Load,
    /// The least ratio of the best peer's time to ours, and the one to aim for.
    pub must: f64,
    pub goal: Option<f64>,
    /// slipring comes first.
    pub contenders: Vec<Contender>,
    pub against: Against,
}

/// How the last contender's run differs, in the rows that compare slipring with itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Against {
    Peers,
    TenTasks,
    /// It moves a tenth as many messages.
    Tenth,
    /// The same, and the figure is the bytes allocated.
    TenthInMemory,
}

fn row(name: &str, load: Load, must: f64, contenders: Vec<Contender>) -> Scenario {
    Scenario {
        name: name.into(),
        load,
        must,
        goal: None,
        contenders,
        against: Against::Peers,
    }
}

fn find<'a>(kinds: &'a [Kind], name: &str) -> &'a Kind {
    kinds.iter().find(|kind| kind.name == name).expect("a kind")
}

/// The contender of this name, among those of a kind.
fn peer(kinds: &[Kind], kind: &str, name: &str) -> Contender {
    let mut all = find(kinds, kind).contenders.iter();
    *all.find(|peer| peer.0 == name).expect("a peer")
}

pub fn all() -> Vec<Scenario> {
    let mut kinds = kinds::all::<u64>();
    let guards = guards(&kinds);
    // heapless fixes its capacity and its type when it is compiled.
    kinds[0].contenders.push(peers::heapless());
    [streams(&kinds), bulk(&kinds), scaling(&kinds), guards]
        .into_iter()
        .flatten()
        .collect()
}

fn streams(kinds: &[Kind]) -> Vec<Scenario> {
    let one_thread = Some(Load {
        cores: 1,
        ..load(1, 1)
    });
    let mut rows = Vec::new();
    for (topic, name, load, must, goal) in [
        ("stream", "raw-spsc", None, 2.0, 4.0),
        ("stream", "raw-spsc-unbounded", None, 4.0, 10.0),
        ("stream", "raw-mpmc", None, 1.2, 2.5),
        ("2-to-2", "raw-mpmc", Some(load(2, 2)), 1.2, 2.5),
        ("stream", "blocking-spsc", None, 4.0, 8.0),
        ("stream", "blocking-mpsc", None, 1.2, 2.5),
        ("stream", "blocking-mpmc", None, 1.2, 2.5),
        ("stream", "blocking-spsc-unbounded", None, 2.5, 6.0),
        ("stream", "blocking-mpsc-unbounded", None, 1.0, 2.0),
        ("stream", "blocking-mpmc-unbounded", None, 1.0, 2.0),
        ("stream", "async-spsc", None, 1.2, 3.0),
        ("stream", "async-mpsc", None, 1.0, 2.0),
        ("stream", "async-mpmc", None, 1.0, 2.0),
        ("one-thread", "async-spsc", one_thread, 0.8, 1.2),
    ] {
        let kind = find(kinds, name);
        let row = row(
            &format!("{topic}/{name}"),
            load.unwrap_or(kind.load),
            must,
            kind.contenders.clone(),
        );
        rows.push(Scenario {
            goal: Some(goal),
            ..row
        });
    }
    for (topic, name, load, must) in [
        ("tokio", "async-mpsc", None, 5.0),
        ("tokio-one-thread", "async-spsc", one_thread, 4.0),
    ] {
        let pair = [US, "tokio"].map(|who| peer(kinds, name, who));
        rows.push(row(
            &format!("{topic}/{name}"),
            load.unwrap_or(find(kinds, name).load),
            must,
            pair.into(),
        ));
    }
    rows
}

/// Slices, batches and bytes.
fn bulk(kinds: &[Kind]) -> Vec<Scenario> {
    let ring_slices: Contender = (US, |load| {
        let (mut tx, mut rx) = slipring_core::spsc::bounded(load.capacity);
        slices(
            load,
            move |from| tx.push_slice(from),
            move |to| rx.pop_slice(to),
        )
    });
    let thread_batches: Contender = (US, |load| {
        let (tx, rx) = slipring_sync::mpmc::bounded(load.capacity);
        let senders = many(tx, load.senders).into_iter();
        let senders = senders.map(|tx| move |batch: &mut Vec<u64>| tx.send_many(batch).unwrap());
        let receivers = many(rx, load.receivers).into_iter();
        let receivers = receivers
            .map(|rx| move |batch: &mut Vec<u64>, limit| _ = rx.recv_many(batch, limit).unwrap());
        batches(load, senders.collect(), receivers.collect())
    });
    let task_batches = task_batches!(US, slipring_async::mpsc::bounded::<u64>, |tx, batch| tx
        .send_many(&mut batch)
        .await
        .unwrap());
    fn pipes<const BLOCK: usize>() -> Scenario {
        let ours: Contender = (US, |load| {
            let (tx, rx) = slipring_async::spsc::bounded(load.capacity);
            tasks::pipe::<BLOCK>(load, tx.into_writer(), rx.into_reader())
        });
        let load = Load {
            capacity: 65_536,
            ..load(1, 1)
        };
        row(
            &format!("pipe-{BLOCK}/async-spsc"),
            load,
            2.0,
            vec![ours, peers::simplex::<BLOCK>()],
        )
    }
    let singles = ("slipring, singly", peer(kinds, "blocking-mpmc", US).1);
    vec![
        Scenario {
            goal: Some(1.3),
            ..row(
                "slices/raw-spsc",
                load(1, 1),
                1.0,
                with(ring_slices, peers::ring_slices()),
            )
        },
        row(
            "batch/blocking-mpmc",
            load(4, 4),
            3.0,
            vec![thread_batches, singles],
        ),
        row(
            "batch/async-mpsc",
            load(4, 1),
            1.0,
            vec![task_batches, peers::tokio_batches()],
        ),
        pipes::<64>(),
        pipes::<4096>(),
    ]
}

/// The rows that compare slipring with itself.
fn scaling(kinds: &[Kind]) -> Vec<Scenario> {
    let mut rows = Vec::new();
    let mut add = |name: String, kind: &Kind, load, must, other, against| {
        let ours = kind.contenders[0];
        rows.push(Scenario {
            against,
            ..row(&name, load, must, vec![ours, (other, ours.1)])
        });
    };
    for (side, load) in [("senders", load(1000, 1)), ("receivers", load(1, 1000))] {
        for capacity in [1, 1024] {
            let name = format!("1000-{side}-capacity-{capacity}/async-mpmc");
            add(
                name,
                find(kinds, "async-mpmc"),
                Load { capacity, ..load },
                1.0 / 3.0,
                "slipring, 10 tasks",
                Against::TenTasks,
            );
        }
    }
    for kind in kinds {
        let name = |topic| format!("guard/{topic}/{}", kind.name);
        add(
            name("tenfold"),
            kind,
            kind.load,
            0.8,
            "slipring, a tenth",
            Against::Tenth,
        );
        if kind.bounded {
            add(
                name("tenfold-memory"),
                kind,
                kind.load,
                0.9,
                "slipring, a tenth",
                Against::TenthInMemory,
            );
        }
    }
    rows
}

/// What throughput must not be bought with, on every kind that it applies to.
fn guards(kinds: &[Kind]) -> Vec<Scenario> {
    let sizes = [
        ("1-byte", kinds::all::<u8>()),
        ("64-bytes", kinds::all::<[u64; 8]>()),
        ("256-bytes", kinds::all::<[u64; 32]>()),
        ("box", kinds::all::<Box<u64>>()),
    ];
    let two_ms: Contender = ("the bound of 2 ms", |_| Sample {
        time: 2e6,
        cpu: 2e6,
        p99: None,
    });
    let mut rows = Vec::new();
    for kind in kinds {
        let mut add = |topic: &str, load, must, contenders| {
            rows.push(row(
                &format!("guard/{topic}/{}", kind.name),
                load,
                must,
                contenders,
            ));
        };
        let (ours, all) = (kind.contenders[0], || kind.contenders.clone());
        let pair = |traffic| Load {
            traffic,
            ..load(1, 1)
        };
        let slack = if kind.spsc { 1.1 } else { 1.3 };
        add("trip", pair(Trip(1)), 1.0 / slack, all());
        add("burst", pair(Trip(16)), 1.0 / slack, all());
        for micros in [1, 10, 100] {
            add(
                &format!("paced-{micros}us"),
                pair(Paced(micros)),
                1.0 / 1.2,
                all(),
            );
        }
        let model = match (kind.facade, kind.bounded) {
            (Facade::Raw, true) if kind.spsc => peer(kinds, "raw-spsc", "rtrb"),
            (Facade::Raw, true) => peer(kinds, "raw-mpmc", "ArrayQueue"),
            (Facade::Raw, false) => peer(kinds, "raw-mpmc-unbounded", "SegQueue"),
            (_, true) => peer(kinds, "blocking-mpmc", "crossbeam"),
            (_, false) => peer(kinds, "blocking-mpmc-unbounded", "crossbeam"),
        };
        add("solo", pair(Solo), 0.8, vec![ours, model]);
        if kind.facade == Facade::Blocking {
            add(
                "one-core",
                Load {
                    cores: 1,
                    ..kind.load
                },
                1.0,
                vec![ours, model],
            );
        }
        for capacity in [1, 16, 65_536].into_iter().filter(|_| kind.bounded) {
            let mut all = all();
            // With one cell gil's MPMC ring hangs, and crossfire's blocking channel may.
            let blocking = kind.facade == Facade::Blocking;
            let hangs = |name| name == "gil" || (blocking && name == "crossfire");
            all.retain(|peer| capacity > 1 || kind.spsc || !hangs(peer.0));
            add(
                &format!("capacity-{capacity}"),
                Load {
                    capacity,
                    ..kind.load
                },
                0.9,
                all,
            );
        }
        for (size, kinds) in &sizes {
            add(
                size,
                kind.load,
                0.9,
                find(kinds, &kind.name).contenders.clone(),
            );
        }
        if kind.facade != Facade::Raw {
            add("idle", pair(Idle), 1.0, vec![ours, two_ms]);
        }
    }
    rows
}
