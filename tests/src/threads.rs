//! What only blocking ends can do, behind one pair of traits: timeouts, and being an arm.
#![allow(missing_docs, reason = "the methods mirror the library's")]
#![allow(clippy::missing_errors_doc)]

use crate::channel::{Receives, Sends, Topology};
use slipring_sync::{RecvError, RecvTimeoutError, Select, SendError, SendTimeoutError, Wait};
use std::time::Duration;

/// What the chosen arm of a select has done.
#[derive(Debug, PartialEq)]
pub enum Event {
    Sent(Result<(), SendError<u32>>),
    Received(Result<u32, RecvError>),
}

pub type Arms<'a> = Select<'a, Event>;

pub trait ThreadSends: Sends<u32> {
    fn send_timeout(
        &mut self,
        message: u32,
        timeout: Duration,
    ) -> Result<(), SendTimeoutError<u32>>;
    fn arm<'a>(&'a mut self, others: Arms<'a>, make: Box<dyn FnOnce() -> u32 + 'a>) -> Arms<'a>;
}

pub trait ThreadReceives: Receives<u32> {
    fn recv_timeout(&mut self, timeout: Duration) -> Result<u32, RecvTimeoutError>;
    fn arm<'a>(&'a mut self, others: Arms<'a>) -> Arms<'a>;
}

impl dyn ThreadSends {
    /// A select with this end as its only arm so far.
    pub fn select<'a>(&'a mut self, make: impl FnOnce() -> u32 + 'a) -> Arms<'a> {
        self.arm(Select::new(), Box::new(make))
    }
}

impl dyn ThreadReceives {
    /// A select with this end as its only arm so far.
    pub fn select(&mut self) -> Arms<'_> {
        self.arm(Select::new())
    }
}

macro_rules! adapt {
    ($($module:ident)*) => {$(
        impl ThreadSends for slipring_sync::$module::Sender<u32> {
            fn send_timeout(&mut self, message: u32, timeout: Duration) -> Result<(), SendTimeoutError<u32>> {
                Self::send_timeout(self, message, timeout)
            }
            fn arm<'a>(&'a mut self, others: Arms<'a>, make: Box<dyn FnOnce() -> u32 + 'a>) -> Arms<'a> {
                others.send(self, make, Event::Sent)
            }
        }
        impl ThreadReceives for slipring_sync::$module::Receiver<u32> {
            fn recv_timeout(&mut self, timeout: Duration) -> Result<u32, RecvTimeoutError> { Self::recv_timeout(self, timeout) }
            fn arm<'a>(&'a mut self, others: Arms<'a>) -> Arms<'a> { others.recv(self, Event::Received) }
        }
    )*};
}

adapt!(spsc mpsc mpmc);

/// A channel between threads.
#[derive(Clone, Copy, Debug)]
pub struct Threads {
    pub topology: Topology,
    pub capacity: Option<usize>,
    /// Whether the capacity is the limit of a `growable` channel.
    pub growable: bool,
    /// Whether it was made async, and both ends then turned into blocking ones.
    pub converted: bool,
    pub wait: Wait,
}

/// Every topology for each capacity: as it comes, converted and quick to sleep, and `growable`.
pub fn between_threads(capacities: &[Option<usize>]) -> Vec<Threads> {
    let mut all = Vec::new();
    for &capacity in capacities {
        for topology in [Topology::Spsc, Topology::Mpsc, Topology::Mpmc] {
            let threads = |converted, wait, growable| Threads {
                topology,
                capacity,
                growable,
                converted,
                wait,
            };
            all.push(threads(false, Wait::Adaptive, false));
            all.push(threads(true, Wait::Park, false));
            if topology.can_grow_to(capacity) {
                all.push(threads(false, Wait::Park, true));
            }
        }
    }
    all
}

impl Threads {
    pub fn open(self) -> (Box<dyn ThreadSends>, Box<dyn ThreadReceives>) {
        macro_rules! boxed {
            ($module:ident) => {{
                let (mut tx, mut rx) = if self.converted {
                    let (tx, rx) = crate::open!(slipring_async::$module, self);
                    (tx.into_sync(), rx.into_sync())
                } else {
                    crate::open!(slipring_sync::$module, self)
                };
                tx.set_wait(self.wait);
                rx.set_wait(self.wait);
                (Box::new(tx), Box::new(rx))
            }};
        }
        match self.topology {
            Topology::Spsc => boxed!(spsc),
            Topology::Mpsc => boxed!(mpsc),
            Topology::Mpmc => boxed!(mpmc),
        }
    }
}

/// Repeats `attempt` until another thread has got far enough for it to succeed.
pub fn eventually<R>(mut attempt: impl FnMut() -> Option<R>) -> R {
    loop {
        match attempt() {
            Some(result) => return result,
            None => std::thread::yield_now(),
        }
    }
}
