//! A tokio actor with replies, back-pressure, a timeout and a graceful shutdown.
//!
//! Clients deposit into a slow ledger until it shuts down under them. Every request that it
//! accepted is answered. Run it with `cargo run --release --example service`.

use slipring_async::{TrySendError, mpsc, spsc};
use std::time::Duration;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

const MAILBOX: usize = 4;
const CLIENTS: usize = 16;
const WRITE_TIME: Duration = Duration::from_millis(1);

/// A request. The reply is the new balance.
struct Deposit {
    amount: u64,
    reply: spsc::Sender<u64>,
}

#[derive(Debug, PartialEq)]
enum Failure {
    /// The mailbox had no room in time. Nothing was deposited, so a retry is safe.
    Busy,
    /// The ledger takes no more requests. Nothing was deposited.
    Closed,
    /// The ledger took the request and died.
    Unanswered,
}

/// A handle to the actor.
#[derive(Clone)]
struct Ledger(mpsc::Sender<Deposit>);

impl Ledger {
    /// Puts a request in the mailbox, and gives the end at which its reply will arrive.
    async fn submit(
        &self,
        amount: u64,
        patience: Duration,
    ) -> Result<spsc::Receiver<u64>, Failure> {
        let (reply, answer) = spsc::bounded(1);
        // A full mailbox holds the caller back here. A send that times out has sent nothing.
        match timeout(patience, self.0.send(Deposit { amount, reply })).await {
            Ok(Ok(())) => Ok(answer),
            Ok(Err(_)) => Err(Failure::Closed),
            Err(_) => Err(Failure::Busy),
        }
    }

    async fn deposit(&self, amount: u64, patience: Duration) -> Result<u64, Failure> {
        let mut answer = self.submit(amount, patience).await?;
        answer.recv().await.map_err(|_| Failure::Unanswered)
    }

    /// Refuses new requests, and keeps those in the mailbox.
    fn shut_down(&self) {
        self.0.close();
    }
}

/// The actor. Once the mailbox is closed and drained, it gives the count of requests served.
async fn serve(mut mailbox: mpsc::Receiver<Deposit>) -> usize {
    let (mut balance, mut served) = (0, 0);
    while let Ok(mut request) = mailbox.recv().await {
        sleep(WRITE_TIME).await;
        balance += request.amount;
        served += 1;
        if let Err(TrySendError::Disconnected(_)) = request.reply.try_send(balance) {
            eprintln!("a client left before its reply");
        }
    }
    served
}

/// Deposits until the ledger closes, and gives the count of replies.
async fn client(ledger: Ledger) -> usize {
    let mut replies = 0;
    loop {
        match ledger.deposit(10, 50 * WRITE_TIME).await {
            Ok(_) => replies += 1,
            Err(Failure::Busy) => sleep(WRITE_TIME).await,
            Err(Failure::Closed) => return replies,
            Err(Failure::Unanswered) => panic!("an accepted request got no reply"),
        }
    }
}

#[tokio::main]
async fn main() {
    let (sender, mailbox) = mpsc::bounded(MAILBOX);
    let ledger = Ledger(sender);

    // The actor has not started, so the mailbox fills and the next request times out.
    let mut early = Vec::new();
    let refusal = loop {
        match ledger.submit(10, 5 * WRITE_TIME).await {
            Ok(answer) => early.push(answer),
            Err(failure) => break failure,
        }
    };
    assert_eq!((early.len(), refusal), (MAILBOX, Failure::Busy));
    println!("back-pressure: {MAILBOX} requests queued, and the next timed out");

    let actor = tokio::spawn(serve(mailbox));
    let clients: JoinSet<_> = (0..CLIENTS).map(|_| client(ledger.clone())).collect();
    for (answer, balance) in early.iter_mut().zip((10..).step_by(10)) {
        assert_eq!(answer.recv().await, Ok(balance));
    }

    sleep(200 * WRITE_TIME).await;
    ledger.shut_down();
    assert_eq!(ledger.deposit(10, WRITE_TIME).await, Err(Failure::Closed));
    println!("shutdown: a late request was refused");

    let answered = early.len() + clients.join_all().await.into_iter().sum::<usize>();
    let accepted = actor.await.expect("the actor failed");
    assert_eq!(accepted, answered);
    println!("{accepted} requests accepted, {answered} answered");
}
