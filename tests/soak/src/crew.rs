//! The threads and tasks of a round.

use crate::ledger::Books;
use crate::plan::Plan;
use futures::executor::block_on;
use std::sync::{Arc, LazyLock};
use tokio::runtime::{Builder, Runtime};

/// A name, and what starts the ends of a round.
pub type Round = (&'static str, fn(&mut Crew));

pub struct Crew {
    pub books: Arc<Books>,
    threads: Vec<std::thread::JoinHandle<()>>,
    tasks: Vec<tokio::task::JoinHandle<()>>,
}

impl Crew {
    pub fn new(books: Books) -> Self {
        Self {
            books: Arc::new(books),
            threads: Vec::new(),
            tasks: Vec::new(),
        }
    }

    /// Has the senders run ahead, in a round where waiting for each batch could rightly stall.
    pub fn without_lockstep(&mut self) -> Plan {
        let plan = Plan {
            lockstep: false,
            ..self.books.plan
        };
        *self = Self::new(Books::open(plan));
        plan
    }

    /// Starts a job on a thread of its own, where it may block.
    pub fn thread<F: Future<Output = ()>>(
        &mut self,
        job: impl FnOnce(Arc<Books>) -> F + Send + 'static,
    ) {
        let books = self.books.clone();
        self.threads
            .push(std::thread::spawn(|| block_on(job(books))));
    }

    pub fn task<F: Future<Output = ()> + Send + 'static>(
        &mut self,
        job: impl FnOnce(Arc<Books>) -> F,
    ) {
        static TOKIO: LazyLock<Runtime> = LazyLock::new(|| {
            Builder::new_multi_thread()
                .worker_threads(2)
                .build()
                .unwrap()
        });
        self.tasks.push(TOKIO.spawn(job(self.books.clone())));
    }

    /// Starts a job that never blocks, on tokio or on a thread of its own.
    pub fn anywhere<F: Future<Output = ()> + Send + 'static>(
        &mut self,
        rng: &mut fastrand::Rng,
        job: impl FnOnce(Arc<Books>) -> F + Send + 'static,
    ) {
        match rng.bool() {
            true => self.task(job),
            false => self.thread(job),
        }
    }

    /// Waits for every job, checks the books, and returns how many messages were moved.
    pub fn finish(self) -> u64 {
        self.threads
            .into_iter()
            .for_each(|thread| thread.join().unwrap());
        self.tasks
            .into_iter()
            .for_each(|task| block_on(task).unwrap());
        self.books.settle()
    }
}

/// The ends of a side that has one owner.
pub fn one<T>(end: T, _: usize) -> Vec<T> {
    vec![end]
}

/// The ends of a shared side.
pub fn many<T: Clone>(end: T, count: usize) -> Vec<T> {
    vec![end; count]
}
