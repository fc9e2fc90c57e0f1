//! Rounds in which futures are abandoned or polled only once, beside owned permits.

use crate::crew::{Crew, Round};
use crate::ledger::{Feed, Ledger, give_way};
use fastrand::Rng;
use futures::{FutureExt, poll};
use slipring_async::mpmc;
use slipring_tests::open;
use std::task::Poll;

/// How an end treats its futures.
#[derive(Clone, Copy)]
enum Habit {
    Awaits,
    /// It polls one, and leaves it alone for a while as it awaits others.
    Abandons,
    /// It drops each that is pending, and makes another.
    PollsOnce,
}

/// For how many messages a future is left alone.
const NEGLECT: usize = 50;

async fn send(sender: &mpmc::Sender<u64>, habit: Habit, messages: &[u64]) {
    if sender.capacity() == Some(0) {
        return sender.send_many(&mut messages.to_vec()).await.unwrap();
    }
    let mut abandoned = Box::pin(sender.clone().reserve_owned());
    if let Habit::Abandons = habit {
        // A permit that comes at once is dropped at once.
        let _ = poll!(&mut abandoned);
    }
    for &message in messages {
        let permit = loop {
            let reserve = sender.clone().reserve_owned();
            let Habit::PollsOnce = habit else {
                break reserve.await;
            };
            match reserve.now_or_never() {
                Some(permit) => break permit,
                None => give_way().await,
            }
        };
        // Others come to wait while the permit is out, and must get its room if it is not used.
        if message % 7 == 0 {
            give_way().await;
        }
        match message % 3 {
            0 => permit.unwrap().release().send(message).await.unwrap(),
            _ => drop(permit.unwrap().send(message)),
        }
    }
}

/// Receives some messages, and returns whether more may come.
async fn receive(receiver: &mpmc::Receiver<u64>, habit: Habit, ledger: &mut Ledger<'_>) -> bool {
    let mut abandoned = receiver.recv();
    if let Habit::Abandons = habit
        && let Poll::Ready(Ok(message)) = poll!(&mut abandoned)
    {
        ledger.see(message);
        return true;
    }
    for _ in 0..NEGLECT {
        let received = match habit {
            Habit::PollsOnce => receiver.recv().now_or_never(),
            _ => Some(receiver.recv().await),
        };
        match received {
            Some(Ok(message)) => ledger.see(message),
            Some(Err(_)) => return false,
            None => give_way().await,
        }
    }
    true
}

fn neglected_futures(crew: &mut Crew) {
    // An abandoned future may hold back the last message of a batch, until the next is sent.
    let plan = crew.without_lockstep();
    let (sender, receiver) = open!(slipring_async::mpmc, plan);
    let mut rng = Rng::with_seed(plan.seed);
    let habits = [
        Habit::Awaits,
        Habit::Abandons,
        Habit::Abandons,
        Habit::PollsOnce,
    ];
    for (index, sender) in vec![sender; plan.senders].into_iter().enumerate() {
        let habit = rng.choice(habits).unwrap();
        crew.anywhere(&mut rng, async move |books| {
            let mut feed = Feed::new(&books, index);
            while feed.refill().await {
                for messages in feed.batch.chunks(NEGLECT) {
                    send(&sender, habit, messages).await;
                }
                feed.batch.clear();
            }
        });
    }
    for receiver in vec![receiver; plan.receivers] {
        let habit = rng.choice(habits).unwrap();
        crew.anywhere(&mut rng, async move |books| {
            let mut ledger = Ledger::new(&books);
            while receive(&receiver, habit, &mut ledger).await {}
        });
    }
}

pub const ROUNDS: [Round; 1] = [("neglected futures", neglected_futures)];
