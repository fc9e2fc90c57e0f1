//! What is compared, and the ratio that each row must reach.

use slipring_core::{mpmc, spsc};
use slipring_harness::Traffic::{Idle, Paced, Solo, Stream, Trip};
use slipring_harness::message::Message;
use slipring_harness::threads::{batches, shared, slices};
use slipring_harness::{Contender, Load, blocking, many, peers, raw, task_batches, tasks};

pub struct Scenario {
    pub name: String,
    pub load: Load,
    /// The least ratio of the best peer's time to ours.
    pub must: f64,
    /// slipring comes first.
    pub contenders: Vec<Contender>,
}

const US: &str = "slipring";

pub fn load(senders: u64, receivers: u64) -> Load {
    Load {
        traffic: Stream,
        capacity: 1024,
        senders,
        receivers,
        cores: 2,
        count: 0,
    }
}

fn with(ours: Contender, peers: impl IntoIterator<Item = Contender>) -> Vec<Contender> {
    std::iter::once(ours).chain(peers).collect()
}

/// Us, and the peer of this name.
fn only(all: &[Contender], peer: &str) -> Vec<Contender> {
    all.iter()
        .copied()
        .filter(|(name, _)| [US, peer].contains(name))
        .collect()
}

fn rings<M: Message>() -> Vec<Contender> {
    with(
        raw!(US, M, spsc::bounded, one, one, |tx, m| tx.push(m), |rx| rx
            .pop()),
        peers::rings::<M>(),
    )
}

fn mpmc_rings<M: Message>() -> Vec<Contender> {
    let ours = raw!(
        US,
        M,
        |n| shared(mpmc::Queue::new(n)),
        many,
        many,
        |tx, m| tx.push(m),
        |rx| rx.pop()
    );
    with(ours, peers::mpmc_rings::<M>())
}

const ASYNC_MPMC: Contender = tasks!(US, slipring_async::mpmc::bounded::<u64>, many, many);

pub fn all() -> Vec<Scenario> {
    use {slipring_async as task, slipring_sync as thread};
    let mut rows = Vec::new();
    let mut add = |name: &str, load, must, contenders: &[Contender]| {
        rows.push(Scenario {
            name: name.into(),
            load,
            must,
            contenders: contenders.to_vec(),
        });
    };
    let single = load(1, 1);

    let ring = [rings::<u64>(), vec![peers::heapless()]].concat();
    let nodes = raw!(
        US,
        u64,
        |_| spsc::unbounded(),
        one,
        one,
        |tx, m| {
            tx.push(m);
            Ok(())
        },
        |rx| rx.pop()
    );
    let nodes = with(nodes, peers::nodes());
    let mpmc_ring = mpmc_rings::<u64>();
    let ring_slices: Contender = (US, |load| {
        let (mut tx, mut rx) = spsc::bounded(load.capacity);
        slices(
            load,
            move |from| tx.push_slice(from),
            move |to| rx.pop_slice(to),
        )
    });
    add("ring/stream", single, 2.0, &ring);
    add(
        "ring/slices",
        single,
        1.0,
        &with(ring_slices, peers::ring_slices()),
    );
    add("nodes/stream", single, 4.0, &nodes);
    add("mpmc-ring/1x1", single, 1.2, &mpmc_ring);
    add("mpmc-ring/2x2", load(2, 2), 1.2, &mpmc_ring);

    let sync_spsc = with(
        blocking!(US, u64, thread::spsc::bounded, one, one),
        peers::blocking_spsc(),
    );
    let sync_mpsc = with(
        blocking!(US, u64, thread::mpsc::bounded, many, one),
        peers::blocking_mpsc(),
    );
    let sync_mpmc = with(
        blocking!(US, u64, thread::mpmc::bounded, many, many),
        peers::blocking_mpmc(),
    );
    add("blocking/spsc", single, 4.0, &sync_spsc);
    add("blocking/mpsc", load(4, 1), 1.2, &sync_mpsc);
    add("blocking/mpmc", load(4, 4), 1.2, &sync_mpmc);
    for (name, load, must, ours) in [
        (
            "unbounded/spsc",
            single,
            2.5,
            blocking!(US, u64, |_| thread::spsc::unbounded(), one, one),
        ),
        (
            "unbounded/mpsc",
            load(4, 1),
            1.0,
            blocking!(US, u64, |_| thread::mpsc::unbounded(), many, one),
        ),
        (
            "unbounded/mpmc",
            load(4, 4),
            1.0,
            blocking!(US, u64, |_| thread::mpmc::unbounded(), many, many),
        ),
    ] {
        add(
            name,
            load,
            must,
            &with(
                ours,
                peers::blocking_unbounded(load.senders, load.receivers),
            ),
        );
    }

    let async_spsc = with(
        tasks!(US, task::spsc::bounded::<u64>, one, one),
        peers::async_spsc(),
    );
    let async_mpsc = with(
        tasks!(US, task::mpsc::bounded::<u64>, many, one),
        peers::async_mpsc(),
    );
    let local = Load { cores: 1, ..single };
    add("async/spsc", single, 1.2, &async_spsc);
    add("async/mpsc", load(4, 1), 1.0, &async_mpsc);
    add(
        "async/mpmc",
        load(4, 4),
        1.0,
        &with(ASYNC_MPMC, peers::async_mpmc()),
    );
    add("async/one-thread", local, 0.8, &async_spsc);
    add("tokio/mpsc", load(4, 1), 5.0, &only(&async_mpsc, "tokio"));
    add("tokio/one-thread", local, 4.0, &only(&async_spsc, "tokio"));

    let thread_batches: Contender = (US, |load| {
        let (tx, rx) = thread::mpmc::bounded(load.capacity);
        let senders = many(tx, load.senders)
            .into_iter()
            .map(|tx| move |batch: &mut Vec<u64>| tx.send_many(batch).unwrap());
        let receivers = many(rx, load.receivers).into_iter();
        let receivers = receivers
            .map(|rx| move |batch: &mut Vec<u64>, limit| _ = rx.recv_many(batch, limit).unwrap());
        batches(load, senders.collect(), receivers.collect())
    });
    let task_batches = task_batches!(US, task::mpsc::bounded::<u64>, |tx, batch| tx
        .send_many(&mut batch)
        .await
        .unwrap());
    let pipe: Contender = (US, |load| {
        let (tx, rx) = task::spsc::bounded(load.capacity);
        tasks::pipe(load, tx.into_writer(), rx.into_reader())
    });
    add(
        "batch/mpmc",
        load(4, 4),
        3.0,
        &[thread_batches, ("our single sends", sync_mpmc[0].1)],
    );
    add(
        "batch/mpsc",
        load(4, 1),
        1.0,
        &[task_batches, peers::tokio_batches()],
    );
    add(
        "pipe",
        Load {
            capacity: 65_536,
            ..single
        },
        2.0,
        &[pipe, peers::simplex()],
    );

    for (kind, all, slack, solo_peer) in [
        ("ring", &ring, 1.1, "rtrb"),
        ("nodes", &nodes, 1.1, "SegQueue"),
        ("mpmc-ring", &mpmc_ring, 1.3, "ArrayQueue"),
        ("blocking-spsc", &sync_spsc, 1.1, "crossbeam"),
        ("blocking-mpsc", &sync_mpsc, 1.3, "crossbeam"),
        ("blocking-mpmc", &sync_mpmc, 1.3, "crossbeam"),
        ("async-spsc", &async_spsc, 1.1, ""),
        ("async-mpsc", &async_mpsc, 1.3, ""),
    ] {
        add(
            &format!("guard/trip/{kind}"),
            Load {
                traffic: Trip(1),
                ..single
            },
            1.0 / slack,
            all,
        );
        add(
            &format!("guard/burst/{kind}"),
            Load {
                traffic: Trip(16),
                ..single
            },
            1.0 / slack,
            all,
        );
        if !solo_peer.is_empty() {
            add(
                &format!("guard/solo/{kind}"),
                Load {
                    traffic: Solo,
                    ..single
                },
                0.8,
                &only(all, solo_peer),
            );
        }
    }
    for (kind, all, load) in [
        ("spsc", &sync_spsc, single),
        ("mpmc", &sync_mpmc, load(4, 4)),
    ] {
        add(
            &format!("guard/one-core/{kind}"),
            Load { cores: 1, ..load },
            1.0,
            &only(all, "crossbeam"),
        );
        for micros in [1, 10, 100] {
            add(
                &format!("guard/paced-{micros}us/{kind}"),
                Load {
                    traffic: Paced(micros),
                    ..single
                },
                1.0 / 1.2,
                all,
            );
        }
    }
    for capacity in [1, 16, 65_536] {
        // gil's MPMC ring needs at least two cells.
        let mpmc_ring = if capacity == 1 {
            only(&mpmc_ring, "ArrayQueue")
        } else {
            mpmc_ring.clone()
        };
        for (kind, all) in [
            ("ring", &rings::<u64>()),
            ("mpmc-ring", &mpmc_ring),
            ("blocking-spsc", &sync_spsc),
        ] {
            add(
                &format!("guard/capacity-{capacity}/{kind}"),
                Load { capacity, ..single },
                0.9,
                all,
            );
        }
    }
    for (message, ring, mpmc_ring) in [
        ("1-byte", rings::<u8>(), mpmc_rings::<u8>()),
        ("64-bytes", rings::<[u64; 8]>(), mpmc_rings::<[u64; 8]>()),
        ("256-bytes", rings::<[u64; 32]>(), mpmc_rings::<[u64; 32]>()),
        ("box", rings::<Box<u64>>(), mpmc_rings::<Box<u64>>()),
    ] {
        add(&format!("guard/{message}/ring"), single, 0.9, &ring);
        add(
            &format!("guard/{message}/mpmc-ring"),
            single,
            0.9,
            &mpmc_ring,
        );
    }

    // These rows compare slipring with itself, or with a fixed bound.
    let ten: Contender = ("10 tasks", |load| {
        ASYNC_MPMC.1(&Load {
            senders: load.senders.min(10),
            receivers: load.receivers.min(10),
            ..*load
        })
    });
    add(
        "guard/1000-senders",
        Load {
            capacity: 16,
            ..load(1000, 1)
        },
        1.0 / 3.0,
        &[ASYNC_MPMC, ten],
    );
    add(
        "guard/1000-receivers",
        Load {
            capacity: 16,
            ..load(1, 1000)
        },
        1.0 / 3.0,
        &[ASYNC_MPMC, ten],
    );
    let tenfold: Contender = (US, |load| {
        mpmc_rings::<u64>()[0].1(&Load {
            count: load.count * 10,
            ..*load
        })
    });
    add(
        "guard/tenfold/mpmc-ring",
        single,
        0.8,
        &[tenfold, ("a tenth as many", mpmc_ring[0].1)],
    );
    let bound: Contender = ("the bound of 2 ms", |_| slipring_harness::Sample {
        time: 2e6,
        cpu: 2e6,
        p99: None,
    });
    add(
        "guard/idle/spsc",
        Load {
            traffic: Idle(1000),
            ..single
        },
        1.0,
        &[sync_spsc[0], bound],
    );
    rows
}
