//! The one poll loop, which serves every future, stream, sink and pipe.

use crate::budget::{Budget, CHARGE};
use crate::spin::Spin;
use crate::{RecvError, SendError};
use alloc::vec::Vec;
use core::future::poll_fn;
use core::task::{Context, Poll, Waker, ready};
use slipring_core::channel::{
    Backoff, End, Handle, Interest, Outbox, Receives, Sends, Step, Ticket, some, step, watch,
};

/// When an end yields though it could go on, and when it spins though it could sleep.
#[derive(Default)]
pub(crate) struct Pace {
    pub(crate) budget: Budget,
    spin: Spin,
}

/// A borrowed end, with what it needs to wait.
///
/// A future notices when it is dropped. A wait `IN_PLACE` lives in the end, and cannot.
pub(crate) struct Waiting<'a, H: Handle, const IN_PLACE: bool = false> {
    end: H,
    pace: &'a Pace,
    /// `None` until it is needed, so that a future which never waits is quick to make and drop.
    ticket: Option<Ticket>,
}

impl<'a, H: Handle> Waiting<'a, H> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(end: H, pace: &'a Pace) -> Self {
        Self {
            end,
            pace,
            ticket: None,
        }
    }
}

impl<'a, H: Handle> Waiting<'a, H, true> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn resume(end: H, pace: &'a Pace, ticket: Option<Ticket>) -> Self {
        Self { end, pace, ticket }
    }

    /// Moves the ticket out, unless there is nothing to remember.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn suspend(mut self) -> Option<Ticket> {
        self.ticket.take_if(|ticket| ticket.is_active())
    }
}

impl<H: Handle, const IN_PLACE: bool> Waiting<'_, H, IN_PLACE> {
    const INTEREST: Interest = if IN_PLACE {
        Interest::Uncounted
    } else {
        Interest::Counted
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_waited(&self) -> bool {
        self.ticket.as_ref().is_some_and(Ticket::is_active)
    }

    /// Makes a bare attempt, if nothing waits and the budget is paid.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at_once<R>(&mut self, cost: u8, attempt: impl FnOnce(&mut H) -> Option<R>) -> Option<R> {
        if self.has_waited() {
            return None;
        }
        self.pace.budget.on_credit(
            cost,
            #[cfg_attr(not(debug_assertions), inline(always))]
            || attempt(&mut self.end),
        )
    }

    /// As [`Self::poll`], with the first attempt inline.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn poll_bytes(
        &mut self,
        cx: &mut Context<'_>,
        mut attempt: impl FnMut(&mut H) -> usize,
    ) -> Poll<Option<usize>> {
        /// A read or a write spends as much of the budget as this many messages.
        const COST: u8 = 4;
        match self.at_once(COST, |end| some(attempt(end))) {
            None => self.poll(cx, COST, |end| some(attempt(end))),
            count => Poll::Ready(count),
        }
    }

    /// Polls `attempt`, whose success spends `cost`. It gives `None` if the channel is disconnected.
    #[inline(never)]
    pub(crate) fn poll<R>(
        &mut self,
        cx: &mut Context<'_>,
        cost: u8,
        mut attempt: impl FnMut(&mut H) -> Option<R>,
    ) -> Poll<Option<R>> {
        let Pace { budget, spin } = self.pace;
        if ready!(budget.renew(cx))
            && let result @ Some(_) = self.at_once(cost, &mut attempt)
        {
            return Poll::Ready(result);
        }
        let mut may_spin = !self.has_waited();
        let mut attempt = |end: &mut H| {
            let result = attempt(end);
            if result.is_some() || !core::mem::take(&mut may_spin) {
                return result;
            }
            // A spin takes as long as many messages.
            spin.retry(|| attempt(end))
                .inspect(|_| budget.spend(CHARGE))
        };
        let poll = self.poll_steps(cx, cost, |end, ticket, waker| {
            step(end, ticket, waker, &mut attempt)
        });
        if poll.is_pending() {
            spin.note_pending();
        }
        poll
    }

    #[inline]
    fn poll_steps<R>(
        &mut self,
        cx: &mut Context<'_>,
        cost: u8,
        mut step: impl FnMut(&mut H, &mut Ticket, &Waker) -> Step<R>,
    ) -> Poll<Option<R>> {
        let mut backoff = Backoff::default();
        loop {
            match step(
                &mut self.end,
                self.ticket.get_or_insert(Ticket::new(Self::INTEREST)),
                cx.waker(),
            ) {
                Step::Done(output) => {
                    self.pace.budget.spend(cost);
                    return Poll::Ready(output);
                }
                Step::Sleep => return Poll::Pending,
                Step::Retry if !backoff.has_napped() => backoff.snooze(),
                Step::Retry | Step::Yield => {
                    cx.waker().wake_by_ref();
                    return Poll::Pending;
                }
            }
        }
    }

    /// Waits until the channel is disconnected.
    pub(crate) async fn closed(mut self) {
        self.ticket = Some(Ticket::new(Interest::Disconnection));
        poll_fn(|cx| {
            ready!(self.pace.budget.renew(cx));
            self.poll_steps(cx, 1, |end, ticket, waker| watch(&**end, ticket, waker))
        })
        .await;
    }
}

impl<T, H: Sends<Item = T>, const IN_PLACE: bool> Waiting<'_, H, IN_PLACE> {
    /// Sends the message in `slot`, which holds it for as long as the send is pending.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        slot: &mut Option<T>,
    ) -> Poll<Result<(), SendError<T>>> {
        if slot.is_none()
            || self
                .at_once(
                    1,
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    |end| end.offer(slot),
                )
                .is_some()
        {
            return Poll::Ready(Ok(()));
        }
        core::hint::cold_path();
        self.poll(cx, 1, |end| end.offer(slot))
            .map(|_| slot.take().map_or(Ok(()), |back| Err(SendError(back))))
    }

    pub(crate) async fn send_many(mut self, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
        let mut outbox = Outbox::new(messages);
        while !outbox.is_empty() {
            poll_fn(|cx| self.poll(cx, CHARGE, |end| outbox.offer(end)))
                .await
                .ok_or(SendError(()))?;
        }
        Ok(())
    }
}

impl<T, H: Receives<Item = T>, const IN_PLACE: bool> Waiting<'_, H, IN_PLACE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
        if let Some(message) = self.at_once(
            1,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |end| end.take(),
        ) {
            return Poll::Ready(Ok(message));
        }
        core::hint::cold_path();
        let mut slot = None;
        ready!(self.poll(cx, 1, |end| end.take_into(&mut slot)));
        Poll::Ready(slot.ok_or(RecvError))
    }

    pub(crate) fn poll_recv_many(
        &mut self,
        cx: &mut Context<'_>,
        messages: &mut Vec<T>,
        limit: usize,
    ) -> Poll<Result<usize, RecvError>> {
        if limit == 0 {
            return Poll::Ready(Ok(0));
        }
        self.poll(cx, CHARGE, |end| some(end.take_many(messages, limit)))
            .map(|count| count.ok_or(RecvError))
    }
}

impl<H: Handle, const IN_PLACE: bool> Drop for Waiting<'_, H, IN_PLACE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if let Some(ticket) = &mut self.ticket {
            core::hint::cold_path();
            self.end.waiters().leave(ticket);
        }
    }
}

/// Runs `$poll` on a [`Waiting`] whose ticket lives in the end `$owner` between polls.
macro_rules! in_place {
    ([$($mut:tt)?] $owner:expr, |$waiting:ident| $poll:expr) => {{
        use slipring_core::channel::End as _;
        let owner = $owner;
        let ticket = owner.end.ticket().is_active().then(|| core::mem::take(owner.end.ticket()));
        let mut $waiting = crate::wait::Waiting::resume(&$($mut)? owner.end, &owner.pace, ticket);
        let poll = $poll;
        if let Some(ticket) = $waiting.suspend() {
            *owner.end.ticket() = ticket;
        }
        poll
    }};
}

pub(crate) use in_place;
