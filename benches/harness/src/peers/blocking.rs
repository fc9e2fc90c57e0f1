//! Channels for threads. A name that ends in `List` is the unbounded flavour.

use super::Suite;
use super::fanring::Fanring;
use super::tasks::{AsyncChannel, AsyncChannelList, Chenal};
use crate::bulk::{Batches, batches};
use crate::everyday::select::{Select, SelectList, one_ready, run as select};
use crate::everyday::threads::run as everyday;
use crate::latency::on_threads;
use crate::threads::run;
use crate::{Contender, blocking, channel, contenders};
use crossfire::{MRx, MTx, Rx, Tx, mpmc, mpsc, spsc};
use std::sync::mpsc as standard;

/// The peers that move one message at a call, each with this workload.
macro_rules! singles {
    ($workload:ident) => {
        contenders!(Blocking, $workload:
            Crossbeam, Std, Flume, Kanal, Chenal, Crossfire, CrossfireMpsc, CrossfireSpsc,
            Fibre, FibreMpsc, FibreSpsc, Nexus, Fanring,
            CrossbeamList, StdList, FlumeList, KanalList,
            CrossfireList, CrossfireMpscList, CrossfireSpscList, FibreList, FibreMpscList,
        )
    };
}

pub(super) fn all(suite: Suite) -> Vec<Contender> {
    match suite {
        Suite::Singles => singles!(run).into(),
        Suite::Latency => singles!(on_threads).into(),
        Suite::Batches => {
            let [fibre] = contenders!(Blocking, batches: Fibre);
            [all(Suite::Singles), vec![fibre.named("fibre batches")]].concat()
        }
        Suite::Everyday => contenders!(Blocking, everyday:
            Crossbeam, Std, Flume, Kanal, AsyncChannel, Chenal,
            Crossfire, CrossfireMpsc, CrossfireSpsc,
            CrossbeamList, StdList, FlumeList, KanalList, AsyncChannelList,
            CrossfireList, CrossfireMpscList,
        )
        .into(),
        Suite::Select => contenders!(Blocking, select: Crossbeam, Flume, CrossfireMpsc).into(),
        Suite::SelectList => contenders!(Blocking, one_ready: Crossbeam, CrossbeamKept).into(),
        Suite::ReadySet => {
            let [kept] = contenders!(Blocking, one_ready: CrossbeamKept);
            vec![kept.named("crossbeam")]
        }
        _ => Vec::new(),
    }
}

channel! { Crossbeam, "crossbeam", Mpmc, crossbeam_channel::Sender<T>, crossbeam_channel::Receiver<T>,
|n| crossbeam_channel::bounded(n) }
channel! { CrossbeamList, "crossbeam", Mpmc, crossbeam_channel::Sender<T>, crossbeam_channel::Receiver<T>,
|| crossbeam_channel::unbounded() }
// The same channel, for a `Select` that is made once.
channel! { CrossbeamKept, "crossbeam kept list", Mpmc, crossbeam_channel::Sender<T>, crossbeam_channel::Receiver<T>,
|n| crossbeam_channel::bounded(n) }
blocking! { send, recv: Crossbeam, CrossbeamList, CrossbeamKept }

channel! { Nexus, "nexus-channel", Spsc, nexus_channel::Sender<T>, nexus_channel::Receiver<T>,
|n| nexus_channel::channel(n) }
blocking! { send, recv: Nexus }

channel! { Std, "std", Mpsc, standard::SyncSender<T>, standard::Receiver<T>, |n| standard::sync_channel(n) }
channel! { StdList, "std", Mpsc, standard::Sender<T>, standard::Receiver<T>, || standard::channel() }
blocking! { send, recv: Std, StdList }

channel! { Flume, "flume", Mpmc, flume::Sender<T>, flume::Receiver<T>, |n| flume::bounded(n) }
channel! { FlumeList, "flume", Mpmc, flume::Sender<T>, flume::Receiver<T>, || flume::unbounded() }
blocking! { send, recv: Flume, FlumeList }

channel! { Kanal, "kanal", Mpmc, kanal::Sender<T>, kanal::Receiver<T>, |n| kanal::bounded(n) }
channel! { KanalList, "kanal", Mpmc, kanal::Sender<T>, kanal::Receiver<T>, || kanal::unbounded() }
blocking! { send, recv: Kanal, KanalList }

// These have one pair of ends for threads and tasks.
blocking! { send_blocking, recv_blocking: AsyncChannel, AsyncChannelList, Chenal }

channel! { Crossfire, "crossfire", Mpmc, MTx<mpmc::Array<T>>, MRx<mpmc::Array<T>>, |n| mpmc::bounded_blocking(n) }
channel! { CrossfireMpsc, "crossfire mpsc", Mpsc, MTx<mpsc::Array<T>>, Rx<mpsc::Array<T>>, |n| mpsc::bounded_blocking(n) }
channel! { CrossfireSpsc, "crossfire spsc", Spsc, Tx<spsc::Array<T>>, Rx<spsc::Array<T>>, |n| spsc::bounded_blocking(n) }
channel! { CrossfireList, "crossfire", Mpmc, MTx<mpmc::List<T>>, MRx<mpmc::List<T>>, || mpmc::unbounded_blocking() }
channel! { CrossfireMpscList, "crossfire mpsc", Mpsc, MTx<mpsc::List<T>>, Rx<mpsc::List<T>>, || mpsc::unbounded_blocking() }
channel! { CrossfireSpscList, "crossfire spsc", Spsc, Tx<spsc::List<T>>, Rx<spsc::List<T>>, || spsc::unbounded_blocking() }
blocking! { send, recv: Crossfire, CrossfireMpsc, CrossfireSpsc, CrossfireList, CrossfireMpscList, CrossfireSpscList }

channel! { Fibre, "fibre", Mpmc, fibre::mpmc::Sender<T>, fibre::mpmc::Receiver<T>, |n| fibre::mpmc::bounded(n) }
channel! { FibreMpsc, "fibre mpsc", Mpsc, fibre::mpsc::BoundedSyncSender<T>, fibre::mpsc::BoundedSyncReceiver<T>,
|n| fibre::mpsc::bounded(n) }
channel! { FibreSpsc, "fibre spsc", Spsc, fibre::spsc::BoundedSyncSender<T>, fibre::spsc::BoundedSyncReceiver<T>,
|n| fibre::spsc::bounded_sync(n) }
channel! { FibreList, "fibre", Mpmc, fibre::mpmc::UnboundedSyncSender<T>, fibre::mpmc::UnboundedSyncReceiver<T>,
|| fibre::mpmc::unbounded() }
channel! { FibreMpscList, "fibre mpsc", Mpsc, fibre::mpsc::UnboundedSyncSender<T>, fibre::mpsc::UnboundedSyncReceiver<T>,
|| fibre::mpsc::unbounded() }
blocking! { send, recv: Fibre, FibreMpsc, FibreSpsc, FibreList, FibreMpscList }

impl Batches for Fibre {
    fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        end.send_batch_mut(batch).unwrap();
    }

    fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_batch_mut(batch, limit).unwrap();
    }
}

impl Select for Crossbeam {
    fn select(
        [a, b, c]: &mut [Self::Receiver<String>; 3],
        count: u64,
        mut handle: impl FnMut(String),
    ) {
        for _ in 0..count {
            crossbeam_channel::select! {
                recv(a) -> text => handle(text.unwrap()),
                recv(b) -> text => handle(text.unwrap()),
                recv(c) -> text => handle(text.unwrap()),
            }
        }
    }
}

impl Select for Flume {
    fn select(
        [a, b, c]: &mut [Self::Receiver<String>; 3],
        count: u64,
        mut handle: impl FnMut(String),
    ) {
        for _ in 0..count {
            let selector = flume::Selector::new()
                .recv(a, Result::unwrap)
                .recv(b, Result::unwrap)
                .recv(c, Result::unwrap);
            handle(selector.wait());
        }
    }
}

impl Select for CrossfireMpsc {
    fn select(ends: &mut [Self::Receiver<String>; 3], count: u64, mut handle: impl FnMut(String)) {
        let mut select = crossfire::select::Select::new();
        ends.iter().for_each(|end| select.add(end));
        for _ in 0..count {
            let ready = select.select().unwrap();
            let end = ends.iter().find(|&end| ready.is_from(end)).unwrap();
            handle(end.read_select(ready).unwrap());
        }
    }
}

fn list(ends: &[crossbeam_channel::Receiver<u64>]) -> crossbeam_channel::Select<'_> {
    let mut select = crossbeam_channel::Select::new();
    for end in ends {
        select.recv(end);
    }
    select
}

impl SelectList for Crossbeam {
    fn waiter(ends: &[Self::Receiver<u64>]) -> impl FnMut() -> u64 {
        move || {
            let chosen = list(ends).select();
            let end = &ends[chosen.index()];
            chosen.recv(end).unwrap()
        }
    }
}

impl SelectList for CrossbeamKept {
    fn waiter(ends: &[Self::Receiver<u64>]) -> impl FnMut() -> u64 {
        let mut select = list(ends);
        move || ends[select.ready()].try_recv().unwrap()
    }
}
