//! Our queues and channels, behind the harness's interface. `List` is the unbounded flavour.
//!
//! This file is compiled twice: as `slipring-ours`, and as `slipring-control`.

use slipring_core::{mpmc, mpsc, spsc};
use slipring_harness::bulk::{self, AsyncBatches, Batches, Slices, batches, slices, task_batches};
use slipring_harness::channel::{Async, Outcome};
use slipring_harness::everyday::actor::{self, Reply, bounded_reply};
use slipring_harness::everyday::select::{Select, SelectList, one_ready, run as select};
use slipring_harness::everyday::{tasks::run as task_uses, threads::run as thread_uses};
use slipring_harness::latency::{on_tasks as steady_tasks, on_threads as steady_threads};
use slipring_harness::one_to_many::{broadcast, watch_borrow, watch_send};
use slipring_harness::peers::Suite;
use slipring_harness::raw::{callers, shared, steady};
use slipring_harness::{Contender, Facade, Kind, Load, Product, Sample};
use slipring_harness::{asynchronous, blocking, channel, contenders, like_tokio, raw};
use std::sync::Arc;
use {slipring_async as task, slipring_sync as thread};

#[cfg(not(feature = "guards"))]
use slipring_harness::{
    raw::flood as on_queue, tasks::flood as on_tasks, threads::flood as on_threads,
};
#[cfg(feature = "guards")]
use slipring_harness::{raw::run as on_queue, tasks::run as on_tasks, threads::run as on_threads};

const US: &str = "slipring";

/// Our contender of this kind, if there is one.
pub fn of(product: Product, suite: Suite, kind: Kind) -> Option<Contender> {
    let all = match product {
        Product::Plain => plain(suite, kind.0),
        Product::Growable => port::<Growable, Oneshot>(suite),
        Product::Tokio => port::<LikeTokio, LikeTokioOneshot>(suite),
    };
    all.into_iter().find(|ours| ours.kind == kind)
}

fn plain(suite: Suite, facade: Facade) -> Vec<Contender> {
    let all: &[Contender] = match (suite, facade) {
        (Suite::Singles, Facade::Raw) => &contenders!(Raw, on_queue:
            RawSpsc, RawMpsc, RawMpmc, RawSpscList, RawMpscList, RawMpmcList,
        ),
        (Suite::Singles, Facade::Blocking) => &contenders!(Blocking, on_threads:
            SyncSpsc, SyncMpsc, SyncMpmc, SyncSpscList, SyncMpscList, SyncMpmcList,
        ),
        (Suite::Singles, Facade::Async) => &contenders!(Async, on_tasks:
            TaskSpsc, TaskMpsc, TaskMpmc, TaskSpscList, TaskMpscList, TaskMpmcList,
        ),
        (Suite::Latency, Facade::Raw) => &contenders!(Raw, steady:
            RawSpsc, RawMpsc, RawMpmc, RawSpscList, RawMpscList, RawMpmcList,
        ),
        (Suite::Latency, Facade::Blocking) => &contenders!(Blocking, steady_threads:
            SyncSpsc, SyncMpsc, SyncMpmc, SyncSpscList, SyncMpscList, SyncMpmcList,
        ),
        (Suite::Latency, Facade::Async) => &contenders!(Async, steady_tasks:
            TaskSpsc, TaskMpsc, TaskMpmc, TaskSpscList, TaskMpscList, TaskMpmcList,
        ),
        (Suite::Everyday, Facade::Async) => {
            &contenders!(Async, task_uses: TaskSpsc, TaskMpsc, TaskMpmc, TaskMpscList)
        }
        (Suite::Everyday, _) => {
            &contenders!(Blocking, thread_uses: SyncSpsc, SyncMpsc, SyncMpmc, SyncMpscList)
        }
        (Suite::Callers, _) => &contenders!(Raw, callers: RawSpsc, RawMpmc),
        (Suite::Slices, _) => &contenders!(Raw, slices: RawSpsc),
        (Suite::Batches, Facade::Async) => &contenders!(Async, task_batches: TaskMpsc),
        (Suite::Batches, _) => &contenders!(Blocking, batches: SyncMpmc),
        (Suite::Pipes, _) => &[Contender::new::<TaskSpsc>(Facade::Async, pipe)],
        (Suite::Select, _) => &contenders!(Blocking, select: SyncMpsc),
        (Suite::BoundedReply, _) => &contenders!(Async, bounded_reply: TaskMpsc),
        (Suite::OneshotReply, _) => &[Contender::new::<TaskMpsc>(
            Facade::Async,
            actor::run::<TaskMpsc, Oneshot>,
        )],
        (Suite::SelectList, _) => &contenders!(Blocking, one_ready: SyncMpmc),
        (Suite::Broadcast, _) => &[Contender::shared(US, broadcast::<OneToMany>)],
        (Suite::WatchSend, _) => &[Contender::shared(US, watch_send::<OneToMany>)],
        (Suite::WatchBorrow, _) => &[Contender::shared(US, watch_borrow::<OneToMany>)],
        _ => &[],
    };
    all.to_vec()
}

/// A channel that stands in for tokio's mpsc, and the oneshot that goes with it.
fn port<C: Async, R: Reply>(suite: Suite) -> Vec<Contender> {
    let run = match suite {
        Suite::Singles => slipring_harness::tasks::flood::<C>,
        Suite::Everyday => task_uses::<C>,
        Suite::OneshotReply => actor::run::<C, R>,
        _ => return Vec::new(),
    };
    vec![Contender::new::<C>(Facade::Async, run)]
}

channel! { RawSpsc, US, Spsc, spsc::Producer<T>, spsc::Consumer<T>, |n| spsc::bounded(n) }
channel! { RawMpsc, US, Mpsc, mpsc::Producer<T>, mpsc::Consumer<T>, |n| mpsc::bounded(n) }
channel! { RawMpmc, US, Mpmc, Arc<mpmc::Queue<T>>, Arc<mpmc::Queue<T>>, |n| shared(mpmc::Queue::new(n)) }
raw! { |tx, message| tx.push(message), |rx| rx.pop(); RawSpsc, RawMpsc, RawMpmc }

channel! { RawSpscList, US, Spsc, spsc::UnboundedProducer<T>, spsc::UnboundedConsumer<T>, || spsc::unbounded() }
channel! { RawMpscList, US, Mpsc, mpsc::UnboundedProducer<T>, mpsc::UnboundedConsumer<T>, || mpsc::unbounded() }
channel! { RawMpmcList, US, Mpmc, Arc<mpmc::UnboundedQueue<T>>, Arc<mpmc::UnboundedQueue<T>>,
|| shared(mpmc::UnboundedQueue::new()) }
raw! { |tx, message| { tx.push(message); Ok(()) }, |rx| rx.pop(); RawSpscList, RawMpscList, RawMpmcList }

/// Declares the bounded and the unbounded channel of one module of a facade.
macro_rules! both {
    ($Bounded:ident, $List:ident, $topology:ident, $facade:ident::$module:ident) => {
        channel! { $Bounded, US, $topology, $facade::$module::Sender<T>, $facade::$module::Receiver<T>,
        |n| $facade::$module::bounded(n) }
        channel! { $List, US, $topology, $facade::$module::Sender<T>, $facade::$module::Receiver<T>,
        || $facade::$module::unbounded() }
    };
}

both! { SyncSpsc, SyncSpscList, Spsc, thread::spsc }
both! { SyncMpsc, SyncMpscList, Mpsc, thread::mpsc }
both! { SyncMpmc, SyncMpmcList, Mpmc, thread::mpmc }
blocking! { send, recv: SyncSpsc, SyncMpsc, SyncMpmc, SyncSpscList, SyncMpscList, SyncMpmcList }

both! { TaskSpsc, TaskSpscList, Spsc, task::spsc }
both! { TaskMpsc, TaskMpscList, Mpsc, task::mpsc }
both! { TaskMpmc, TaskMpmcList, Mpmc, task::mpmc }
channel! { Growable, US, Mpsc, task::mpsc::Sender<T>, task::mpsc::Receiver<T>, |n| task::mpsc::growable(n) }
channel! { LikeTokio, US, Mpsc, slipring_tokio::mpsc::Sender<T>, slipring_tokio::mpsc::Receiver<T>,
|n| slipring_tokio::mpsc::channel(n) }
asynchronous! { |tx, message| tx.send(message), recv:
    TaskSpsc, TaskMpsc, TaskMpmc, TaskSpscList, TaskMpscList, TaskMpmcList, Growable, LikeTokio,
}

like_tokio! { OneToMany, slipring_async }

impl Slices for RawSpsc {
    fn push_slice(end: &mut Self::Sender<u64>, from: &[u64]) -> usize {
        end.push_slice(from)
    }

    fn pop_slice(end: &mut Self::Receiver<u64>, to: &mut [u64]) -> usize {
        end.pop_slice(to)
    }
}

impl Batches for SyncMpmc {
    fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        end.send_many(batch).unwrap();
    }

    fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_many(batch, limit).unwrap();
    }
}

impl AsyncBatches for TaskMpsc {
    async fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        end.send_many(batch).await.unwrap();
    }

    async fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_many(batch, limit).await.unwrap();
    }
}

impl Select for SyncMpsc {
    fn select(
        [a, b, c]: &mut [Self::Receiver<String>; 3],
        count: u64,
        mut handle: impl FnMut(String),
    ) {
        for _ in 0..count {
            thread::select! {
                recv(*a) -> text => handle(text.unwrap()),
                recv(*b) -> text => handle(text.unwrap()),
                recv(*c) -> text => handle(text.unwrap()),
            }
        }
    }
}

impl SelectList for SyncMpmc {
    fn waiter(ends: &[Self::Receiver<u64>]) -> impl FnMut() -> u64 {
        move || {
            let mut select = thread::Select::new();
            for end in ends {
                select = select.recv(end, Result::unwrap);
            }
            select.wait()
        }
    }
}

fn pipe(load: &Load) -> Sample {
    let (tx, rx) = task::spsc::bounded(load.capacity);
    bulk::pipe(load, tx.into_writer(), rx.into_reader())
}

/// Declares the [`Reply`] of a crate's `oneshot` module.
macro_rules! oneshot {
    ($Type:ident, $facade:ident) => {
        struct $Type;

        impl Reply for $Type {
            type Sender = $facade::oneshot::Sender<String>;
            type Receiver = $facade::oneshot::Receiver<String>;

            fn open() -> (Self::Sender, Self::Receiver) {
                $facade::oneshot::channel()
            }

            async fn send(end: Self::Sender, answer: String) {
                end.send(answer).unwrap();
            }

            fn recv(end: Self::Receiver) -> impl Future<Output: Outcome<String>> + Send {
                end
            }
        }
    };
}

oneshot! { Oneshot, task }
oneshot! { LikeTokioOneshot, slipring_tokio }
