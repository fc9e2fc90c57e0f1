//! The channel with one sender and one receiver.

use super::waiters::fence;
use super::{End, Receives, Sends, Status, Ticket, Waiters};
use crate::CapacityError;
use crate::primitive::Ordering::{Acquire, Relaxed, Release, SeqCst};
use crate::primitive::atomic::AtomicBool;
use crate::primitive::{Arc, Lock};
use crate::spsc::heap::{self, AnyReader, AnyWriter};
use crate::unwind::{Defer, finish};
use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::mem::{ManuallyDrop, needs_drop};

/// Both ends read this for each message and seldom write it, so it has its lines to itself.
#[cfg_attr(not(target_os = "none"), repr(align(64)))]
struct State<T> {
    disconnected: AtomicBool,
    senders: Waiters,
    receivers: Waiters,
    bounded: bool,
    /// Whether every sleeper can use a timeout. A task cannot.
    timers: bool,
    /// Whether a sender can sleep, and without a timeout.
    receive_fences: bool,
    /// The receiver's end of the queue once the receiver is gone, for either end to drain.
    orphan: Lock<Option<Box<AnyReader<T>>>>,
}

impl<T> core::panic::RefUnwindSafe for State<T> {}

impl<T> State<T> {
    fn is_disconnected(&self) -> bool {
        // Acquire: pairs with the release store in `disconnect`, so the last message is seen.
        self.disconnected.load(Acquire)
    }

    fn disconnect(&self) {
        // Release: pairs with the acquire load in `is_disconnected`.
        self.disconnected.store(true, Release);
    }

    /// Drops the queued messages, each outside the lock.
    #[cold]
    fn drain_orphan(&self) {
        finish(|| self.orphan.with(|reader| reader.as_mut()?.pop()).is_some());
    }

    /// Whether a send fences. One whose message has a destructor must, or a send that races with
    /// the receiver's drop could leave the message alive.
    fn send_fences(&self) -> bool {
        needs_drop::<T>() || !self.timers
    }

    /// A sender asks this after it has found room. A receiver's drop makes room too, and a send
    /// that was waiting must not take that for a success.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_refusing(&self) -> bool {
        // Relaxed: after a refusal the caller asks for the status, and `sent` relies on its fence.
        self.disconnected.load(Relaxed)
    }

    /// What a sender does after it has pushed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sent(&self) {
        if self.send_fences() {
            // Pairs with the fence of a receiver that goes to sleep, and with one in its `drop`:
            // either that drains this message, or this sees the disconnection.
            fence();
        } else {
            soft_fence();
        }
        if needs_drop::<T>() && self.is_refusing() {
            self.drain_orphan();
        }
        self.receivers.notify_as::<true>(1);
    }

    /// What a receiver does after it has popped `count` messages.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn received(&self, count: usize) -> usize {
        if count > 0 {
            if self.receive_fences {
                // Pairs with the fence of a sender that goes to sleep.
                fence();
            } else {
                soft_fence();
            }
            self.senders.notify_as::<true>(1);
        }
        count
    }
}

pub struct Sender<T> {
    queue: AnyWriter<T>,
    state: Arc<State<T>>,
    ticket: Ticket,
}

pub struct Receiver<T> {
    queue: ManuallyDrop<AnyReader<T>>,
    state: Arc<State<T>>,
    ticket: Ticket,
}

/// Makes a channel, unbounded if it has no capacity. `timers` says that only threads will use it.
pub fn channel<T>(
    capacity: Option<usize>,
    timers: bool,
) -> Result<(Sender<T>, Receiver<T>), CapacityError> {
    let (writer, reader) = capacity.map_or_else(|| Ok(heap::nodes()), heap::ring)?;
    let state = Arc::new(State {
        disconnected: AtomicBool::new(false),
        senders: Waiters::new(true),
        receivers: Waiters::new(true),
        bounded: capacity.is_some(),
        timers,
        receive_fences: !timers && capacity.is_some(),
        orphan: Lock::default(),
    });
    let ticket = Ticket::default();
    let sender = Sender {
        queue: writer,
        state: state.clone(),
        ticket,
    };
    Ok((
        sender,
        Receiver {
            queue: ManuallyDrop::new(reader),
            state,
            ticket,
        },
    ))
}

/// Keeps the compiler, though not the processor, from reading a flag ahead of a store.
#[cfg_attr(not(debug_assertions), inline(always))]
fn soft_fence() {
    // SeqCst: it has no partner. It only makes a missed flag, and so a timeout, rarer.
    // Loom cannot see it, and no promise rests on it.
    core::sync::atomic::compiler_fence(SeqCst);
}

impl<T> Sender<T> {
    pub fn set_slip(&mut self, allowed: bool) {
        self.queue.set_slip(allowed);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send_with(&mut self, push: impl FnOnce(&mut AnyWriter<T>) -> usize) -> usize {
        let count = if self.queue.reserve(1) == 0 || self.state.is_refusing() {
            0
        } else {
            push(&mut self.queue)
        };
        if count > 0 {
            self.state.sent();
        }
        count
    }

    #[inline]
    pub fn offer_slice(&mut self, messages: &[T]) -> usize
    where
        T: Copy,
    {
        self.send_with(|queue| queue.push_slice(messages))
    }
}

impl<T> Sends for &mut Sender<T> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer(&mut self, slot: &mut Option<T>) -> Option<()> {
        // As `send_with`, but the state is loaded once, ahead of the stores.
        let (queue, state) = (&mut self.queue, &*self.state);
        if !queue.offer(slot, || !state.is_refusing()) {
            return None;
        }
        state.sent();
        Some(())
    }

    fn offer_many(&mut self, messages: &mut VecDeque<T>) -> usize {
        self.send_with(|queue| queue.push_many(messages))
    }
}

impl<T> Receiver<T> {
    pub fn set_slip(&mut self, allowed: bool) {
        self.queue.set_slip(allowed);
    }

    pub fn peek(&mut self) -> Option<&T> {
        self.front().first()
    }

    /// The oldest messages, as far as they lie in a row.
    #[inline]
    pub fn front(&mut self) -> &[T] {
        self.queue.front()
    }

    /// Drops the oldest `count` messages, which [`Self::front`] has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.queue.discard(count);
        self.state.received(count);
    }

    #[inline]
    pub fn take_slice(&mut self, messages: &mut [T]) -> usize
    where
        T: Copy,
    {
        let count = self.queue.pop_slice(messages);
        self.state.received(count)
    }
}

impl<T> Receives for &mut Receiver<T> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self) -> Option<T> {
        let (queue, state) = (&mut self.queue, &*self.state);
        let message = queue.pop();
        state.received(usize::from(message.is_some()));
        message
    }

    fn take_many(&mut self, messages: &mut Vec<T>, limit: usize) -> usize {
        let count = self.queue.pop_many(messages, limit);
        self.state.received(count)
    }
}

/// The methods of [`End`] that differ only in which waiters are whose.
macro_rules! end_basics {
    ($mine:ident, $theirs:ident) => {
        fn waiters(&self) -> &Waiters {
            &self.state.$mine
        }

        fn peer_waiters(&self) -> &Waiters {
            &self.state.$theirs
        }

        fn ticket(&mut self) -> &mut Ticket {
            &mut self.ticket
        }

        fn queued(&self) -> usize {
            self.queue.len()
        }

        fn capacity(&self) -> Option<usize> {
            self.state.bounded.then(|| self.queue.capacity())
        }

        fn is_disconnected(&self) -> bool {
            self.state.is_disconnected()
        }
    };
}

impl<T> End for Sender<T> {
    end_basics!(senders, receivers);

    fn status(&self, _: bool) -> Status {
        if self.is_disconnected() {
            Status::Disconnected
        } else if self.queue.available() == 0 {
            Status::Blocked
        } else {
            Status::Ready
        }
    }

    fn needs_timer(&self) -> bool {
        self.state.timers
    }
}

impl<T> End for Receiver<T> {
    end_basics!(receivers, senders);

    fn status(&self, _: bool) -> Status {
        // In this order, so that a message sent just before the disconnection is found.
        match (self.is_disconnected(), self.queue.available()) {
            (false, 0) => Status::Blocked,
            (true, 0) => Status::Disconnected,
            _ => Status::Ready,
        }
    }

    fn needs_timer(&self) -> bool {
        !self.state.send_fences()
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        let _leave = Defer(|| self.state.senders.leave(&mut self.ticket));
        self.state.disconnect();
        self.state.receivers.wake_all();
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        // SAFETY: nothing below uses `self.queue`, and the receiver is gone after this.
        let reader = Box::new(unsafe { ManuallyDrop::take(&mut self.queue) });
        let state = &*self.state;
        state.orphan.with(|orphan| *orphan = Some(reader));
        state.disconnect();
        // The fence in `wake_all` comes first, and pairs with the one in `State::sent`.
        let _drain = Defer(|| state.drain_orphan());
        let _leave = Defer(|| state.receivers.leave(&mut self.ticket));
        state.senders.wake_all();
    }
}
