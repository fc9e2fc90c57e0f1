//! Every public item, with its exact type. The functions are generic, so a further bound fails too.

#![allow(dead_code, reason = "to compile is the check")]
#![allow(clippy::type_complexity, reason = "the types are spelled out")]

use super::library::{broadcast, mpsc, oneshot, watch};
use super::{PollSendError, PollSender};
use std::fmt::Debug;
use std::task::{Context, Poll};
use std::time::Duration;
// The errors are named by tokio's paths, since both libraries must give those very types.
use tokio::sync as errors;

/// Checks methods of one type: plain ones by their pointer, and `async` ones by what they give.
macro_rules! methods {
    ($Type:ty { $($name:ident: $Pointer:ty;)* } $(async { $($future:expr => $Output:ty;)* })?) => {
        $(let _: $Pointer = <$Type>::$name;)*
        $($(gives::<$Output>($future);)*)?
    };
}

fn gives<T>(_: impl Future<Output = T>) {}

fn any<T>() -> T {
    unreachable!("no check is run")
}

fn is_handle<T: Clone + Debug>() {}

fn is_debug<T: Debug>() {}

macro_rules! mpsc_ends {
    ($Sender:ident, $Weak:ident, $Receiver:ident) => {
        is_handle::<mpsc::$Sender<T>>();
        is_handle::<mpsc::$Weak<T>>();
        is_debug::<mpsc::$Receiver<T>>();
        methods!(mpsc::$Sender<T> {
            is_closed: fn(&mpsc::$Sender<T>) -> bool;
            same_channel: fn(&mpsc::$Sender<T>, &mpsc::$Sender<T>) -> bool;
            downgrade: fn(&mpsc::$Sender<T>) -> mpsc::$Weak<T>;
            strong_count: fn(&mpsc::$Sender<T>) -> usize;
            weak_count: fn(&mpsc::$Sender<T>) -> usize;
        } async {
            any::<&mpsc::$Sender<T>>().closed() => ();
        });
        methods!(mpsc::$Weak<T> {
            upgrade: fn(&mpsc::$Weak<T>) -> Option<mpsc::$Sender<T>>;
            strong_count: fn(&mpsc::$Weak<T>) -> usize;
            weak_count: fn(&mpsc::$Weak<T>) -> usize;
        });
        methods!(mpsc::$Receiver<T> {
            try_recv: fn(&mut mpsc::$Receiver<T>) -> Result<T, errors::mpsc::error::TryRecvError>;
            blocking_recv: fn(&mut mpsc::$Receiver<T>) -> Option<T>;
            blocking_recv_many: fn(&mut mpsc::$Receiver<T>, &mut Vec<T>, usize) -> usize;
            poll_recv: fn(&mut mpsc::$Receiver<T>, &mut Context<'_>) -> Poll<Option<T>>;
            poll_recv_many: fn(&mut mpsc::$Receiver<T>, &mut Context<'_>, &mut Vec<T>, usize) -> Poll<usize>;
            close: fn(&mut mpsc::$Receiver<T>);
            is_closed: fn(&mpsc::$Receiver<T>) -> bool;
            is_empty: fn(&mpsc::$Receiver<T>) -> bool;
            len: fn(&mpsc::$Receiver<T>) -> usize;
            sender_strong_count: fn(&mpsc::$Receiver<T>) -> usize;
            sender_weak_count: fn(&mpsc::$Receiver<T>) -> usize;
        } async {
            any::<&mut mpsc::$Receiver<T>>().recv() => Option<T>;
            any::<&mut mpsc::$Receiver<T>>().recv_many(any::<&mut Vec<T>>(), 0_usize) => usize;
        });
    };
}

fn bounded<'a, T: 'a>() {
    use errors::mpsc::error::{SendError, SendTimeoutError, TrySendError};
    use mpsc::{OwnedPermit, Permit, PermitIterator, Receiver, Sender};
    fn is_permits<'a, T: 'a, I>()
    where
        I: ExactSizeIterator<Item = Permit<'a, T>> + std::iter::FusedIterator + Debug,
    {
    }

    let _: fn(usize) -> (Sender<T>, Receiver<T>) = mpsc::channel::<T>;
    let _: mpsc::error::SendTimeoutError<T> = any::<SendTimeoutError<T>>();
    mpsc_ends!(Sender, WeakSender, Receiver);
    is_debug::<(Permit<'a, T>, OwnedPermit<T>)>();
    is_permits::<T, PermitIterator<'a, T>>();
    let sender = any::<&'a Sender<T>>();
    methods!(Sender<T> {
        try_send: fn(&Sender<T>, T) -> Result<(), TrySendError<T>>;
        blocking_send: fn(&Sender<T>, T) -> Result<(), SendError<T>>;
        try_reserve: fn(&Sender<T>) -> Result<Permit<'_, T>, TrySendError<()>>;
        try_reserve_many: fn(&Sender<T>, usize) -> Result<PermitIterator<'_, T>, TrySendError<()>>;
        try_reserve_owned: fn(Sender<T>) -> Result<OwnedPermit<T>, TrySendError<Sender<T>>>;
        capacity: fn(&Sender<T>) -> usize;
        max_capacity: fn(&Sender<T>) -> usize;
    } async {
        sender.send(any::<T>()) => Result<(), SendError<T>>;
        sender.send_timeout(any::<T>(), Duration::ZERO) => Result<(), SendTimeoutError<T>>;
        sender.reserve() => Result<Permit<'a, T>, SendError<()>>;
        sender.reserve_many(0_usize) => Result<PermitIterator<'a, T>, SendError<()>>;
        any::<Sender<T>>().reserve_owned() => Result<OwnedPermit<T>, SendError<()>>;
    });
    methods!(Receiver<T> {
        capacity: fn(&Receiver<T>) -> usize;
        max_capacity: fn(&Receiver<T>) -> usize;
    });
    methods!(Permit<'a, T> { send: fn(Permit<'a, T>, T); });
    methods!(OwnedPermit<T> {
        send: fn(OwnedPermit<T>, T) -> Sender<T>;
        release: fn(OwnedPermit<T>) -> Sender<T>;
        same_channel: fn(&OwnedPermit<T>, &OwnedPermit<T>) -> bool;
        same_channel_as_sender: fn(&OwnedPermit<T>, &Sender<T>) -> bool;
    });
}

fn unbounded<T>() {
    use mpsc::{UnboundedReceiver, UnboundedSender};
    let _: fn() -> (UnboundedSender<T>, UnboundedReceiver<T>) = mpsc::unbounded_channel::<T>;
    mpsc_ends!(UnboundedSender, WeakUnboundedSender, UnboundedReceiver);
    methods!(UnboundedSender<T> {
        send: fn(&UnboundedSender<T>, T) -> Result<(), errors::mpsc::error::SendError<T>>;
    });
}

/// A program can implement one trait for both receivers.
trait Inbox {}
impl<T> Inbox for mpsc::Receiver<T> {}
impl<T> Inbox for mpsc::UnboundedReceiver<T> {}

fn poll_sender<T: Send, D: Debug>() {
    fn is_sink<T, S: futures::Sink<T, Error = PollSendError<T>> + Clone>() {}
    fn is_error<E: std::error::Error>() {}
    is_sink::<T, PollSender<T>>();
    is_debug::<PollSender<D>>();
    is_error::<PollSendError<D>>();
    methods!(PollSender<T> {
        new: fn(mpsc::Sender<T>) -> PollSender<T>;
        poll_reserve: fn(&mut PollSender<T>, &mut Context<'_>) -> Poll<Result<(), PollSendError<T>>>;
        send_item: fn(&mut PollSender<T>, T) -> Result<(), PollSendError<T>>;
        abort_send: fn(&mut PollSender<T>) -> bool;
        close: fn(&mut PollSender<T>);
        is_closed: fn(&PollSender<T>) -> bool;
        get_ref: fn(&PollSender<T>) -> Option<&mpsc::Sender<T>>;
    });
    methods!(PollSendError<T> { into_inner: fn(PollSendError<T>) -> Option<T>; });
}

fn oneshot<T, D: Debug>() {
    use errors::oneshot::error::{RecvError, TryRecvError};
    use oneshot::{Receiver, Sender};
    let _: fn() -> (Sender<T>, Receiver<T>) = oneshot::channel::<T>;
    let _: oneshot::error::RecvError = any::<RecvError>();
    is_debug::<(Sender<D>, Receiver<D>)>();
    methods!(Sender<T> {
        send: fn(Sender<T>, T) -> Result<(), T>;
        is_closed: fn(&Sender<T>) -> bool;
        poll_closed: fn(&mut Sender<T>, &mut Context<'_>) -> Poll<()>;
    } async {
        any::<&mut Sender<T>>().closed() => ();
    });
    methods!(Receiver<T> {
        close: fn(&mut Receiver<T>);
        is_terminated: fn(&Receiver<T>) -> bool;
        is_empty: fn(&Receiver<T>) -> bool;
        try_recv: fn(&mut Receiver<T>) -> Result<T, TryRecvError>;
        blocking_recv: fn(Receiver<T>) -> Result<T, RecvError>;
    } async {
        any::<Receiver<T>>() => Result<T, RecvError>;
    });
}

fn watch<'a, T: 'a, D: Debug + Default + Clone + 'a>() {
    use errors::watch::error::{RecvError, SendError};
    use watch::{Receiver, Ref, Sender};
    let _: fn(T) -> (Sender<T>, Receiver<T>) = watch::channel::<T>;
    let _: watch::error::RecvError = any::<RecvError>();
    let _: (fn(&_) -> _, fn(&_) -> _) = (Sender::<T>::clone, Receiver::<T>::clone);
    let _: &T = any::<&Ref<'a, T>>();
    is_debug::<(Sender<D>, Receiver<D>, Ref<'a, D>)>();
    methods!(Ref<'a, T> { has_changed: fn(&Ref<'a, T>) -> bool; });
    methods!(Sender<T> {
        new: fn(T) -> Sender<T>;
        send: fn(&Sender<T>, T) -> Result<(), SendError<T>>;
        send_replace: fn(&Sender<T>, T) -> T;
        borrow: fn(&Sender<T>) -> Ref<'_, T>;
        is_closed: fn(&Sender<T>) -> bool;
        subscribe: fn(&Sender<T>) -> Receiver<T>;
        receiver_count: fn(&Sender<T>) -> usize;
        sender_count: fn(&Sender<T>) -> usize;
        same_channel: fn(&Sender<T>, &Sender<T>) -> bool;
    } async {
        any::<&Sender<T>>().closed() => ();
    });
    // A listed difference: the last two need `Clone`.
    methods!(Sender<D> {
        default: fn() -> Sender<D>;
        send_modify: fn(&Sender<D>, Box<dyn FnOnce(&mut D)>);
        send_if_modified: fn(&Sender<D>, Box<dyn FnOnce(&mut D) -> bool>) -> bool;
    });
    methods!(Receiver<T> {
        borrow: fn(&Receiver<T>) -> Ref<'_, T>;
        borrow_and_update: fn(&mut Receiver<T>) -> Ref<'_, T>;
        has_changed: fn(&Receiver<T>) -> Result<bool, RecvError>;
        is_closed: fn(&Receiver<T>) -> bool;
        mark_changed: fn(&mut Receiver<T>);
        mark_unchanged: fn(&mut Receiver<T>);
        same_channel: fn(&Receiver<T>, &Receiver<T>) -> bool;
    } async {
        any::<&mut Receiver<T>>().changed() => Result<(), RecvError>;
        any::<&'a mut Receiver<T>>().wait_for(any::<&mut dyn FnMut(&T) -> bool>()) => Result<Ref<'a, T>, RecvError>;
    });
}

fn broadcast<T, C: Clone>() {
    use broadcast::{Receiver, Sender, WeakSender};
    use errors::broadcast::error::{RecvError, SendError, TryRecvError};
    let _: fn(usize) -> (Sender<C>, Receiver<C>) = broadcast::channel::<C>;
    let _: broadcast::error::RecvError = any::<RecvError>();
    is_handle::<(Sender<T>, WeakSender<T>)>();
    is_debug::<Receiver<T>>();
    methods!(Sender<T> {
        new: fn(usize) -> Sender<T>;
        send: fn(&Sender<T>, T) -> Result<usize, SendError<T>>;
        subscribe: fn(&Sender<T>) -> Receiver<T>;
        downgrade: fn(&Sender<T>) -> WeakSender<T>;
        len: fn(&Sender<T>) -> usize;
        is_empty: fn(&Sender<T>) -> bool;
        receiver_count: fn(&Sender<T>) -> usize;
        same_channel: fn(&Sender<T>, &Sender<T>) -> bool;
        strong_count: fn(&Sender<T>) -> usize;
        weak_count: fn(&Sender<T>) -> usize;
    } async {
        any::<&Sender<T>>().closed() => ();
    });
    methods!(WeakSender<T> {
        upgrade: fn(&WeakSender<T>) -> Option<Sender<T>>;
        strong_count: fn(&WeakSender<T>) -> usize;
        weak_count: fn(&WeakSender<T>) -> usize;
    });
    methods!(Receiver<T> {
        len: fn(&Receiver<T>) -> usize;
        is_empty: fn(&Receiver<T>) -> bool;
        is_closed: fn(&Receiver<T>) -> bool;
        same_channel: fn(&Receiver<T>, &Receiver<T>) -> bool;
        sender_strong_count: fn(&Receiver<T>) -> usize;
        sender_weak_count: fn(&Receiver<T>) -> usize;
    });
    methods!(Receiver<C> {
        resubscribe: fn(&Receiver<C>) -> Receiver<C>;
        try_recv: fn(&mut Receiver<C>) -> Result<C, TryRecvError>;
        blocking_recv: fn(&mut Receiver<C>) -> Result<C, RecvError>;
    } async {
        any::<&mut Receiver<C>>().recv() => Result<C, RecvError>;
    });
}
