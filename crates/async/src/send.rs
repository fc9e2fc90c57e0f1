//! Sending from a task.

use crate::SendError;
use crate::budget::{self, Cost};
use crate::wait::{Cause, complete, follow, may_attempt, poll, poll_slowly};
use alloc::vec::Vec;
use core::future::poll_fn;
use core::task::{Context, Poll, Waker, ready};
use slipring_core::channel::rendezvous::SendSide;
use slipring_core::channel::wait::{Next, Role, Waiter};
use slipring_core::channel::{Reserves, Sending, SendingMany, Sends, Waiting, some, withdraw};

/// Whether a send has nothing left to do. At capacity 0 a waiting one has no message in its slot.
#[inline]
pub(crate) fn is_done<T>(waiter: &Waiter, slot: &Option<T>) -> bool {
    slot.is_none() && !waiter.has_waited()
}

/// Polls a send. One that is done stays pending.
#[inline(always)]
pub(crate) fn poll_send<H: Sends>(
    end: &mut H,
    waiter: &mut Waiter,
    slot: &mut Option<H::Item>,
    cx: &mut Context<'_>,
) -> Poll<Result<(), SendError<H::Item>>> {
    let mut cause = Cause::NotAdmitted;
    if may_attempt(end, waiter, Cost::Message) {
        if end.offer(slot) {
            complete(waiter, Cost::Message);
            return Poll::Ready(Ok(()));
        }
        cause = Cause::Failed;
    }
    ready!(send_slowly(end, waiter, slot, cx, cause));
    Poll::Ready(slot.take().map(SendError).map_or(Ok(()), Err))
}

/// Once this is ready, a message that is still in `slot` has been refused.
#[cold]
#[inline(never)]
fn send_slowly<H: Sends>(
    end: &mut H,
    waiter: &mut Waiter,
    slot: &mut Option<H::Item>,
    cx: &mut Context<'_>,
    cause: Cause,
) -> Poll<()> {
    if is_done(waiter, slot) {
        return Poll::Pending;
    }
    if let Some(outbox) = end.outbox() {
        return meet(
            &outbox.side(),
            &mut |waker| outbox.send(waiter, slot, waker),
            cx,
        );
    }
    // The slot is empty if an earlier poll has sent the message, and another waiter's waker has
    // then panicked. What is left of that send is the end of its wait.
    if slot.is_none() {
        withdraw(end, waiter, slot);
        return Poll::Ready(());
    }
    let offer = |end: &mut H| end.offer_again(slot).then_some(());
    poll_slowly(end, waiter, cx, Cost::Message, cause, offer).map(drop)
}

/// Polls a send at capacity 0, each of whose steps is a call of `send`.
fn meet(
    side: &SendSide<'_>,
    send: &mut dyn FnMut(&Waker) -> Next,
    cx: &mut Context<'_>,
) -> Poll<()> {
    ready!(budget::poll_proceed(cx));
    let next = send(cx.waker());
    if next == Next::Watch {
        side.count_look();
    }
    follow(next, cx).map(drop)
}

pub(crate) async fn send_many<H: Sends>(
    end: H,
    messages: &mut Vec<H::Item>,
) -> Result<(), SendError<()>> {
    let SendingMany { one, batch } = &mut SendingMany::new(end, messages);
    let Sending {
        end,
        waiter,
        message,
    } = one;
    while !batch.is_empty() {
        if end.outbox().is_some() {
            *message = batch.pop_front();
            if let Err(SendError(back)) = poll_fn(|cx| poll_send(end, waiter, message, cx)).await {
                batch.push_front(back);
                return Err(SendError(()));
            }
        } else {
            let mut offer = |end: &mut H| some(end.offer_many(batch));
            poll_fn(|cx| poll(end, waiter, cx, Cost::Batch, &mut offer))
                .await
                .ok_or(SendError(()))?;
        }
    }
    Ok(())
}

/// A wait for room. Its end may run a waker that panics, and the room then goes back.
struct Reserving<H: Reserves> {
    waiting: Waiting<H>,
    held: usize,
}

impl<H: Reserves> Drop for Reserving<H> {
    #[inline]
    fn drop(&mut self) {
        if self.held > 0 {
            self.waiting.end.release(self.held);
        }
    }
}

/// Waits until the `count` slots that `end` wants are set aside. The caller must use or release them.
pub(crate) async fn reserve<H: Reserves>(
    end: H,
    role: Role,
    count: usize,
) -> Result<(), SendError<()>> {
    if end.outbox().is_some() {
        return Err(SendError(()));
    }
    let Reserving { waiting, held } = &mut Reserving {
        waiting: Waiting::new(end, role),
        held: 0,
    };
    let Waiting { end, waiter } = waiting;
    let mut attempt = |end: &mut H| {
        if !end.reserve() {
            return None;
        }
        *held = count;
        Some(())
    };
    let reserved = poll_fn(|cx| poll(end, waiter, cx, Cost::Message, &mut attempt)).await;
    *held = 0;
    reserved.ok_or(SendError(()))
}
