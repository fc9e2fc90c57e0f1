//! Every channel behind one pair of traits. A blocking end's futures block when polled.
#![allow(missing_docs, reason = "the methods mirror the library's")]
#![allow(clippy::missing_errors_doc, clippy::len_without_is_empty)]

use slipring_sync::{RecvError, SendError, TryRecvError, TrySendError};
use std::pin::Pin;

pub type Pending<'a, R> = Pin<Box<dyn Future<Output = R> + Send + 'a>>;
pub type Tx<T> = Box<dyn Sends<T>>;
pub type Rx<T> = Box<dyn Receives<T>>;

pub trait Observes: Send {
    /// `len`, `is_empty`, `is_full` and `capacity`.
    fn fill(&self) -> (usize, bool, bool, Option<usize>);
    fn is_disconnected(&self) -> bool;
    /// `None` on spsc.
    fn close(&self) -> Option<bool>;
}

pub trait Sends<T>: Observes {
    fn try_send(&mut self, message: T) -> Result<(), TrySendError<T>>;
    fn send(&mut self, message: T) -> Pending<'_, Result<(), SendError<T>>>;
    fn send_many<'a>(&'a mut self, batch: &'a mut Vec<T>)
    -> Pending<'a, Result<(), SendError<()>>>;
    /// A clone, if the end is shared.
    fn fork(&self) -> Option<Tx<T>>;
}

pub trait Receives<T>: Observes {
    fn try_recv(&mut self) -> Result<T, TryRecvError>;
    fn recv(&mut self) -> Pending<'_, Result<T, RecvError>>;
    fn recv_many<'a>(
        &'a mut self,
        batch: &'a mut Vec<T>,
        limit: usize,
    ) -> Pending<'a, Result<usize, RecvError>>;
    /// A clone, if the end is shared.
    fn fork(&self) -> Option<Rx<T>>;
}

macro_rules! adapt {
    ($facade:ident $($wait:ident)?) => {
        adapt!(@ends $facade spsc false false false $($wait)?);
        adapt!(@ends $facade mpsc true true false $($wait)?);
        adapt!(@ends $facade mpmc true true true $($wait)?);
    };
    (@if true $then:expr) => { Some($then) };
    (@if false $then:expr) => { None };
    (@observes $End:ty, $closes:tt) => {
        impl<T: Send> Observes for $End {
            fn fill(&self) -> (usize, bool, bool, Option<usize>) { (self.len(), self.is_empty(), self.is_full(), self.capacity()) }
            fn is_disconnected(&self) -> bool { Self::is_disconnected(self) }
            fn close(&self) -> Option<bool> { adapt!(@if $closes Self::close(self)) }
        }
    };
    (@ends $facade:ident $module:ident $closes:tt $txs:tt $rxs:tt $($wait:ident)?) => {
        adapt!(@observes $facade::$module::Sender<T>, $closes);
        adapt!(@observes $facade::$module::Receiver<T>, $closes);
        impl<T: Send + 'static> Sends<T> for $facade::$module::Sender<T> {
            fn try_send(&mut self, message: T) -> Result<(), TrySendError<T>> { Self::try_send(self, message) }
            fn send(&mut self, message: T) -> Pending<'_, Result<(), SendError<T>>> {
                Box::pin(async move { Self::send(self, message)$(.$wait)? })
            }
            fn send_many<'a>(&'a mut self, batch: &'a mut Vec<T>) -> Pending<'a, Result<(), SendError<()>>> {
                Box::pin(async move { Self::send_many(self, batch)$(.$wait)? })
            }
            fn fork(&self) -> Option<Tx<T>> { adapt!(@if $txs Box::new(self.clone())) }
        }
        impl<T: Send + 'static> Receives<T> for $facade::$module::Receiver<T> {
            fn try_recv(&mut self) -> Result<T, TryRecvError> { Self::try_recv(self) }
            fn recv(&mut self) -> Pending<'_, Result<T, RecvError>> {
                Box::pin(async move { Self::recv(self)$(.$wait)? })
            }
            fn recv_many<'a>(&'a mut self, batch: &'a mut Vec<T>, limit: usize) -> Pending<'a, Result<usize, RecvError>> {
                Box::pin(async move { Self::recv_many(self, batch, limit)$(.$wait)? })
            }
            fn fork(&self) -> Option<Rx<T>> { adapt!(@if $rxs Box::new(self.clone())) }
        }
    };
}

adapt!(slipring_sync);
adapt!(slipring_async await);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topology {
    Spsc,
    Mpsc,
    Mpmc,
}

impl Topology {
    /// Whether it has a `growable` channel on nodes with this limit.
    pub fn can_grow_to(self, capacity: Option<usize>) -> bool {
        self != Self::Spsc && capacity > Some(0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Facade {
    Sync,
    Async,
    ThreadToTask,
    TaskToThread,
}

#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub facade: Facade,
    pub topology: Topology,
    pub capacity: Option<usize>,
    /// Whether the capacity is the limit of a `growable` channel.
    pub growable: bool,
}

/// Every topology on every facade, for each capacity. The unmixed ones come as `growable` too.
pub fn channels(capacities: &[Option<usize>]) -> impl Iterator<Item = Channel> {
    let facades = [
        Facade::Sync,
        Facade::Async,
        Facade::ThreadToTask,
        Facade::TaskToThread,
    ];
    let mut all = Vec::new();
    for &capacity in capacities {
        for facade in facades {
            for topology in [Topology::Spsc, Topology::Mpsc, Topology::Mpmc] {
                let channel = |growable| Channel {
                    facade,
                    topology,
                    capacity,
                    growable,
                };
                all.push(channel(false));
                if topology.can_grow_to(capacity) && matches!(facade, Facade::Sync | Facade::Async)
                {
                    all.push(channel(true));
                }
            }
        }
    }
    all.into_iter()
}

/// The channels that are async at both ends.
pub fn async_channels(capacities: &[Option<usize>]) -> impl Iterator<Item = Channel> {
    channels(capacities).filter(|channel| channel.facade == Facade::Async)
}

/// Expands a body once for each named module of a facade, which it sees as `$alias`.
#[macro_export]
macro_rules! on {
    ($facade:ident::{$($module:ident),*} as $alias:ident, $body:block) => {$(
        $crate::watched(stringify!($facade $module), || {
            use $facade::$module as $alias;
            $body
        });
    )*};
}

/// Makes a channel with `bounded`, `growable` or `unbounded`, as the fields of `$channel` say.
#[macro_export]
macro_rules! open {
    ($facade:ident::spsc, $channel:expr) => {
        ($channel.capacity).map_or_else($facade::spsc::unbounded, $facade::spsc::bounded)
    };
    ($facade:ident::$module:ident, $channel:expr) => {
        match $channel.capacity {
            Some(limit) if $channel.growable => $facade::$module::growable(limit),
            Some(capacity) => $facade::$module::bounded(capacity),
            None => $facade::$module::unbounded(),
        }
    };
}

impl Channel {
    pub fn open<T: Send + 'static>(self) -> (Tx<T>, Rx<T>) {
        macro_rules! boxed {
            ($module:ident) => {{
                if self.facade == Facade::Sync {
                    let (tx, rx) = open!(slipring_sync::$module, self);
                    return (Box::new(tx), Box::new(rx));
                }
                let (tx, rx) = open!(slipring_async::$module, self);
                match self.facade {
                    Facade::ThreadToTask => (Box::new(tx.into_sync()), Box::new(rx)),
                    Facade::TaskToThread => (Box::new(tx), Box::new(rx.into_sync())),
                    _ => (Box::new(tx), Box::new(rx)),
                }
            }};
        }
        match self.topology {
            Topology::Spsc => boxed!(spsc),
            Topology::Mpsc => boxed!(mpsc),
            Topology::Mpmc => boxed!(mpmc),
        }
    }
}
