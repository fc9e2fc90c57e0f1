//! The auto traits of each type and future, for messages that have them and messages that do not.

use super::library::{broadcast, mpsc, oneshot, watch};
use super::{IS_OURS, PollSender};
use std::cell::Cell;
use std::marker::{PhantomData, PhantomPinned};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;
use std::time::Duration;

struct Probe<T>(PhantomData<T>);

/// The probe of what a function gives. It is not called.
fn probe<T>(_: impl FnOnce() -> T) -> Probe<T> {
    Probe(PhantomData)
}

fn any<T>() -> T {
    unreachable!("no probe is called")
}

/// Gives a probe a method that is true if its type has the trait. An inherent method is tried first.
macro_rules! questions {
    ($($question:ident: $Trait:ident),*) => {
        trait Lacks {
            $(fn $question(&self) -> bool { false })*
        }
        impl<T> Lacks for Probe<T> {}
        $(impl<T: $Trait> Probe<T> {
            fn $question(&self) -> bool { true }
        })*
    };
}

questions!(send: Send, sync: Sync, unpin: Unpin, unwind: UnwindSafe, ref_unwind: RefUnwindSafe);

/// `Send` and `Sync`, for a message that is both, for one that is only `Send`, and for one that is neither.
macro_rules! threads {
    ($expected:expr => $($value:expr),+ $(,)?) => {$(
        let found = [threads!(@ u8, $value), threads!(@ Cell<u8>, $value), threads!(@ Rc<u8>, $value)];
        assert_eq!(found, $expected, stringify!($value));
    )+};
    (@ $Message:ty, $value:expr) => {{
        type T = $Message;
        let probe = probe(|| $value);
        (probe.send(), probe.sync())
    }};
}

const BOTH: (bool, bool) = (true, true);
const SEND: (bool, bool) = (true, false);
const SYNC: (bool, bool) = (false, true);
const NEITHER: (bool, bool) = (false, false);

#[test]
fn mpsc_and_oneshot_cross_threads_if_the_message_is_send() {
    threads! { [BOTH, BOTH, NEITHER] =>
        any::<mpsc::Sender<T>>(),
        any::<mpsc::WeakSender<T>>(),
        any::<mpsc::Receiver<T>>(),
        any::<mpsc::UnboundedSender<T>>(),
        any::<mpsc::WeakUnboundedSender<T>>(),
        any::<mpsc::UnboundedReceiver<T>>(),
        any::<mpsc::Permit<'_, T>>(),
        any::<mpsc::PermitIterator<'_, T>>(),
        any::<mpsc::OwnedPermit<T>>(),
        any::<PollSender<T>>(),
        any::<&mpsc::Sender<T>>().closed(),
        any::<&mpsc::Sender<T>>().reserve(),
        any::<&mpsc::Sender<T>>().reserve_many(2),
        any::<mpsc::Sender<T>>().reserve_owned(),
        any::<&mpsc::UnboundedSender<T>>().closed(),
        any::<&mut mpsc::Receiver<T>>().recv(),
        any::<&mut mpsc::UnboundedReceiver<T>>().recv(),
        any::<oneshot::Sender<T>>(),
        any::<oneshot::Receiver<T>>(),
        any::<&mut oneshot::Sender<T>>().closed(),
    }
    threads! { [BOTH, SEND, NEITHER] =>
        any::<&mpsc::Sender<T>>().send(any()),
        any::<&mpsc::Sender<T>>().send_timeout(any(), Duration::ZERO),
        any::<&mut mpsc::Receiver<T>>().recv_many(any(), 2),
        any::<&mut mpsc::UnboundedReceiver<T>>().recv_many(any(), 2),
    }
}

#[test]
fn watch_crosses_threads_if_the_value_is_send_and_sync() {
    threads! { [BOTH, NEITHER, NEITHER] =>
        any::<watch::Sender<T>>(),
        any::<watch::Receiver<T>>(),
        any::<&watch::Sender<T>>().closed(),
        any::<&mut watch::Receiver<T>>().changed(),
        any::<&mut watch::Receiver<T>>().wait_for(|_| true),
    }
    threads! { [SYNC, NEITHER, NEITHER] => any::<watch::Ref<'_, T>>() }
}

#[test]
fn broadcast_crosses_threads_but_ours_needs_sync() {
    threads! { [BOTH, if IS_OURS { NEITHER } else { BOTH }, NEITHER] =>
        any::<broadcast::Sender<T>>(),
        any::<broadcast::WeakSender<T>>(),
        any::<broadcast::Receiver<T>>(),
        any::<&broadcast::Sender<T>>().closed(),
        any::<&mut broadcast::Receiver<T>>().recv(),
    }
}

#[test]
fn every_end_is_unpin_whatever_its_message() {
    type T = PhantomPinned;
    assert!(!probe(any::<T>).unpin());
    assert!(probe(any::<MpscTypes<T>>).unpin());
    assert!(probe(any::<PollSender<T>>).unpin());
    assert!(probe(any::<(oneshot::Sender<T>, oneshot::Receiver<T>)>).unpin());
    assert!(probe(any::<(watch::Sender<T>, watch::Receiver<T>, watch::Ref<'_, T>)>).unpin());
    assert!(probe(any::<(broadcast::Sender<T>, broadcast::WeakSender<T>)>).unpin());
    assert!(probe(any::<broadcast::Receiver<T>>).unpin());
}

type MpscTypes<T> = (
    (mpsc::Sender<T>, mpsc::WeakSender<T>, mpsc::Receiver<T>),
    (mpsc::UnboundedSender<T>, mpsc::WeakUnboundedSender<T>),
    (mpsc::UnboundedReceiver<T>, mpsc::OwnedPermit<T>),
    (mpsc::Permit<'static, T>, mpsc::PermitIterator<'static, T>),
);

#[test]
fn mpsc_is_unwind_safe_whatever_its_message() {
    type T = &'static mut Cell<u8>;
    assert!(!probe(any::<T>).unwind() && !probe(any::<T>).ref_unwind());
    let ends = probe(any::<MpscTypes<T>>);
    assert!(ends.unwind() && ends.ref_unwind());
}

/// Without its feature `parking_lot`, tokio has these too.
#[test]
fn our_watch_and_broadcast_are_unwind_safe() {
    type T = &'static mut Cell<u8>;
    let watch = probe(any::<(watch::Sender<T>, watch::Receiver<T>)>);
    let broadcast = probe(any::<(broadcast::Sender<T>, broadcast::Receiver<T>)>);
    assert!(watch.unwind() && watch.ref_unwind());
    assert!(broadcast.unwind() && broadcast.ref_unwind());
}

#[test]
fn no_future_is_larger_than_twice_its_message_and_a_little() {
    type T = [u8; 1000];
    fn size<F>(_: impl FnOnce() -> F) -> usize {
        size_of::<F>()
    }
    assert!(size(|| any::<&mpsc::Sender<T>>().send(any())) <= 2300);
    assert!(size(|| any::<&mpsc::Sender<T>>().reserve()) <= 300);
    assert!(size(|| any::<&mut mpsc::Receiver<T>>().recv()) <= 32);
    assert!(size(|| any::<&mut watch::Receiver<T>>().changed()) <= 300);
    assert!(size(|| any::<&mut broadcast::Receiver<T>>().recv()) <= 300);
}
