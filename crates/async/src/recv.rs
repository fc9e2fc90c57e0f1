//! Receiving in a task.

use crate::RecvError;
use crate::budget::Cost;
use crate::wait::{Cause, complete, may_attempt, poll, poll_slowly};
use alloc::vec::Vec;
use core::task::{Context, Poll};
use slipring_core::channel::wait::{Role, Waiter};
use slipring_core::channel::{Receives, ReceivesMany, Waiting, some};

/// As [`poll`], spelled out since a closure would keep it from being inlined. `on_failure`
/// says whether the task may spin.
#[inline(always)]
pub(crate) fn poll_recv<H: Receives>(
    end: &mut H,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    on_failure: Cause,
) -> Poll<Result<H::Item, RecvError>> {
    let mut cause = Cause::NotAdmitted;
    if may_attempt(end, waiter, Cost::Message) {
        if let Some(message) = end.take() {
            complete(waiter, Cost::Message);
            return Poll::Ready(Ok(message));
        }
        cause = on_failure;
    }
    poll_slowly(end, waiter, cx, Cost::Message, cause, H::take_again)
        .map(|got| got.ok_or(RecvError))
}

pub(crate) fn poll_recv_many<H: ReceivesMany>(
    end: &mut H,
    waiter: &mut Waiter,
    cx: &mut Context<'_>,
    messages: &mut Vec<H::Item>,
    limit: usize,
) -> Poll<Result<usize, RecvError>> {
    if limit == 0 {
        return Poll::Ready(Ok(0));
    }
    let take = |end: &mut H| some(end.take_many(messages, limit));
    poll(end, waiter, cx, Cost::Batch, take).map(|count| count.ok_or(RecvError))
}

pub(crate) async fn recv_many<H: ReceivesMany>(
    end: H,
    messages: &mut Vec<H::Item>,
    limit: usize,
) -> Result<usize, RecvError> {
    let Waiting { end, waiter } = &mut Waiting::new(end, Role::Overtaker);
    core::future::poll_fn(|cx| poll_recv_many(end, waiter, cx, messages, limit)).await
}
