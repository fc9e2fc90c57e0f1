//! Channels for tasks.

use crate::message::Message;
use crate::{Contender, task_batches, tasks};

/// Async channels for many senders and receivers.
pub fn async_mpmc<M: Message>() -> Vec<Contender> {
    vec![
        tasks!("async-channel", M, async_channel::bounded::<M>, many, many),
        tasks!("kanal", M, kanal::bounded_async::<M>, many, many),
        tasks!(
            "crossfire",
            M,
            crossfire::mpmc::bounded_async::<M>,
            many,
            many
        ),
        tasks!("fibre", M, fibre::mpmc::bounded_async::<M>, many, many),
        tasks!("rapidfire", M, rapidfire::bounded::<M>, many, many),
    ]
}

/// Async channels for one receiver.
pub fn async_mpsc<M: Message>() -> Vec<Contender> {
    let mut all = async_mpmc::<M>();
    all.extend([
        tasks!("tokio", M, tokio::sync::mpsc::channel::<M>, many, one),
        tasks!("tachyonix", M, tachyonix::channel::<M>, many, one),
        tasks!("chenal mpsc", M, chenal::mpsc::channel::<M>, many, one),
        tasks!(
            "crossfire mpsc",
            M,
            crossfire::mpsc::bounded_async::<M>,
            many,
            one
        ),
        tasks!("fibre mpsc", M, fibre::mpsc::bounded_async::<M>, many, one),
        tasks!(
            "rapidfire mpsc",
            M,
            rapidfire::mpsc::bounded::<M>,
            many,
            one
        ),
    ]);
    all
}

/// Async channels for one sender and one receiver.
pub fn async_spsc<M: Message>() -> Vec<Contender> {
    let mut all = async_mpsc::<M>();
    all.extend([
        tasks!(
            "crossfire spsc",
            M,
            crossfire::spsc::bounded_async::<M>,
            one,
            one
        ),
        tasks!("fibre spsc", M, fibre::spsc::bounded_async::<M>, one, one),
    ]);
    all
}

/// Unbounded async channels, for as many `receivers`.
pub fn async_unbounded<M: Message>(receivers: u64) -> Vec<Contender> {
    let mut all = vec![
        tasks!(
            "async-channel",
            M,
            |_| async_channel::unbounded::<M>(),
            many,
            many
        ),
        tasks!("kanal", M, |_| kanal::unbounded_async::<M>(), many, many),
        tasks!("rapidfire", M, |_| rapidfire::unbounded::<M>(), many, many),
        tasks!(
            "crossfire",
            M,
            |_| crossfire::mpmc::unbounded_async::<M>(),
            many,
            many,
            |tx, m| tx.send(m)
        ),
    ];
    if receivers == 1 {
        all.push(tasks!(
            "tokio",
            M,
            |_| tokio::sync::mpsc::unbounded_channel::<M>(),
            many,
            one,
            |tx, m| tx.send(m)
        ));
    }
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

/// tokio's byte pipe, written and read `BLOCK` bytes at a time.
pub fn simplex<const BLOCK: usize>() -> Contender {
    ("tokio simplex", |load| {
        let (reader, writer) = tokio::io::simplex(load.capacity);
        tasks::pipe::<BLOCK>(load, writer, reader)
    })
}
