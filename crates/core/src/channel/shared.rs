//! The channels with many senders: mpsc if `SOLE`, and mpmc otherwise.
//!
//! Disconnection is the closed bit in the queue's tail. A send claims its cell by
//! compare-and-swap on that same word, so it either comes before the close or fails.

use super::error::SendError;
use super::waiters::fence;
use super::{End, Receives, Sends, Status, Ticket, Waiters};
use crate::CapacityError;
use crate::mpmc::Batches;
use crate::mpmc::cell::SharedQueue;
use crate::mpmc::heap::Heap;
use crate::mpmc::nodes::Nodes;
use crate::mpmc::ring::Ring;
use crate::primitive::Arc;
use crate::primitive::Ordering::{AcqRel, Relaxed};
use crate::primitive::atomic::AtomicUsize;
use crate::unwind::Defer;
use alloc::{collections::VecDeque, vec::Vec};

#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each message a load"
)]
enum Queue<T> {
    Ring(Ring<Heap<T>>),
    Nodes(Nodes<T>),
}

/// Runs the same expression on either kind of queue.
macro_rules! on_queue {
    ($channel:expr, |$queue:ident| $body:expr) => {
        match &$channel.queue {
            Queue::Ring($queue) => $body,
            Queue::Nodes($queue) => $body,
        }
    };
}

struct Side {
    waiters: Waiters,
    ends: AtomicUsize,
}

impl Side {
    /// Counts an end out, and returns whether it was the last.
    fn depart(&self) -> bool {
        // AcqRel: pairs with itself in the other ends, so the last one closes after their work.
        self.ends.fetch_sub(1, AcqRel) == 1
    }
}

pub struct Channel<T> {
    queue: Queue<T>,
    senders: Side,
    receivers: Side,
}

impl<T> Channel<T> {
    pub fn close(&self) -> bool {
        let first = on_queue!(self, |queue| queue.tail().close());
        if first {
            let _senders = Defer(|| self.senders.waiters.wake_all());
            self.receivers.waiters.wake_all();
        }
        first
    }

    // The counts are relaxed wherever an end is added or they are only reported.
    pub fn sender_count(&self) -> usize {
        self.senders.ends.load(Relaxed)
    }

    pub fn receiver_count(&self) -> usize {
        self.receivers.ends.load(Relaxed)
    }

    /// Wakes receivers for `count` new messages.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sent<const SOLE: bool>(&self, count: usize) -> usize {
        if count > 0 {
            self.receivers.waiters.notify_as::<SOLE>(count);
        }
        count
    }

    /// Wakes senders for `count` free cells.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn received<const SOLE: bool>(&self, count: usize) -> usize {
        if count > 0 && matches!(self.queue, Queue::Ring(_)) {
            if SOLE {
                // Pairs with the fence of a sender that goes to sleep: the claim was a plain store.
                fence();
            }
            self.senders.waiters.notify_as::<false>(count);
        }
        count
    }

    fn is_closed(&self) -> bool {
        on_queue!(self, |queue| queue.tail().is_closed())
    }
}

/// A sender if `SENDS`, and a receiver otherwise.
pub struct SharedEnd<T, const SENDS: bool, const SOLE: bool> {
    channel: Arc<Channel<T>>,
    ticket: Ticket,
}

pub type Sender<T, const SOLE: bool> = SharedEnd<T, true, SOLE>;
pub type Receiver<T, const SOLE: bool> = SharedEnd<T, false, SOLE>;

/// Makes a channel, unbounded if it has no capacity. It has no use for timers.
pub fn channel<T, const SOLE: bool>(
    capacity: Option<usize>,
    _timers: bool,
) -> Result<(Sender<T, SOLE>, Receiver<T, SOLE>), CapacityError> {
    let queue = match capacity {
        Some(capacity) => {
            let ring = Ring::try_new(capacity)?;
            ring.go_by_positions();
            Queue::Ring(ring)
        }
        None => Queue::Nodes(Nodes::new()),
    };
    let side = |sole| Side {
        waiters: Waiters::new(sole),
        ends: AtomicUsize::new(1),
    };
    let channel = Arc::new(Channel {
        queue,
        senders: side(false),
        receivers: side(SOLE),
    });
    Ok((SharedEnd::counted(&channel), SharedEnd::counted(&channel)))
}

impl<T, const SENDS: bool, const SOLE: bool> SharedEnd<T, SENDS, SOLE> {
    /// An end that its side has counted already.
    fn counted(channel: &Arc<Channel<T>>) -> Self {
        Self {
            channel: channel.clone(),
            ticket: Ticket::default(),
        }
    }

    fn another(&self) -> Self {
        self.side(SENDS).ends.fetch_add(1, Relaxed);
        Self::counted(&self.channel)
    }

    pub fn channel(&self) -> &Channel<T> {
        &self.channel
    }

    /// The slip belongs to a whole side, so one end cannot switch it off.
    pub fn set_slip(&mut self, _: bool) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn side(&self, senders: bool) -> &Side {
        if senders {
            &self.channel.senders
        } else {
            &self.channel.receivers
        }
    }
}

impl<T, const SOLE: bool> Clone for Sender<T, SOLE> {
    fn clone(&self) -> Self {
        self.another()
    }
}

impl<T> Clone for Receiver<T, false> {
    fn clone(&self) -> Self {
        self.another()
    }
}

impl<T, const SENDS: bool, const SOLE: bool> End for SharedEnd<T, SENDS, SOLE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn waiters(&self) -> &Waiters {
        &self.side(SENDS).waiters
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peer_waiters(&self) -> &Waiters {
        &self.side(!SENDS).waiters
    }

    fn status(&self, to_sleep: bool) -> Status {
        on_queue!(self.channel, |queue| {
            // The sole receiver fences, so its position needs no read-modify-write.
            if SENDS {
                queue.push_status(to_sleep && !SOLE)
            } else {
                queue.pop_status(to_sleep)
            }
        })
    }

    fn ticket(&mut self) -> &mut Ticket {
        &mut self.ticket
    }

    fn queued(&self) -> usize {
        on_queue!(self.channel, |queue| queue.len())
    }

    fn capacity(&self) -> Option<usize> {
        match &self.channel.queue {
            Queue::Ring(ring) => Some(ring.capacity()),
            Queue::Nodes(_) => None,
        }
    }

    fn is_disconnected(&self) -> bool {
        self.channel.is_closed()
    }
}

impl<T, const SOLE: bool> Sends for &Sender<T, SOLE> {
    type Item = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer(&mut self, slot: &mut Option<T>) -> Option<()> {
        let channel = self.channel();
        let sent = on_queue!(channel, |queue| queue.offer(slot));
        channel.sent::<SOLE>(usize::from(sent));
        sent.then_some(())
    }

    fn offer_many(&mut self, messages: &mut VecDeque<T>) -> usize {
        self.channel
            .sent::<SOLE>(on_queue!(self.channel, |queue| queue.offer_many(messages)))
    }
}

impl<T> Sender<T, false> {
    pub fn force_send(&self, message: T) -> Result<Option<T>, SendError<T>> {
        let evicted = match &self.channel.queue {
            Queue::Ring(ring) => ring.force_push(message),
            Queue::Nodes(nodes) => nodes.push(message).map(|()| None),
        };
        evicted
            .map_err(SendError)
            .inspect(|_| _ = self.channel.sent::<false>(1))
    }
}

/// Lets the sole receiver receive through `&mut`, and the others through `&`.
macro_rules! receives {
    ($Handle:ty, $SOLE:literal) => {
        impl<T> Receives for $Handle {
            type Item = T;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn take(&mut self) -> Option<T> {
                let channel = self.channel();
                // SAFETY: a sole receiver cannot be cloned, is borrowed exclusively, and has no
                // sender that evicts.
                let message = on_queue!(channel, |queue| unsafe { queue.take::<$SOLE>() });
                channel.received::<$SOLE>(usize::from(message.is_some()));
                message
            }

            fn take_many(&mut self, messages: &mut Vec<T>, limit: usize) -> usize {
                // SAFETY: as in `take`.
                let count = on_queue!(self.channel, |queue| unsafe {
                    queue.take_many::<$SOLE>(messages, limit)
                });
                self.channel.received::<$SOLE>(count)
            }
        }
    };
}

receives!(&mut Receiver<T, true>, true);
receives!(&Receiver<T, false>, false);

impl<T> Receiver<T, true> {
    pub fn peek(&mut self) -> Option<&T> {
        // SAFETY: this is the sole receiver, and the reference borrows it exclusively.
        let front = on_queue!(self.channel, |queue| unsafe { queue.peek() });
        if front.is_none() {
            self.rescue_peer();
        }
        front
    }
}

impl<T, const SENDS: bool, const SOLE: bool> Drop for SharedEnd<T, SENDS, SOLE> {
    fn drop(&mut self) {
        let (channel, side) = (&*self.channel, self.side(SENDS));
        let mut ticket = self.ticket;
        let _leave = Defer(|| side.waiters.leave(&mut ticket));
        if side.depart() {
            // Once the queue is closed, this waits for the sends in flight and drops those too.
            let _drain = Defer(|| {
                if !SENDS {
                    // SAFETY: with `SOLE` this is the only receiver.
                    on_queue!(channel, |queue| unsafe { queue.clear::<SOLE>() });
                }
            });
            channel.close();
        }
    }
}

pub struct WeakSender<T, const SOLE: bool>(Arc<Channel<T>>);

impl<T, const SOLE: bool> Sender<T, SOLE> {
    pub fn downgrade(&self) -> WeakSender<T, SOLE> {
        WeakSender(self.channel.clone())
    }
}

impl<T, const SOLE: bool> WeakSender<T, SOLE> {
    pub fn upgrade(&self) -> Option<Sender<T, SOLE>> {
        if self.0.is_closed() {
            return None;
        }
        // A count that has reached zero stays there: its last sender is closing the channel.
        let revive = |count: usize| (count > 0).then_some(count + 1);
        self.0
            .senders
            .ends
            .fetch_update(Relaxed, Relaxed, revive)
            .ok()?;
        Some(SharedEnd::counted(&self.0))
    }
}

impl<T, const SOLE: bool> Clone for WeakSender<T, SOLE> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
