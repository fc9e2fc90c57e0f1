//! Waiting on several receivers at once. Only the macros are public API.

#![allow(missing_docs, clippy::missing_panics_doc)]

use crate::wait::{Limit, OnEnd, Operation, run};
use crate::{RecvError, TryRecvError, Wait};
use slipring_core::channel::{Receives, Step, try_recv};
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::task::Waker;
pub use std::time::Duration;

/// An arm, whatever its receiver. It puts what it receives into a slot outside.
pub trait Arm {
    fn is_on(&self) -> bool;
    fn wait(&self) -> Wait;
    /// Whether an attempt has filled the slot.
    fn attempt(&mut self) -> bool;
    fn step(&mut self, waker: &Waker) -> Step<()>;
    fn needs_timer(&self) -> bool;
}

struct Recv<'a, H: Receives, F> {
    operation: OnEnd<H, F>,
    on: bool,
    wait: Wait,
    slot: &'a mut Option<Result<H::Item, RecvError>>,
}

pub fn arm<H: Receives>(
    (end, wait): (H, Wait),
    on: bool,
    slot: &mut Option<Result<H::Item, RecvError>>,
) -> impl Arm {
    Recv {
        operation: OnEnd::new(end, H::take),
        on,
        wait,
        slot,
    }
}

impl<H: Receives, F: FnMut(&mut H) -> Option<H::Item>> Arm for Recv<'_, H, F> {
    fn is_on(&self) -> bool {
        self.on
    }

    fn wait(&self) -> Wait {
        self.wait
    }

    fn attempt(&mut self) -> bool {
        // Exact, so that an arm which is ready never loses its turn to a later one.
        *self.slot = match try_recv(&mut self.operation.end) {
            Err(TryRecvError::Empty) => None,
            result => Some(result.map_err(|_| RecvError)),
        };
        self.slot.is_some()
    }

    fn step(&mut self, waker: &Waker) -> Step<()> {
        match self.operation.step(waker) {
            Step::Done(message) => {
                *self.slot = Some(message.ok_or(RecvError));
                Step::Done(Some(()))
            }
            Step::Retry => Step::Retry,
            Step::Yield => Step::Yield,
            Step::Sleep => Step::Sleep,
        }
    }

    fn needs_timer(&self) -> bool {
        self.operation.needs_timer()
    }
}

struct Arms<'a, 'b>(&'a mut [&'b mut dyn Arm]);

impl Operation for Arms<'_, '_> {
    type Output = ();

    fn attempt(&mut self) -> Option<()> {
        self.0
            .iter_mut()
            .any(|arm| arm.is_on() && arm.attempt())
            .then_some(())
    }

    fn step(&mut self, waker: &Waker) -> Step<()> {
        let mut next = Step::Sleep;
        for arm in self.0.iter_mut().filter(|arm| arm.is_on()) {
            match arm.step(waker) {
                Step::Sleep => {}
                Step::Yield => next = Step::Yield,
                // A message behind a peer's cell comes before the later arms too.
                ready => return ready,
            }
        }
        next
    }

    /// Never: to an arm, disconnection is a result.
    fn is_disconnected(&self) -> bool {
        false
    }

    fn needs_timer(&self) -> bool {
        self.0.iter().any(|arm| arm.is_on() && arm.needs_timer())
    }
}

/// Waits until one arm has filled its slot, or for `timeout`.
///
/// Dropping the arms afterwards passes on the wake-ups that they did not use.
#[track_caller]
pub fn select(arms: &mut [&mut dyn Arm], fair: bool, timeout: Option<Duration>) {
    let mut waits = arms.iter().filter(|arm| arm.is_on()).map(|arm| arm.wait());
    let first = waits.next();
    assert!(
        first.is_some() || timeout.is_some(),
        "select! has no default, and every arm is switched off"
    );
    let wait = first
        .filter(|&first| waits.all(|wait| wait == first))
        .unwrap_or_default();
    if fair && !cfg!(slipring_loom) {
        (1..arms.len()).for_each(|index| arms.swap(index, random_below(index + 1)));
    }
    let mut arms = Arms(arms);
    if arms.attempt().is_none() {
        // The empty slots tell of a timeout.
        let _ = run(&mut arms, wait, timeout.map_or(Limit::Never, Limit::After));
    }
}

/// A linear congruential generator with Knuth's MMIX constants, seeded for each thread.
fn random_below(bound: usize) -> usize {
    thread_local!(static STATE: Cell<u64> = Cell::new(RandomState::new().hash_one(0_u8)));
    let state = STATE
        .get()
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1_442_695_040_888_963_407);
    STATE.set(state);
    (((state >> 32) * bound as u64) >> 32) as usize
}

/// Waits on several receivers, and runs the arm of one that is ready, chosen at random.
///
/// | Arm | Runs |
/// | --- | --- |
/// | `recv(receiver) -> result => body` | with a message, or with `Err(RecvError)` once the channel is disconnected and drained |
/// | `recv(receiver, if guard) -> result => body` | the same, but only if `guard` holds |
/// | `default => body` | if no receiver is ready now |
/// | `default(timeout) => body` | if none becomes ready within `timeout` |
///
/// The receivers may be of any topology and message type. An arm borrows its receiver by itself,
/// and lets go before any body runs. Guards, the timeout and the receiver expressions (of arms
/// that are off, too) are evaluated once, in that order. A disconnected receiver is always ready,
/// so switch it off with a guard. The thread waits as its receivers do if they all have the same
/// [`Wait`](crate::Wait), and adaptively otherwise. As with `try_recv`, an arm waits out a peer that
/// is inside its cell, even past a `default`.
///
/// ```
/// use slipring_sync::{mpsc, select, spsc};
/// use std::time::Duration;
///
/// let (mut prices, mut quotes) = spsc::bounded::<u32>(8);
/// let (_alarm, mut alarms) = mpsc::unbounded::<String>();
/// prices.send(99).unwrap();
/// drop(prices);
///
/// let (mut open, mut last) = (true, 0);
/// loop {
///     select! {
///         recv(quotes, if open) -> quote => match quote {
///             Ok(price) => last = price,
///             Err(_) => open = false,
///         },
///         recv(alarms) -> alarm => panic!("{alarm:?}"),
///         default(Duration::from_millis(1)) => break,
///     }
/// }
/// assert_eq!((open, last), (false, 99));
/// ```
///
/// # Panics
///
/// If every arm is switched off and there is no `default`, as it would wait for ever.
#[macro_export]
macro_rules! select {
    ($($arms:tt)*) => { $crate::__select_arms!(@next true [] [] $($arms)*) };
}

/// As [`select!`], but of the receivers that are ready it picks the first.
///
/// ```
/// use slipring_sync::{mpmc, select_biased};
///
/// let ((urgent, first), (routine, second)) = (mpmc::bounded(1), mpmc::bounded(1));
/// routine.send("routine").unwrap();
/// urgent.send("urgent").unwrap();
/// let job = select_biased! {
///     recv(first) -> job => job,
///     recv(second) -> job => job,
/// };
/// assert_eq!(job, Ok("urgent"));
/// ```
///
/// # Panics
///
/// If every arm is switched off and there is no `default`.
#[macro_export]
macro_rules! select_biased {
    ($($arms:tt)*) => { $crate::__select_arms!(@next false [] [] $($arms)*) };
}

/// Parses one arm at a time. Its state is `fair [receive arms] [default arm]`.
#[doc(hidden)]
#[macro_export]
macro_rules! __select_arms {
    (@next $fair:tt [] []) => {
        ::core::compile_error!("select! needs at least one arm")
    };
    (@next $fair:tt [$(($on:ident $slot:ident ($receiver:expr) ($($guard:expr)?) ($result:pat) $body:tt))*] [$(($timeout:expr) $default:tt)?]) => {{
        $(let $on: bool = true $(&& $guard)?;)*
        let timeout = ::core::option::Option::<$crate::__select::Duration>::None
            $(.or(::core::option::Option::Some($timeout)))?;
        $(let mut $slot = ::core::option::Option::None;)*
        $crate::__select::select(
            &mut [$(&mut $crate::__select::arm($receiver.__select_on_slipring_receiver(), $on, &mut $slot)),*],
            $fair,
            timeout,
        );
        $(if let ::core::option::Option::Some(result) = $slot {
            let $result = result;
            $body
        } else)* {
            $crate::__select_arms!(@otherwise $($default)?)
        }
    }};
    (@next $fair:tt $arms:tt $default:tt recv($receiver:expr $(, if $guard:expr)? $(,)?) -> $result:pat => $($rest:tt)*) => {
        $crate::__select_arms!(@body $fair $arms $default (recv ($receiver) ($($guard)?) ($result)) $($rest)*)
    };
    (@next $fair:tt $arms:tt [] default $(())? => $($rest:tt)*) => {
        $crate::__select_arms!(@body $fair $arms [] (default ($crate::__select::Duration::ZERO)) $($rest)*)
    };
    (@next $fair:tt $arms:tt [] default($timeout:expr $(,)?) => $($rest:tt)*) => {
        $crate::__select_arms!(@body $fair $arms [] (default ($timeout)) $($rest)*)
    };
    (@next $fair:tt $arms:tt [$($default:tt)+] default $($rest:tt)*) => {
        ::core::compile_error!("select! can have only one `default` arm")
    };
    (@next $fair:tt $arms:tt $default:tt send $($rest:tt)*) => {
        ::core::compile_error!("select! has no `send` arms: it waits on receivers only")
    };
    (@next $fair:tt $arms:tt $default:tt $($rest:tt)*) => {
        ::core::compile_error!("an arm of select! is `recv(receiver) -> result => body`, `recv(receiver, if guard) -> result => body`, `default => body` or `default(timeout) => body`")
    };

    (@body $fair:tt $arms:tt $default:tt $head:tt { $($body:tt)* } , $($rest:tt)*) => {
        $crate::__select_arms!(@add $fair $arms $default $head { $($body)* } $($rest)*)
    };
    (@body $fair:tt $arms:tt $default:tt $head:tt { $($body:tt)* } $($rest:tt)*) => {
        $crate::__select_arms!(@add $fair $arms $default $head { $($body)* } $($rest)*)
    };
    (@body $fair:tt $arms:tt $default:tt $head:tt $body:expr $(, $($rest:tt)*)?) => {
        $crate::__select_arms!(@add $fair $arms $default $head { $body } $($($rest)*)?)
    };
    (@body $($rest:tt)*) => {
        ::core::compile_error!("the body of a select! arm is a block, or an expression followed by a comma")
    };

    // Each expansion makes its own `on` and `slot`.
    (@add $fair:tt [$($arms:tt)*] $default:tt (recv $($head:tt)*) $body:tt $($rest:tt)*) => {
        $crate::__select_arms!(@next $fair [$($arms)* (on slot $($head)* $body)] $default $($rest)*)
    };
    (@add $fair:tt $arms:tt [] (default $timeout:tt) $body:tt $($rest:tt)*) => {
        $crate::__select_arms!(@next $fair $arms [$timeout $body] $($rest)*)
    };

    (@otherwise) => { ::core::unreachable!("select! without a default returns a result") };
    (@otherwise $default:tt) => { $default };
}
