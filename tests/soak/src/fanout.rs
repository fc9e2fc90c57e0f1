//! Rounds of `broadcast` and `watch`, whose receivers are tasks and threads.

use crate::crew::{Crew, Round};
use crate::ledger::{Books, Feed, Ledger};
use crate::plan::{Host, MOST_ENDS, Manner, Style};
use fastrand::Rng;
use futures::{FutureExt, StreamExt};
use slipring_async::broadcast::error::{RecvError, RecvTimeoutError};
use slipring_async::{broadcast, watch};
use slipring_sync::select;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const MOMENT: Duration = Duration::from_micros(20);

/// A message that arrives in the books when it is dropped. So in lockstep a sender waits for every receiver.
struct Parcel(u64, Arc<Books>);

impl Drop for Parcel {
    fn drop(&mut self) {
        Ledger::new(&self.1).see(self.0);
    }
}

type Received = Result<Arc<Parcel>, RecvError>;

/// What one receiver of a broadcast has had.
#[derive(Default)]
struct Account {
    last: [u64; MOST_ENDS],
    received_or_missed: u64,
}

impl Account {
    /// Returns whether the channel is still open.
    fn note(&mut self, received: Received) -> bool {
        match received {
            Ok(parcel) => {
                let last =
                    std::mem::replace(&mut self.last[parcel.0 as usize % MOST_ENDS], parcel.0);
                assert!(last < parcel.0, "{} came after {last}", parcel.0);
                self.received_or_missed += 1;
            }
            Err(RecvError::Lagged(missed)) => self.received_or_missed += missed,
            Err(RecvError::Closed) => return false,
        }
        true
    }

    fn note_batch(&mut self, count: Result<usize, RecvError>, batch: Vec<Arc<Parcel>>) -> bool {
        match count {
            Ok(_) => batch.into_iter().all(|parcel| self.note(Ok(parcel))),
            Err(error) => self.note(Err(error)),
        }
    }

    async fn listen(&mut self, mut receiver: broadcast::Receiver<Arc<Parcel>>, style: Style) {
        loop {
            let mut batch = Vec::new();
            let is_open = match style {
                Style::Single => self.note(receiver.recv().await),
                Style::Batch => self.note_batch(receiver.recv_many(&mut batch, 50).await, batch),
                Style::Adapter => receiver.next().await.is_some_and(|next| self.note(next)),
                Style::Cancel => match receiver.recv().now_or_never() {
                    Some(received) => self.note(received),
                    None => self.note(receiver.recv().await),
                },
                // This one has receivers come and go beside it.
                Style::Permit => {
                    let _passing = receiver.resubscribe();
                    self.note(receiver.recv().await)
                }
            };
            if !is_open {
                return;
            }
        }
    }

    fn block(&mut self, receiver: broadcast::Receiver<Arc<Parcel>>, manner: Manner) {
        let mut receiver = receiver.into_sync();
        receiver.set_wait(manner.wait);
        loop {
            let mut batch = Vec::new();
            let is_open = match manner.style {
                Style::Single | Style::Permit => self.note(receiver.recv()),
                Style::Batch => self.note_batch(receiver.recv_many(&mut batch, 50), batch),
                Style::Adapter => select! { recv(receiver) -> received => self.note(received) },
                Style::Cancel => match receiver.recv_timeout(MOMENT) {
                    Ok(parcel) => self.note(Ok(parcel)),
                    Err(RecvTimeoutError::Lagged(missed)) => {
                        self.note(Err(RecvError::Lagged(missed)))
                    }
                    Err(_) => self.note(receiver.recv()),
                },
            };
            if !is_open {
                return;
            }
        }
    }
}

/// Starts a receiver's job where its manner says.
fn host<F: Future<Output = ()> + Send + 'static>(
    crew: &mut Crew,
    manner: Manner,
    job: impl FnOnce(Arc<Books>) -> F + Send + 'static,
) {
    match manner.host {
        Host::Tokio => crew.task(job),
        Host::Executor | Host::Thread => crew.thread(job),
    }
}

fn broadcasts(crew: &mut Crew) {
    let plan = crew.books.plan;
    let rng = &mut Rng::with_seed(plan.seed);
    let sender = broadcast::Sender::new(plan.capacity.unwrap_or(3).max(1));
    // Relaxed: the close orders it.
    let sent = Arc::new(AtomicU64::new(0));
    for _ in 0..plan.receivers {
        let (receiver, manner, sent) = (sender.subscribe(), Manner::new(rng), sent.clone());
        host(crew, manner, async move |_| {
            let mut account = Account::default();
            match manner.host {
                Host::Thread => account.block(receiver, manner),
                _ => account.listen(receiver, manner.style).await,
            }
            assert_eq!(account.received_or_missed, sent.load(Relaxed));
        });
    }
    for (index, sender) in vec![sender; plan.senders].into_iter().enumerate() {
        let sent = sent.clone();
        crew.thread(async move |books| {
            let mut feed = Feed::new(&books, index);
            while feed.refill().await {
                sent.fetch_add(feed.batch.len() as u64, Relaxed);
                feed.one_by_one(|message| {
                    sender
                        .send(Arc::new(Parcel(message, books.clone())))
                        .is_ok()
                });
            }
        });
    }
}

/// The value is each sender's last message. One receiver enters those in the books, with the ones between.
fn watches(crew: &mut Crew) {
    let plan = crew.books.plan;
    let rng = &mut Rng::with_seed(plan.seed);
    let start = Vec::from_iter(0..MOST_ENDS as u64);
    let sender = watch::Sender::new(start.clone());
    for index in 0..plan.receivers {
        let (mut receiver, manner, mut last) =
            (sender.subscribe(), Manner::new(rng), start.clone());
        host(crew, manner, async move |books| {
            let mut ledger = Ledger::new(&books);
            let mut note = |value: &[u64]| {
                assert_ne!(value, last, "a value came twice");
                for (last, &message) in last.iter_mut().zip(value) {
                    assert!(*last <= message, "{message} came after {last}");
                    if index == 0 {
                        let between = (*last..=message).step_by(MOST_ENDS).skip(1);
                        between.for_each(|message| ledger.see(message));
                    }
                    *last = message;
                }
            };
            match (manner.host, manner.style) {
                (Host::Thread, style) => {
                    let mut receiver = receiver.into_sync();
                    receiver.set_wait(manner.wait);
                    let mut next = || match style {
                        Style::Adapter => select! { recv(receiver) -> value => value },
                        Style::Cancel => receiver.recv_timeout(MOMENT).or_else(|_| receiver.recv()),
                        _ => receiver.recv(),
                    };
                    while let Ok(value) = next() {
                        note(&value);
                    }
                }
                (_, Style::Adapter) => {
                    while let Some(value) = receiver.next().await {
                        note(&value);
                    }
                }
                _ => {
                    while receiver.changed().await.is_ok() {
                        note(&receiver.borrow_and_update());
                    }
                }
            }
        });
    }
    for (index, sender) in vec![sender; plan.senders].into_iter().enumerate() {
        crew.thread(async move |books| {
            let mut feed = Feed::new(&books, index);
            while feed.refill().await {
                feed.one_by_one(|message| {
                    sender.send_if_modified(|value| {
                        assert_eq!(
                            value[index] + MOST_ENDS as u64,
                            message,
                            "a change was lost"
                        );
                        value[index] = message;
                        true
                    })
                });
            }
        });
    }
}

pub const ROUNDS: [Round; 2] = [("broadcast", broadcasts), ("watch", watches)];
