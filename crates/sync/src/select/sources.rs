//! The ends and timers that a [`ReadySet`](super::ReadySet) can hold.

use crate::Wait;
use crate::schedule::Schedule;
use slipring_core::channel::shared::{RecvPort, SendPort};
use slipring_core::channel::wait::{Port, Stalled, Waiters};
use slipring_core::channel::{Many, One, Status};

/// How ends become sources. Users cannot name these traits, and so cannot implement the public ones.
pub(crate) mod sealed {
    pub trait Receives {
        fn source(&self) -> super::Source<'_>;
    }

    pub trait Sends {
        fn source(&self) -> super::Source<'_>;
    }
}

/// What [`ReadySet::recv`](crate::ReadySet::recv) borrows: an mpmc receiver or a [`Timer`](crate::timer::Timer). It is sealed.
#[diagnostic::on_unimplemented(
    message = "a `ReadySet` cannot wait for a message from `{Self}`",
    label = "not a shared, blocking receiver",
    note = "an end of slipring-async must be turned into a blocking one first, with `into_sync()`",
    note = "`ReadySet::recv` takes `&` of an mpmc receiver or of a timer"
)]
pub trait SharedRecvEnd: sealed::Receives {}

#[diagnostic::do_not_recommend]
impl<E: sealed::Receives> SharedRecvEnd for E {}

/// What [`ReadySet::send`](crate::ReadySet::send) borrows: an mpsc or mpmc sender. It is sealed.
#[diagnostic::on_unimplemented(
    message = "a `ReadySet` cannot wait for room in `{Self}`",
    label = "not a shared, blocking sender",
    note = "an end of slipring-async must be turned into a blocking one first, with `into_sync()`",
    note = "`ReadySet::send` takes `&` of an mpsc or mpmc sender"
)]
pub trait SharedSendEnd: sealed::Sends {}

#[diagnostic::do_not_recommend]
impl<E: sealed::Sends> SharedSendEnd for E {}

/// Lets the set take an end behind a reference or a smart pointer, as a method call would.
macro_rules! through_pointers {
    ($($Side:ident)*) => {$(
        through_pointers!($Side: &E, &mut E, Box<E>, std::rc::Rc<E>, std::sync::Arc<E>);
    )*};
    ($Side:ident: $($Pointer:ty),*) => {$(
        impl<E: sealed::$Side> sealed::$Side for $Pointer {
            fn source(&self) -> Source<'_> {
                E::source(self)
            }
        }
    )*};
}

through_pointers!(Receives Sends);

/// What can be ready. It has no destructor, so a set's borrows end with its last use.
pub enum Source<'a> {
    End(Side<'a>),
    Timer(&'a Schedule),
}

pub(crate) enum AnyPort<'a> {
    MpscSender(SendPort<'a, One>),
    MpmcSender(SendPort<'a, Many>),
    MpmcReceiver(RecvPort<'a, Many>),
}

/// One side of a channel, as a waiter sees it that takes nothing.
pub struct Side<'a> {
    pub(crate) port: AnyPort<'a>,
    pub(crate) wait: Wait,
    pub(crate) is_rendezvous: bool,
}

impl Side<'_> {
    fn port(&self) -> &dyn Port {
        match &self.port {
            AnyPort::MpscSender(port) => port,
            AnyPort::MpmcSender(port) => port,
            AnyPort::MpmcReceiver(port) => port,
        }
    }
}

impl Port for Side<'_> {
    fn waiters(&self) -> Waiters<'_> {
        self.port().waiters()
    }

    fn status(&self) -> Status {
        self.port().status()
    }

    fn glance(&self) -> Status {
        self.port().glance()
    }

    /// At capacity 0 the port's own last look is a task's, which leaves a `send` arm out of account
    /// or asks it for its message. There the lock orders a plain look.
    fn last_look(&self) -> Status {
        if self.is_rendezvous {
            self.port().status()
        } else {
            self.port().last_look()
        }
    }

    fn progress(&self) -> usize {
        self.port().progress()
    }

    fn stalled(&self) -> Option<Stalled<'_>> {
        self.port().stalled()
    }

    fn is_never_ready(&self) -> bool {
        self.port().is_never_ready()
    }
}
