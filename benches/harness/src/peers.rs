//! The peers, each in the flavour that suits the job best.

use crate::message::Message;
use crate::threads::{shared, slices};
use crate::{Contender, blocking, raw, task_batches, tasks};
use ringbuf::traits::{Consumer, Producer, Split};
use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};

/// No queue at all: one word, which holds the last number plus one. Only for trips of one.
pub fn word() -> Contender {
    #[derive(Default)]
    #[repr(align(128))]
    struct Word(AtomicU64);
    raw!(
        "one word",
        u64,
        |_| {
            let (tx, rx) = shared(Word::default());
            (tx, (rx, 0))
        },
        one,
        one,
        |tx, m| {
            tx.0.store(m + 1, Ordering::Relaxed);
            Ok(())
        },
        |rx| (rx.0.0.load(Ordering::Relaxed) > rx.1).then(|| {
            rx.1 += 1;
            rx.1 - 1
        })
    )
}

/// SPSC rings.
pub fn rings<M: Message>() -> Vec<Contender> {
    vec![
        raw!(
            "rtrb",
            M,
            rtrb::RingBuffer::new,
            one,
            one,
            |tx, m| tx.push(m).map_err(|rtrb::PushError::Full(m)| m),
            |rx| rx.pop().ok()
        ),
        raw!(
            "ringbuf",
            M,
            |n| ringbuf::HeapRb::new(n).split(),
            one,
            one,
            |tx, m| tx.try_push(m),
            |rx| rx.try_pop()
        ),
        raw!(
            "gil",
            M,
            |n| gil::spsc::channel(NonZero::new(n).unwrap()),
            one,
            one,
            |tx, m| tx.try_send(m),
            |rx| rx.try_recv()
        ),
    ]
}

/// heapless, whose size is fixed when it is compiled: 1,024 slots.
pub fn heapless() -> Contender {
    raw!(
        "heapless",
        u64,
        |_| Box::leak(Box::new(heapless::spsc::Queue::<u64, 1024>::new())).split(),
        one,
        one,
        |tx, m| tx.enqueue(m),
        |rx| rx.dequeue()
    )
}

/// SPSC rings that move slices.
pub fn ring_slices() -> Vec<Contender> {
    vec![
        ("rtrb", |load| {
            let (mut tx, mut rx) = rtrb::RingBuffer::new(load.capacity);
            slices(
                load,
                move |from| tx.push_partial_slice(from).0.len(),
                move |to| rx.pop_partial_slice(to).0.len(),
            )
        }),
        ("ringbuf", |load| {
            let (mut tx, mut rx) = ringbuf::HeapRb::new(load.capacity).split();
            slices(
                load,
                move |from| tx.push_slice(from),
                move |to| rx.pop_slice(to),
            )
        }),
    ]
}

/// Unbounded queues.
pub fn nodes() -> Vec<Contender> {
    vec![
        raw!(
            "SegQueue",
            u64,
            |_| shared(crossbeam_queue::SegQueue::new()),
            many,
            many,
            |tx, m| {
                tx.push(m);
                Ok(())
            },
            |rx| rx.pop()
        ),
        raw!(
            "rapidfire",
            u64,
            |_| rapidfire::unbounded(),
            many,
            many,
            |tx, m| tx.try_send(m).map_err(|_| m),
            |rx| rx.try_recv().ok()
        ),
    ]
}

/// MPMC rings.
pub fn mpmc_rings<M: Message>() -> Vec<Contender> {
    vec![
        raw!(
            "ArrayQueue",
            M,
            |n| shared(crossbeam_queue::ArrayQueue::new(n)),
            many,
            many,
            |tx, m| tx.push(m),
            |rx| rx.pop()
        ),
        raw!(
            "gil",
            M,
            |n| gil::mpmc::channel(NonZero::new(n).unwrap()),
            many,
            many,
            |tx, m| tx.try_send(m),
            |rx| rx.try_recv()
        ),
    ]
}

/// Bounded blocking channels for many senders and receivers.
pub fn blocking_mpmc() -> Vec<Contender> {
    vec![
        blocking!("crossbeam", u64, crossbeam_channel::bounded, many, many),
        blocking!("flume", u64, flume::bounded, many, many),
        blocking!("kanal", u64, kanal::bounded, many, many),
        blocking!(
            "crossfire",
            u64,
            crossfire::mpmc::bounded_blocking,
            many,
            many
        ),
        blocking!("fibre", u64, fibre::mpmc::bounded, many, many),
    ]
}

/// Bounded blocking channels for one receiver.
pub fn blocking_mpsc() -> Vec<Contender> {
    let mut all = blocking_mpmc();
    all.extend([
        blocking!("std", u64, std::sync::mpsc::sync_channel, many, one),
        blocking!(
            "crossfire mpsc",
            u64,
            crossfire::mpsc::bounded_blocking,
            many,
            one
        ),
        blocking!("fibre mpsc", u64, fibre::mpsc::bounded, many, one),
        blocking!(
            "chenal mpsc",
            u64,
            chenal::mpsc::channel::<u64>,
            many,
            one,
            |tx, m| assert!(tx.send_blocking(m).is_ok()),
            |rx| rx.recv_blocking().unwrap()
        ),
    ]);
    all
}

/// Bounded blocking channels for one sender and one receiver.
pub fn blocking_spsc() -> Vec<Contender> {
    let mut all = blocking_mpsc();
    all.extend([
        blocking!(
            "crossfire spsc",
            u64,
            crossfire::spsc::bounded_blocking,
            one,
            one
        ),
        blocking!("fibre spsc", u64, fibre::spsc::bounded_sync, one, one),
    ]);
    all
}

/// Unbounded blocking channels, for as many `senders` and `receivers`.
pub fn blocking_unbounded(senders: u64, receivers: u64) -> Vec<Contender> {
    let mut all = vec![
        blocking!(
            "crossbeam",
            u64,
            |_| crossbeam_channel::unbounded(),
            many,
            many
        ),
        blocking!("flume", u64, |_| flume::unbounded(), many, many),
        blocking!("kanal", u64, |_| kanal::unbounded(), many, many),
        blocking!(
            "crossfire",
            u64,
            |_| crossfire::mpmc::unbounded_blocking(),
            many,
            many
        ),
        blocking!("fibre", u64, |_| fibre::mpmc::unbounded(), many, many),
    ];
    if senders == 1 && receivers == 1 {
        all.push(blocking!(
            "crossfire spsc",
            u64,
            |_| crossfire::spsc::unbounded_blocking(),
            one,
            one
        ));
    }
    if receivers == 1 {
        all.push(blocking!(
            "crossfire mpsc",
            u64,
            |_| crossfire::mpsc::unbounded_blocking(),
            many,
            one
        ));
        all.push(blocking!(
            "std",
            u64,
            |_| std::sync::mpsc::channel(),
            many,
            one
        ));
        all.push(blocking!(
            "fibre mpsc",
            u64,
            |_| fibre::mpsc::unbounded(),
            many,
            one
        ));
    }
    all
}

/// Async channels for many senders and receivers.
pub fn async_mpmc() -> Vec<Contender> {
    vec![
        tasks!("async-channel", async_channel::bounded::<u64>, many, many),
        tasks!("kanal", kanal::bounded_async::<u64>, many, many),
        tasks!(
            "crossfire",
            crossfire::mpmc::bounded_async::<u64>,
            many,
            many
        ),
        tasks!("fibre", fibre::mpmc::bounded_async::<u64>, many, many),
        tasks!("rapidfire", rapidfire::bounded::<u64>, many, many),
    ]
}

/// Async channels for one receiver.
pub fn async_mpsc() -> Vec<Contender> {
    let mut all = async_mpmc();
    all.extend([
        tasks!("tokio", tokio::sync::mpsc::channel::<u64>, many, one),
        tasks!("tachyonix", tachyonix::channel::<u64>, many, one),
        tasks!("chenal mpsc", chenal::mpsc::channel::<u64>, many, one),
        tasks!(
            "crossfire mpsc",
            crossfire::mpsc::bounded_async::<u64>,
            many,
            one
        ),
        tasks!("fibre mpsc", fibre::mpsc::bounded_async::<u64>, many, one),
        tasks!("rapidfire mpsc", rapidfire::mpsc::bounded::<u64>, many, one),
    ]);
    all
}

/// Async channels for one sender and one receiver.
pub fn async_spsc() -> Vec<Contender> {
    let mut all = async_mpsc();
    all.extend([
        tasks!(
            "crossfire spsc",
            crossfire::spsc::bounded_async::<u64>,
            one,
            one
        ),
        tasks!("fibre spsc", fibre::spsc::bounded_async::<u64>, one, one),
    ]);
    all
}

/// tokio's `recv_many`, fed through `reserve_many`.
pub fn tokio_batches() -> Contender {
    task_batches!("tokio", tokio::sync::mpsc::channel::<u64>, |tx, batch| {
        let permits = tx.reserve_many(batch.len()).await.unwrap();
        permits
            .zip(batch.drain(..))
            .for_each(|(permit, number)| permit.send(number));
    })
}

/// tokio's byte pipe.
pub fn simplex() -> Contender {
    ("tokio simplex", |load| {
        let (reader, writer) = tokio::io::simplex(load.capacity);
        tasks::pipe(load, writer, reader)
    })
}
