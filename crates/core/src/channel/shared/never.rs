//! The mpsc and mpmc receivers that are never ready.
//!
//! All those of one topology share a channel in a `static`. So making one allocates nothing, and an
//! attempt on any other channel need not ask whether it has one. A `static` cannot be generic, so
//! that channel is made for `()`. It holds no message, and the compiler checks that it looks the
//! same for the type that a receiver has.

use super::ends::Receiver;
use super::ports::Flavor;
use super::state::{Channel, Receivers};
use crate::channel::rendezvous::Lobby;
use crate::mpmc::position::{Many, One, Position};
use crate::primitive::Ordering::Relaxed;
use crate::primitive::Shared;
use crate::primitive::atomic::AtomicUsize;

impl<'a> Flavor<'a> {
    /// A rendezvous, or with no lobby a queue that stays empty and open. It is out of line so that
    /// it takes no register from the attempts on a queue.
    #[cold]
    #[inline(never)]
    pub(super) fn without_queue(lobby: Option<&'a Lobby>) -> Self {
        #[cfg(not(slipring_loom))]
        static STILL: Position = Position::new(0);
        #[cfg(slipring_loom)]
        loom::lazy_static!(static ref STILL: Position = Position::new(0););
        match lobby {
            Some(lobby) => Self::Zero(lobby),
            None => Self::Queue {
                head: &STILL,
                tail: &STILL,
            },
        }
    }
}

/// Whether the channel that [`Channel::never`] gives for `()` is also the one for `T`.
#[cfg(not(slipring_loom))]
const fn is_alike<T>() -> bool {
    use super::state::Queue;
    if size_of::<Queue<T>>() != size_of::<Queue<()>>()
        || align_of::<Queue<T>>() != align_of::<Queue<()>>()
    {
        return false;
    }
    let queue = core::mem::ManuallyDrop::new(Queue::<()>::Zero(None));
    // SAFETY: it is read only at compile time, where bytes that are no `Queue<T>` are an error.
    let queue = unsafe { &*(&raw const queue).cast::<Queue<T>>() };
    matches!(queue, Queue::Zero(None))
}

#[cfg(not(slipring_loom))]
static NAMES: AtomicUsize = AtomicUsize::new(0);
#[cfg(slipring_loom)]
loom::lazy_static!(static ref NAMES: AtomicUsize = AtomicUsize::new(0););

fn join<T, R: Receivers>(channel: Shared<Channel<T, R>>) -> Receiver<T, R> {
    channel.state.receiver_count.fetch_add(1, Relaxed);
    // Relaxed: each need only get a number of its own.
    let name = NAMES.fetch_add(1, Relaxed);
    Receiver::new(channel).named(name as u64)
}

macro_rules! never {
    ($R:ty) => {
        impl<T> Receiver<T, $R> {
            /// Makes a receiver whose sender never comes, and never goes.
            pub fn never() -> Self {
                #[cfg(not(slipring_loom))]
                if const { is_alike::<T>() } {
                    use crate::primitive::Lasting;
                    static CHANNEL: Lasting<Channel<(), $R>> = Lasting::new();
                    // SAFETY: a channel is `repr(C)`, and only its queue depends on `T`. No receiver
                    // enlists or pops, so those that take themselves for the sole one do not meet.
                    return join(unsafe { CHANNEL.share(Channel::never) });
                }
                join(Shared::without_slots(Channel::never).0)
            }
        }
    };
}

never!(One);
never!(Many);
