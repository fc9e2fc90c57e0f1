//! Room that a sender has set aside. Each kind gives its room back when it is dropped.

use super::Sender;
use slipring_async::mpsc as facade;
use std::fmt;
use std::iter::FusedIterator;

/// Room for one message. Made by [`Sender::reserve`], and given back if dropped.
pub struct Permit<'a, T>(pub(super) facade::Permit<'a, T>);

impl<T> Permit<'_, T> {
    /// Sends a message, even if the channel has been closed since. It never waits for room.
    #[inline]
    pub fn send(self, value: T) {
        self.0.send(value);
    }
}

/// The permits of [`Sender::reserve_many`]. Dropping it gives back those that are left.
pub struct PermitIterator<'a, T>(pub(super) facade::PermitIterator<'a, T>);

impl<'a, T> Iterator for PermitIterator<'a, T> {
    type Item = Permit<'a, T>;

    fn next(&mut self) -> Option<Permit<'a, T>> {
        self.0.next().map(Permit)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> ExactSizeIterator for PermitIterator<'_, T> {}
impl<T> FusedIterator for PermitIterator<'_, T> {}

/// A [`Permit`] that owns its sender. Made by [`Sender::reserve_owned`].
pub struct OwnedPermit<T>(pub(super) facade::OwnedPermit<T>);

impl<T> OwnedPermit<T> {
    /// Sends a message as [`Permit::send`] does, and returns the sender.
    pub fn send(self, value: T) -> Sender<T> {
        Sender(self.0.send(value))
    }

    /// Gives the room back, and returns the sender.
    pub fn release(self) -> Sender<T> {
        Sender(self.0.release())
    }

    /// Whether `other` belongs to the same channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.0.sender().same_channel(other.0.sender())
    }

    /// Whether `sender` belongs to the same channel.
    pub fn same_channel_as_sender(&self, sender: &Sender<T>) -> bool {
        self.0.sender().same_channel(&sender.0)
    }
}

impl<T> fmt::Debug for Permit<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> fmt::Debug for PermitIterator<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> fmt::Debug for OwnedPermit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
