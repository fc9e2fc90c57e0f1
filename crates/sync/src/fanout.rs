//! How the ends of `watch` and `broadcast` wait on a thread. A receiver reads once the wait is over.

use crate::Wait;
use crate::select::{Arm, Outcome, RecvArm};
use crate::single::keep_trying;
use crate::wait::{Limit, Stop};
use slipring_core::channel::End;
use slipring_core::channel::fanout::{Closing, News};
use slipring_core::channel::wait::Role;

/// Waits until there is something new, or no sender. It returns `false` if the time is up.
#[inline]
pub(crate) fn wait_for_news(news: News<'_>, wait: Wait, limit: Limit) -> bool {
    #[cold]
    fn later(mut news: News<'_>, wait: Wait, limit: Limit) -> bool {
        keep_trying(&mut news, Role::Observer, wait, limit, |news| {
            news.has_come()
        })
        .is_ok()
    }

    news.has_come() || later(news, wait, limit)
}

/// The same for an async receiver, for as long as it takes.
#[inline]
pub fn block_for_news(news: News<'_>) {
    wait_for_news(news, Wait::default(), Limit::Never);
}

/// Waits until there is no receiver. It returns `false` if the time is up.
pub(crate) fn wait_for_closing(mut closing: Closing<'_>, limit: Limit) -> bool {
    let is_closed = |closing: &mut Closing<'_>| closing.looks_ready();
    is_closed(&mut closing)
        || keep_trying(&mut closing, Role::Closed, Wait::Park, limit, is_closed)
            != Err(Stop::Timeout)
}

/// The `recv` arm of a select. If it is chosen, it reads after the select is over.
pub(crate) struct NewsArm<'a, F> {
    arm: RecvArm<'a, News<'a>>,
    read: F,
}

impl<'a, F> NewsArm<'a, F> {
    pub(crate) fn new(news: News<'a>, wait: Wait, read: F) -> Self {
        let arm = RecvArm::new(news, wait, Role::Observer);
        Self { arm, read }
    }
}

impl<R, F: FnOnce() -> R> Outcome for NewsArm<'_, F> {
    type Output = R;

    fn arm(&mut self) -> &mut dyn Arm {
        self.arm.arm()
    }

    fn outcome(self) -> Option<R> {
        self.arm.outcome().map(|_| (self.read)())
    }
}
