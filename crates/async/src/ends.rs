//! The public ends of each topology. They only forward, to [`crate::send`] and [`crate::recv`].

/// Defines `Sender` and `Receiver`. The arguments are how each is borrowed.
macro_rules! ends {
    ($topology:ident, $SenderRef:ty, $ReceiverRef:ty) => {
        use crate::wait::Cause;
        use alloc::vec::Vec;
        use core::pin::Pin;
        use core::task::{Context, Poll, ready};
        use slipring_core::channel::wait::Role;
        use slipring_core::channel::{End, Sending, Users, Waiting};

        const USERS: Users = Users::Tasks;

        /// The end that sends.
        pub struct Sender<T> {
            pub(crate) end: CoreSender<T>,
        }

        /// The end that receives. It is a `Stream` of its messages, whose `next` is cancel safe.
        pub struct Receiver<T> {
            pub(crate) end: CoreReceiver<T>,
            /// Whether its `Stream` has ended.
            terminated: bool,
        }

        impl<T> Sender<T> {
            #[inline]
            fn __from_core(end: CoreSender<T>) -> Self {
                Self { end }
            }

            /// Sends a message, and waits for room if the channel is full. At capacity 0 it waits
            /// until a receiver has the message.
            ///
            /// Nothing is sent unless the future is awaited, on an unbounded channel too. For a
            /// plain call see [`try_send`](Self::try_send) and
            /// [`unbounded_channel`](crate::mpsc::unbounded_channel).
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// sender.send('a').await.unwrap();
            /// let (sent, first) = futures::join!(sender.send('b'), receiver.recv());
            /// assert_eq!((sent, first), (Ok(()), Ok('a')));
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is disconnected.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has sent nothing, and drops the
            /// message. [`SendFuture::cancel`] gives the message back instead. At
            /// [capacity 0](crate#capacity-0) a receiver may have taken it already.
            #[doc(alias = "send_async")]
            #[inline]
            pub fn send(self: $SenderRef, message: T) -> SendFuture<'_, T> {
                SendFuture(Sending::new(self.end.handle(), message))
            }

            /// Sends all of `messages` from the front, as many at a time as there is room for.
            ///
            /// On mpsc and mpmc, other senders' messages may come in between.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(8)")]
            /// let mut batch = vec![1, 2, 3];
            /// sender.send_many(&mut batch).await.unwrap();
            /// assert_eq!((batch.len(), receiver.len()), (0, 3));
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected. What was not sent stays in `messages`.
            ///
            /// # Cancel safety
            ///
            /// If the future is dropped, what was not sent stays in `messages`.
            #[doc(alias = "send_batch")]
            pub async fn send_many(
                self: $SenderRef,
                messages: &mut Vec<T>,
            ) -> Result<(), SendError<()>> {
                crate::send::send_many(self.end.handle(), messages).await
            }

            /// Completes once the channel is [disconnected](Self::is_disconnected).
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded::<u8>(1)")]
            /// futures::join!(sender.closed(), async move { drop(receiver) });
            /// assert!(sender.is_disconnected());
            /// # });
            /// ```
            ///
            /// # Cancel safety
            ///
            /// Dropping the future changes nothing.
            pub async fn closed(self: $SenderRef) {
                crate::wait::closed(self.end.handle().port()).await;
            }
        }

        impl<T> Receiver<T> {
            #[inline]
            fn __from_core(end: CoreReceiver<T>) -> Self {
                let terminated = false;
                Self { end, terminated }
            }

            /// Takes the oldest message, and waits for one if the channel is empty.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// sender.send("hello").await.unwrap();
            /// drop(sender);
            /// assert_eq!(receiver.recv().await, Ok("hello"));
            /// assert!(receiver.recv().await.is_err());
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has taken nothing.
            #[doc(alias = "recv_async")]
            #[inline]
            pub fn recv(self: $ReceiverRef) -> RecvFuture<'_, T> {
                RecvFuture(Waiting::new(self.end.handle(), Role::Single))
            }

            /// Waits for a message, appends up to `limit` to `messages`, and returns how many.
            ///
            /// A limit of 0 gives `Ok(0)` at once.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(8)")]
            /// sender.send_many(&mut vec![1, 2, 3]).await.unwrap();
            /// let mut batch = Vec::new();
            /// assert_eq!(receiver.recv_many(&mut batch, 2).await, Ok(2));
            /// assert_eq!(batch, [1, 2]);
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has taken nothing.
            #[doc(alias = "recv_batch")]
            pub async fn recv_many(
                self: $ReceiverRef,
                messages: &mut Vec<T>,
                limit: usize,
            ) -> Result<usize, RecvError> {
                crate::recv::recv_many(self.end.handle(), messages, limit).await
            }

            /// Polls for what [`recv`](Self::recv) gives. Only the latest waker is woken.
            ///
            /// The receiver cannot tell when its caller has lost interest. So on mpmc a message
            /// wakes every receiver that waits this way, or as a `Stream`, besides the oldest
            /// `recv`. Give a large pool of workers `recv`.
            ///
            /// ```
            /// # use std::task::{Context, Poll, Waker};
            #[doc = open!("bounded(1)")]
            /// # let mut receiver = receiver;
            /// let mut cx = Context::from_waker(Waker::noop());
            /// assert!(receiver.poll_recv(&mut cx).is_pending());
            /// sender.try_send('a').unwrap();
            /// assert_eq!(receiver.poll_recv(&mut cx), Poll::Ready(Ok('a')));
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A poll that is pending has taken nothing.
            #[inline]
            pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, RecvError>> {
                let (mut end, waiter) = self.end.resume();
                crate::recv::poll_recv(&mut end, waiter, cx, Cause::Failed)
            }

            /// Polls for what [`recv_many`](Self::recv_many) gives. It waits as
            /// [`poll_recv`](Self::poll_recv) does.
            ///
            /// ```
            /// # use std::task::{Context, Poll, Waker};
            #[doc = open!("unbounded()")]
            /// # let mut receiver = receiver;
            /// let (mut cx, mut batch) = (Context::from_waker(Waker::noop()), Vec::new());
            /// sender.try_send('a').unwrap();
            /// assert_eq!(receiver.poll_recv_many(&mut cx, &mut batch, 64), Poll::Ready(Ok(1)));
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            ///
            /// # Cancel safety
            ///
            /// A poll that is pending has taken nothing.
            pub fn poll_recv_many(
                &mut self,
                cx: &mut Context<'_>,
                messages: &mut Vec<T>,
                limit: usize,
            ) -> Poll<Result<usize, RecvError>> {
                let (mut end, waiter) = self.end.resume();
                crate::recv::poll_recv_many(&mut end, waiter, cx, messages, limit)
            }
        }

        impl<T> futures_core::Stream for Receiver<T> {
            type Item = T;

            #[inline]
            fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
                let message = ready!(self.poll_recv(cx)).ok();
                self.terminated = message.is_none();
                Poll::Ready(message)
            }
        }

        impl<T> futures_core::FusedStream for Receiver<T> {
            fn is_terminated(&self) -> bool {
                self.terminated
            }
        }

        // A message is only ever moved, never pinned.
        impl<T> Unpin for Sender<T> {}
        impl<T> Unpin for Receiver<T> {}

        // These come last, so that `send` and `recv` come first in the docs.
        slipring_core::__any_channel!($SenderRef, $ReceiverRef);
        crate::future::futures!();
        crate::not_an_arm::not_an_arm!(recv: Receiver<T>);
        crate::not_an_arm::not_an_arm!(send: Sender<T>);
        crate::sink::sink!();
        crate::permit::permit!($SenderRef);
        #[cfg(feature = "sync")]
        crate::threads::blocking_calls!($topology, $SenderRef, $ReceiverRef);
    };
}

pub(crate) use ends;
