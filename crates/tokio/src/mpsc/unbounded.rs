//! The senders of an unbounded channel.

use super::error::SendError;
use super::sender::shared_sender;
use slipring_async::mpsc as facade;
use std::fmt;

/// The end of an [`unbounded_channel`](super::unbounded_channel) that sends. Clone it for each task.
pub struct UnboundedSender<T>(pub(super) facade::Sender<T>);

impl<T> UnboundedSender<T> {
    /// Sends a message. It never waits for room, so a thread can call it too.
    ///
    /// # Errors
    ///
    /// Gives the message back if the channel is closed.
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        let sent = self.0.try_send(message);
        sent.map_err(|error| SendError(error.into_inner()))
    }
}

shared_sender!(UnboundedSender, WeakUnboundedSender);
