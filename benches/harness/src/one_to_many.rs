//! `broadcast` and `watch`.

use crate::channel::{Outcome, Pending};
use crate::machine::measure;
use crate::message::Message;
use crate::tasks::{race, task};
use crate::{Load, Payload, Sample, Traffic};
use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::AcqRel;
use tokio::sync::Notify;

/// What every broadcast can carry.
pub trait Shared: Message + Clone + Sync {}

impl<T: Message + Clone + Sync> Shared for T {}

/// A channel that gives each message to every receiver.
pub trait Broadcast: 'static {
    /// The sending end.
    type Sender<T: Shared>: Send + 'static;
    /// A receiving end.
    type Receiver<T: Shared>: Send + 'static;

    /// Makes one.
    fn open<T: Shared>(capacity: usize) -> (Self::Sender<T>, Self::Receiver<T>);
    /// Makes another receiver.
    fn subscribe<T: Shared>(end: &Self::Sender<T>) -> Self::Receiver<T>;
    /// Sends. No workload fills the channel.
    fn send<T: Shared>(end: &Self::Sender<T>, message: T);
    /// Waits for a message. A report of lag fails the check.
    fn recv<T: Shared>(end: &mut Self::Receiver<T>) -> impl Pending<T>;
}

/// A channel that holds the latest value.
pub trait Watch {
    /// Makes one that holds 0, as a function that replaces the value and one that reads it.
    fn open() -> (impl Fn(u64), impl Fn() -> u64);
}

/// Declares a [`Broadcast`] and [`Watch`] from the parent of two modules that are like tokio's.
#[macro_export]
macro_rules! like_tokio {
    ($Type:ident, $($parent:ident)::+) => {
        struct $Type;

        const _: () = {
            use $($parent)::+::{broadcast, watch};
            use $crate::one_to_many::{Broadcast, Shared, Watch};

            impl Broadcast for $Type {
                type Sender<T: Shared> = broadcast::Sender<T>;
                type Receiver<T: Shared> = broadcast::Receiver<T>;

                fn open<T: Shared>(capacity: usize) -> (Self::Sender<T>, Self::Receiver<T>) {
                    broadcast::channel(capacity)
                }
                fn subscribe<T: Shared>(end: &Self::Sender<T>) -> Self::Receiver<T> {
                    end.subscribe()
                }
                #[inline(always)]
                fn send<T: Shared>(end: &Self::Sender<T>, message: T) {
                    assert!(end.send(message).is_ok());
                }
                #[inline(always)]
                fn recv<T: Shared>(end: &mut Self::Receiver<T>) -> impl $crate::channel::Pending<T> {
                    end.recv()
                }
            }

            impl Watch for $Type {
                fn open() -> (impl Fn(u64), impl Fn() -> u64) {
                    let (tx, rx) = watch::channel(0);
                    (move |value| assert!(tx.send(value).is_ok()), move || *rx.borrow())
                }
            }
        };
    };
}

/// One task sends a block of messages, and waits until every receiver has them, so that none lags.
///
/// The figure is for one message, to all the receivers.
pub fn broadcast<C: Broadcast>(load: &Load) -> Sample {
    match (load.traffic, load.payload) {
        (Traffic::Blocks(size), Payload::Word) => blocks::<C, u64>(load, size as u64),
        (Traffic::Blocks(size), Payload::Shared) => blocks::<C, Arc<u64>>(load, size as u64),
        _ => unreachable!("no workload for {load:?}"),
    }
}

fn blocks<C: Broadcast, M: Shared>(&load: &Load, size: u64) -> Sample {
    let (tx, first) = C::open::<M>(load.capacity);
    let mut receivers = vec![first];
    receivers.resize_with(load.receivers as usize, || C::subscribe(&tx));
    let (finished, all_finished) = (Arc::new(AtomicU64::new(0)), Arc::new(Notify::new()));
    let mut tasks = Vec::new();
    for mut rx in receivers {
        let (finished, all_finished) = (finished.clone(), all_finished.clone());
        tasks.push(task(async move {
            for block in 0..load.count / size {
                for number in block * size..(block + 1) * size {
                    assert!(C::recv::<M>(&mut rx).await.value().unpack() == number);
                }
                // AcqRel: pairs with itself, so the last receiver speaks for the reads of all.
                if finished.fetch_add(1, AcqRel) + 1 == (block + 1) * load.receivers {
                    all_finished.notify_one();
                }
            }
        }));
    }
    tasks.push(task(async move {
        for block in 0..load.count / size {
            for number in block * size..(block + 1) * size {
                C::send(&tx, M::pack(number));
            }
            all_finished.notified().await;
        }
    }));
    race(&load, tasks)
}

/// Replaces the value again and again while nobody waits. Only the last can be checked.
pub fn watch_send<C: Watch>(load: &Load) -> Sample {
    let (send, borrow) = black_box(C::open());
    let sample = measure(load.count, || (1..load.count + 1).for_each(&send));
    assert_eq!(borrow(), load.count);
    sample
}

/// Reads a value that does not change.
pub fn watch_borrow<C: Watch>(load: &Load) -> Sample {
    let (send, borrow) = black_box(C::open());
    send(load.count);
    measure(load.count, || {
        for _ in 0..load.count {
            assert!(black_box(&borrow)() == load.count);
        }
    })
}
