//! A queue or channel, joined to the workloads that it runs.

use crate::channel::Channel;
use crate::{Load, Sample};
use std::fmt;

/// How an end waits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Facade {
    /// It does not: the caller retries.
    Raw,
    /// As a thread.
    Blocking,
    /// As a task.
    Async,
}

/// Which ends can be shared. Each can do the work of those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Topology {
    /// Neither.
    Spsc,
    /// The sender.
    Mpsc,
    /// Both.
    Mpmc,
}

/// Whether there is a capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// There is.
    Bounded,
    /// There is none.
    Unbounded,
}

/// A kind of queue or channel. It displays as `async-mpsc` or `raw-spsc-unbounded`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kind(pub Facade, pub Topology, pub Storage);

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(facade, topology, storage) = self;
        out.write_str(&format!("{facade:?}-{topology:?}").to_lowercase())?;
        match storage {
            Storage::Bounded => Ok(()),
            Storage::Unbounded => out.write_str("-unbounded"),
        }
    }
}

/// Which of slipring's channels of a kind is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Product {
    /// The one that `bounded` or `unbounded` makes.
    Plain,
    /// The one that `growable` makes.
    Growable,
    /// The one in `slipring-tokio`.
    Tokio,
}

/// A name, and how to measure it.
#[derive(Clone, Copy, Debug)]
pub struct Contender {
    /// Its name in the tables.
    pub name: &'static str,
    /// What it is.
    pub kind: Kind,
    /// Why it is only shown, if it may not be "the best peer".
    pub caveat: Option<&'static str>,
    /// Runs a load once.
    pub run: fn(&Load) -> Sample,
}

impl Contender {
    /// The channel `C`, measured by `run`.
    pub fn new<C: Channel>(facade: Facade, run: fn(&Load) -> Sample) -> Self {
        Self {
            name: C::NAME,
            kind: Kind(facade, C::TOPOLOGY, C::STORAGE),
            caveat: None,
            run,
        }
    }

    /// Something that is no [`Channel`]: any number of tasks can share each of its sides.
    pub fn shared(name: &'static str, run: fn(&Load) -> Sample) -> Self {
        Self {
            name,
            kind: Kind(Facade::Async, Topology::Mpmc, Storage::Bounded),
            caveat: None,
            run,
        }
    }

    /// The same, to be shown but never counted as the best peer.
    pub fn uncounted(self, caveat: &'static str) -> Self {
        let caveat = Some(caveat);
        Self { caveat, ..self }
    }

    /// The same under another name.
    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }
}

/// `contenders!(Facade, workload: A, B)` is an array of the channels, each with `workload::<_>`.
#[macro_export]
macro_rules! contenders {
    ($facade:ident, $workload:ident: $($Channel:ty),+ $(,)?) => {
        [$($crate::Contender::new::<$Channel>($crate::Facade::$facade, $workload::<$Channel>)),+]
    };
}
