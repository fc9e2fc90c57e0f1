//! Sending from a thread.

use crate::single::{keep_trying, move_some};
use crate::wait::{Limit, Operation, Stop, run};
use crate::{SendError, SendTimeoutError, Wait};
use slipring_core::channel::rendezvous::Outbox;
use slipring_core::channel::wait::{Next, Port, Role, Waiter, rescue};
use slipring_core::channel::{Batch, Sends};
use std::task::Waker;
use std::time::Instant;

/// Sends a message, and waits for room for as long as it takes.
///
/// # Errors
///
/// Gives the message back if the channel is disconnected.
#[inline(always)]
pub fn send<H: Sends>(end: H, message: H::Item, wait: Wait) -> Result<(), SendError<H::Item>> {
    send_within(end, message, wait, Limit::Never).map_err(|error| SendError(error.into_inner()))
}

#[inline(always)]
pub(crate) fn send_within<H: Sends>(
    mut end: H,
    message: H::Item,
    wait: Wait,
    limit: Limit,
) -> Result<(), SendTimeoutError<H::Item>> {
    let mut slot = Some(message);
    if !end.is_contested() && end.offer(&mut slot) {
        return Ok(());
    }
    send_later(end, slot, wait, limit)
}

/// Takes the slot by value, so that the fast path can keep it in registers.
#[cold]
#[inline(never)]
fn send_later<H: Sends>(
    mut end: H,
    mut slot: Option<H::Item>,
    wait: Wait,
    limit: Limit,
) -> Result<(), SendTimeoutError<H::Item>> {
    let sent = match end.outbox() {
        Some(outbox) => meet(outbox, &mut slot, wait, limit),
        None => keep_trying(&mut end, Role::Single, wait, limit, |end| {
            end.offer_again(&mut slot)
        }),
    };
    match (sent, slot) {
        (Err(Stop::Timeout), Some(message)) => Err(SendTimeoutError::Timeout(message)),
        (_, Some(message)) => Err(SendTimeoutError::Disconnected(message)),
        (_, None) => Ok(()),
    }
}

pub(crate) fn send_many<H: Sends>(
    mut end: H,
    messages: &mut Vec<H::Item>,
    wait: Wait,
) -> Result<(), SendError<()>> {
    let mut batch = Batch::new(messages);
    while !batch.is_empty() {
        let sent = if let Some(outbox) = end.outbox() {
            let mut slot = batch.pop_front();
            let sent = meet(outbox, &mut slot, wait, Limit::Never);
            if let Some(refused) = slot {
                batch.push_front(refused);
            }
            sent
        } else {
            move_some(&mut end, wait, |end| end.offer_many(&mut batch)).map(drop)
        };
        sent.map_err(|_| SendError(()))?;
    }
    Ok(())
}

/// Sends the message in `slot` at capacity 0. It is there again if the send fails.
fn meet<T>(
    outbox: Outbox<'_, T>,
    slot: &mut Option<T>,
    wait: Wait,
    limit: Limit,
) -> Result<(), Stop> {
    let mut meeting = Meeting {
        outbox,
        waiter: Waiter::new(Role::Single),
        slot,
    };
    match limit {
        Limit::At(deadline) if deadline <= Instant::now() => meeting.give_up(),
        _ => run(&mut meeting, wait, limit),
    }
}

struct Meeting<'a, T> {
    outbox: Outbox<'a, T>,
    waiter: Waiter,
    slot: &'a mut Option<T>,
}

/// Each step is both an attempt and a preparation to sleep.
impl<T> Operation for Meeting<'_, T> {
    fn is_rendezvous(&self) -> bool {
        true
    }

    fn sleep(&mut self, waker: &Waker) -> Next {
        self.outbox.send(&mut self.waiter, self.slot, waker)
    }

    fn lose_patience(&self) {
        rescue(&self.outbox.side());
    }

    fn give_up(&mut self) -> Result<(), Stop> {
        if !self.waiter.has_waited() && self.outbox.side().feeds_a_pipe() {
            return Ok(self.outbox.try_send(self.slot)?);
        }
        // Even with no time at all, it meets a thread that is waiting.
        if self.sleep(Waker::noop()) == Next::Disconnected {
            return Err(Stop::Disconnected);
        }
        self.outbox.withdraw(&mut self.waiter, self.slot);
        self.slot.as_ref().map_or(Ok(()), |_| Err(Stop::Timeout))
    }

    fn progress(&self) -> usize {
        self.outbox.side().progress()
    }
}

impl<T> Drop for Meeting<'_, T> {
    fn drop(&mut self) {
        if self.waiter.has_waited() {
            self.outbox.withdraw(&mut self.waiter, self.slot);
        }
    }
}
