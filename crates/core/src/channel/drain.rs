//! Taking all that a channel holds at one moment.

use super::attempt::{persist, some};
use super::end::ReceivesMany;
use alloc::vec::{self, Vec};
use core::fmt;

/// The messages that a receiver's `drain` has taken, oldest first. Dropping it drops those that are
/// left.
pub struct Drain<T>(vec::IntoIter<T>);

/// Takes the `queued` messages that the caller has counted, unless other receivers get there first.
pub fn drain<H: ReceivesMany>(mut end: H, queued: usize) -> Drain<H::Item> {
    let wanted = match end.inbox() {
        Some(inbox) => inbox.side().handed_over(),
        None => queued,
    };
    let mut messages = Vec::with_capacity(wanted);
    while messages.len() < wanted {
        let left = wanted - messages.len();
        let taken = match end.inbox() {
            // One attempt, since a `send` arm that waits would keep the status ready.
            Some(_) => some(end.take_many(&mut messages, left)),
            None => persist(&mut end, |end| some(end.take_many(&mut messages, left))).ok(),
        };
        if taken.is_none() {
            break;
        }
    }
    Drain(messages.into_iter())
}

impl<T> Iterator for Drain<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> DoubleEndedIterator for Drain<T> {
    fn next_back(&mut self) -> Option<T> {
        self.0.next_back()
    }
}

impl<T> ExactSizeIterator for Drain<T> {}
impl<T> core::iter::FusedIterator for Drain<T> {}

impl<T> fmt::Debug for Drain<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Drain").field("len", &self.len())).finish_non_exhaustive()
    }
}
