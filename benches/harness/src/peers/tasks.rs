//! Channels for tasks. A name that ends in `List` is the unbounded flavour.

use super::Suite;
use super::fanring::Fanring;
use crate::bulk::{AsyncBatches, pipe, task_batches};
use crate::channel::{Async, Outcome};
use crate::everyday::actor::{self, Reply, bounded_reply};
use crate::everyday::tasks::run as everyday;
use crate::latency::on_tasks;
use crate::tasks::run;
use crate::{Contender, Facade, Load, Sample, asynchronous, channel, contenders};
use crossfire::{AsyncRx, AsyncTx, MAsyncRx, MAsyncTx, MTx, mpmc, mpsc, spsc};
use std::future::ready;
use tokio::sync::{mpsc as tokio_mpsc, oneshot};

/// The peers that move one message at a call, each with this workload.
macro_rules! singles {
    ($workload:ident) => {
        contenders!(Async, $workload:
            Tokio, AsyncChannel, Kanal, Tachyonix, Chenal, Crossfire, CrossfireMpsc, CrossfireSpsc,
            Fibre, FibreMpsc, FibreSpsc, Fanring, Rapidfire, RapidfireMpsc,
            TokioList, AsyncChannelList, KanalList, CrossfireList, RapidfireList,
        )
    };
}

pub(super) fn all(suite: Suite) -> Vec<Contender> {
    let mut peers: Vec<Contender> = match suite {
        Suite::Singles => singles!(run).into(),
        Suite::Latency => singles!(on_tasks).into(),
        Suite::Batches => {
            let [tokio, fibre, rapidfire, fanring] =
                contenders!(Async, task_batches: Tokio, FibreMpsc, RapidfireMpsc, Fanring);
            let batches = vec![
                tokio.named("tokio batches"),
                fibre.named("fibre batches"),
                rapidfire.named("rapidfire batches"),
                fanring.named("fanring batches"),
            ];
            [all(Suite::Singles), batches].concat()
        }
        Suite::Pipes => {
            vec![Contender::new::<Tokio>(Facade::Async, simplex).named("tokio simplex")]
        }
        Suite::Everyday => contenders!(Async, everyday:
            Tokio, Flume, AsyncChannel, Kanal, Tachyonix, Chenal,
            Crossfire, CrossfireMpsc, CrossfireSpsc,
            TokioList, FlumeList, AsyncChannelList, KanalList, CrossfireList, CrossfireMpscList,
        )
        .into(),
        Suite::BoundedReply => {
            // This is what a tokio user writes. It is shown, but is not like for like.
            let oneshot = Contender::new::<Tokio>(Facade::Async, actor::run::<Tokio, TokioOneshot>);
            let oneshot = oneshot
                .named("tokio oneshot")
                .uncounted("replies by oneshot");
            let bounded = contenders!(Async, bounded_reply:
                Tokio, Flume, AsyncChannel, Kanal, Tachyonix, Chenal, CrossfireMpsc,
            );
            [&bounded[..], &[oneshot]].concat()
        }
        Suite::OneshotReply => {
            let own = actor::run::<CrossfireMpsc, CrossfireOneshot>;
            let own = Contender::new::<CrossfireMpsc>(Facade::Async, own);
            let borrowed = contenders!(Async, tokio_reply:
                Tokio, Flume, AsyncChannel, Kanal, Tachyonix, Chenal,
            );
            [&borrowed[..], &[own]].concat()
        }
        _ => Vec::new(),
    };
    // kanal's futures are not cancel safe, which lets them hand a message straight to a waiter.
    for peer in &mut peers {
        if peer.name == "kanal" {
            *peer = peer.uncounted("not cancel safe");
        }
    }
    peers
}

channel! { Tokio, "tokio", Mpsc, tokio_mpsc::Sender<T>, tokio_mpsc::Receiver<T>, |n| tokio_mpsc::channel(n) }
channel! { TokioList, "tokio", Mpsc, tokio_mpsc::UnboundedSender<T>, tokio_mpsc::UnboundedReceiver<T>,
|| tokio_mpsc::unbounded_channel() }

channel! { Flume, "flume", Mpmc, flume::Sender<T>, flume::Receiver<T>, |n| flume::bounded(n) }
channel! { FlumeList, "flume", Mpmc, flume::Sender<T>, flume::Receiver<T>, || flume::unbounded() }

channel! { AsyncChannel, "async-channel", Mpmc, async_channel::Sender<T>, async_channel::Receiver<T>,
|n| async_channel::bounded(n) }
channel! { AsyncChannelList, "async-channel", Mpmc, async_channel::Sender<T>, async_channel::Receiver<T>,
|| async_channel::unbounded() }

channel! { Kanal, "kanal", Mpmc, kanal::AsyncSender<T>, kanal::AsyncReceiver<T>, |n| kanal::bounded_async(n) }
channel! { KanalList, "kanal", Mpmc, kanal::AsyncSender<T>, kanal::AsyncReceiver<T>, || kanal::unbounded_async() }

channel! { Tachyonix, "tachyonix", Mpsc, tachyonix::Sender<T>, tachyonix::Receiver<T>, |n| tachyonix::channel(n) }

channel! { Chenal, "chenal", Mpsc, chenal::mpsc::MTx<T>, chenal::mpsc::Rx<T>, |n| chenal::mpsc::channel(n) }

channel! { Crossfire, "crossfire", Mpmc, MAsyncTx<mpmc::Array<T>>, MAsyncRx<mpmc::Array<T>>, |n| mpmc::bounded_async(n) }
channel! { CrossfireMpsc, "crossfire mpsc", Mpsc, MAsyncTx<mpsc::Array<T>>, AsyncRx<mpsc::Array<T>>, |n| mpsc::bounded_async(n) }
channel! { CrossfireSpsc, "crossfire spsc", Spsc, AsyncTx<spsc::Array<T>>, AsyncRx<spsc::Array<T>>, |n| spsc::bounded_async(n) }
channel! { CrossfireList, "crossfire", Mpmc, MTx<mpmc::List<T>>, MAsyncRx<mpmc::List<T>>, || mpmc::unbounded_async() }
channel! { CrossfireMpscList, "crossfire mpsc", Mpsc, MTx<mpsc::List<T>>, AsyncRx<mpsc::List<T>>, || mpsc::unbounded_async() }

channel! { Fibre, "fibre", Mpmc, fibre::mpmc::AsyncSender<T>, fibre::mpmc::AsyncReceiver<T>,
|n| fibre::mpmc::bounded_async(n) }
channel! { FibreMpsc, "fibre mpsc", Mpsc, fibre::mpsc::BoundedAsyncSender<T>, fibre::mpsc::BoundedAsyncReceiver<T>,
|n| fibre::mpsc::bounded_async(n) }
channel! { FibreSpsc, "fibre spsc", Spsc, fibre::spsc::BoundedAsyncSender<T>, fibre::spsc::BoundedAsyncReceiver<T>,
|n| fibre::spsc::bounded_async(n) }

channel! { Rapidfire, "rapidfire", Mpmc, rapidfire::Sender<T>, rapidfire::Receiver<T>, |n| rapidfire::bounded(n) }
channel! { RapidfireMpsc, "rapidfire mpsc", Mpsc, rapidfire::mpsc::Sender<T>, rapidfire::mpsc::Receiver<T>,
|n| rapidfire::mpsc::bounded(n) }
channel! { RapidfireList, "rapidfire", Mpmc, rapidfire::Sender<T>, rapidfire::Receiver<T>, || rapidfire::unbounded() }

asynchronous! { |tx, message| tx.send(message), recv:
    Tokio, AsyncChannel, AsyncChannelList, Kanal, KanalList, Tachyonix, Chenal,
    Crossfire, CrossfireMpsc, CrossfireSpsc, Fibre, FibreMpsc, FibreSpsc,
    Rapidfire, RapidfireMpsc, RapidfireList,
}
asynchronous! { |tx, message| ready(tx.send(message)), recv: TokioList, CrossfireList, CrossfireMpscList }
asynchronous! { |tx, message| tx.send_async(message), recv_async: Flume }
asynchronous! { |tx, message| ready(tx.send(message)), recv_async: FlumeList }

impl AsyncBatches for Tokio {
    async fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        let permits = end.reserve_many(batch.len()).await.unwrap();
        for (permit, number) in permits.zip(batch.drain(..)) {
            permit.send(number);
        }
    }

    async fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        assert!(end.recv_many(batch, limit).await > 0);
    }
}

impl AsyncBatches for FibreMpsc {
    async fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        end.send_batch_mut(batch).await.unwrap();
    }

    async fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_batch_mut(batch, limit).await.unwrap();
    }
}

impl AsyncBatches for RapidfireMpsc {
    async fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        for number in batch.drain(..) {
            end.send(number).await.unwrap();
        }
    }

    async fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_many(batch, limit).await.unwrap();
    }
}

fn simplex(load: &Load) -> Sample {
    let (reader, writer) = tokio::io::simplex(load.capacity);
    pipe(load, writer, reader)
}

/// A user of a peer that has no oneshot takes tokio's.
fn tokio_reply<C: Async>(load: &Load) -> Sample {
    actor::run::<C, TokioOneshot>(load)
}

struct TokioOneshot;

impl Reply for TokioOneshot {
    type Sender = oneshot::Sender<String>;
    type Receiver = oneshot::Receiver<String>;

    fn open() -> (Self::Sender, Self::Receiver) {
        oneshot::channel()
    }

    async fn send(end: Self::Sender, answer: String) {
        end.send(answer).unwrap();
    }

    fn recv(end: Self::Receiver) -> impl Future<Output: Outcome<String>> + Send {
        end
    }
}

struct CrossfireOneshot;

impl Reply for CrossfireOneshot {
    type Sender = crossfire::oneshot::TxOneshot<String>;
    type Receiver = crossfire::oneshot::RxOneshot<String>;

    fn open() -> (Self::Sender, Self::Receiver) {
        crossfire::oneshot::oneshot()
    }

    async fn send(end: Self::Sender, answer: String) {
        end.send(answer);
    }

    fn recv(end: Self::Receiver) -> impl Future<Output: Outcome<String>> + Send {
        end
    }
}
