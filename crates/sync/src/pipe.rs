//! A channel of bytes as a pipe.

use crate::select::meet_a_sender;
use crate::single::move_some;
use crate::spsc::{Receiver, Sender};
use crate::wait::Limit;
use slipring_core::channel::Receives;
use std::io::{self, BufRead, ErrorKind, Read, Write};

impl Sender<u8> {
    /// Turns this end into the writing end of a pipe, which moves slices.
    ///
    /// ```
    /// use std::io::{BufRead, Write};
    ///
    /// let (sender, receiver) = slipring_sync::spsc::bounded(4);
    /// std::thread::spawn(move || sender.into_writer().write_all(b"one\ntwo\n"));
    /// let lines: Vec<_> = receiver.into_reader().lines().collect::<Result<_, _>>()?;
    /// assert_eq!(lines, ["one", "two"]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn into_writer(self) -> Writer {
        Writer(self)
    }
}

impl Receiver<u8> {
    /// Turns this end into the reading end of a pipe. See [`Sender::into_writer`].
    pub fn into_reader(self) -> Reader {
        Reader(self)
    }
}

/// The writing end of a pipe. A write fails with `BrokenPipe` once the reader is gone.
///
/// Written bytes are readable at once, so flushing does nothing.
#[derive(Debug)]
pub struct Writer(Sender<u8>);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Sender { end, wait } = &mut self.0;
        let written = match bytes {
            [] => Some(0),
            // It must not return before the byte is taken.
            [first, ..] if end.capacity() == Some(0) => self.0.send(*first).map(|()| 1).ok(),
            _ => move_some(&mut end.handle(), *wait, |end| end.offer_slice(bytes)).ok(),
        };
        written.ok_or_else(|| ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The reading end of a pipe. The file ends once the writer is gone and its bytes are read.
#[derive(Debug)]
pub struct Reader(Receiver<u8>);

impl Read for Reader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let Some(first) = bytes.first_mut() else {
            return Ok(0);
        };
        // It must commit to a writer, as any thread does.
        if self.0.capacity() == Some(0) {
            return Ok(self.0.recv().map(|byte| *first = byte).map_or(0, |()| 1));
        }
        let read = move_some(&mut self.0.end.handle(), self.0.wait, |end| {
            end.take_slice(bytes)
        });
        Ok(read.unwrap_or(0))
    }
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let (mut end, wait) = (self.0.end.handle(), self.0.wait);
        // If the writer is gone the front stays empty, which is the end of the file.
        match end.inbox() {
            Some(_) if end.fill() > 0 => {}
            Some(inbox) => {
                if let Ok(ticket) = meet_a_sender(inbox.side(), wait, Limit::Never) {
                    inbox.side().pass_on(ticket);
                }
            }
            None => _ = move_some(&mut end, wait, |end| end.fill()),
        }
        Ok(self.0.end.front())
    }

    fn consume(&mut self, count: usize) {
        self.0.end.consume(count);
    }
}
