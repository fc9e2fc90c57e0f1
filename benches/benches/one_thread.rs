//! The cost of our own fast paths, for following changes to them. One thread sends a batch of
//! messages singly and receives it, so that the figures do not depend on where the cores are.

#![allow(missing_docs, unused_mut)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use slipring_core::{mpmc, mpsc, spsc};
use std::hint::black_box;

const BATCH: u64 = 256;

fn fast_paths(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("one thread");
    group.throughput(Throughput::Elements(BATCH));
    macro_rules! bench {
        ($name:literal, $ends:expr, $send:ident, $recv:ident) => {
            let (mut sender, mut receiver) = $ends;
            group.bench_function($name, |bencher| {
                bencher.iter(|| {
                    (0..BATCH).for_each(|number| _ = black_box(sender.$send(number)));
                    (0..BATCH).for_each(|number| assert_eq!(receiver.$recv().unwrap(), number));
                });
            });
        };
    }
    let (ring, nodes) = (mpmc::Queue::new(1024), mpmc::UnboundedQueue::new());
    bench!("spsc ring", spsc::bounded(1024), push, pop);
    bench!("spsc nodes", spsc::unbounded(), push, pop);
    bench!("mpsc ring", mpsc::bounded(1024), push, pop);
    bench!("mpmc ring", (&ring, &ring), push, pop);
    bench!("mpmc nodes", (&nodes, &nodes), push, pop);
    bench!(
        "blocking spsc",
        slipring_sync::spsc::bounded(1024),
        send,
        recv
    );
    bench!(
        "blocking mpmc",
        slipring_sync::mpmc::bounded(1024),
        send,
        recv
    );
    bench!(
        "async spsc",
        slipring_async::spsc::bounded(1024),
        try_send,
        try_recv
    );
    group.finish();
}

criterion_group!(benches, fast_paths);
criterion_main!(benches);
