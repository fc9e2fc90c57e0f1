//! The spsc receivers that are never ready. They share one channel, in the way that
//! `shared/never.rs` explains.

use super::receiver::Receiver;
use super::state::Channel;
use crate::channel::end::Users;
use crate::primitive::{Buffer, Shared};

fn make<T>() -> Channel<T> {
    Channel::new(Buffer::empty(), Some(0), Users::Never)
}

/// The size and the alignment of a channel, and the offsets of all that an idle receiver reads.
#[cfg(not(slipring_loom))]
const fn layout<T>() -> [usize; 5] {
    use core::mem::offset_of;
    [
        size_of::<Channel<T>>(),
        align_of::<Channel<T>>(),
        offset_of!(Channel<T>, storage) + crate::spsc::storage::Storage::<T>::HEADER_OFFSET,
        offset_of!(Channel<T>, rendezvous),
        offset_of!(Channel<T>, state),
    ]
}

fn channel<T>() -> Shared<Channel<T>> {
    #[cfg(not(slipring_loom))]
    if const { layout::<T>() } == const { layout::<()>() } {
        use crate::primitive::Lasting;
        static CHANNEL: Lasting<Channel<()>> = Lasting::new();
        // SAFETY: the header and the state do not depend on `T`, and the rendezvous is a null
        // pointer. An idle receiver reads nothing else, and neither enlists nor drains.
        return unsafe { CHANNEL.share(make) };
    }
    Shared::without_slots(make).0
}

impl<T> Receiver<T> {
    /// Makes a receiver whose sender never comes, and never goes.
    pub fn never() -> Self {
        let channel = channel();
        // SAFETY: the channel has no sender, and the receiver keeps it alive.
        Self::with(unsafe { channel.storage.idle_reader() }, channel)
    }
}
