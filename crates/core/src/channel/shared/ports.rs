//! An mpsc or mpmc channel without its message type: its positions, its waiters and its permits.

use super::permits::{Count, Released};
use super::state::{Receivers, State};
use crate::channel::end::Users;
use crate::channel::rendezvous::{Lobby, RecvSide, SendSide};
use crate::channel::wait::{Demand, Port, Stalled, Waiters, fence};
use crate::mpmc::laps::between;
use crate::mpmc::position::{CLOSED, FLAGS, Position, RESERVED, STEP};
use crate::mpmc::queue::{SharedQueue, Status, order_failures};
use crate::primitive::Backoff;
use crate::unwind::{Defer, finish};

/// How many permits an unbounded channel gives out. Half are kept for those who want one at a time.
pub(super) fn unbounded_room(wanted: usize) -> usize {
    if wanted == 1 {
        usize::MAX
    } else {
        usize::MAX / 2
    }
}

#[derive(Clone, Copy)]
pub(super) enum Flavor<'a> {
    Queue {
        head: &'a Position,
        tail: &'a Position,
    },
    Zero(&'a Lobby),
}

impl<'a> Flavor<'a> {
    #[inline]
    pub(super) fn of(queue: &'a impl SharedQueue) -> Self {
        let (head, tail) = (queue.head(), queue.tail());
        Self::Queue { head, tail }
    }
}

pub(super) struct View<'a, R: Receivers> {
    pub(super) state: &'a State<R>,
    pub(super) flavor: Flavor<'a>,
}

impl<'a, R: Receivers> View<'a, R> {
    #[inline]
    fn send_side(&self, lobby: &'a Lobby) -> SendSide<'a> {
        let senders = Waiters::Many(&self.state.senders);
        lobby.send_side(senders, self.state.receiver_queue())
    }

    #[inline]
    fn recv_side(&self, lobby: &'a Lobby) -> RecvSide<'a> {
        let senders = Waiters::Many(&self.state.senders);
        lobby.recv_side(senders, self.state.receiver_queue())
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        let Flavor::Queue { head, tail } = self.flavor else {
            return 0;
        };
        let (head, tail) = head.snapshot(tail);
        match (self.state.capacity, self.state.lap) {
            (Some(capacity), lap @ 1..) => between(capacity, lap, head, tail),
            _ => tail.wrapping_sub(head) / STEP,
        }
    }

    /// The slots that hold no message, for a sender that wants so many at once.
    #[inline]
    pub(super) fn vacant(&self, wanted: usize) -> usize {
        match self.state.capacity {
            Some(capacity) => capacity.saturating_sub(self.len()),
            None => unbounded_room(wanted),
        }
    }

    /// The slots that neither a message nor a permit has.
    #[inline]
    fn room_for(&self, wanted: usize) -> usize {
        match self.flavor {
            Flavor::Queue { tail, .. } if tail.load() & RESERVED == 0 => self.vacant(wanted),
            Flavor::Queue { .. } => self.room_beside_permits(wanted),
            Flavor::Zero(_) => 0,
        }
    }

    #[cold]
    fn room_beside_permits(&self, wanted: usize) -> usize {
        self.state.permits.lock().left_of(self.vacant(wanted))
    }

    /// Whether a push may go ahead under the permits' lock.
    #[inline(never)]
    pub(super) fn has_room_beside(&self, permits: &Count<'_>) -> bool {
        let is_guarded = matches!(self.flavor, Flavor::Queue { tail, .. } if permits.guards(tail));
        is_guarded && permits.left_of(self.vacant(1)) > 0
    }

    /// The room for any sender that may be asleep. On an unbounded channel those all want many.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.room_for(usize::MAX)
    }

    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        match self.flavor {
            Flavor::Queue { tail, .. } => tail.load() & CLOSED != 0,
            Flavor::Zero(lobby) => lobby.is_closed(),
        }
    }

    pub(super) fn close(&self) -> bool {
        let is_first = match self.flavor {
            _ if self.state.users == Users::Never => false,
            Flavor::Queue { tail, .. } => {
                tail.load() & CLOSED == 0 && tail.set(CLOSED) & CLOSED == 0
            }
            Flavor::Zero(lobby) => lobby.close(),
        };
        if is_first {
            let _offers = Defer(|| {
                if let Flavor::Zero(lobby) = self.flavor {
                    lobby.notify_all();
                }
            });
            let _senders = Defer(|| self.state.senders.notify_all());
            self.state.receivers().notify_all();
        }
        is_first
    }

    /// What the last sender does. It voids the permits that were forgotten.
    pub(super) fn close_for_good(&self) {
        let _void = Defer(|| {
            if let Flavor::Queue { tail, .. } = self.flavor {
                if tail.load() & RESERVED != 0 {
                    self.unlock_permits(self.state.permits.lock(), usize::MAX);
                }
            }
        });
        self.close();
    }

    /// Has `pop_and_drop` take each queued message, once the last receiver has gone. That is given the
    /// permits' lock, unlocks before the drop, and returns whether it has found a message.
    ///
    /// It waits for the sends in flight, and drops those too. A permit's send may come later, and
    /// calls this again. Its lock is the one here, so one of the two sees the other.
    #[inline(never)]
    pub(super) fn drain(&self, pop_and_drop: &dyn Fn(Count<'_>) -> bool) {
        match self.flavor {
            Flavor::Zero(lobby) => return lobby.desert(),
            // The channel is closed, so with no permit out nothing more can come.
            Flavor::Queue { tail, .. } if tail.load() & RESERVED == 0 && self.len() == 0 => return,
            Flavor::Queue { .. } => {}
        }
        let mut backoff = Backoff::NEW;
        finish(|| {
            let permits = self.state.permits.lock();
            let is_left = self.len() > 0;
            if is_left && !pop_and_drop(permits) {
                backoff.snooze();
            }
            is_left
        });
    }

    /// Wakes enough senders for `count` free slots.
    #[inline]
    pub(super) fn notify_senders(&self, count: usize) {
        self.state.senders.notify_within(count, || self.room());
    }

    /// Gives back `count` permits, and unlocks.
    pub(super) fn unlock_permits(&self, permits: Count<'_>, count: usize) {
        if let Flavor::Queue { tail, .. } = self.flavor {
            if permits.release(tail, count) == Released::Disconnected {
                self.state.receivers().notify_all();
            }
        }
    }

    /// Attempts to set `wanted` slots aside.
    pub(super) fn reserve(&self, wanted: usize) -> bool {
        let Flavor::Queue { tail, .. } = self.flavor else {
            return false;
        };
        let mut permits = self.state.permits.lock();
        let reserved = permits.reserve(tail, wanted, || self.vacant(wanted));
        self.unlock_permits(permits, 0);
        reserved
    }

    /// Gives back room for `count`.
    pub(super) fn release(&self, count: usize) {
        if count > 0 {
            self.unlock_permits(self.state.permits.lock(), count);
            let _either_side = Defer(|| self.wake_a_side());
            if self.state.senders.is_waiting() {
                self.notify_senders(count);
            }
        }
    }

    /// Follows the use or the return of a permit.
    ///
    /// While permits hold the room, both sides may sleep. Now they may not, as any waiter that has
    /// just been woken may be abandoned. So this wakes all of the smaller side, who then keep watch.
    #[inline]
    pub(super) fn wake_a_side(&self) {
        if self.state.senders.is_waiting() && self.state.users == Users::Tasks {
            self.wake_the_smaller_side();
        }
    }

    #[inline(never)]
    fn wake_the_smaller_side(&self) {
        let (senders, receivers) = (&self.state.senders, self.state.receivers());
        let Flavor::Queue { tail, .. } = self.flavor else {
            return;
        };
        // Either this sees a receiver that goes to sleep, or that one sees the senders and the room.
        tail.load_latest();
        match receivers.count() {
            0 => {}
            few if few <= Waiters::Many(senders).count() => receivers.notify(usize::MAX),
            _ => senders.notify(usize::MAX),
        }
    }

    fn progress(&self) -> usize {
        match self.flavor {
            Flavor::Queue { head, tail } => {
                let (head, tail) = (head.load(), tail.load());
                let moves = head.wrapping_add(tail & !FLAGS) / STEP + (tail & CLOSED);
                moves.wrapping_add(self.state.permits.changes())
            }
            Flavor::Zero(lobby) => self.recv_side(lobby).progress(),
        }
    }
}

pub struct SendPort<'a, R: Receivers> {
    pub(super) view: View<'a, R>,
    pub(super) wanted: usize,
}

impl<R: Receivers> SendPort<'_, R> {
    #[inline(never)]
    pub(super) fn has_room(&self) -> bool {
        self.glance() == Status::Ready
    }
}

impl<R: Receivers> Port for SendPort<'_, R> {
    #[inline]
    fn glance(&self) -> Status {
        if let Flavor::Zero(lobby) = self.view.flavor {
            return self.view.send_side(lobby).status();
        }
        let room = self.view.room_for(self.wanted);
        // In this order, since the last receiver makes room after it has closed the channel.
        if self.view.is_closed() {
            Status::Disconnected
        } else if room < self.wanted {
            Status::Blocked
        } else {
            Status::Ready
        }
    }

    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        Waiters::Many(&self.view.state.senders)
    }

    fn status(&self) -> Status {
        order_failures();
        self.glance()
    }

    #[inline]
    fn last_look(&self) -> Status {
        if let Flavor::Queue { head, .. } = self.view.flavor {
            if R::SOLE && self.view.state.lap == 0 {
                // Pairs with the fence in `RecvHandle::note_room`.
                fence();
            } else {
                head.load_latest();
            }
        }
        self.glance()
    }

    fn progress(&self) -> usize {
        self.view.progress()
    }

    #[inline]
    fn supply(&self) -> usize {
        self.view.room()
    }

    #[inline]
    fn demand(&self) -> Demand<'_> {
        Demand {
            count: self.wanted,
            choice: None,
        }
    }

    #[inline]
    fn stalled(&self) -> Option<Stalled<'_>> {
        let receivers = self.view.state.receiver_queue()?;
        if !receivers.has_sleepers() || self.view.state.users != Users::Tasks {
            return None;
        }
        match self.view.flavor {
            Flavor::Queue { .. } => Stalled::of(receivers, self.view.len()),
            Flavor::Zero(lobby) => self.view.send_side(lobby).stalled_receivers(),
        }
    }
}

pub struct RecvPort<'a, R: Receivers>(pub(super) View<'a, R>);

impl<R: Receivers> Port for RecvPort<'_, R> {
    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        match self.0.flavor {
            Flavor::Zero(lobby) if R::SOLE => self.0.recv_side(lobby).queue(),
            _ => self.0.state.receivers(),
        }
    }

    #[inline]
    fn status(&self) -> Status {
        match self.0.flavor {
            Flavor::Queue { head, tail } => {
                let head = head.load();
                order_failures();
                Status::of_pop(head, tail.load())
            }
            Flavor::Zero(lobby) => self.0.recv_side(lobby).status(),
        }
    }

    #[inline]
    fn glance(&self) -> Status {
        match self.0.flavor {
            Flavor::Queue { head, tail } => Status::of_pop(head.load(), tail.load()),
            Flavor::Zero(lobby) => self.0.recv_side(lobby).status(),
        }
    }

    #[inline]
    fn is_never_ready(&self) -> bool {
        self.0.state.users == Users::Never
    }

    #[inline]
    fn last_look(&self) -> Status {
        match self.0.flavor {
            Flavor::Queue { head, tail } => Status::of_pop(head.load(), tail.load_latest()),
            Flavor::Zero(lobby) => self.0.recv_side(lobby).last_look(),
        }
    }

    fn progress(&self) -> usize {
        self.0.progress()
    }

    fn supply(&self) -> usize {
        match self.0.flavor {
            Flavor::Queue { .. } => self.0.len(),
            Flavor::Zero(lobby) => self.0.recv_side(lobby).supply(),
        }
    }

    #[inline]
    fn stalled(&self) -> Option<Stalled<'_>> {
        let state = self.0.state;
        if !state.senders.has_sleepers() || state.users != Users::Tasks {
            return None;
        }
        Stalled::of(&state.senders, self.0.room())
    }
}
