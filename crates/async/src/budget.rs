//! tokio's cooperative budget, which makes an end that is always ready yield now and then.

use core::task::{Context, Poll};

/// What one charge buys, in messages. tokio yields after 128 charges. The number is odd so that
/// yields do not fall in step with a capacity, which keeps two busy tasks on one worker.
pub(crate) const CHARGE: u8 = 31;

cfg_select! {
    feature = "tokio" => {
        use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

        /// The credit of one end. There is none at first, so that even an end used only once pays.
        ///
        /// Relaxed throughout: a lost update only shifts a charge.
        #[derive(Default)]
        pub(crate) struct Budget(AtomicU8);

        impl Budget {
            /// Makes an attempt if the credit covers `cost`. Only a success spends that, or polls of
            /// an idle end could use up the budget. It is quicker to pay first, and refund.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(crate) fn on_credit<R>(&self, cost: u8, attempt: impl FnOnce() -> Option<R>) -> Option<R> {
                let credit = self.0.load(Relaxed);
                self.0.store(credit.checked_sub(cost)?, Relaxed);
                let result = attempt();
                if result.is_none() {
                    self.0.store(credit, Relaxed);
                }
                result
            }

            #[inline]
            pub(crate) fn spend(&self, cost: u8) {
                self.0.store(self.0.load(Relaxed).saturating_sub(cost), Relaxed);
            }

            /// Buys credit if there is none, and returns whether it did. Pending if the task has
            /// used up its budget.
            #[inline]
            pub(crate) fn renew(&self, cx: &mut Context<'_>) -> Poll<bool> {
                let spent = self.0.load(Relaxed) == 0;
                if spent {
                    core::task::ready!(tokio::task::coop::poll_proceed(cx)).made_progress();
                    self.0.store(CHARGE, Relaxed);
                }
                Poll::Ready(spent)
            }
        }
    }
    _ => {
        /// Without tokio, everything is free.
        #[derive(Default)]
        pub(crate) struct Budget(());

        impl Budget {
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(crate) fn on_credit<R>(&self, _: u8, attempt: impl FnOnce() -> Option<R>) -> Option<R> {
                attempt()
            }

            #[inline]
            pub(crate) fn spend(&self, _: u8) {}

            #[inline]
            pub(crate) fn renew(&self, _: &mut Context<'_>) -> Poll<bool> {
                Poll::Ready(false)
            }
        }
    }
}
