//! Queues that never wait.

use crate::message::Message;
use crate::threads::{shared, slices};
use crate::{Contender, raw};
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
pub fn nodes<M: Message>() -> Vec<Contender> {
    vec![
        raw!(
            "SegQueue",
            M,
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
            M,
            |_| rapidfire::unbounded(),
            many,
            many,
            |tx, m| tx.try_send(m).map_err(rapidfire::TrySendError::into_inner),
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
