//! Channels for threads.

use crate::message::Message;
use crate::{Contender, blocking};

/// Bounded blocking channels for many senders and receivers.
pub fn blocking_mpmc<M: Message>() -> Vec<Contender> {
    vec![
        blocking!("crossbeam", M, crossbeam_channel::bounded, many, many),
        blocking!("flume", M, flume::bounded, many, many),
        blocking!("kanal", M, kanal::bounded, many, many),
        blocking!(
            "crossfire",
            M,
            crossfire::mpmc::bounded_blocking,
            many,
            many
        ),
        blocking!("fibre", M, fibre::mpmc::bounded, many, many),
    ]
}

/// Bounded blocking channels for one receiver.
pub fn blocking_mpsc<M: Message>() -> Vec<Contender> {
    let mut all = blocking_mpmc::<M>();
    all.extend([
        blocking!("std", M, std::sync::mpsc::sync_channel, many, one),
        blocking!(
            "crossfire mpsc",
            M,
            crossfire::mpsc::bounded_blocking,
            many,
            one
        ),
        blocking!("fibre mpsc", M, fibre::mpsc::bounded, many, one),
        blocking!(
            "chenal mpsc",
            M,
            chenal::mpsc::channel::<M>,
            many,
            one,
            |tx, m| assert!(tx.send_blocking(m).is_ok()),
            |rx| rx.recv_blocking().unwrap()
        ),
    ]);
    all
}

/// Bounded blocking channels for one sender and one receiver.
pub fn blocking_spsc<M: Message>() -> Vec<Contender> {
    let mut all = blocking_mpsc::<M>();
    all.extend([
        blocking!(
            "crossfire spsc",
            M,
            crossfire::spsc::bounded_blocking,
            one,
            one
        ),
        blocking!("fibre spsc", M, fibre::spsc::bounded_sync, one, one),
    ]);
    all
}

/// Unbounded blocking channels, for as many `senders` and `receivers`.
pub fn blocking_unbounded<M: Message>(senders: u64, receivers: u64) -> Vec<Contender> {
    let mut all = vec![
        blocking!(
            "crossbeam",
            M,
            |_| crossbeam_channel::unbounded(),
            many,
            many
        ),
        blocking!("flume", M, |_| flume::unbounded(), many, many),
        blocking!("kanal", M, |_| kanal::unbounded(), many, many),
        blocking!(
            "crossfire",
            M,
            |_| crossfire::mpmc::unbounded_blocking(),
            many,
            many
        ),
        blocking!("fibre", M, |_| fibre::mpmc::unbounded(), many, many),
    ];
    if senders == 1 && receivers == 1 {
        all.push(blocking!(
            "crossfire spsc",
            M,
            |_| crossfire::spsc::unbounded_blocking(),
            one,
            one
        ));
    }
    if receivers == 1 {
        all.push(blocking!(
            "crossfire mpsc",
            M,
            |_| crossfire::mpsc::unbounded_blocking(),
            many,
            one
        ));
        all.push(blocking!(
            "std",
            M,
            |_| std::sync::mpsc::channel(),
            many,
            one
        ));
        all.push(blocking!(
            "fibre mpsc",
            M,
            |_| fibre::mpsc::unbounded(),
            many,
            one
        ));
    }
    all
}
