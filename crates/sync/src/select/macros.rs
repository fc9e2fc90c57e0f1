//! `select!` and `select_biased!`.

/// Waits on several channels, and runs one arm that is ready, chosen at random.
///
/// | Arm | Runs |
/// | --- | --- |
/// | `recv(receiver) -> result => body` | with a message, or with `Err(RecvError)` once the channel is disconnected and drained |
/// | `send(sender, message) -> result => body` | once it has sent, or with `Err(SendError(message))` if the channel is disconnected |
/// | `recv(receiver, if guard)`, `send(sender, message, if guard)` | the same, but only if `guard` holds |
/// | `default => body` | if no arm is ready now |
/// | `default(timeout) => body` | if none becomes ready within `timeout` |
///
/// The ends may be of any topology and message type. A [`Timer`](crate::timer::Timer) or a
/// [oneshot](crate::oneshot) can be a `receiver` too. A disconnected end is always ready, so switch
/// it off with a guard. For a list that is known only at run time, see [`Select`](crate::Select).
/// An end of `slipring-async` must become a blocking one first, through `into_sync`.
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
/// # Sending
///
/// A `message` is evaluated only once its arm is chosen, so an arm that loses has lost nothing. It
/// stands in that arm's branch: `?` works there, and two arms may move the same value. Meanwhile
/// the arm holds room in the channel, which goes back if the expression panics or returns early.
///
/// ```
/// use slipring_sync::{mpmc, select};
///
/// let ((busy, _first), (idle, second)) = (mpmc::bounded(0), mpmc::bounded(1));
/// let job = String::from("resize");
/// select! {
///     send(busy, job) -> sent => sent.unwrap(),
///     send(idle, job) -> sent => sent.unwrap(),
/// }
/// assert_eq!(second.recv().unwrap(), "resize");
/// ```
///
/// At capacity 0 both sides commit first, and the receiver then waits for the message, even past a
/// timeout. A task cannot commit, so an arm hands its message over to one as `try_send` does.
///
/// # Details
///
/// An arm borrows its end by itself, and lets go before any body runs. The guards, the timeout, the
/// senders and the receivers (of arms that are off, too) are evaluated once, in that order. The
/// thread waits as its ends do if they all have the same [`Wait`](crate::Wait), and adaptively
/// otherwise. As `try_recv` does, an arm waits out a thread that is in the middle of the same slot,
/// even past a `default`.
///
/// # Panics
///
/// If every arm is switched off and there is no `default`, as it would wait for ever.
#[macro_export]
macro_rules! select {
    ($($arms:tt)*) => { $crate::__select_arms!(@next Fair [] [] $($arms)*) };
}

/// As [`select!`], but of the arms that are ready it picks the first.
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
    ($($arms:tt)*) => { $crate::__select_arms!(@next Biased [] [] $($arms)*) };
}

/// Parses one arm at a time. Its state is `order [arms] [default arm]`.
///
/// A sender is borrowed early, into `held`, since a temporary one must outlive the choice. A
/// receiver is borrowed late, since a temporary one must be gone before the bodies. Its drop may
/// panic, so until then a guard holds what a chosen `send` arm has claimed.
#[doc(hidden)]
#[macro_export]
macro_rules! __select_arms {
    (@next $order:tt [] []) => {
        ::core::compile_error!("select! needs at least one arm")
    };
    (@next $order:tt [$((
        $on:ident $held:ident $arm:ident ($($guard:expr)?) ($early:expr) ($late:expr) ($unguarded:expr) ($outcome:expr) ($result:pat) $body:tt
    ))*] [$(($timeout:expr) $default:tt)?]) => {{
        $(let $on: bool = true $(&& $guard)?;)*
        let timeout = ::core::option::Option::<$crate::__private::Duration>::None
            $(.or(::core::option::Option::Some($timeout)))?;
        match ($($early,)*) {
            ($($held,)*) => {
                #[allow(clippy::unused_unit, reason = "there may be only a `default`")]
                let ($($arm,)*) = match ($($late,)*) {
                    ($(mut $arm,)*) => {
                        $crate::__private::select(
                            &mut [$(if $on { ::core::option::Option::Some($crate::__private::Outcome::arm(&mut $arm)) } else { ::core::option::Option::None }),*],
                            $crate::__private::Order::$order,
                            timeout,
                        );
                        ($($crate::__private::Outcome::outcome($arm),)*)
                    }
                };
                $(let $arm = $unguarded;)*
                $(if let ::core::option::Option::Some($arm) = $arm {
                    let $result = $outcome;
                    $body
                } else)* {
                    $crate::__select_arms!(@otherwise $($default)?)
                }
            }
        }
    }};
    (@next $order:tt $arms:tt $default:tt recv($receiver:expr $(, if $guard:expr)? $(,)?) -> $result:pat => $($rest:tt)*) => {
        $crate::__select_arms!(@body $order $arms $default (recv ($receiver) ($($guard)?) ($result)) $($rest)*)
    };
    (@next $order:tt $arms:tt $default:tt send($sender:expr, $message:expr $(, if $guard:expr)? $(,)?) -> $result:pat => $($rest:tt)*) => {
        $crate::__select_arms!(@body $order $arms $default (send ($sender) ($message) ($($guard)?) ($result)) $($rest)*)
    };
    (@next $order:tt $arms:tt [] default $(())? => $($rest:tt)*) => {
        $crate::__select_arms!(@body $order $arms [] (default ($crate::__private::Duration::ZERO)) $($rest)*)
    };
    (@next $order:tt $arms:tt [] default($timeout:expr $(,)?) => $($rest:tt)*) => {
        $crate::__select_arms!(@body $order $arms [] (default ($timeout)) $($rest)*)
    };
    (@next $order:tt $arms:tt [$($default:tt)+] default $($rest:tt)*) => {
        ::core::compile_error!("select! can have only one `default` arm")
    };
    (@next $order:tt $arms:tt $default:tt $($rest:tt)*) => {
        ::core::compile_error!("an arm of select! is `recv(receiver) -> result => body` or `send(sender, message) -> result => body`, either with `, if guard` last in its parentheses, or `default => body`, or `default(timeout) => body`")
    };

    (@body $order:tt $arms:tt $default:tt $head:tt { $($body:tt)* } , $($rest:tt)*) => {
        $crate::__select_arms!(@add $order $arms $default $head { $($body)* } $($rest)*)
    };
    (@body $order:tt $arms:tt $default:tt $head:tt { $($body:tt)* } $($rest:tt)*) => {
        $crate::__select_arms!(@add $order $arms $default $head { $($body)* } $($rest)*)
    };
    (@body $order:tt $arms:tt $default:tt $head:tt $body:expr $(, $($rest:tt)*)?) => {
        $crate::__select_arms!(@add $order $arms $default $head { $body } $($($rest)*)?)
    };
    (@body $($rest:tt)*) => {
        ::core::compile_error!("the body of a select! arm is a block, or an expression followed by a comma")
    };

    // Each expansion makes its own `on`, `held` and `arm`.
    (@add $order:tt [$($arms:tt)*] $default:tt (recv ($receiver:expr) $guard:tt $result:tt) $body:tt $($rest:tt)*) => {
        $crate::__select_arms!(@next $order [$($arms)* (
            on _held arm $guard (()) ($receiver.__select_on_slipring_receiver()) (::core::convert::identity(arm)) (arm) $result $body
        )] $default $($rest)*)
    };
    (@add $order:tt [$($arms:tt)*] $default:tt (send ($sender:expr) ($message:expr) $guard:tt $result:tt) $body:tt $($rest:tt)*) => {
        $crate::__select_arms!(@next $order [$($arms)* (
            on held arm $guard ($sender.__select_on_slipring_sender()) (held) ($crate::__private::Making::pause(arm))
            ($crate::__private::Sending::send(arm.begin(), $message)) $result $body
        )] $default $($rest)*)
    };
    (@add $order:tt $arms:tt [] (default $timeout:tt) $body:tt $($rest:tt)*) => {
        $crate::__select_arms!(@next $order $arms [$timeout $body] $($rest)*)
    };

    (@otherwise) => { ::core::unreachable!("select! without a default returns a result") };
    (@otherwise $default:tt) => { $default };
}
