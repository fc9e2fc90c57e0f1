//! An executor on one thread that counts polls, and never waits.

use crate::probe::Task;
use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

type Job<'a> = Pin<Box<dyn Future<Output = ()> + 'a>>;

/// Tasks that are polled in the order in which they were woken.
#[derive(Default)]
pub struct Pool<'a> {
    jobs: Vec<(Arc<Task>, Option<Job<'a>>)>,
    woken: Arc<Mutex<VecDeque<usize>>>,
    polls: usize,
}

impl<'a> Pool<'a> {
    /// Adds a task, and polls it once.
    #[expect(clippy::missing_panics_doc, reason = "nothing panics under the lock")]
    pub fn spawn(&mut self, future: impl Future<Output = ()> + 'a) {
        let (index, woken) = (self.jobs.len(), self.woken.clone());
        let task = Task::with(move || {
            let mut woken = woken.lock().unwrap();
            if !woken.contains(&index) {
                woken.push_back(index);
            }
        });
        self.jobs.push((task, Some(Box::pin(future))));
        self.poll(index);
    }

    fn poll(&mut self, index: usize) {
        let (task, job) = &mut self.jobs[index];
        if let Some(future) = job {
            self.polls += 1;
            if task.poll(future).is_ready() {
                *job = None;
            }
        }
    }

    /// Polls the task that was woken first, and returns whether there was one.
    #[expect(clippy::missing_panics_doc, reason = "nothing panics under the lock")]
    pub fn step(&mut self) -> bool {
        let Some(index) = self.woken.lock().unwrap().pop_front() else {
            return false;
        };
        self.poll(index);
        true
    }

    /// Polls until every task sleeps or is done, and returns how many polls that took.
    ///
    /// # Panics
    /// If that takes more than `limit` polls.
    #[track_caller]
    pub fn settle_within(&mut self, limit: usize) -> usize {
        let Some(polls) = (0..=limit).find(|_| !self.step()) else {
            panic!("still busy after {limit} polls");
        };
        polls
    }

    /// The polls of all tasks so far, the first of each included.
    pub fn polls(&self) -> usize {
        self.polls
    }

    /// How many tasks are not done.
    pub fn unfinished(&self) -> usize {
        self.jobs.iter().filter(|(_, job)| job.is_some()).count()
    }
}

impl std::fmt::Debug for Pool<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pool({} unfinished)", self.unfinished())
    }
}
