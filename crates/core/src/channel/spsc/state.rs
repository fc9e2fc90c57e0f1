//! What the two ends of an spsc channel share.

use super::ports::View;
use crate::channel::end::Users;
use crate::channel::rendezvous::Rendezvous;
use crate::channel::wait::{WakerSlot, fence};
use crate::primitive::Ordering::{Acquire, SeqCst};
use crate::primitive::atomic::{AtomicBool, AtomicUsize};
use crate::primitive::{Buffer, Lock};
use crate::spsc::storage::Storage;
use crate::unwind::finish;
use core::mem::needs_drop;

/// All of a channel that does not depend on its messages.
pub(super) struct State {
    pub(super) capacity: Option<usize>,
    pub(super) users: Users,
    /// Whether a receiver may sleep without a timeout.
    pub(super) send_fences: bool,
    /// Whether a sender can sleep, and without a timeout.
    pub(super) receive_fences: bool,
    pub(super) disconnected: AtomicBool,
    /// The sender's permits, forgotten ones included. Relaxed: the receiver only reports it.
    pub(super) reserved: AtomicUsize,
    pub(super) senders: WakerSlot,
    pub(super) receivers: WakerSlot,
}

impl State {
    /// At capacity 0 it may lag behind the rendezvous.
    #[inline]
    pub(super) fn is_disconnected(&self) -> bool {
        // Acquire: pairs with the release store in `View::disconnect`, so the last message is seen,
        // or the receiver's last pop.
        self.disconnected.load(Acquire)
    }
}

pub(super) struct Channel<T> {
    /// At capacity 0 it is always both full and empty.
    pub(super) storage: Storage<T>,
    pub(super) rendezvous: Option<Rendezvous<T>>,
    /// Held to pop once the receiver is gone, which both ends may then do.
    draining: Lock<()>,
    pub(super) state: State,
}

// No user code runs while a channel is half changed.
impl<T> core::panic::RefUnwindSafe for Channel<T> {}

impl<T> Channel<T> {
    #[inline]
    pub(super) fn new(buffer: Buffer<T>, capacity: Option<usize>, users: Users) -> Self {
        let state = State {
            capacity,
            users,
            // Without the fence, a send that races with the receiver's drop could leave its message alive.
            send_fences: needs_drop::<T>() || users == Users::Tasks,
            receive_fences: users == Users::Tasks && capacity.is_some(),
            disconnected: AtomicBool::new(false),
            reserved: AtomicUsize::new(0),
            senders: WakerSlot::default(),
            receivers: WakerSlot::default(),
        };
        let is_rendezvous = capacity == Some(0) && users != Users::Never;
        Self {
            storage: capacity.map_or_else(Storage::nodes, |_| Storage::ring(buffer)),
            rendezvous: is_rendezvous.then(Rendezvous::new),
            draining: Lock::default(),
            state,
        }
    }

    #[inline]
    pub(super) fn view(&self) -> View<'_> {
        View {
            state: &self.state,
            header: self.storage.header(),
            lobby: self
                .rendezvous
                .as_ref()
                .map(|rendezvous| &*rendezvous.lobby),
        }
    }

    /// Drops the queued messages, each outside the lock.
    ///
    /// # Safety
    ///
    /// The receiver has dropped its cursor.
    #[cold]
    pub(super) unsafe fn drain(&self) {
        finish(|| {
            let locked = self.draining.lock();
            // SAFETY: the caller's promise, and the lock lets one reader exist at a time.
            let message = unsafe { self.storage.reader() }.pop();
            drop(locked);
            message.is_some()
        });
    }

    /// What the sender does after it has pushed.
    #[inline]
    pub(super) fn sent(&self) {
        if needs_drop::<T>() || self.state.send_fences {
            // Pairs with the fence of a receiver that goes to sleep, and with the one in
            // `disconnect`: either its drop drains this message, or this sees the disconnection.
            fence();
        } else {
            soft_fence();
        }
        if needs_drop::<T>() && self.state.is_disconnected() {
            // SAFETY: the sender lives, so it is the receiver that has gone.
            unsafe { self.drain() };
        }
        self.state.receivers.notify();
    }

    /// What the receiver does after it has popped.
    #[inline]
    pub(super) fn received(&self) {
        if self.state.receive_fences {
            // Pairs with the fence of a sender that goes to sleep.
            fence();
        } else {
            soft_fence();
        }
        self.state.senders.notify();
    }
}

/// Keeps the compiler, though not the processor, from reading a flag ahead of a store.
#[inline]
fn soft_fence() {
    // SeqCst: it has no partner. It only makes a missed flag, and so a timeout, rarer.
    // Loom cannot see it, and no promise rests on it.
    core::sync::atomic::compiler_fence(SeqCst);
}
