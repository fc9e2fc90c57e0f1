//! Rounds on channels. The senders send for a moment and drop, and the receivers drain.

use crate::crew::{Crew, Round, many, one};
use crate::ledger::{Books, Feed, Ledger};
use crate::plan::{Host, Manner, Style};
use fastrand::Rng;
use futures::{FutureExt, SinkExt, StreamExt};
use slipring_sync::{RecvTimeoutError, SendTimeoutError, select};
use slipring_tests::open;
use std::sync::Arc;
use std::time::Duration;

/// Starts the work of one end.
macro_rules! start {
    (blocking sender $crew:ident, $end:expr, $manner:ident, $index:ident) => {{
        let mut end = $end;
        end.set_wait($manner.wait);
        $crew.thread(async move |books| {
            let mut feed = Feed::new(&books, $index);
            let (idle, _deaf) = slipring_sync::mpmc::bounded(0);
            while feed.refill().await {
                match $manner.style {
                    Style::Single => feed.one_by_one(|message| end.send(message).is_ok()),
                    Style::Permit => feed.one_by_one(|message| select! { send(end, message) -> sent => sent.is_ok(), }),
                    Style::Adapter => feed.one_by_one(|message| select! {
                        send(idle, message) -> _ => unreachable!("nobody receives"),
                        send(end, message) -> sent => sent.is_ok(),
                    }),
                    Style::Batch => _ = end.send_many(&mut feed.batch),
                    Style::Cancel => feed.one_by_one(|message| match end.send_timeout(message, Duration::ZERO) {
                        Err(SendTimeoutError::Timeout(back)) => end.send(back).is_ok(),
                        result => result.is_ok(),
                    }),
                }
            }
        })
    }};
    (blocking receiver $crew:ident, $end:expr, $manner:ident) => {{
        let mut end = $end;
        end.set_wait($manner.wait);
        $crew.thread(async move |books| {
            let (mut ledger, mut batch) = (Ledger::new(&books), Vec::new());
            let (_silent, idle) = slipring_sync::mpmc::bounded::<u64>(1);
            loop {
                let message = match $manner.style {
                    Style::Single | Style::Permit => end.recv().ok(),
                    Style::Batch => end.recv_many(&mut batch, 512).ok().and_then(|_| batch.pop()),
                    Style::Cancel => match end.recv_timeout(Duration::ZERO) {
                        Err(RecvTimeoutError::Timeout) => end.recv().ok(),
                        result => result.ok(),
                    },
                    Style::Adapter => select! { recv(idle) -> none => none.ok(), recv(end) -> message => message.ok(), },
                };
                let Some(last) = message else { break };
                batch.drain(..).chain([last]).for_each(|message| ledger.see(message));
            }
        })
    }};
    (task sender $crew:ident, $end:ident, $manner:ident, $index:ident) => {
        start!(@hosted $crew, $manner, start!(blocking sender $crew, $end.into_sync(), $manner, $index), async move |books: Arc<Books>| {
            let (mut feed, mut end) = (Feed::new(&books, $index), $end);
            if let Style::Adapter = $manner.style {
                let mut sink = end.into_sink();
                return start!(@each feed, |message| sink.send(message).await);
            }
            while matches!($manner.style, Style::Batch) && feed.refill().await {
                let _ = end.send_many(&mut feed.batch).await;
            }
            if matches!($manner.style, Style::Permit) && end.capacity() != Some(0) {
                return start!(@each feed, |message| {
                    // A permit that is not used must pass its room on.
                    if message % 3 == 0 {
                        drop(end.reserve().await);
                    }
                    end.reserve().await.map(|permit| permit.send(message))
                });
            }
            start!(@each feed, |message| {
                let mut send = end.send(message);
                if !matches!($manner.style, Style::Cancel) {
                    send.await
                } else if let Some(result) = (&mut send).now_or_never() {
                    result
                } else if let Some(back) = send.cancel() {
                    end.send(back).await
                } else {
                    Ok(())
                }
            })
        })
    };
    (task receiver $crew:ident, $end:ident, $manner:ident) => {
        start!(@hosted $crew, $manner, start!(blocking receiver $crew, $end.into_sync(), $manner), async move |books: Arc<Books>| {
            let (mut ledger, mut batch, mut end) = (Ledger::new(&books), Vec::new(), $end);
            loop {
                let message = match $manner.style {
                    Style::Single | Style::Permit => end.recv().await.ok(),
                    Style::Batch => end.recv_many(&mut batch, 512).await.ok().and_then(|_| batch.pop()),
                    Style::Cancel => match end.recv().now_or_never() {
                        Some(result) => result.ok(),
                        None => end.recv().await.ok(),
                    },
                    Style::Adapter => end.next().await,
                };
                let Some(last) = message else { break };
                batch.drain(..).chain([last]).for_each(|message| ledger.see(message));
            }
        })
    };
    (@hosted $crew:ident, $manner:ident, $blocking:expr, $job:expr) => {{
        match $manner.host {
            Host::Thread => $blocking,
            host => {
                let job = $job;
                if let Host::Tokio = host { $crew.task(job) } else { $crew.thread(job) }
            }
        }
    }};
    (@each $feed:ident, |$message:ident| $send:expr) => {
        while $feed.refill().await {
            let mut sent = 0;
            while let Some(&$message) = $feed.batch.get(sent) && $send.is_ok() {
                sent += 1;
            }
            $feed.batch.drain(..sent);
        }
    };
}

/// A round on a channel. `$weak` names the weak sender that may close it, if it is shared.
macro_rules! round {
    ($facade:ident $krate:ident::$topology:ident, $senders:ident, $receivers:ident $(, $weak:ident)?) => {
        (stringify!($facade $topology), #[allow(unused_mut)] |crew: &mut Crew| {
            let plan = crew.books.plan;
            let (sender, receiver) = open!($krate::$topology, plan);
            $(let $weak = sender.downgrade();)?
            let mut rng = Rng::with_seed(plan.seed);
            for (index, end) in $senders(sender, plan.senders).into_iter().enumerate() {
                let manner = Manner::new(&mut rng);
                start!($facade sender crew, end, manner, index);
            }
            for end in $receivers(receiver, plan.receivers) {
                let manner = Manner::new(&mut rng);
                start!($facade receiver crew, end, manner);
            }
            $(if let Some(delay) = plan.close_after {
                std::thread::sleep(delay);
                $weak.upgrade().map(|end| end.close());
            })?
        })
    };
}

pub const ROUNDS: [Round; 6] = [
    round!(blocking slipring_sync::spsc, one, one),
    round!(blocking slipring_sync::mpsc, many, one, weak),
    round!(blocking slipring_sync::mpmc, many, many, weak),
    round!(task slipring_async::spsc, one, one),
    round!(task slipring_async::mpsc, many, one, weak),
    round!(task slipring_async::mpmc, many, many, weak),
];
