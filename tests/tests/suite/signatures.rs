//! What programs can rely on at compile time: auto traits and `const fn`s.
//!
//! An auto trait follows from private fields, so it can be lost without a trace in the API. A type
//! may gain one. What must never compile is in the library's `misuse`.

use std::cell::Cell;
use std::marker::{PhantomData, PhantomPinned};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// A message that is `Send`, and has no other auto trait.
type Awkward = PhantomData<(Cell<&'static mut u8>, PhantomPinned)>;

/// Each row gives types, or a value, and then the traits for a plain `T` and for an awkward one.
macro_rules! pin_traits {
    ($($subjects:tt: $plain:tt, $awkward:tt;)*) => {$(
        pin_traits!(@with u64, $subjects, $plain);
        pin_traits!(@with Awkward, $subjects, $awkward);
    )*};
    (@with $T:ty, $subjects:tt, all) => {
        pin_traits!(@with $T, $subjects, (Send + Sync + Unpin + UnwindSafe + RefUnwindSafe));
    };
    (@with $T:ty, [$($Type:ty),* $(,)?], ($($bounds:tt)*)) => {
        const _: () = {
            #[allow(dead_code, reason = "not every type is generic")]
            type T = $T;
            const fn has<Subject: $($bounds)*>() {}
            $(has::<$Type>();)*
        };
    };
    (@with $T:ty, { $make:expr }, ($($bounds:tt)*)) => {
        const _: fn() = || {
            type T = $T;
            fn has(_: impl $($bounds)*) {}
            has($make);
        };
    };
}

mod queues {
    use super::*;
    use slipring_core::{CapacityError, TryPopError, TryPushError, mpmc, mpsc, spsc};

    pin_traits! {
        [spsc::Producer<T>, spsc::Consumer<T>, spsc::UnboundedProducer<T>, spsc::UnboundedConsumer<T>]: all, all;
        [mpsc::Producer<T>, mpsc::Consumer<T>, mpsc::UnboundedProducer<T>, mpsc::UnboundedConsumer<T>]: all, all;
        [spsc::StaticProducer<'_, T>, spsc::StaticConsumer<'_, T>]: all, all;
        [mpmc::Queue<T>, mpmc::UnboundedQueue<T>]: all, all;
        [spsc::StaticQueue<T, 2>]: all, (Send + Sync + RefUnwindSafe);
        [mpmc::StaticQueue<T, 2>]: all, (Send + Sync + UnwindSafe + RefUnwindSafe);
        [spsc::ReadChunk<'_, T>, spsc::WriteChunk<'_, T>]: (Send + Sync + Unpin + RefUnwindSafe), (Send + Unpin);
        [spsc::WriteChunkUninit<'_, T>]: (Send + Sync + Unpin + RefUnwindSafe), (Send + Sync + Unpin + RefUnwindSafe);
        [mpmc::IntoIter<mpmc::Queue<T>>, mpmc::IntoIter<mpmc::UnboundedQueue<T>>]: all, all;
        [CapacityError, TryPopError, mpmc::TryPopError]: all, all;
        [TryPushError<T>, mpmc::TryPushError<T>]: all, (Send);
    }

    static _RING: spsc::StaticQueue<Awkward, 2> = spsc::StaticQueue::new();
    static _SHARED_RING: mpmc::StaticQueue<Awkward, 2> = mpmc::StaticQueue::new();
}

/// What both facades have.
macro_rules! pin_facade {
    () => {
        pin_traits! {
            [spsc::Sender<T>, mpsc::Sender<T>, mpmc::Sender<T>]: all, all;
            [spsc::Receiver<T>, mpsc::Receiver<T>, mpmc::Receiver<T>]: all, all;
            [mpsc::WeakSender<T>, mpmc::WeakSender<T>, spsc::Reader, spsc::Writer]: all, all;
            [oneshot::Sender<T>, oneshot::Receiver<T>]: all, all;
            [Wait, CapacityError, RecvError, TryRecvError, RecvTimeoutError]: all, all;
            [SendError<T>, TrySendError<T>, SendTimeoutError<T>]: all, (Send);
        }
    };
}

mod threads {
    use super::*;
    use slipring_sync::*;

    pin_facade!();
    pin_traits! {
        [spsc::IntoIter<T>, mpsc::IntoIter<T>, mpmc::IntoIter<T>]: all, all;
        [timer::Timer, ReadySet<'_>]: all, all;
        [Select<'_, T>]: (Unpin), (Unpin);
        [mpmc::Iter<'_, T>, mpmc::TryIter<'_, T>]: all, all;
        [spsc::Iter<'_, T>, spsc::TryIter<'_, T>, mpsc::Iter<'_, T>, mpsc::TryIter<'_, T>]:
            (Send + Sync + Unpin + RefUnwindSafe), (Send + Sync + Unpin + RefUnwindSafe);
    }

    fn _shorten<'a>(select: Select<'static, u8>) -> Select<'a, u8> {
        select
    }
}

mod tasks {
    use super::*;
    use slipring_async::*;

    pin_facade!();
    pin_traits! {
        [spsc::SendSink<T>, mpsc::SendSink<T>, mpmc::SendSink<T>]: all, (Send + Unpin);
        [mpsc::SendFuture<'_, T>, mpmc::SendFuture<'_, T>]: all, (Send + Unpin);
        [spsc::SendFuture<'_, T>]: (Send + Sync + Unpin + RefUnwindSafe), (Send + Unpin);
        [mpsc::UnboundedSender<T>, mpsc::WeakUnboundedSender<T>]: all, all;
        [mpsc::Permit<'_, T>, mpsc::OwnedPermit<T>, mpsc::PermitIterator<'_, T>]: all, all;
        [mpmc::Permit<'_, T>, mpmc::OwnedPermit<T>, mpmc::PermitIterator<'_, T>]: all, all;
        [spsc::Permit<'_, T>]: (Send + Sync + Unpin + RefUnwindSafe), (Send + Sync + Unpin + RefUnwindSafe);
        { oneshot::channel::<T>().0.closed() }: (Send + Sync), (Send + Sync);
        { mpsc::unbounded::<T>().0.reserve_owned() }: (Send + Sync), (Send + Sync);
        { mpmc::unbounded::<T>().0.reserve_many(1) }: (Send + Sync), (Send + Sync);
        [mpmc::RecvFuture<'_, T>]: all, all;
        [spsc::RecvFuture<'_, T>, mpsc::RecvFuture<'_, T>]:
            (Send + Sync + Unpin + RefUnwindSafe), (Send + Sync + Unpin + RefUnwindSafe);
    }

    macro_rules! pin_unnamed_futures {
        ($($m:ident)*) => {$(
            pin_traits! {
                { $m::unbounded::<T>().0.send_many(&mut vec![]) }: (Send + Sync + RefUnwindSafe), (Send);
                { $m::unbounded::<T>().1.recv_many(&mut vec![], 1) }: (Send + Sync + RefUnwindSafe), (Send);
                { $m::unbounded::<T>().0.reserve() }: (Send + Sync), (Send + Sync);
                { $m::unbounded::<T>().0.closed() }: (Send + Sync + RefUnwindSafe), (Send + Sync + RefUnwindSafe);
            }
        )*};
    }

    pin_unnamed_futures!(spsc mpsc mpmc);
}
