//! The calls that do not wait, which are the same in both facades.

use super::end::{End, Receives, Reserves, Sends};
use super::error::{TryRecvError, TrySendError};
use super::wait::{Port, rescue};
use crate::mpmc::queue::Status;
use crate::primitive::Backoff;

/// The result of an attempt that moves many.
#[inline]
pub fn some(count: usize) -> Option<usize> {
    (count > 0).then_some(count)
}

/// Repeats `attempt` until it succeeds or the status says why not. It overtakes any waiter.
#[inline]
pub fn persist<H: End, R>(
    end: &mut H,
    mut attempt: impl FnMut(&mut H) -> Option<R>,
) -> Result<R, Status> {
    let mut backoff = Backoff::NEW;
    loop {
        if let Some(result) = attempt(end) {
            return Ok(result);
        }
        match survey(&end.port()) {
            Status::Ready => backoff.snooze(),
            status => return Err(status),
        }
    }
}

/// The status, for a caller that does not sleep on it. That caller will not stay to see whether the
/// other side moves, so it helps at once if that is stalled.
#[inline(never)]
pub fn survey<P: Port + ?Sized>(port: &P) -> Status {
    let status = port.status();
    if status == Status::Blocked {
        rescue(port);
    }
    status
}

fn refusal<T>(status: Status, message: T) -> TrySendError<T> {
    match status {
        Status::Disconnected => TrySendError::Disconnected(message),
        _ => TrySendError::Full(message),
    }
}

#[inline]
pub fn try_send<H: Sends>(mut end: H, message: H::Item) -> Result<(), TrySendError<H::Item>> {
    let mut slot = Some(message);
    let sent = match end.outbox() {
        Some(outbox) => outbox.try_send(&mut slot),
        None => persist(&mut end, |end| end.offer(&mut slot).then_some(())),
    };
    match (sent, slot) {
        (Err(status), Some(message)) => Err(refusal(status, message)),
        _ => Ok(()),
    }
}

#[inline]
pub fn try_recv<H: Receives>(mut end: H) -> Result<H::Item, TryRecvError> {
    let received = match end.inbox() {
        Some(inbox) => inbox.try_recv(),
        None => persist(&mut end, H::take),
    };
    received.map_err(|status| match status {
        Status::Disconnected => TryRecvError::Disconnected,
        _ => TryRecvError::Empty,
    })
}

/// Sets room aside, which the caller must then use or release.
pub fn try_reserve(end: &mut impl Reserves) -> Result<(), TrySendError<()>> {
    let reserved = match end.outbox() {
        Some(_) if end.port().status() == Status::Disconnected => Err(Status::Disconnected),
        Some(_) => Err(Status::Blocked),
        None => persist(end, |end| end.reserve().then_some(())),
    };
    reserved.map_err(|status| refusal(status, ()))
}
