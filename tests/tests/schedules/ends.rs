//! Every operation of every end, as a future that writes its results in the journal.

use crate::journal::{Message, Page};
use futures::future::LocalBoxFuture;
use futures::{SinkExt, StreamExt};
use slipring_async::{TryRecvError, TrySendError, mpmc, mpsc, oneshot, spsc};
use slipring_sync::select;
use slipring_tests::open;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Oneshot,
    Spsc,
    Mpsc,
    Mpmc,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Senders,
    Receivers,
}

/// What an end does. If it has no such operation, it does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// `send` or `recv`.
    Single,
    /// `send_many` or `recv_many`, of two.
    Batch,
    /// Through a `Sink` or a `Stream`.
    Adapter,
    /// `try_send` or `try_recv`.
    Try,
    /// An arm of a `select!` that has a `default`.
    Arm,
    Reserve(Permits),
    /// The same, but it keeps the permits until the schedule has them used or dropped.
    Hold(Permits),
    Closed,
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Permits {
    Borrowed,
    Owned,
    Many(usize),
}

impl Operation {
    /// The room that it waits for, as a send, if it waits for any.
    pub fn need(self) -> Option<usize> {
        match self {
            Self::Reserve(Permits::Many(count)) | Self::Hold(Permits::Many(count)) => Some(count),
            Self::Single | Self::Batch | Self::Adapter | Self::Reserve(_) | Self::Hold(_) => {
                Some(1)
            }
            Self::Try | Self::Arm | Self::Closed | Self::Close => None,
        }
    }
}

pub trait End {
    fn perform<'a>(&'a mut self, operation: Operation, page: &'a Page) -> LocalBoxFuture<'a, ()>;

    /// Whether an operation has used it up.
    fn is_spent(&self) -> bool;

    /// Its `len` and its `room`.
    fn fill(&self) -> Option<(usize, Option<usize>)> {
        None
    }
}

/// Sends one new message through `send`, which says whether the channel took it.
async fn send_one(page: &Page, send: impl AsyncFnOnce(Message) -> bool) {
    let message = page.message();
    let number = message.number;
    if send(message).await {
        page.sent(number);
        page.moved();
    } else {
        page.disconnected();
    }
}

/// Uses permits, each of which is a function that sends.
async fn spend<P: FnOnce(Message)>(page: &Page, hold: bool, permits: Option<Vec<P>>) {
    let Some(permits) = permits else {
        return page.disconnected();
    };
    page.moved();
    if hold {
        page.hold(permits.len()).await;
    }
    for permit in permits {
        let message = page.message();
        page.sent(message.number);
        permit(message);
    }
}

fn note(page: &Page, received: Option<Message>) {
    match received {
        Some(message) => page.received(message),
        None => page.disconnected(),
    }
}

fn note_try(page: &Page, received: Result<Message, TryRecvError>) {
    if !matches!(received, Err(TryRecvError::Empty)) {
        note(page, received.ok());
    }
}

/// Expands the first block for a shared end, and the second for one with one owner.
macro_rules! if_shared {
    (true $shared:block $($sole:block)?) => { $shared };
    (false $shared:block $($sole:block)?) => { { $($sole)? } };
}

macro_rules! common {
    () => {
        fn is_spent(&self) -> bool {
            self.is_none()
        }

        fn fill(&self) -> Option<(usize, Option<usize>)> {
            self.as_ref().map(|end| (end.len(), end.room()))
        }
    };
}

macro_rules! sender {
    ($module:ident, $shared:tt) => {
        impl End for Option<$module::Sender<Message>> {
            common!();

            fn perform<'a>(&'a mut self, operation: Operation, page: &'a Page) -> LocalBoxFuture<'a, ()> {
                Box::pin(async move {
                    let Some(tx) = self else { return };
                    match operation {
                        Operation::Single => {
                            send_one(page, async |message| {
                                page.sending.set(Some(message.number));
                                let sent = tx.send(message).await.is_ok();
                                page.sending.set(None);
                                sent
                            })
                            .await;
                        }
                        Operation::Batch => {
                            let mut batch = vec![page.message(), page.message()];
                            let numbers = [batch[0].number, batch[1].number];
                            match tx.send_many(&mut batch).await {
                                Ok(()) => page.moved(),
                                Err(_) => page.disconnected(),
                            }
                            numbers[..2 - batch.len()].iter().for_each(|&number| page.sent(number));
                        }
                        Operation::Adapter => {
                            let mut sink = if_shared!($shared { tx.clone().into_sink() } {
                                page.journal.may_disconnect.set(true);
                                self.take().unwrap().into_sink()
                            });
                            for _ in 0..2 {
                                send_one(page, async |message| sink.send(message).await.is_ok()).await;
                            }
                        }
                        Operation::Try => {
                            let message = page.message();
                            let number = message.number;
                            match tx.try_send(message) {
                                Ok(()) => page.sent(number),
                                Err(TrySendError::Full(_)) => {}
                                Err(TrySendError::Disconnected(_)) => page.disconnected(),
                            }
                        }
                        Operation::Arm => if_shared!($shared {
                            let (tx, message) = (tx.clone().into_sync(), page.message());
                            let number = message.number;
                            select! {
                                send(tx, message) -> sent => match sent {
                                    Ok(()) => page.sent(number),
                                    Err(_) => page.disconnected(),
                                },
                                default => {}
                            }
                        }),
                        Operation::Reserve(permits) | Operation::Hold(permits) => {
                            if tx.capacity().is_some() && tx.capacity() < operation.need() {
                                return;
                            }
                            let hold = matches!(operation, Operation::Hold(_));
                            match permits {
                                Permits::Borrowed => {
                                    let permit = tx.reserve().await.ok();
                                    spend(page, hold, permit.map(|it| vec![|message| it.send(message)])).await;
                                }
                                Permits::Owned => if_shared!($shared {
                                    let permit = tx.clone().reserve_owned().await.ok();
                                    spend(page, hold, permit.map(|it| vec![|message| drop(it.send(message))])).await;
                                }),
                                Permits::Many(_count) => if_shared!($shared {
                                    let permits = tx.reserve_many(_count).await.ok();
                                    let permits = permits.map(|all| all.map(|it| |message| it.send(message)).collect());
                                    spend(page, hold, permits).await;
                                }),
                            }
                        }
                        Operation::Closed => {
                            tx.closed().await;
                            page.disconnected();
                        }
                        Operation::Close => if_shared!($shared {
                            page.journal.may_disconnect.set(true);
                            tx.close();
                        }),
                    }
                })
            }
        }
    };
}

macro_rules! receiver {
    ($module:ident, $closes:tt, $shared:tt) => {
        impl End for Option<$module::Receiver<Message>> {
            common!();

            fn perform<'a>(&'a mut self, operation: Operation, page: &'a Page) -> LocalBoxFuture<'a, ()> {
                Box::pin(async move {
                    let Some(rx) = self else { return };
                    match operation {
                        Operation::Single => note(page, rx.recv().await.ok()),
                        Operation::Batch => {
                            let mut batch = Vec::new();
                            if rx.recv_many(&mut batch, 2).await.is_err() {
                                page.disconnected();
                            }
                            batch.into_iter().for_each(|message| page.received(message));
                        }
                        Operation::Adapter => note(page, rx.next().await),
                        Operation::Try => note_try(page, rx.try_recv()),
                        Operation::Arm => if_shared!($shared {
                            let rx = rx.clone().into_sync();
                            select! { recv(rx) -> received => note(page, received.ok()), default => {} }
                        }),
                        Operation::Close => if_shared!($closes {
                            page.journal.may_disconnect.set(true);
                            rx.close();
                        }),
                        Operation::Reserve(_) | Operation::Hold(_) | Operation::Closed => {}
                    }
                })
            }
        }
    };
}

sender!(spsc, false);
sender!(mpsc, true);
sender!(mpmc, true);
receiver!(spsc, false, false);
receiver!(mpsc, true, false);
receiver!(mpmc, true, true);

impl End for Option<oneshot::Sender<Message>> {
    fn is_spent(&self) -> bool {
        self.is_none()
    }

    fn perform<'a>(&'a mut self, operation: Operation, page: &'a Page) -> LocalBoxFuture<'a, ()> {
        Box::pin(async move {
            let Some(tx) = self else { return };
            match operation {
                Operation::Single | Operation::Try => {
                    page.journal.may_disconnect.set(true);
                    let tx = self.take().unwrap();
                    send_one(page, async |message| tx.send(message).is_ok()).await;
                }
                Operation::Closed => {
                    tx.closed().await;
                    page.disconnected();
                }
                _ => {}
            }
        })
    }
}

impl End for Option<oneshot::Receiver<Message>> {
    fn is_spent(&self) -> bool {
        self.is_none()
    }

    fn perform<'a>(&'a mut self, operation: Operation, page: &'a Page) -> LocalBoxFuture<'a, ()> {
        Box::pin(async move {
            let Some(rx) = self else { return };
            match operation {
                Operation::Single if !futures::future::FusedFuture::is_terminated(rx) => {
                    note(page, rx.await.ok());
                }
                Operation::Try => note_try(page, rx.try_recv()),
                Operation::Close => {
                    page.journal.may_disconnect.set(true);
                    rx.close();
                }
                _ => {}
            }
        })
    }
}

/// A channel to be made.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub kind: Kind,
    pub capacity: Option<usize>,
    /// Whether the capacity is the limit of a `growable` channel.
    pub growable: bool,
    pub senders: usize,
    pub receivers: usize,
}

impl Shape {
    /// As near to what is asked for as `kind` allows.
    pub fn new(
        kind: Kind,
        capacity: Option<usize>,
        growable: bool,
        senders: usize,
        receivers: usize,
    ) -> Self {
        let (senders, receivers) = match kind {
            Kind::Oneshot | Kind::Spsc => (1, 1),
            Kind::Mpsc => (senders, 1),
            Kind::Mpmc => (senders, receivers),
        };
        Self {
            kind,
            capacity: capacity.filter(|_| kind != Kind::Oneshot),
            growable: growable && capacity.is_some() && matches!(kind, Kind::Mpsc | Kind::Mpmc),
            senders,
            receivers,
        }
    }

    /// The numbers of a side's ends. The senders come first.
    pub fn ends(self, side: Side) -> std::ops::Range<usize> {
        match side {
            Side::Senders => 0..self.senders,
            Side::Receivers => self.senders..self.senders + self.receivers,
        }
    }

    pub fn side(self, end: usize) -> Side {
        match end < self.senders {
            true => Side::Senders,
            false => Side::Receivers,
        }
    }

    pub fn open(self) -> Vec<Box<dyn End>> {
        fn join<S: 'static, R: 'static>(senders: Vec<S>, receivers: Vec<R>) -> Vec<Box<dyn End>>
        where
            Option<S>: End,
            Option<R>: End,
        {
            let senders = senders.into_iter().map(|end| Box::new(Some(end)) as _);
            let receivers = receivers.into_iter().map(|end| Box::new(Some(end)) as _);
            senders.chain(receivers).collect()
        }
        match self.kind {
            Kind::Oneshot => {
                let (tx, rx) = oneshot::channel();
                join(vec![tx], vec![rx])
            }
            Kind::Spsc => {
                let (tx, rx) = open!(slipring_async::spsc, self);
                join(vec![tx], vec![rx])
            }
            Kind::Mpsc => {
                let (tx, rx) = open!(slipring_async::mpsc, self);
                join(vec![tx; self.senders], vec![rx])
            }
            Kind::Mpmc => {
                let (tx, rx) = open!(slipring_async::mpmc, self);
                join(vec![tx; self.senders], vec![rx; self.receivers])
            }
        }
    }
}
