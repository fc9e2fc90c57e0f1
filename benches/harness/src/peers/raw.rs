//! Queues that never wait.

use super::Suite;
use crate::bulk::{Slices, slices};
use crate::raw::{callers, run, shared, steady};
use crate::{Contender, channel, contenders, raw};
use crossbeam_queue::{ArrayQueue, SegQueue};
use ringbuf::traits::{Consumer, Producer, Split};
use std::num::NonZero;
use std::sync::Arc;

/// The peers that move one message at a call, each with this workload.
macro_rules! singles {
    ($workload:ident) => {
        contenders!(Raw, $workload:
            Rtrb, Ringbuf, GilSpsc, NexusSpsc, NexusMpsc, Array, Gil, Segments, Rapidfire,
        )
    };
}

pub(super) fn all(suite: Suite) -> Vec<Contender> {
    match suite {
        Suite::Singles => singles!(run).into(),
        Suite::Latency => singles!(steady).into(),
        Suite::Callers => {
            contenders!(Raw, callers: Rtrb, Ringbuf, GilSpsc, NexusSpsc, Heapless, Array, Gil)
                .into()
        }
        Suite::Slices => contenders!(Raw, slices: Rtrb, Ringbuf, Yring).into(),
        _ => Vec::new(),
    }
}

channel! { Rtrb, "rtrb", Spsc, rtrb::Producer<T>, rtrb::Consumer<T>, |n| rtrb::RingBuffer::new(n) }
raw! { |tx, message| tx.push(message).map_err(|rtrb::PushError::Full(back)| back), |rx| rx.pop().ok(); Rtrb }

channel! { Ringbuf, "ringbuf", Spsc, ringbuf::HeapProd<T>, ringbuf::HeapCons<T>, |n| ringbuf::HeapRb::new(n).split() }
raw! { |tx, message| tx.try_push(message), |rx| rx.try_pop(); Ringbuf }

channel! { GilSpsc, "gil", Spsc, gil::spsc::Sender<T>, gil::spsc::Receiver<T>,
|n| gil::spsc::channel(NonZero::new(n).unwrap()) }
raw! { |tx, message| tx.try_send(message), |rx| rx.try_recv(); GilSpsc }

channel! { Gil, "gil", Mpmc, gil::mpmc::Sender<Moved<T>>, gil::mpmc::Receiver<Moved<T>>,
|n| gil::mpmc::channel(NonZero::new(n).unwrap()) }
raw! { |tx, message| tx.try_send(Moved(message)).map_err(|back| back.0), |rx| rx.try_recv().map(|moved| moved.0); Gil }

/// gil's MPMC ends can be cloned only if their message can, though they never clone one.
pub(crate) struct Moved<T>(T);

impl<T> Clone for Moved<T> {
    fn clone(&self) -> Self {
        unreachable!("a queue cloned a message")
    }
}

channel! { NexusSpsc, "nexus-queue", Spsc, nexus_queue::spsc::Producer<T>, nexus_queue::spsc::Consumer<T>,
|n| nexus_queue::spsc::ring_buffer(n) }
channel! { NexusMpsc, "nexus-queue", Mpsc, nexus_queue::mpsc::Producer<T>, nexus_queue::mpsc::Consumer<T>,
|n| nexus_queue::mpsc::ring_buffer(n) }
raw! { |tx, message| tx.push(message).map_err(|full| full.0), |rx| rx.pop(); NexusSpsc, NexusMpsc }

channel! { Yring, "yring", Spsc, yring::Producer<T>, yring::Consumer<T>, |n| yring::spsc(n) }

// Its size is fixed when it is compiled, so it runs only the floods. Each run leaks its 8 KiB.
channel! { Heapless, "heapless", Spsc, heapless::spsc::Producer<'static, T>, heapless::spsc::Consumer<'static, T>,
|_n| Box::leak(Box::new(heapless::spsc::Queue::<T, 1024>::new())).split() }
raw! { |tx, message| tx.enqueue(message), |rx| rx.dequeue(); Heapless }

channel! { Array, "ArrayQueue", Mpmc, Arc<ArrayQueue<T>>, Arc<ArrayQueue<T>>, |n| shared(ArrayQueue::new(n)) }
raw! { |tx, message| tx.push(message), |rx| rx.pop(); Array }

channel! { Segments, "SegQueue", Mpmc, Arc<SegQueue<T>>, Arc<SegQueue<T>>, || shared(SegQueue::new()) }
raw! { |tx, message| { tx.push(message); Ok(()) }, |rx| rx.pop(); Segments }

channel! { Rapidfire, "rapidfire", Mpmc, rapidfire::Sender<T>, rapidfire::Receiver<T>, || rapidfire::unbounded() }
raw! { |tx, message| tx.try_send(message).map_err(rapidfire::TrySendError::into_inner), |rx| rx.try_recv().ok(); Rapidfire }

impl Slices for Rtrb {
    fn push_slice(end: &mut Self::Sender<u64>, from: &[u64]) -> usize {
        end.push_partial_slice(from).0.len()
    }

    fn pop_slice(end: &mut Self::Receiver<u64>, to: &mut [u64]) -> usize {
        end.pop_partial_slice(to).0.len()
    }
}

impl Slices for Ringbuf {
    fn push_slice(end: &mut Self::Sender<u64>, from: &[u64]) -> usize {
        end.push_slice(from)
    }

    fn pop_slice(end: &mut Self::Receiver<u64>, to: &mut [u64]) -> usize {
        end.pop_slice(to)
    }
}

/// It has no call for a slice. Its ends work in private, and publish once for each batch.
impl Slices for Yring {
    fn push_slice(end: &mut Self::Sender<u64>, from: &[u64]) -> usize {
        let mut pushed = 0;
        while pushed < from.len() && end.push(from[pushed]).is_ok() {
            pushed += 1;
        }
        end.flush();
        pushed
    }

    fn pop_slice(end: &mut Self::Receiver<u64>, to: &mut [u64]) -> usize {
        end.prefetch();
        let mut popped = 0;
        for slot in to {
            let Some(number) = end.pop() else { break };
            *slot = number;
            popped += 1;
        }
        end.release();
        popped
    }
}
