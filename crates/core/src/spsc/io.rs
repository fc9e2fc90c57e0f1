//! `Read` and `Write` that never wait.

use super::cursor::{Reader, Track, Writer};
use std::io::{ErrorKind, Result};

pub(super) fn write(end: &mut Writer<impl Track<Item = u8>>, bytes: &[u8]) -> Result<usize> {
    if bytes.is_empty() {
        return Ok(0);
    }
    if end.is_disconnected() {
        return Err(ErrorKind::BrokenPipe.into());
    }
    match end.push_slice(bytes) {
        0 => Err(ErrorKind::WouldBlock.into()),
        count => Ok(count),
    }
}

pub(super) fn read(end: &mut Reader<impl Track<Item = u8>>, bytes: &mut [u8]) -> Result<usize> {
    match end.pop_slice(bytes) {
        0 if bytes.is_empty() => Ok(0),
        // The last bytes may have come between the two looks.
        0 if end.is_disconnected() => Ok(end.pop_slice(bytes)),
        0 => Err(ErrorKind::WouldBlock.into()),
        count => Ok(count),
    }
}
