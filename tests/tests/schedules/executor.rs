//! An executor that polls only what it is told to.
//!
//! Each end has at most one job, which repeats one operation. A task is a waker and the jobs that it
//! polls when it is woken, as `join` would. A job with no task has been abandoned.

use crate::ends::{End, Operation, Shape, Side};
use crate::journal::{Journal, Page};
use futures::future::LocalBoxFuture;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::{Context, Wake, Waker};

/// What a waker does, besides marking its task as woken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OnWake {
    Nothing,
    /// It polls the task, unless that is running.
    Poll,
    PanicOnce,
}

/// What such a waker panics with.
struct Planned;

pub struct Task {
    waker: Waker,
    pub on_wake: Cell<OnWake>,
    /// Whether each poll gets a new waker, which `will_wake` takes for another task's.
    pub is_fickle: Cell<bool>,
    pub woken: Cell<bool>,
    /// Whether it has been woken from outside its own poll.
    pub woken_by_another: Cell<bool>,
    /// Its place among the woken tasks: the lowest was woken first.
    pub place: Cell<u64>,
    running: Cell<bool>,
}

type SharedEnd = Rc<RefCell<Box<dyn End>>>;

pub struct Seat {
    end: RefCell<Option<SharedEnd>>,
    pub page: Rc<Page>,
    /// It is taken out while it is polled.
    job: Cell<Option<LocalBoxFuture<'static, ()>>>,
    /// What the job does, until it ends.
    pub operation: Cell<Option<Operation>>,
    pub task: Cell<Option<usize>>,
}

impl Seat {
    /// Whether it has a job that waits for the channel.
    pub fn waits(&self) -> bool {
        self.operation.get().is_some() && !self.page.holding.get()
    }

    pub fn has_end(&self) -> bool {
        self.end.borrow().is_some()
    }

    /// Looks at the end, if it is there and no job has it.
    pub fn inspect<R>(&self, look: impl FnOnce(&dyn End) -> R) -> Option<R> {
        Some(look(&**self.end.borrow().as_ref()?.try_borrow().ok()?))
    }
}

pub struct Executor {
    pub shape: Shape,
    pub journal: Rc<Journal>,
    pub seats: Vec<Seat>,
    pub tasks: Vec<Task>,
    places: Cell<u64>,
    has_panicked: Cell<bool>,
}

thread_local! {
    /// A waker must be `Send`, and so finds its executor here.
    static CURRENT: RefCell<Weak<Executor>> = const { RefCell::new(Weak::new()) };
}

struct TaskWaker(usize);

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        let Some(executor) = CURRENT.with_borrow(Weak::upgrade) else {
            return;
        };
        let task = &executor.tasks[self.0];
        if !task.woken.replace(true) {
            executor.places.update(|places| places + 1);
            task.place.set(executor.places.get());
        }
        if !task.running.get() {
            task.woken_by_another.set(true);
        }
        match task.on_wake.get() {
            OnWake::Poll if !task.running.get() => executor.poll_task(self.0),
            // A second panic during an unwind would abort.
            OnWake::PanicOnce if !std::thread::panicking() => {
                task.on_wake.set(OnWake::Nothing);
                executor.has_panicked.set(true);
                resume_unwind(Box::new(Planned));
            }
            _ => {}
        }
    }
}

impl Executor {
    pub fn new(shape: Shape, tasks: usize) -> Rc<Self> {
        let journal = Rc::default();
        let seat = |(index, end)| Seat {
            end: RefCell::new(Some(Rc::new(RefCell::new(end)))),
            page: Rc::new(Page::new(&journal, index)),
            job: Cell::new(None),
            operation: Cell::new(None),
            task: Cell::new(None),
        };
        let task = |index| Task {
            waker: Arc::new(TaskWaker(index)).into(),
            on_wake: Cell::new(OnWake::Nothing),
            is_fickle: Cell::new(false),
            woken: Cell::new(false),
            woken_by_another: Cell::new(false),
            place: Cell::new(0),
            running: Cell::new(false),
        };
        let executor = Rc::new(Self {
            shape,
            seats: shape.open().into_iter().enumerate().map(seat).collect(),
            tasks: (0..tasks).map(task).collect(),
            journal,
            places: Cell::new(0),
            has_panicked: Cell::new(false),
        });
        CURRENT.set(Rc::downgrade(&executor));
        executor
    }

    /// Runs code of the channel, which may pass on a waker's panic but must have none of its own.
    fn guard<R>(&self, action: impl FnOnce() -> R) -> Option<R> {
        let result = catch_unwind(AssertUnwindSafe(action));
        if result.as_ref().is_err_and(|panic| !panic.is::<Planned>()) {
            self.journal.fail("the channel panicked");
        }
        result.ok()
    }

    /// Gives an idle end a job and polls that once. Returns whether it could.
    #[expect(
        clippy::await_holding_refcell_ref,
        reason = "the job has the end to itself"
    )]
    pub fn start(&self, end: usize, operation: Operation, times: usize, task: usize) -> bool {
        let seat = &self.seats[end];
        if seat.inspect(|end| end.is_spent()) != Some(false) {
            return false;
        }
        let (shared, page) = (seat.end.borrow().clone().unwrap(), seat.page.clone());
        seat.operation.set(Some(operation));
        seat.job.set(Some(Box::pin(async move {
            let (mut end, refusals) = (shared.borrow_mut(), page.refusals.get());
            for _ in 0..times {
                end.perform(operation, &page).await;
                if page.refusals.get() > refusals {
                    break;
                }
            }
        })));
        self.adopt(end, task);
        true
    }

    /// Makes a job part of `task`, and polls it with that task's waker.
    pub fn adopt(&self, end: usize, task: usize) {
        if self.seats[end].operation.get().is_some() {
            self.seats[end].task.set(Some(task));
            self.tasks[task].running.set(true);
            self.poll_job(end, task);
            self.tasks[task].running.set(false);
        }
    }

    fn poll_job(&self, end: usize, task: usize) {
        let seat = &self.seats[end];
        let Some(mut job) = seat.job.take() else {
            return;
        };
        let waker = match self.tasks[task].is_fickle.get() {
            true => Arc::new(TaskWaker(task)).into(),
            false => self.tasks[task].waker.clone(),
        };
        let mut context = Context::from_waker(&waker);
        match self.guard(|| job.as_mut().poll(&mut context)) {
            Some(poll) if poll.is_pending() => seat.job.set(Some(job)),
            _ => {
                seat.operation.set(None);
                seat.task.set(None);
                seat.page.sending.set(None);
            }
        }
    }

    pub fn poll_task(&self, task: usize) {
        self.tasks[task].woken.set(false);
        self.tasks[task].woken_by_another.set(false);
        self.tasks[task].running.set(true);
        for (end, seat) in self.seats.iter().enumerate() {
            if seat.task.get() == Some(task) {
                self.poll_job(end, task);
            }
        }
        self.tasks[task].running.set(false);
    }

    /// Drops a job, with any permits that it holds.
    pub fn cancel(&self, end: usize) {
        let seat = &self.seats[end];
        seat.operation.set(None);
        seat.task.set(None);
        self.guard(|| drop(seat.job.take()));
        // At capacity 0, a receiver that took the message and then unwound leaves it for the next.
        let may_be_taken = self.shape.capacity == Some(0) && self.has_panicked.get();
        let unsent = seat.page.sending.take().filter(|_| !may_be_taken);
        if let Some(number) = unsent.filter(|&number| self.journal.is_in_channel(number)) {
            (self.journal).fail(format!("the send of {number} was dropped, but it is sent"));
        }
    }

    /// Drops an end and its job.
    pub fn hang_up(&self, end: usize) {
        self.cancel(end);
        let (gone, side) = (self.seats[end].end.take(), self.shape.side(end));
        if !self.shape.ends(side).any(|end| self.seats[end].has_end()) {
            self.journal.may_disconnect.set(true);
            if side == Side::Receivers {
                self.journal.deserted.set(true);
            }
        }
        self.guard(|| drop(gone));
    }
}
