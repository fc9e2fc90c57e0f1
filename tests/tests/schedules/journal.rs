//! What has become of each message, and what each end has done.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::Poll;

#[derive(Clone, Copy, Debug, Default)]
struct Fate {
    /// Whether its sender was told that it is sent.
    sent: bool,
    received: bool,
    drops: usize,
    /// Whether it was dropped where a promise allows that: in an unwind, or with no receiver left.
    excused: bool,
}

#[derive(Default)]
pub struct Journal {
    fates: RefCell<Vec<Fate>>,
    fault: RefCell<Option<String>>,
    /// How many messages have been received.
    pub received: Cell<usize>,
    /// The slots that permits hold.
    pub permits: Cell<usize>,
    /// Whether anything has been done that may disconnect the channel.
    pub may_disconnect: Cell<bool>,
    /// Whether the last receiver has gone, or is going.
    pub deserted: Cell<bool>,
}

impl Journal {
    /// Keeps the first fault. It does not panic, since panics are part of a schedule.
    pub fn fail(&self, fault: impl Into<String>) {
        self.fault.borrow_mut().get_or_insert(fault.into());
    }

    pub fn verdict(&self) -> Result<(), String> {
        self.fault.borrow().clone().map_or(Ok(()), Err)
    }

    /// Whether a message has left its sender's hands, and is in no receiver's.
    pub fn is_in_channel(&self, number: usize) -> bool {
        self.fates.borrow()[number].drops == 0
    }

    /// Checks the fate of every message, once the channel has gone.
    pub fn close_books(&self) {
        for (number, fate) in self.fates.borrow().iter().enumerate() {
            if fate.drops != 1 || (fate.sent && !fate.received && !fate.excused) {
                self.fail(format!("message {number}: {fate:?}"));
            }
        }
    }
}

pub struct Message {
    pub number: usize,
    sender: usize,
    journal: Rc<Journal>,
}

impl Drop for Message {
    fn drop(&mut self) {
        let fate = &mut self.journal.fates.borrow_mut()[self.number];
        fate.drops += 1;
        fate.excused = std::thread::panicking() || self.journal.deserted.get();
    }
}

/// One end's page of the journal.
#[derive(Default)]
pub struct Page {
    pub journal: Rc<Journal>,
    index: usize,
    /// How many messages, batches and reservations it has completed.
    pub moves: Cell<usize>,
    /// How often it has been told of a disconnection.
    pub refusals: Cell<usize>,
    /// The message of a plain `send` that is under way.
    pub sending: Cell<Option<usize>>,
    /// Whether its operation holds permits, and waits for the schedule to clear this.
    pub holding: Cell<bool>,
    /// The latest message from each sender.
    latest: RefCell<BTreeMap<usize, usize>>,
}

impl Page {
    pub fn new(journal: &Rc<Journal>, index: usize) -> Self {
        Self {
            journal: journal.clone(),
            index,
            ..Self::default()
        }
    }

    pub fn message(&self) -> Message {
        let mut fates = self.journal.fates.borrow_mut();
        fates.push(Fate::default());
        Message {
            number: fates.len() - 1,
            sender: self.index,
            journal: self.journal.clone(),
        }
    }

    pub fn moved(&self) {
        self.moves.update(|moves| moves + 1);
    }

    pub fn sent(&self, number: usize) {
        self.journal.fates.borrow_mut()[number].sent = true;
    }

    pub fn received(&self, message: Message) {
        let earlier = (self.latest.borrow_mut()).insert(message.sender, message.number);
        if earlier >= Some(message.number) {
            (self.journal).fail(format!("{} came after {earlier:?}", message.number));
        }
        self.journal.fates.borrow_mut()[message.number].received = true;
        self.journal.received.update(|count| count + 1);
        self.moved();
    }

    pub fn disconnected(&self) {
        self.refusals.update(|refusals| refusals + 1);
        if !self.journal.may_disconnect.get() {
            self.journal
                .fail("an open channel said it was disconnected");
        }
    }

    /// Notes that `count` permits are out, until the schedule has them used or dropped.
    pub async fn hold(&self, count: usize) {
        struct Held<'a>(&'a Page, usize);
        impl Drop for Held<'_> {
            fn drop(&mut self) {
                self.0.holding.set(false);
                self.0.journal.permits.update(|permits| permits - self.1);
            }
        }
        let _held = Held(self, count);
        self.holding.set(true);
        self.journal.permits.update(|permits| permits + count);
        std::future::poll_fn(|_| match self.holding.get() {
            true => Poll::Pending,
            false => Poll::Ready(()),
        })
        .await;
    }
}
