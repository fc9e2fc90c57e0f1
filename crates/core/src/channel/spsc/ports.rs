//! An spsc channel without its message type: its positions and its waiters.

use super::state::State;
use crate::channel::end::Users;
use crate::channel::rendezvous::{Lobby, RecvSide, SendSide};
use crate::channel::wait::{Port, Waiters, WakerSlot, fence};
use crate::mpmc::queue::Status;
use crate::primitive::Ordering::{Relaxed, Release};
use crate::spsc::header::Header;
use crate::unwind::Defer;

pub(super) struct View<'a> {
    pub(super) state: &'a State,
    pub(super) header: &'a Header,
    pub(super) lobby: Option<&'a Lobby>,
}

impl<'a> View<'a> {
    #[inline]
    fn send_side(&self) -> Option<SendSide<'a>> {
        Some(
            self.lobby?
                .send_side(Waiters::One(&self.state.senders), None),
        )
    }

    #[inline]
    fn recv_side(&self) -> Option<RecvSide<'a>> {
        Some(
            self.lobby?
                .recv_side(Waiters::One(&self.state.senders), None),
        )
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        let (head, tail) = self.header.positions();
        tail.wrapping_sub(head)
    }

    #[inline]
    pub(super) fn room(&self) -> Option<usize> {
        let vacant = self.state.capacity? - self.len();
        Some(vacant.saturating_sub(self.state.reserved.load(Relaxed)))
    }

    pub(super) fn is_closed(&self) -> bool {
        match self.lobby {
            Some(lobby) => lobby.is_closed(),
            None => self.state.is_disconnected(),
        }
    }

    /// What an end does when it drops. `own` is its slot, and `others` the other end's.
    pub(super) fn disconnect(&self, own: &WakerSlot, others: &WakerSlot) {
        let _own = Defer(|| own.clear());
        let _lobby = self.lobby.map(|lobby| Defer(|| lobby.notify_all()));
        if let Some(lobby) = self.lobby {
            lobby.close();
        }
        // Release: pairs with the acquire load in `is_disconnected`.
        self.state.disconnected.store(true, Release);
        // Pairs with the fence of an end that goes to sleep, and with the one in `sent`.
        fence();
        others.notify_all();
    }

    fn progress(&self) -> usize {
        if let Some(side) = self.recv_side() {
            return side.progress();
        }
        let (head, tail) = self.header.positions();
        (head.wrapping_add(tail)).wrapping_add(self.state.is_disconnected().into())
    }
}

pub struct SendPort<'a>(pub(super) View<'a>);

impl Port for SendPort<'_> {
    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        Waiters::One(&self.0.state.senders)
    }

    #[inline]
    fn status(&self) -> Status {
        if let Some(side) = self.0.send_side() {
            side.status()
        } else if self.0.state.is_disconnected() {
            Status::Disconnected
        } else if self.0.room() == Some(0) {
            Status::Blocked
        } else {
            Status::Ready
        }
    }

    #[inline]
    fn last_look(&self) -> Status {
        // Pairs with the fences in `received` and `disconnect`.
        fence();
        self.status()
    }

    fn progress(&self) -> usize {
        self.0.progress()
    }

    #[inline]
    fn needs_timer(&self) -> bool {
        !self.0.state.receive_fences && self.0.lobby.is_none()
    }
}

pub struct RecvPort<'a>(pub(super) View<'a>);

impl Port for RecvPort<'_> {
    #[inline]
    fn waiters(&self) -> Waiters<'_> {
        match self.0.recv_side() {
            Some(side) => side.queue(),
            None => Waiters::One(&self.0.state.receivers),
        }
    }

    #[inline]
    fn status(&self) -> Status {
        if let Some(side) = self.0.recv_side() {
            return side.status();
        }
        // In this order, so that a message sent just before the disconnection is found.
        match (self.0.state.is_disconnected(), self.0.len()) {
            (false, 0) => Status::Blocked,
            (true, 0) => Status::Disconnected,
            _ => Status::Ready,
        }
    }

    #[inline]
    fn last_look(&self) -> Status {
        if let Some(side) = self.0.recv_side() {
            return side.last_look();
        }
        // Pairs with the fences in `sent` and `disconnect`.
        fence();
        self.status()
    }

    fn progress(&self) -> usize {
        self.0.progress()
    }

    #[inline]
    fn is_never_ready(&self) -> bool {
        self.0.state.users == Users::Never
    }

    #[inline]
    fn needs_timer(&self) -> bool {
        !self.0.state.send_fences && self.0.lobby.is_none()
    }
}
