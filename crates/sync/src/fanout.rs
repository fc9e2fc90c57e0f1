use crate::Wait;
use crate::wait::{Limit, Stop, keep_trying};
use slipring_core::channel::fanout::{Closing, News};
use slipring_core::channel::{End, Role};

pub(crate) fn wait_for_news(mut news: News<'_>, wait: Wait, limit: Limit) -> bool {
    news.has_come()
        || keep_trying(&mut news, Role::Observer, wait, limit, |n| n.has_come())
            != Err(Stop::Timeout)
}
pub(crate) fn wait_for_closing(mut closing: Closing<'_>, limit: Limit) -> bool {
    closing.is_disconnected()
        || keep_trying(&mut closing, Role::Watcher, Wait::Park, limit, |n| {
            n.is_disconnected()
        }) != Err(Stop::Timeout)
}

/// Waits until there is something new, or no sender, for as long as it takes.
pub fn block_for_news(news: News<'_>) {
    wait_for_news(news, Wait::default(), Limit::Never);
}
