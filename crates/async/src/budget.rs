//! tokio's cooperative budget, which makes an end that is always ready yield now and then.

use core::task::{Context, Poll};

/// One end's account. The default is due, so that even an end used only once pays.
#[derive(Default)]
pub(crate) struct Budget {
    /// The messages that the last charge still covers. Relaxed: a lost update only shifts a charge.
    #[cfg(feature = "tokio")]
    prepaid: core::sync::atomic::AtomicU8,
}

impl Budget {
    /// Makes an attempt if an earlier charge covers it, and counts it if it succeeds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn spend<R>(&self, attempt: impl FnOnce() -> Option<R>) -> Option<R> {
        #[cfg(feature = "tokio")]
        {
            use core::sync::atomic::Ordering::Relaxed;
            let left = self.prepaid.load(Relaxed).checked_sub(1)?;
            attempt().inspect(|_| self.prepaid.store(left, Relaxed))
        }
        #[cfg(not(feature = "tokio"))]
        attempt()
    }

    /// Polls unless the task has used up its budget, and charges it if the poll is ready.
    #[inline]
    pub(crate) fn charge<R>(
        &self,
        cx: &mut Context<'_>,
        poll: impl FnOnce(&mut Context<'_>) -> Poll<R>,
    ) -> Poll<R> {
        #[cfg(feature = "tokio")]
        {
            /// tokio yields after 128 charges.
            const MESSAGES_PER_CHARGE: u8 = 16;
            let charge = core::task::ready!(tokio::task::coop::poll_proceed(cx));
            let output = core::task::ready!(poll(cx));
            charge.made_progress();
            self.prepaid.store(
                MESSAGES_PER_CHARGE - 1,
                core::sync::atomic::Ordering::Relaxed,
            );
            Poll::Ready(output)
        }
        #[cfg(not(feature = "tokio"))]
        poll(cx)
    }
}
