//! Receiving on a thread.

use crate::select::meet_a_sender;
use crate::single::{keep_trying, move_some};
use crate::wait::{Limit, Stop};
use crate::{RecvError, RecvTimeoutError, Wait};
use slipring_core::channel::wait::Role;
use slipring_core::channel::{Receives, ReceivesMany};

/// Takes the oldest message, and waits for one for as long as it takes.
///
/// # Errors
///
/// If the channel is disconnected and drained.
#[inline(always)]
pub fn recv<H: Receives>(end: H, wait: Wait) -> Result<H::Item, RecvError> {
    recv_within(end, wait, Limit::Never).map_err(|_| RecvError)
}

#[inline(always)]
pub(crate) fn recv_within<H: Receives>(
    mut end: H,
    wait: Wait,
    limit: Limit,
) -> Result<H::Item, RecvTimeoutError> {
    if !end.is_contested() {
        if let Some(message) = end.take() {
            return Ok(message);
        }
    }
    recv_later(end, wait, limit)
}

#[cold]
#[inline(never)]
fn recv_later<H: Receives>(
    mut end: H,
    wait: Wait,
    limit: Limit,
) -> Result<H::Item, RecvTimeoutError> {
    let mut slot = None;
    let received = match end.inbox() {
        Some(inbox) => {
            meet_a_sender(inbox.side(), wait, limit).map(|ticket| slot = inbox.collect(ticket))
        }
        None => keep_trying(&mut end, Role::Single, wait, limit, |end| {
            slot = end.take_again();
            slot.is_some()
        }),
    };
    slot.ok_or(match received {
        Err(Stop::Timeout) => RecvTimeoutError::Timeout,
        _ => RecvTimeoutError::Disconnected,
    })
}

/// Waits for a message, appends up to `limit` to `messages`, and returns how many.
///
/// # Errors
///
/// If the channel is disconnected and drained.
pub fn recv_many<H: ReceivesMany>(
    mut end: H,
    messages: &mut Vec<H::Item>,
    limit: usize,
    wait: Wait,
) -> Result<usize, RecvError> {
    if limit == 0 {
        return Ok(0);
    }
    if end.inbox().is_some() {
        messages.push(recv(end, wait)?);
        return Ok(1);
    }
    move_some(&mut end, wait, |end| end.take_many(messages, limit)).map_err(|_| RecvError)
}
