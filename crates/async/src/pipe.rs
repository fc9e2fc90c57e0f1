//! A channel of bytes as a pipe, for the I/O traits of futures-io and of tokio.

use crate::budget::Cost;
use crate::spsc::{Receiver, Sender};
use crate::wait::poll;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use slipring_core::channel::some;
use slipring_core::channel::spsc::RecvHandle;
use slipring_core::channel::wait::{Role, Waiter};
use std::io::{ErrorKind, Result};

impl Sender<u8> {
    /// Turns this end into the writing end of a pipe, which moves slices.
    ///
    /// ```
    /// use futures::{AsyncReadExt, AsyncWriteExt};
    ///
    /// # futures::executor::block_on(async {
    /// let (sender, receiver) = slipring_async::spsc::bounded(4096);
    /// let mut writer = sender.into_writer();
    /// writer.write_all(b"hello").await?;
    /// writer.close().await?;
    ///
    /// let mut text = String::new();
    /// receiver.into_reader().read_to_string(&mut text).await?;
    /// assert_eq!(text, "hello");
    /// # Ok::<(), std::io::Error>(())
    /// # }).unwrap();
    /// ```
    #[doc(alias = "simplex")]
    pub fn into_writer(self) -> Writer {
        Writer(Some((self, Waiter::new(Role::Observer))))
    }
}

impl Receiver<u8> {
    /// Turns this end into the reading end of a pipe. See [`Sender::into_writer`].
    ///
    /// With the `tokio` feature, both ends have tokio's traits too:
    ///
    /// ```
    /// # #[cfg(feature = "tokio")]
    /// # futures::executor::block_on(async {
    /// let (sender, receiver) = slipring_async::spsc::bounded(4096);
    /// tokio::io::copy(&mut &b"hello"[..], &mut sender.into_writer()).await.unwrap();
    /// let copied = tokio::io::copy_buf(&mut receiver.into_reader(), &mut tokio::io::sink()).await;
    /// assert_eq!(copied.unwrap(), 5);
    /// # });
    /// ```
    pub fn into_reader(self) -> Reader {
        self.end.note_pipe();
        Reader {
            receiver: self,
            filled: false,
        }
    }
}

/// The writing end of a pipe.
///
/// A write fails with `BrokenPipe` once the reader is gone, or after a shutdown. Written bytes are
/// readable at once, so flushing does nothing.
///
/// # Cancel safety
///
/// A write that is pending has written nothing.
pub struct Writer(Option<(Sender<u8>, Waiter)>);

impl core::fmt::Debug for Writer {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let sender = self.0.as_ref().map(|(sender, _)| sender);
        f.debug_tuple("Writer").field(&sender).finish()
    }
}

/// The reading end of a pipe. The file ends once the writer has dropped or shut down.
///
/// # Cancel safety
///
/// A read that is pending has read nothing.
#[derive(Debug)]
pub struct Reader {
    receiver: Receiver<u8>,
    /// Whether a fill was ready, and nothing has been consumed since.
    filled: bool,
}

impl Reader {
    /// Polls until `attempt` finds some bytes, and gives their number, or 0 at the end of the file.
    #[inline]
    fn poll_some(
        &mut self,
        cx: &mut Context<'_>,
        mut attempt: impl FnMut(&mut RecvHandle<'_, u8>) -> usize,
    ) -> Poll<usize> {
        let (mut end, waiter) = self.receiver.end.resume();
        let found = poll(&mut end, waiter, cx, Cost::Bytes, |end| some(attempt(end)));
        found.map(|count| count.unwrap_or(0))
    }
}

impl futures_io::AsyncWrite for Writer {
    #[inline]
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<Result<usize>> {
        let written = match &mut self.0 {
            _ if bytes.is_empty() => Some(0),
            Some((sender, waiter)) => ready!(poll(
                &mut sender.end.handle(),
                waiter,
                cx,
                Cost::Bytes,
                |end| some(end.offer_slice(bytes))
            )),
            None => None,
        };
        Poll::Ready(written.ok_or_else(|| ErrorKind::BrokenPipe.into()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Result<()>> {
        self.0 = None;
        Poll::Ready(Ok(()))
    }
}

impl futures_io::AsyncRead for Reader {
    #[inline]
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &mut [u8],
    ) -> Poll<Result<usize>> {
        if bytes.is_empty() {
            return Poll::Ready(Ok(0));
        }
        self.filled = false;
        self.poll_some(cx, |end| end.take_slice(bytes)).map(Ok)
    }
}

impl futures_io::AsyncBufRead for Reader {
    #[inline]
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<&[u8]>> {
        let reader = self.get_mut();
        // Some callers poll twice, and panic if the budget makes the second poll pending.
        if !reader.filled {
            // If the writer is gone the front stays empty, which is the end of the file.
            ready!(reader.poll_some(cx, |end| end.fill()));
            reader.filled = true;
        }
        Poll::Ready(Ok(reader.receiver.end.front()))
    }

    #[inline]
    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.filled = false;
        self.receiver.end.consume(count);
    }
}

#[cfg(feature = "tokio")]
impl tokio::io::AsyncWrite for Writer {
    #[inline]
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<Result<usize>> {
        futures_io::AsyncWrite::poll_write(self, cx, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
        futures_io::AsyncWrite::poll_flush(self, cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
        futures_io::AsyncWrite::poll_close(self, cx)
    }
}

#[cfg(feature = "tokio")]
impl tokio::io::AsyncRead for Reader {
    #[inline]
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut tokio::io::ReadBuf<'_>,
    ) -> Poll<Result<()>> {
        if buffer.remaining() > 0 {
            // The buffer may be uninitialised, so the bytes go in through `put_slice`.
            let front = ready!(futures_io::AsyncBufRead::poll_fill_buf(self.as_mut(), cx))?;
            let count = front.len().min(buffer.remaining());
            buffer.put_slice(&front[..count]);
            futures_io::AsyncBufRead::consume(self, count);
        }
        Poll::Ready(Ok(()))
    }
}

#[cfg(feature = "tokio")]
impl tokio::io::AsyncBufRead for Reader {
    #[inline]
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<&[u8]>> {
        futures_io::AsyncBufRead::poll_fill_buf(self, cx)
    }

    #[inline]
    fn consume(self: Pin<&mut Self>, count: usize) {
        futures_io::AsyncBufRead::consume(self, count);
    }
}
