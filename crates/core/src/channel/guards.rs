//! What an operation holds in a channel, and gives up when it drops.

use super::end::{End, Reserves, Sends};
use super::wait::{Role, Waiter};
use crate::primitive::Batch;

/// Room for one message.
pub struct Permit<H: Reserves>(Option<H>);

impl<H: Reserves> Permit<H> {
    /// Takes charge of room that `end` has reserved.
    pub fn new(end: H) -> Self {
        Self(Some(end))
    }

    pub fn send(mut self, message: H::Item) {
        if let Some(mut end) = self.0.take() {
            end.send_reserved(&mut Some(message));
        }
    }
}

impl<H: Reserves> Drop for Permit<H> {
    fn drop(&mut self) {
        if let Some(end) = &mut self.0 {
            end.release(1);
        }
    }
}

/// A wait.
pub struct Waiting<H: End> {
    pub end: H,
    pub waiter: Waiter,
}

impl<H: End> Waiting<H> {
    #[inline]
    pub fn new(end: H, role: Role) -> Self {
        let waiter = Waiter::new(role);
        Self { end, waiter }
    }

    /// Out of line, so that a future which never waits is quick to drop.
    #[cold]
    #[inline(never)]
    fn leave(&mut self) {
        self.waiter.leave(&self.end.port());
    }
}

impl<H: End> Drop for Waiting<H> {
    #[inline]
    fn drop(&mut self) {
        if self.waiter.has_waited() {
            self.leave();
        }
    }
}

/// Gives up a send. Its message is then in `slot`, unless a receiver has taken it.
#[inline]
pub fn withdraw<H: Sends>(end: &H, waiter: &mut Waiter, slot: &mut Option<H::Item>) {
    #[cold]
    #[inline(never)]
    fn leave<H: Sends>(end: &H, waiter: &mut Waiter, slot: &mut Option<H::Item>) {
        match end.outbox() {
            Some(outbox) => outbox.withdraw(waiter, slot),
            None => waiter.leave(&end.port()),
        }
    }

    if waiter.has_waited() {
        leave(end, waiter, slot);
    }
}

/// A send.
pub struct Sending<H: Sends> {
    pub end: H,
    pub waiter: Waiter,
    pub message: Option<H::Item>,
}

impl<H: Sends> Sending<H> {
    #[inline]
    pub fn new(end: H, message: H::Item) -> Self {
        Self {
            end,
            waiter: Waiter::new(Role::Single),
            message: Some(message),
        }
    }

    /// Gives up, which leaves the message here unless it has been sent.
    #[inline]
    pub fn withdraw(&mut self) {
        withdraw(&self.end, &mut self.waiter, &mut self.message);
    }
}

impl<H: Sends> Drop for Sending<H> {
    #[inline]
    fn drop(&mut self) {
        self.withdraw();
    }
}

/// A `send_many`. What has not been sent goes back into the user's `Vec`.
pub struct SendingMany<'a, H: Sends> {
    /// It has a message only at capacity 0, where they go one at a time.
    pub one: Sending<H>,
    pub batch: Batch<'a, H::Item>,
}

impl<'a, H: Sends> SendingMany<'a, H> {
    pub fn new(end: H, messages: &'a mut alloc::vec::Vec<H::Item>) -> Self {
        let one = Sending {
            end,
            waiter: Waiter::new(Role::Overtaker),
            message: None,
        };
        let batch = Batch::new(messages);
        Self { one, batch }
    }
}

impl<H: Sends> Drop for SendingMany<'_, H> {
    fn drop(&mut self) {
        self.one.withdraw();
        if let Some(message) = self.one.message.take() {
            self.batch.push_front(message);
        }
    }
}
