//! The channel for one value.
//!
//! | flag | means | set by |
//! | --- | --- | --- |
//! | `CLOSED` | no send can succeed any more | the send, a close, or either end's drop |
//! | `SENT` | the value is there, and the receiver's | the send, as it sets `CLOSED` first |
//! | `HALF_GONE` | the next end to drop frees the channel | the first end to drop |

use super::end::{End, Receives};
use super::wait::{Port, Waiters, WakerSlot};
use crate::mpmc::queue::Status;
use crate::primitive::Guarded;
use crate::primitive::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};
use crate::primitive::atomic::AtomicU8;
use crate::unwind::Defer;
use alloc::boxed::Box;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;

const CLOSED: u8 = 1;
const SENT: u8 = 2;
const HALF_GONE: u8 = 4;

struct Channel<T> {
    state: State,
    value: Guarded<MaybeUninit<T>>,
    #[cfg(slipring_loom)]
    _leak_check: loom::alloc::Track<()>,
}

/// All of a channel that does not depend on its value.
#[derive(Default)]
struct State {
    flags: AtomicU8,
    senders: WakerSlot,
    receivers: WakerSlot,
}

impl State {
    #[inline]
    fn load(&self) -> u8 {
        // Acquire: pairs with the release in `set`, so the value is seen with `SENT`.
        self.flags.load(Acquire)
    }

    /// Sets flags, and returns the state as it was.
    #[inline]
    fn set(&self, flags: u8) -> u8 {
        // AcqRel: pairs with `load`, and with `load_latest` in the other end.
        self.flags.fetch_or(flags, AcqRel)
    }

    /// Reads the state, for a waiter that goes to sleep on what it finds.
    #[inline]
    fn load_latest(&self) -> u8 {
        // SeqCst: pairs with `set` and with the send, for the reasons in `Position::load_latest`.
        self.flags.fetch_or(0, SeqCst)
    }

    #[inline]
    fn is_closed(&self) -> bool {
        self.load() & CLOSED != 0
    }

    /// Returns whether this call closed it.
    fn close(&self) -> bool {
        let first = !self.is_closed() && self.set(CLOSED) & CLOSED == 0;
        if first {
            let _senders = Defer(|| self.senders.notify_all());
            self.receivers.notify_all();
        }
        first
    }
}

/// One of the two owners. An `Arc` would cost two words, and a read-modify-write to clone it.
struct Owner<T>(NonNull<Channel<T>>);

// SAFETY: the channel only moves its value from one end to the other.
unsafe impl<T: Send> Send for Owner<T> {}
// SAFETY: a shared end touches only the state and the wakers.
unsafe impl<T: Send> Sync for Owner<T> {}
// A channel stays whole if user code panics, and never pins its value.
impl<T> core::panic::UnwindSafe for Owner<T> {}
impl<T> core::panic::RefUnwindSafe for Owner<T> {}
impl<T> Unpin for Owner<T> {}

impl<T> core::ops::Deref for Owner<T> {
    type Target = Channel<T>;

    #[inline]
    fn deref(&self) -> &Channel<T> {
        // SAFETY: this owner keeps the channel alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Drop for Owner<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this owner keeps the channel alive until it has set the flag. Only the atomic is
        // borrowed meanwhile, since the other owner may then free the rest.
        let state = unsafe { &(*self.0.as_ptr()).state.flags };
        // Acquire and AcqRel: pair with the same in the other owner, so the last comes after its work.
        if state.load(Acquire) & HALF_GONE != 0
            || state.fetch_add(HALF_GONE, AcqRel) & HALF_GONE != 0
        {
            // SAFETY: the other owner has gone.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}

/// One side of the channel.
pub struct Side<'a> {
    state: &'a State,
    own: &'a WakerSlot,
    /// Whether the side can go on once the value is there.
    wants_value: bool,
}

impl Side<'_> {
    #[inline]
    fn status_at(&self, flags: u8) -> Status {
        if flags & SENT != 0 && self.wants_value {
            Status::Ready
        } else if flags & CLOSED != 0 {
            Status::Disconnected
        } else {
            Status::Blocked
        }
    }
}

impl Port for Side<'_> {
    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        Waiters::One(self.own)
    }

    #[inline]
    fn status(&self) -> Status {
        self.status_at(self.state.load())
    }

    #[inline]
    fn last_look(&self) -> Status {
        self.status_at(self.state.load_latest())
    }

    fn progress(&self) -> usize {
        self.state.is_closed().into()
    }
}

pub struct Sender<T>(Owner<T>);

pub struct Receiver<T> {
    channel: Owner<T>,
    taken: bool,
}

#[inline]
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let channel = NonNull::from(Box::leak(Box::new(Channel {
        state: State::default(),
        value: Guarded::new(MaybeUninit::uninit()),
        #[cfg(slipring_loom)]
        _leak_check: loom::alloc::Track::new(()),
    })));
    let receiver = Receiver {
        channel: Owner(channel),
        taken: false,
    };
    (Sender(Owner(channel)), receiver)
}

impl<T> Sender<T> {
    #[inline]
    pub fn send(self, value: T) -> Result<(), T> {
        self.0.state.senders.clear();
        // SAFETY: the sender's drop, which would only close the channel, does not run.
        let channel = unsafe { core::ptr::read(&ManuallyDrop::new(self).0) };
        // SAFETY: the value's place is the sender's until `SENT` is set.
        unsafe { channel.value.get_mut() }.write(value);
        let flags = &channel.state.flags;
        // AcqRel: as in `set`. After a failure it is the drop of `channel` that acquires.
        if (flags.compare_exchange(0, SENT | CLOSED, AcqRel, Relaxed)).is_err() {
            // SAFETY: the value was just written, and has not been sent.
            return Err(unsafe { channel.value.get_mut().assume_init_read() });
        }
        channel.state.receivers.notify();
        Ok(())
    }

    pub fn is_disconnected(&self) -> bool {
        self.0.state.is_closed()
    }

    /// The sender waits for nothing but disconnection.
    pub fn port(&mut self) -> Side<'_> {
        let state = &self.0.state;
        Side {
            state,
            own: &state.senders,
            wants_value: false,
        }
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        let _release = Defer(|| self.0.state.senders.clear());
        self.0.state.close();
    }
}

/// An exclusive borrow of the receiver.
pub struct RecvHandle<'a, T> {
    channel: &'a Owner<T>,
    taken: &'a mut bool,
}

impl<T> Receiver<T> {
    #[inline]
    pub fn handle(&mut self) -> RecvHandle<'_, T> {
        RecvHandle {
            channel: &self.channel,
            taken: &mut self.taken,
        }
    }

    pub fn close(&self) -> bool {
        self.channel.state.close()
    }

    pub fn is_disconnected(&self) -> bool {
        self.channel.state.is_closed()
    }

    pub fn is_taken(&self) -> bool {
        self.taken
    }

    /// Whether the value is there to be taken.
    #[inline]
    pub fn has_value(&self) -> bool {
        !self.taken && self.channel.state.load() & SENT != 0
    }
}

impl<'a, T> End for RecvHandle<'a, T> {
    type Item = T;
    type Port = Side<'a>;

    #[inline]
    fn port(&self) -> Side<'a> {
        let state = &self.channel.state;
        Side {
            state,
            own: &state.receivers,
            wants_value: !*self.taken,
        }
    }

    #[inline]
    fn looks_ready(&self) -> bool {
        self.port().status() == Status::Ready
    }
}

impl<T> Receives for RecvHandle<'_, T> {
    #[inline]
    fn take(&mut self) -> Option<T> {
        if !self.looks_ready() {
            return None;
        }
        *self.taken = true;
        // SAFETY: the value has been sent, and this is the one time that it is taken.
        Some(unsafe { self.channel.value.get_mut().assume_init_read() })
    }
}

impl<T> Drop for Receiver<T> {
    #[inline]
    fn drop(&mut self) {
        let Self { channel, taken } = &*self;
        let _close = Defer(|| {
            // If this closes the channel, and so runs a waker, there is no value to drop.
            if !taken && !channel.state.close() && channel.state.load() & SENT != 0 {
                // SAFETY: the value has been sent and not taken, and the receiver is gone after this.
                drop(unsafe { channel.value.get_mut().assume_init_read() });
            }
        });
        channel.state.receivers.clear();
    }
}
