//! Rounds in which ends work together: replies through oneshots, selects that go both ways, and
//! `send` arms that meet `try_` calls.

use crate::crew::{Crew, Round};
use crate::ledger::{Feed, Ledger};
use fastrand::Rng;
use slipring_async::{TryRecvError, oneshot};
use slipring_sync::{Wait, select};
use slipring_tests::open;
use std::thread::yield_now;

/// Each message travels in a oneshot. Its receiver goes ahead, through a permit if there can be one.
fn oneshots(crew: &mut Crew) {
    let plan = crew.books.plan;
    let (sender, mut receiver) = open!(slipring_async::mpsc, plan);
    for (index, sender) in vec![sender; plan.senders].into_iter().enumerate() {
        crew.task(async move |books| {
            let mut feed = Feed::new(&books, index);
            while feed.refill().await {
                for message in feed.batch.drain(..) {
                    let (reply, answer) = oneshot::channel();
                    match sender.reserve_many(1 + message as usize % 3).await {
                        Ok(mut permits) => permits.next().unwrap().send(answer),
                        Err(_) => sender.send(answer).await.unwrap(),
                    }
                    reply.send(message).unwrap();
                }
            }
        });
    }
    crew.thread(async move |books| {
        let mut ledger = Ledger::new(&books);
        while let Ok(answer) = receiver.recv().await {
            let message = if plan.seed.is_multiple_of(2) {
                answer.await
            } else {
                answer.recv_blocking()
            };
            ledger.see(message.unwrap());
        }
    });
}

/// Threads in a ring, each of which selects on sending to the next and receiving from the last.
fn ring_of_selects(crew: &mut Crew) {
    // A thread that waited for its batch to arrive would receive nothing meanwhile.
    let plan = crew.without_lockstep();
    let open = |_| open!(slipring_sync::mpmc, plan);
    let (senders, mut receivers): (Vec<_>, Vec<_>) = (0..plan.senders.max(2)).map(open).unzip();
    receivers.rotate_left(1);
    for (index, (sender, receiver)) in senders.into_iter().zip(receivers).enumerate() {
        crew.thread(async move |books| {
            let (mut feed, mut ledger, mut open) =
                (Feed::new(&books, index), Ledger::new(&books), true);
            while feed.refill().await {
                feed.one_by_one(|message| {
                    loop {
                        select! {
                            send(sender, message) -> sent => break sent.is_ok(),
                            recv(receiver, if open) -> got => match got {
                                Ok(got) => ledger.see(got),
                                Err(_) => open = false,
                            },
                        }
                    }
                });
            }
            drop(sender);
            receiver.into_iter().for_each(|got| ledger.see(got));
        });
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Receive {
    Try,
    Await,
    Block(Wait),
}

/// At capacity 0, `send` arms and `try_send` race for receivers that wait or call `try_recv`.
fn arms_and_tries(crew: &mut Crew) {
    let plan = crew.books.plan;
    let (sender, receiver) = slipring_async::mpmc::bounded(0);
    let mut rng = Rng::with_seed(plan.seed);
    let ways = [
        Receive::Try,
        Receive::Await,
        Receive::Block(Wait::Park),
        Receive::Block(Wait::Adaptive),
    ];
    let ways = Vec::from_iter((0..plan.receivers).map(|_| rng.choice(ways).unwrap()));
    for (index, sender) in vec![sender; plan.senders].into_iter().enumerate() {
        // Two `try_` calls never meet.
        let tries = rng.bool() && ways.iter().any(|&way| way != Receive::Try);
        let sender = sender.into_sync();
        crew.thread(async move |books| {
            let mut feed = Feed::new(&books, index);
            while feed.refill().await {
                feed.one_by_one(|message| {
                    if !tries {
                        return select! { send(sender, message) -> sent => sent.is_ok() };
                    }
                    while sender.try_send(message).is_err() {
                        yield_now();
                    }
                    true
                });
            }
        });
    }
    for (way, receiver) in ways.into_iter().zip(vec![receiver; plan.receivers]) {
        crew.thread(async move |books| {
            let mut ledger = Ledger::new(&books);
            let mut blocking = receiver.clone().into_sync();
            loop {
                let received = match way {
                    Receive::Try => receiver.try_recv(),
                    Receive::Block(wait) => {
                        blocking.set_wait(wait);
                        blocking.recv().or(Err(TryRecvError::Disconnected))
                    }
                    Receive::Await => receiver.recv().await.or(Err(TryRecvError::Disconnected)),
                };
                match received {
                    Ok(message) => ledger.see(message),
                    Err(TryRecvError::Empty) => yield_now(),
                    Err(TryRecvError::Disconnected) => break,
                }
            }
        });
    }
}

pub const ROUNDS: [Round; 3] = [
    ("oneshots", oneshots),
    ("ring of selects", ring_of_selects),
    ("arms and tries", arms_and_tries),
];
