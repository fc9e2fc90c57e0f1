//! The channel with one sender and one receiver.

mod never;
mod ports;
mod receiver;
mod sender;
mod state;

pub use receiver::{Receiver, RecvHandle};
pub use sender::{SendHandle, Sender};

use super::end::{Capacity, Users};
use crate::CapacityError;
use crate::primitive::{Contents, Shared};
use state::Channel;

/// Makes a channel. One that is growable is not offered, and gets a ring.
#[inline]
pub fn channel<T>(
    capacity: Capacity,
    users: Users,
) -> Result<(Sender<T>, Receiver<T>), CapacityError> {
    let capacity = capacity.limit();
    let make = |buffer| Channel::new(buffer, capacity, users);
    // SAFETY: the buffer stays in the channel, and making one does not panic. The storage is new, so
    // it has no other ends.
    unsafe {
        let (first, second) = Shared::pair(capacity.unwrap_or(0), Contents::Uninit, make)?;
        Ok((Sender::new(first), Receiver::new(second)))
    }
}
