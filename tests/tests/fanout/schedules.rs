//! A seeded explorer of schedules, beside a model of who must get, keep and wake what.
//!
//! It runs on one thread. Wherever the channel runs user code (a clone, a destructor or a waker), that code
//! may panic, or take further steps, as another thread would while this one was stalled there.

use crate::explode;
use fastrand::Rng;
use futures::future::LocalBoxFuture;
use futures::{FutureExt, StreamExt};
use slipring_async::broadcast::error::RecvError;
use slipring_async::{broadcast, watch};
use slipring_tests::probe::Task;
use slipring_tests::{panic_of, scaled, watched};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

const SEATS: usize = 4;

thread_local! {
    static WORLD: RefCell<Option<Rc<World>>> = const { RefCell::new(None) };
}

fn world() -> Rc<World> {
    WORLD.with_borrow(|world| world.clone().unwrap())
}

enum Message {
    /// With its position.
    Original(usize),
    Clone,
}

impl Clone for Message {
    fn clone(&self) -> Self {
        let (&Self::Original(position), world) = (self, world()) else {
            unreachable!("a clone is not cloned");
        };
        world.note_read(position);
        world.visitors.borrow_mut()[position] += 1;
        let panicked = panic_of(|| world.interlude()).is_some();
        world.visitors.borrow_mut()[position] -= 1;
        world.check(
            matches!(self, Self::Original(still) if *still == position),
            "a message was overwritten",
        );
        if panicked {
            explode();
        }
        Self::Clone
    }
}

impl Drop for Message {
    fn drop(&mut self) {
        if let &mut Self::Original(position) = self {
            let world = world();
            let was_alive = std::mem::take(&mut world.alive.borrow_mut()[position]);
            world.check(
                was_alive && !world.is_needed(position),
                "a message was dropped too soon, or twice",
            );
            world.interlude();
        }
    }
}

enum Sender {
    Broadcast(broadcast::Sender<Message>),
    Watch(watch::Sender<Message>),
}

enum Receiver {
    Broadcast(broadcast::Receiver<Message>),
    Watch(watch::Receiver<Message>),
}

impl Receiver {
    async fn receive(&mut self, as_stream: bool) -> Result<Message, RecvError> {
        match self {
            Self::Broadcast(it) if as_stream => it.next().await.unwrap_or(Err(RecvError::Closed)),
            Self::Broadcast(it) => it.recv().await,
            Self::Watch(it) if as_stream => it.next().await.ok_or(RecvError::Closed),
            Self::Watch(it) => it.recv().await.map_err(|_| RecvError::Closed),
        }
    }
}

#[derive(Default)]
struct Seat {
    receiver: RefCell<Option<Rc<RefCell<Receiver>>>>,
    /// The model's position of its next message, while it has a receiver.
    next: Cell<Option<usize>>,
    job: Cell<Option<LocalBoxFuture<'static, Result<Message, RecvError>>>>,
    /// Who polled the job last, while that is pending.
    task: RefCell<Option<Arc<Task>>>,
    /// Whether a step further out is using it.
    is_busy: Cell<bool>,
}

#[derive(Default)]
struct World {
    rng: RefCell<Rng>,
    /// `None` for a watch.
    capacity: Option<usize>,
    sender: RefCell<Option<Rc<Sender>>>,
    /// It is alive while a step further out is inside a send.
    last_sender: RefCell<std::rc::Weak<Sender>>,
    seats: [Seat; SEATS],
    /// The seat that is being polled.
    reader: Cell<usize>,
    /// For each message so far.
    alive: RefCell<Vec<bool>>,
    visitors: RefCell<Vec<usize>>,
    /// Every task that has polled.
    tasks: RefCell<Vec<Arc<Task>>>,
    depth: Cell<usize>,
    fault: Cell<Option<&'static str>>,
}

impl World {
    fn draw(&self, limit: usize) -> usize {
        self.rng.borrow_mut().usize(..limit)
    }

    /// Notes the first fault. A panic would be taken for a planned one.
    fn check(&self, holds: bool, fault: &'static str) {
        if !holds {
            self.fault.set(self.fault.get().or(Some(fault)));
        }
    }

    fn sent(&self) -> usize {
        self.alive.borrow().len()
    }

    fn oldest(&self) -> usize {
        self.sent().saturating_sub(self.capacity.unwrap_or(1))
    }

    fn places(&self) -> impl Iterator<Item = usize> {
        self.seats.iter().filter_map(|seat| seat.next.get())
    }

    fn is_closed(&self) -> bool {
        self.last_sender.borrow().strong_count() == 0
    }

    fn is_needed(&self, position: usize) -> bool {
        let is_wanted = match self.capacity {
            Some(_) => self.places().any(|next| next <= position),
            None => !self.is_closed() || self.places().count() > 0,
        };
        self.visitors.borrow()[position] > 0 || (position >= self.oldest() && is_wanted)
    }

    fn new_message(&self) -> Message {
        self.alive.borrow_mut().push(true);
        self.visitors.borrow_mut().push(0);
        Message::Original(self.sent() - 1)
    }

    fn note_read(&self, position: usize) {
        let next = self.seats[self.reader.get()]
            .next
            .replace(Some(position + 1));
        let is_right = match self.capacity {
            Some(_) => next == Some(position) && position >= self.oldest(),
            None => next <= Some(position) && position == self.oldest(),
        };
        self.check(is_right, "a receiver got the wrong message");
    }

    /// What user code does when the channel runs it.
    fn interlude(&self) {
        // A second panic during an unwind would abort.
        if std::thread::panicking() || self.depth.get() > 3 {
            return;
        }
        match self.draw(16) {
            0 => explode(),
            1..5 => (0..self.draw(8)).for_each(|_| self.step()),
            _ => {}
        }
    }

    fn step(&self) {
        self.depth.set(self.depth.get() + 1);
        let (index, choice) = (self.draw(SEATS), self.draw(200));
        let seat = &self.seats[index];
        let was_busy = seat.is_busy.replace(true);
        let panic = panic_of(|| match choice {
            0 => drop(self.sender.take()),
            1..60 => self.send(),
            _ if was_busy => {}
            _ if seat.next.get().is_none() => self.subscribe(seat),
            60..170 => self.poll(index),
            170..185 => self.cancel(seat),
            _ => self.hang_up(seat),
        });
        self.check(
            panic.is_none_or(|text| text == "planned"),
            "the channel panicked",
        );
        seat.is_busy.set(was_busy);
        self.depth.set(self.depth.get() - 1);
    }

    fn send(&self) {
        let (sender, receivers) = (self.sender.borrow().clone(), self.places().count());
        match sender.as_deref() {
            Some(Sender::Broadcast(sender)) if receivers > 0 => {
                let counted = sender.send(self.new_message()).ok();
                self.check(
                    counted == Some(receivers),
                    "a send miscounted its receivers",
                );
            }
            Some(Sender::Watch(sender)) => drop(sender.send_replace(self.new_message())),
            _ => {}
        }
    }

    fn subscribe(&self, seat: &Seat) {
        let receiver = match self.sender.borrow().as_deref() {
            Some(Sender::Broadcast(sender)) => Receiver::Broadcast(sender.subscribe()),
            Some(Sender::Watch(sender)) => Receiver::Watch(sender.subscribe()),
            None => return,
        };
        seat.receiver.replace(Some(Rc::new(RefCell::new(receiver))));
        seat.next.set(Some(self.sent()));
    }

    #[expect(
        clippy::await_holding_refcell_ref,
        reason = "the job has the receiver to itself"
    )]
    fn poll(&self, index: usize) {
        let seat = &self.seats[index];
        let mut job = seat.job.take().unwrap_or_else(|| {
            let (receiver, as_stream) =
                (seat.receiver.borrow().clone().unwrap(), self.draw(3) == 0);
            async move { receiver.borrow_mut().receive(as_stream).await }.boxed_local()
        });
        let task = seat
            .task
            .take()
            .filter(|_| self.draw(4) > 0)
            .unwrap_or_else(|| {
                let task = Task::with(|| world().interlude());
                self.tasks.borrow_mut().push(task.clone());
                task
            });
        self.reader.set(index);
        let next = seat.next.get().unwrap();
        match task.poll(&mut job) {
            Poll::Ready(Ok(_)) => {}
            Poll::Ready(Err(RecvError::Lagged(missed))) => {
                self.check(
                    missed > 0 && next + missed as usize == self.oldest(),
                    "a lag is wrong",
                );
                seat.next.set(Some(self.oldest()));
            }
            Poll::Ready(Err(RecvError::Closed)) => {
                self.check(
                    next == self.sent() && self.is_closed(),
                    "it closed too soon",
                );
            }
            Poll::Pending => {
                self.check(
                    next == self.sent() && !self.is_closed(),
                    "a receiver sleeps needlessly",
                );
                self.check(!task.woken(), "a receiver woke itself");
                seat.job.set(Some(job));
                seat.task.replace(Some(task));
            }
        }
    }

    fn cancel(&self, seat: &Seat) {
        seat.task.take();
        seat.job.take();
    }

    fn hang_up(&self, seat: &Seat) {
        self.cancel(seat);
        seat.next.set(None);
        drop(seat.receiver.take());
    }

    /// What must hold whenever no call is under way.
    fn audit(&self) {
        for position in 0..self.sent() {
            let is_alive = self.alive.borrow()[position];
            self.check(
                is_alive == self.is_needed(position),
                "a message is kept for nobody",
            );
        }
        for seat in &self.seats {
            if let Some(task) = &*seat.task.borrow() {
                let has_news = seat.next.get() != Some(self.sent()) || self.is_closed();
                self.check(task.woken() || !has_news, "a wake-up was lost");
            }
        }
        // A receiver keeps one waker at most.
        let is_kept = |task: &&Arc<Task>| {
            let is_seated = |seat: &Seat| {
                seat.task
                    .borrow()
                    .as_ref()
                    .is_some_and(|it| Arc::ptr_eq(it, task))
            };
            Arc::strong_count(task) > 1 + usize::from(self.seats.iter().any(is_seated))
        };
        let kept = self.tasks.borrow().iter().filter(is_kept).count();
        self.check(kept <= self.places().count(), "a waker is kept for nobody");
    }
}

fn explore(capacity: Option<usize>, seed: u64) {
    let rng = RefCell::new(Rng::with_seed(seed));
    let world = Rc::new(World {
        rng,
        capacity,
        ..World::default()
    });
    WORLD.set(Some(world.clone()));
    let sender = Rc::new(match capacity {
        Some(capacity) => Sender::Broadcast(broadcast::Sender::new(capacity)),
        None => Sender::Watch(watch::Sender::new(world.new_message())),
    });
    world.last_sender.replace(Rc::downgrade(&sender));
    world.sender.replace(Some(sender));
    for _ in 0..60 {
        world.step();
        world.audit();
    }
    // No more interludes.
    world.depth.set(usize::MAX);
    drop(world.sender.take());
    world.audit();
    world.seats.iter().for_each(|seat| world.hang_up(seat));
    world.audit();
    WORLD.take();
    assert_eq!(
        world.fault.get(),
        None,
        "capacity {capacity:?}, seed {seed}"
    );
}

#[test]
fn broadcast() {
    watched("schedules", || {
        (0..scaled(3000)).for_each(|seed| explore(Some(1 + seed % 5), seed as u64))
    });
}

#[test]
fn watch() {
    watched("schedules", || {
        (0..scaled(1500)).for_each(|seed| explore(None, seed as u64))
    });
}
