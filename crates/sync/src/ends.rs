//! The blocking operations, and the public ends that forward to them.

use crate::wait::{Limit, Stop, block, keep_trying};
use crate::{RecvError, RecvTimeoutError, SendError, SendTimeoutError, Wait};
use slipring_core::channel::{Outbox, Receives, Sends, some};

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn send<T>(
    mut end: impl Sends<Item = T>,
    message: T,
    wait: Wait,
    limit: Limit,
) -> Result<(), SendTimeoutError<T>> {
    let mut slot = Some(message);
    if end.offer(&mut slot).is_some() {
        return Ok(());
    }
    send_later(end, slot, wait, limit)
}

/// Takes the slot by value, so that the fast path can keep it in registers.
#[cold]
fn send_later<T>(
    end: impl Sends<Item = T>,
    mut slot: Option<T>,
    wait: Wait,
    limit: Limit,
) -> Result<(), SendTimeoutError<T>> {
    let refusal: fn(T) -> SendTimeoutError<T> =
        match keep_trying(end, wait, limit, |end| end.offer(&mut slot)) {
            Err(Stop::Timeout) => SendTimeoutError::Timeout,
            _ => SendTimeoutError::Disconnected,
        };
    slot.map(refusal).map_or(Ok(()), Err)
}

/// Waits for room, and sends as many messages as fit.
pub(crate) fn send_some<T>(
    end: impl Sends<Item = T>,
    outbox: &mut Outbox<'_, T>,
    wait: Wait,
) -> Result<usize, SendError<()>> {
    block(end, wait, Limit::Never, |end| outbox.offer(end)).map_err(|_| SendError(()))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn recv<H: Receives>(
    mut end: H,
    wait: Wait,
    limit: Limit,
) -> Result<H::Item, RecvTimeoutError> {
    match end.take() {
        Some(message) => Ok(message),
        None => recv_later(end, wait, limit),
    }
}

/// Keeps the message out of the wait loop, whose every layer would copy it in a debug build.
#[cold]
fn recv_later<H: Receives>(end: H, wait: Wait, limit: Limit) -> Result<H::Item, RecvTimeoutError> {
    let mut slot = None;
    let error = match keep_trying(end, wait, limit, |end| end.take_into(&mut slot)) {
        Err(Stop::Timeout) => RecvTimeoutError::Timeout,
        _ => RecvTimeoutError::Disconnected,
    };
    slot.ok_or(error)
}

pub(crate) fn recv_many<T>(
    end: impl Receives<Item = T>,
    messages: &mut Vec<T>,
    limit: usize,
    wait: Wait,
) -> Result<usize, RecvError> {
    if limit == 0 {
        return Ok(0);
    }
    block(end, wait, Limit::Never, |end| {
        some(end.take_many(messages, limit))
    })
    .map_err(|_| RecvError)
}

/// Defines the ends of one topology over core's. `[mut]` marks an end with one owner.
macro_rules! ends {
    ($topology:ident, $CoreSender:ty: [$($tx:tt)?], $CoreReceiver:ty: [$($rx:tt)?]) => {
        use crate::wait::Limit;
        use crate::{RecvError, RecvTimeoutError, SendError, SendTimeoutError, Wait};
        use std::time::{Duration, Instant};

        slipring_core::__channel_surface!($topology, timers: true);
        crate::ends::ends!(@end Sender, $CoreSender, "The end that sends.");
        crate::ends::ends!(@end Receiver, $CoreReceiver, "The end that receives.");

        impl<T> Sender<T> {
            /// Sends a message, and waits for room if the channel is full.
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is disconnected.
            #[doc(alias("blocking_send", "send_blocking"))]
            #[inline]
            pub fn send(&$($tx)? self, message: T) -> Result<(), SendError<T>> {
                crate::ends::send(&$($tx)? self.end, message, self.wait, Limit::Never)
                    .map_err(|error| SendError(error.into_inner()))
            }

            /// Sends a message, and waits up to `timeout` for room.
            ///
            /// # Errors
            ///
            /// Gives the message back if the time is up or the channel is disconnected.
            pub fn send_timeout(&$($tx)? self, message: T, timeout: Duration) -> Result<(), SendTimeoutError<T>> {
                crate::ends::send(&$($tx)? self.end, message, self.wait, Limit::After(timeout))
            }

            /// Sends a message, and waits until `deadline` for room.
            ///
            /// # Errors
            ///
            /// Gives the message back if the time is up or the channel is disconnected.
            pub fn send_deadline(&$($tx)? self, message: T, deadline: Instant) -> Result<(), SendTimeoutError<T>> {
                crate::ends::send(&$($tx)? self.end, message, self.wait, Limit::At(deadline))
            }

            /// Sends all of `messages` from the front, as many at a time as there is room for.
            ///
            /// On mpsc and mpmc, other senders' messages may come in between.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected. What was not sent stays in `messages`.
            #[doc(alias = "send_batch")]
            pub fn send_many(&$($tx)? self, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
                let mut outbox = slipring_core::channel::Outbox::new(messages);
                while !outbox.is_empty() {
                    crate::ends::send_some(&$($tx)? self.end, &mut outbox, self.wait)?;
                }
                Ok(())
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message, and waits for one if the channel is empty.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias("blocking_recv", "recv_blocking"))]
            #[inline]
            pub fn recv(&$($rx)? self) -> Result<T, RecvError> {
                crate::ends::recv(&$($rx)? self.end, self.wait, Limit::Never).map_err(|_| RecvError)
            }

            /// Takes the oldest message, and waits up to `timeout` for one.
            ///
            /// # Errors
            ///
            /// If the time is up, or the channel is disconnected and drained.
            pub fn recv_timeout(&$($rx)? self, timeout: Duration) -> Result<T, RecvTimeoutError> {
                crate::ends::recv(&$($rx)? self.end, self.wait, Limit::After(timeout))
            }

            /// Takes the oldest message, and waits until `deadline` for one.
            ///
            /// # Errors
            ///
            /// If the time is up, or the channel is disconnected and drained.
            pub fn recv_deadline(&$($rx)? self, deadline: Instant) -> Result<T, RecvTimeoutError> {
                crate::ends::recv(&$($rx)? self.end, self.wait, Limit::At(deadline))
            }

            /// Waits for a message, appends up to `limit` to `messages`, and returns how many.
            ///
            /// A limit of 0 returns `Ok(0)` at once.
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias("recv_batch", "blocking_recv_many"))]
            pub fn recv_many(&$($rx)? self, messages: &mut Vec<T>, limit: usize) -> Result<usize, RecvError> {
                crate::ends::recv_many(&$($rx)? self.end, messages, limit, self.wait)
            }

            /// Waits for each message in turn, until the channel is disconnected and drained.
            pub fn iter(&$($rx)? self) -> Iter<'_, T> {
                Iter(self)
            }

            /// Takes messages until the channel is empty, without waiting.
            #[doc(alias = "drain")]
            pub fn try_iter(&$($rx)? self) -> TryIter<'_, T> {
                TryIter(self)
            }

            #[doc(hidden)]
            pub fn __select_on_slipring_receiver(&$($rx)? self) -> (&$($rx)? $CoreReceiver, Wait) {
                (&$($rx)? self.end, self.wait)
            }
        }

        crate::ends::ends!(@iterator Iter<'a>, &'a $($rx)? Receiver<T>, recv, "Waits for each message. Made by [`Receiver::iter`].");
        crate::ends::ends!(@iterator TryIter<'a>, &'a $($rx)? Receiver<T>, try_recv, "Takes the messages that are ready. Made by [`Receiver::try_iter`].");
        crate::ends::ends!(@iterator IntoIter, Receiver<T>, recv, "Owns a receiver, and waits for each message.");

        impl<T> std::iter::FusedIterator for Iter<'_, T> {}
        impl<T> std::iter::FusedIterator for IntoIter<T> {}

        impl<T> IntoIterator for Receiver<T> {
            type Item = T;
            type IntoIter = IntoIter<T>;

            fn into_iter(self) -> IntoIter<T> {
                IntoIter(self)
            }
        }

        impl<'a, T> IntoIterator for &'a $($rx)? Receiver<T> {
            type Item = T;
            type IntoIter = Iter<'a, T>;

            fn into_iter(self) -> Iter<'a, T> {
                self.iter()
            }
        }
    };
    (@end $End:ident, $Core:ty, $doc:literal) => {
        #[doc = $doc]
        pub struct $End<T> {
            pub(crate) end: $Core,
            pub(crate) wait: Wait,
        }

        impl<T> $End<T> {
            /// For the async facade, which hands its ends over.
            #[doc(hidden)]
            pub fn __from_core(end: $Core) -> Self {
                Self { end, wait: Wait::default() }
            }

            #[allow(dead_code, reason = "only shared ends are cloned")]
            fn sibling(&self, end: $Core) -> Self {
                Self { end, wait: self.wait }
            }

            /// Chooses how this end waits. If it can be cloned, later clones wait the same way.
            pub fn set_wait(&mut self, wait: Wait) {
                self.end.set_slip(wait != Wait::Park);
                self.wait = wait;
            }
        }
    };
    (@iterator $Iter:ident $(<$life:lifetime>)?, $Receiver:ty, $recv:ident, $doc:literal) => {
        #[doc = $doc]
        #[must_use = "iterators receive nothing until they are used"]
        pub struct $Iter<$($life,)? T>($Receiver);

        impl<$($life,)? T> Iterator for $Iter<$($life,)? T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.$recv().ok()
            }
        }

        impl<$($life,)? T> std::fmt::Debug for $Iter<$($life,)? T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($Iter)).field(&self.0).finish()
            }
        }
    };
}

pub(crate) use ends;
