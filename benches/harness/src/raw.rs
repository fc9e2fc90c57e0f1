//! Queues that never wait, and the callers that retry them.

use crate::channel::{Blocking, Channel, Item};
use crate::machine::relax;
use crate::{Caller, Load, Sample, Storage, Topology, latency, threads};
use std::marker::PhantomData;
use std::sync::Arc;

/// A queue that never waits.
pub trait Raw: Channel {
    /// Gives the message back if the queue is full.
    fn push<T: Item>(end: &mut Self::Sender<T>, message: T) -> Result<(), T>;
    /// Gives `None` if the queue is empty.
    fn pop<T: Item>(end: &mut Self::Receiver<T>) -> Option<T>;
}

/// Implements [`Raw`] for queues from how they push and pop.
#[macro_export]
macro_rules! raw {
    (|$tx:ident, $message:ident| $push:expr, |$rx:ident| $pop:expr; $($Type:ty),+) => {$(
        impl $crate::raw::Raw for $Type {
            #[inline(always)]
            fn push<T: $crate::channel::Item>($tx: &mut Self::Sender<T>, $message: T) -> Result<(), T> {
                $push
            }
            #[inline(always)]
            fn pop<T: $crate::channel::Item>($rx: &mut Self::Receiver<T>) -> Option<T> {
                $pop
            }
        }
    )+};
}

/// Both ends of a queue that is shared by `Arc`.
pub fn shared<Q>(queue: Q) -> (Arc<Q>, Arc<Q>) {
    let queue = Arc::new(queue);
    (queue.clone(), queue)
}

/// Runs any load of [`threads::run`], in a tight loop.
pub fn run<Q: Raw>(load: &Load) -> Sample {
    threads::run::<Retry<Q, TightLoop>>(load)
}

/// Streams `u64` in a tight loop. It compiles to a fraction of [`run`].
pub fn flood<Q: Raw>(load: &Load) -> Sample {
    threads::flood::<Retry<Q, TightLoop>>(load)
}

/// Measures latency at a steady rate.
pub fn steady<Q: Raw>(load: &Load) -> Sample {
    latency::on_threads::<Retry<Q, TightLoop>>(load)
}

/// Streams `u64` through the caller that the load names.
pub fn callers<Q: Raw>(load: &Load) -> Sample {
    match load.caller {
        Caller::TightLoop => flood::<Q>(load),
        Caller::Helper => threads::flood::<Retry<Q, Helper>>(load),
        Caller::NotInlined => threads::flood::<Retry<Q, NotInlined>>(load),
    }
}

/// The queue `Q`, made to wait by the caller `C`.
struct Retry<Q, C>(PhantomData<(Q, C)>);

impl<Q: Channel, C: 'static> Channel for Retry<Q, C> {
    const NAME: &'static str = Q::NAME;
    const TOPOLOGY: Topology = Q::TOPOLOGY;
    const STORAGE: Storage = Q::STORAGE;
    type Sender<T: Item> = Q::Sender<T>;
    type Receiver<T: Item> = Q::Receiver<T>;

    fn open<T: Item>(capacity: usize) -> (Q::Sender<T>, Q::Receiver<T>) {
        Q::open(capacity)
    }

    fn senders<T: Item>(end: Q::Sender<T>, count: u64) -> Vec<Q::Sender<T>> {
        Q::senders(end, count)
    }

    fn receivers<T: Item>(end: Q::Receiver<T>, count: u64) -> Vec<Q::Receiver<T>> {
        Q::receivers(end, count)
    }
}

/// The three callers are the same code, and differ only in their attribute.
macro_rules! caller {
    ($(#[$inline:meta])? $Caller:ident) => {
        struct $Caller;

        impl<Q: Raw> Blocking for Retry<Q, $Caller> {
            $(#[$inline])?
            fn send<T: Item>(end: &mut Q::Sender<T>, mut message: T) {
                let mut misses = 0;
                while let Err(back) = Q::push(end, message) {
                    message = back;
                    relax(&mut misses);
                }
            }

            $(#[$inline])?
            fn recv<T: Item>(end: &mut Q::Receiver<T>) -> T {
                let mut misses = 0;
                loop {
                    match Q::pop(end) {
                        Some(message) => return message,
                        None => relax(&mut misses),
                    }
                }
            }
        }
    };
}

caller!(
    #[inline(always)]
    TightLoop
);
caller!(Helper);
caller!(
    #[inline(never)]
    NotInlined
);
