//! Each of our queues and channels, beside its peers.

use slipring_core::{mpmc, mpsc, spsc};
use slipring_harness::message::Message;
use slipring_harness::threads::shared;
use slipring_harness::{Contender, Load, Traffic, blocking, peers, raw, tasks};
use {slipring_async as task, slipring_sync as thread};

pub const US: &str = "slipring";

#[derive(Clone, Copy, PartialEq)]
pub enum Facade {
    Raw,
    Blocking,
    Async,
}

pub struct Kind {
    pub name: String,
    pub facade: Facade,
    pub bounded: bool,
    pub spsc: bool,
    /// The stream that it is made for.
    pub load: Load,
    /// slipring comes first.
    pub contenders: Vec<Contender>,
}

pub fn load(senders: u64, receivers: u64) -> Load {
    Load {
        traffic: Traffic::Stream,
        capacity: 1024,
        senders,
        receivers,
        cores: 2,
        count: 0,
    }
}

pub fn with(ours: Contender, peers: impl IntoIterator<Item = Contender>) -> Vec<Contender> {
    std::iter::once(ours).chain(peers).collect()
}

/// All kinds, for messages of type `M`.
#[rustfmt::skip]
pub fn all<M: Message>() -> Vec<Kind> {
    use Facade::{Async, Blocking, Raw};
    macro_rules! ring {
        ($make:expr, $tx:ident, $rx:ident) => { raw!(US, M, $make, $tx, $rx, |tx, m| tx.push(m), |rx| rx.pop()) };
    }
    macro_rules! nodes {
        ($make:expr, $tx:ident, $rx:ident) => { raw!(US, M, |_| $make, $tx, $rx, |tx, m| { tx.push(m); Ok(()) }, |rx| rx.pop()) };
    }
    let kinds = [
        (Raw, "spsc", ring!(spsc::bounded, one, one), peers::rings::<M>()),
        (Raw, "mpsc", ring!(mpsc::bounded, many, one), peers::mpmc_rings::<M>()),
        (Raw, "mpmc", ring!(|n| shared(mpmc::Queue::new(n)), many, many), peers::mpmc_rings::<M>()),
        (Raw, "spsc-unbounded", nodes!(spsc::unbounded(), one, one), peers::nodes::<M>()),
        (Raw, "mpsc-unbounded", nodes!(mpsc::unbounded(), many, one), peers::nodes::<M>()),
        (Raw, "mpmc-unbounded", nodes!(shared(mpmc::UnboundedQueue::new()), many, many), peers::nodes::<M>()),
        (Blocking, "spsc", blocking!(US, M, thread::spsc::bounded, one, one), peers::blocking_spsc::<M>()),
        (Blocking, "mpsc", blocking!(US, M, thread::mpsc::bounded, many, one), peers::blocking_mpsc::<M>()),
        (Blocking, "mpmc", blocking!(US, M, thread::mpmc::bounded, many, many), peers::blocking_mpmc::<M>()),
        (Blocking, "spsc-unbounded", blocking!(US, M, |_| thread::spsc::unbounded(), one, one), peers::blocking_unbounded::<M>(1, 1)),
        (Blocking, "mpsc-unbounded", blocking!(US, M, |_| thread::mpsc::unbounded(), many, one), peers::blocking_unbounded::<M>(4, 1)),
        (Blocking, "mpmc-unbounded", blocking!(US, M, |_| thread::mpmc::unbounded(), many, many), peers::blocking_unbounded::<M>(4, 4)),
        (Async, "spsc", tasks!(US, M, task::spsc::bounded::<M>, one, one), peers::async_spsc::<M>()),
        (Async, "mpsc", tasks!(US, M, task::mpsc::bounded::<M>, many, one), peers::async_mpsc::<M>()),
        (Async, "mpmc", tasks!(US, M, task::mpmc::bounded::<M>, many, many), peers::async_mpmc::<M>()),
        (Async, "spsc-unbounded", tasks!(US, M, |_| task::spsc::unbounded::<M>(), one, one), peers::async_unbounded::<M>(1)),
        (Async, "mpsc-unbounded", tasks!(US, M, |_| task::mpsc::unbounded::<M>(), many, one), peers::async_unbounded::<M>(1)),
        (Async, "mpmc-unbounded", tasks!(US, M, |_| task::mpmc::unbounded::<M>(), many, many), peers::async_unbounded::<M>(4)),
    ];
    kinds.into_iter().map(|(facade, form, ours, peers)| kind(facade, form, with(ours, peers))).collect()
}

fn kind(facade: Facade, form: &str, contenders: Vec<Contender>) -> Kind {
    let prefix = match facade {
        Facade::Raw => "raw",
        Facade::Blocking => "blocking",
        Facade::Async => "async",
    };
    let spsc = form.starts_with("spsc");
    Kind {
        name: format!("{prefix}-{form}"),
        facade,
        bounded: !form.ends_with("unbounded"),
        spsc,
        // The ends of a raw queue spin, so each gets a core.
        load: match form.starts_with("mpsc") {
            _ if spsc || facade == Facade::Raw => load(1, 1),
            true => load(4, 1),
            false => load(4, 4),
        },
        contenders,
    }
}
