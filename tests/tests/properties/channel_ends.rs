//! Every operation of the channels, behind one trait.
//!
//! Each call is a future that owns a handle to its end, and borrows the end as the method does.
//! So several calls can wait on a shared end, and one on an end with one owner.
#![allow(
    clippy::await_holding_refcell_ref,
    reason = "the borrow marks an end as busy"
)]
#![allow(
    unused_mut,
    unused_variables,
    reason = "what is used depends on the topology"
)]

use crate::value::{Id, Value, ids};
use futures::future::LocalBoxFuture;
use futures::{SinkExt, StreamExt};
use slipring_sync::{RecvError, RecvTimeoutError, SendError, SendTimeoutError};
use slipring_sync::{TryRecvError, TrySendError, select};
use slipring_tests::channel::{Channel, Facade, Topology};
use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Send,
    SendMany(usize),
    TrySend,
    SendTimeout,
    SendDeadline,
    ForceSend,
    SelectSend,
    /// Each of these four goes on to hold its permits until it is polled again, and then uses them.
    Reserve,
    TryReserve,
    ReserveMany(usize),
    TryReserveMany(usize),
    Closed,
    Recv,
    RecvMany(usize),
    PollRecvMany(usize),
    /// The next item of a stream, or of a blocking iterator.
    Next,
    TryRecv,
    RecvTimeout,
    RecvDeadline,
    Select,
    Peek,
    Close,
}

/// How a call ended. The values are those that it received, saw, evicted or got back.
#[derive(Debug, PartialEq)]
pub enum Reply {
    Done(Vec<Id>),
    WouldWait(Vec<Id>),
    Disconnected(Vec<Id>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Async,
    Blocking,
    Sink,
    Weak,
}

/// What an end says of its channel.
#[derive(Debug, PartialEq)]
pub struct View {
    pub len: usize,
    pub is_empty: bool,
    pub is_full: bool,
    pub capacity: Option<usize>,
    pub room: Option<usize>,
    pub is_disconnected: bool,
    /// The numbers of senders, of receivers and of weak senders, except on spsc.
    pub counts: Option<[usize; 3]>,
}

pub type Handle<T> = Rc<dyn End<T>>;
/// Gives `None` at the first poll if the end is busy, or has no such call.
pub type Running = LocalBoxFuture<'static, Option<Reply>>;

/// Each method gives `None` if the end is busy, or cannot do that.
pub trait End<T> {
    fn kind(&self) -> Kind;

    fn start(self: Rc<Self>, call: Call, values: Vec<T>) -> Running {
        Box::pin(async { None })
    }

    fn view(&self) -> Option<View> {
        None
    }

    fn fork(&self) -> Option<Handle<T>> {
        None
    }

    fn downgrade(&self) -> Option<Handle<T>> {
        None
    }

    fn upgrade(&self) -> Option<Handle<T>> {
        None
    }

    /// Turns an end with no call in progress into another kind, or leaves it as it is.
    fn convert(self: Rc<Self>, into: Kind) -> Handle<T>;
}

fn handle<T, E>(end: E) -> Handle<T>
where
    RefCell<E>: End<T> + 'static,
{
    Rc::new(RefCell::new(end))
}

fn unwrap<E>(end: Rc<RefCell<E>>) -> E {
    Rc::into_inner(end).expect("the end is busy").into_inner()
}

fn tried_send<T: Value>(result: Result<(), impl Into<TrySendError<T>>>) -> Reply {
    match result.map_err(Into::into) {
        Ok(()) => Reply::Done(vec![]),
        Err(TrySendError::Full(back)) => Reply::WouldWait(vec![back.id()]),
        Err(TrySendError::Disconnected(back)) => Reply::Disconnected(vec![back.id()]),
    }
}

fn timed_send<T: Value>(result: Result<(), SendTimeoutError<T>>) -> Reply {
    tried_send(result.map_err(|error| match error {
        SendTimeoutError::Timeout(back) => TrySendError::Full(back),
        SendTimeoutError::Disconnected(back) => TrySendError::Disconnected(back),
    }))
}

fn sent_many<T: Value>(result: Result<(), SendError<()>>, left: &[T]) -> Reply {
    match result {
        Ok(()) => Reply::Done(ids(left)),
        Err(_) => Reply::Disconnected(ids(left)),
    }
}

fn forced<T: Value>(result: Result<Option<T>, SendError<T>>) -> Reply {
    match result {
        Ok(evicted) => Reply::Done(ids(evicted.as_slice())),
        Err(SendError(back)) => Reply::Disconnected(vec![back.id()]),
    }
}

fn tried_recv<T: Value>(result: Result<T, impl Into<TryRecvError>>) -> Reply {
    match result.map_err(Into::into) {
        Ok(message) => Reply::Done(vec![message.id()]),
        Err(TryRecvError::Empty) => Reply::WouldWait(vec![]),
        Err(TryRecvError::Disconnected) => Reply::Disconnected(vec![]),
    }
}

fn timed_recv<T: Value>(result: Result<T, RecvTimeoutError>) -> Reply {
    tried_recv(result.map_err(|error| match error {
        RecvTimeoutError::Timeout => TryRecvError::Empty,
        RecvTimeoutError::Disconnected => TryRecvError::Disconnected,
    }))
}

/// Lends a `Vec` with one value in it, which a batch must leave in front.
async fn received_many<T: Value>(
    recv_many: impl AsyncFnOnce(&mut Vec<T>) -> Result<usize, RecvError>,
) -> Reply {
    let mut batch = vec![T::fresh()];
    let first = batch[0].id();
    let result = recv_many(&mut batch).await;
    assert_eq!(
        (batch[0].id(), batch.len() - 1),
        (first, result.unwrap_or(0))
    );
    match result {
        Ok(_) => Reply::Done(ids(&batch[1..])),
        Err(RecvError) => Reply::Disconnected(vec![]),
    }
}

thread_local! {
    /// Set by a call that has just got its permits.
    pub static GOT_PERMITS: Cell<bool> = const { Cell::new(false) };
}

/// Holds the permits for one poll, without a wake-up, and then sends a value through each.
async fn hold<T: Value, P>(
    permits: Result<impl IntoIterator<Item = P>, impl Into<TrySendError<()>>>,
    values: Vec<T>,
    send: impl Fn(P, T),
) -> Reply {
    let permits = match permits.map_err(Into::into) {
        Ok(permits) => permits,
        Err(TrySendError::Full(())) => return Reply::WouldWait(ids(&values)),
        Err(TrySendError::Disconnected(())) => return Reply::Disconnected(ids(&values)),
    };
    GOT_PERMITS.set(true);
    let mut polls = [Poll::Pending, Poll::Ready(())].into_iter();
    poll_fn(|_| polls.next().unwrap()).await;
    let pairs = permits.into_iter().zip(values);
    pairs.for_each(|(permit, value)| send(permit, value));
    Reply::Done(vec![])
}

/// `Some` of an expression on the topologies that have what it needs, and `None` on the others.
macro_rules! given {
    (many_senders spsc, $then:expr) => {
        None
    };
    (many_senders $topology:ident, $then:expr) => {
        Some($then)
    };
    (many_receivers mpmc, $then:expr) => {
        Some($then)
    };
    (many_receivers $topology:ident, $then:expr) => {
        None
    };
    (one_receiver mpmc, $then:expr) => {
        None
    };
    (one_receiver $topology:ident, $then:expr) => {
        Some($then)
    };
}

/// The methods of `End` that senders and receivers have in common.
macro_rules! any_end {
    ($topology:ident, $kind:ident, $clones:ident) => {
        fn kind(&self) -> Kind {
            Kind::$kind
        }

        fn view(&self) -> Option<View> {
            let end = self.try_borrow().ok()?;
            Some(View {
                len: end.len(),
                is_empty: end.is_empty(),
                is_full: end.is_full(),
                capacity: end.capacity(),
                room: end.room(),
                is_disconnected: end.is_disconnected(),
                counts: given!(many_senders $topology, [end.sender_count(), end.receiver_count(), end.weak_sender_count()]),
            })
        }

        fn fork(&self) -> Option<Handle<T>> {
            given!($clones $topology, handle(self.try_borrow().ok()?.clone()))
        }
    };
}

fn closed_by_this_call(first: bool) -> Reply {
    if first {
        Reply::Done(vec![])
    } else {
        Reply::Disconnected(vec![])
    }
}

/// The calls that only one facade has, and its conversions.
macro_rules! special {
    (Async send $topology:ident $end:ident $call:ident $values:ident) => {
        match $call {
            Call::Closed => {
                $end.closed().await;
                Reply::Disconnected(vec![])
            }
            Call::Reserve => hold($end.reserve().await.map(Some), $values, |permit, value| permit.send(value)).await,
            Call::TryReserve => hold($end.try_reserve().map(Some), $values, |permit, value| permit.send(value)).await,
            Call::ReserveMany(count) => given!(many_senders $topology,
                hold($end.reserve_many(count).await, $values, |permit, value| permit.send(value)).await)?,
            Call::TryReserveMany(count) => given!(many_senders $topology,
                hold($end.try_reserve_many(count), $values, |permit, value| permit.send(value)).await)?,
            _ => return None,
        }
    };
    (Blocking send $topology:ident $end:ident $call:ident $values:ident) => {
        timed_send(match $call {
            Call::SendTimeout => $end.send_timeout($values.remove(0), Duration::ZERO),
            Call::SelectSend => select! {
                send($end, $values.remove(0)) -> sent => sent.map_err(Into::into),
                default => Err(SendTimeoutError::Timeout($values.remove(0))),
            },
            Call::SendDeadline => $end.send_deadline($values.remove(0), Instant::now()),
            _ => return None,
        })
    };
    (Async recv $cell:ident $end:ident $call:ident) => {{
        drop($end);
        let mut end = $cell.try_borrow_mut().ok()?;
        match $call {
            Call::Next => tried_recv(end.next().await.ok_or(RecvError)),
            Call::PollRecvMany(limit) => {
                received_many(async |batch| poll_fn(|cx| end.poll_recv_many(cx, batch, limit)).await).await
            }
            _ => return None,
        }
    }};
    (Blocking recv $cell:ident $end:ident $call:ident) => {
        match $call {
            Call::Next => tried_recv($end.iter().next().ok_or(RecvError)),
            Call::RecvTimeout => timed_recv($end.recv_timeout(Duration::ZERO)),
            Call::RecvDeadline => timed_recv($end.recv_deadline(Instant::now())),
            Call::Select => select! {
                recv($end) -> result => tried_recv(result),
                default => Reply::WouldWait(vec![]),
            },
            _ => return None,
        }
    };
    (Async convert $end:ident $into:ident $($Kind:ident => $method:ident),*) => {
        match $into {
            $(Kind::$Kind => handle(unwrap($end).$method()),)*
            _ => $end,
        }
    };
    (Blocking convert $end:ident $($rest:tt)*) => { $end };
}

macro_rules! ends {
    ($facade:ident $kind:ident $($wait:ident)?) => {
        ends!(@pair $facade spsc $kind try_borrow_mut try_borrow_mut $($wait)?);
        ends!(@pair $facade mpsc $kind try_borrow try_borrow_mut $($wait)?);
        ends!(@pair $facade mpmc $kind try_borrow try_borrow $($wait)?);
        ends!(@weak $facade mpsc);
        ends!(@weak $facade mpmc);
    };
    (@pair $facade:ident $topology:ident $kind:ident $to_send:ident $to_recv:ident $($wait:ident)?) => {
        impl<T: Value> End<T> for RefCell<$facade::$topology::Sender<T>> {
            any_end!($topology, $kind, many_senders);

            fn start(self: Rc<Self>, call: Call, mut values: Vec<T>) -> Running {
                Box::pin(async move {
                    let mut end = self.$to_send().ok()?;
                    Some(match call {
                        Call::Send => tried_send(end.send(values.remove(0))$(.$wait)?),
                        Call::SendMany(_) => sent_many(end.send_many(&mut values)$(.$wait)?, &values),
                        Call::TrySend => tried_send(end.try_send(values.remove(0))),
                        Call::ForceSend => given!(many_receivers $topology, forced(end.force_send(values.remove(0))))?,
                        Call::Close => given!(many_senders $topology, closed_by_this_call(end.close()))?,
                        _ => special!($kind send $topology end call values),
                    })
                })
            }

            fn downgrade(&self) -> Option<Handle<T>> {
                given!(many_senders $topology, handle(self.borrow().downgrade()))
            }

            fn convert(self: Rc<Self>, into: Kind) -> Handle<T> {
                special!($kind convert self into Blocking => into_sync, Sink => into_sink)
            }
        }

        impl<T: Value> End<T> for RefCell<$facade::$topology::Receiver<T>> {
            any_end!($topology, $kind, many_receivers);

            fn start(self: Rc<Self>, call: Call, _: Vec<T>) -> Running {
                Box::pin(async move {
                    let mut end = self.$to_recv().ok()?;
                    Some(match call {
                        Call::Recv => tried_recv(end.recv()$(.$wait)?),
                        Call::RecvMany(limit) => received_many(async |batch| end.recv_many(batch, limit)$(.$wait)?).await,
                        Call::TryRecv => tried_recv(end.try_recv()),
                        Call::Peek => Reply::Done(given!(one_receiver $topology, end.peek().map(T::id).into_iter().collect())?),
                        Call::Close => given!(many_senders $topology, closed_by_this_call(end.close()))?,
                        _ => special!($kind recv self end call),
                    })
                })
            }

            fn convert(self: Rc<Self>, into: Kind) -> Handle<T> {
                special!($kind convert self into Blocking => into_sync)
            }
        }
    };
    (@weak $facade:ident $topology:ident) => {
        impl<T: Value> End<T> for RefCell<$facade::$topology::WeakSender<T>> {
            fn kind(&self) -> Kind {
                Kind::Weak
            }

            fn fork(&self) -> Option<Handle<T>> {
                Some(handle(self.borrow().clone()))
            }

            fn upgrade(&self) -> Option<Handle<T>> {
                self.borrow().upgrade().map(handle)
            }

            fn convert(self: Rc<Self>, _: Kind) -> Handle<T> {
                self
            }
        }
    };
    (@sinks $($topology:ident)*) => {$(
        impl<T: Value> End<T> for RefCell<slipring_async::$topology::SendSink<T>> {
            fn kind(&self) -> Kind {
                Kind::Sink
            }

            fn start(self: Rc<Self>, call: Call, mut values: Vec<T>) -> Running {
                Box::pin(async move {
                    let mut sink = self.try_borrow_mut().ok()?;
                    match call {
                        Call::Send => Some(tried_send(sink.send(values.remove(0)).await)),
                        _ => None,
                    }
                })
            }

            fn convert(self: Rc<Self>, _: Kind) -> Handle<T> {
                self
            }
        }
    )*};
}

ends!(slipring_sync Blocking);
ends!(slipring_async Async await);
ends!(@sinks spsc mpsc mpmc);

/// Makes a channel whose ends are both blocking, or both async.
pub fn open<T: Value>(channel: Channel) -> (Handle<T>, Handle<T>) {
    macro_rules! open {
        ($facade:ident) => {
            match channel.topology {
                Topology::Spsc => open!($facade::spsc),
                Topology::Mpsc => open!($facade::mpsc),
                Topology::Mpmc => open!($facade::mpmc),
            }
        };
        ($facade:ident::$topology:ident) => {{
            let (tx, rx): ($facade::$topology::Sender<T>, _) =
                slipring_tests::open!($facade::$topology, channel);
            (handle(tx), handle(rx))
        }};
    }
    match channel.facade {
        Facade::Sync => open!(slipring_sync),
        _ => open!(slipring_async),
    }
}
