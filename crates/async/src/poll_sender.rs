//! A shared sender that reserves room by polling.

/// Defines `PollSender` beside a shared `Sender`.
macro_rules! poll_sender {
    () => {
        /// A sender for hand-written futures and services: poll for room, and then send into it.
        ///
        /// It waits in turn with the other senders, and allocates nothing of its own. Dropping it
        /// gives back its room.
        ///
        /// ```
        /// use std::future::poll_fn;
        ///
        /// # futures::executor::block_on(async {
        #[doc = open!("bounded(1)")]
        #[doc = concat!("let mut sender = ", module_path!(), "::PollSender::new(sender);")]
        /// poll_fn(|cx| sender.poll_reserve(cx)).await.unwrap();
        /// assert!(receiver.is_full());
        /// sender.send_item('a').unwrap();
        /// assert_eq!(receiver.try_recv(), Ok('a'));
        ///
        /// poll_fn(|cx| sender.poll_reserve(cx)).await.unwrap();
        /// assert!(sender.abort_send());
        /// assert!(!receiver.is_full());
        /// # });
        /// ```
        pub struct PollSender<T> {
            sender: Sender<T>,
            waiter: slipring_core::channel::wait::Waiter,
            is_reserved: bool,
        }

        impl<T> PollSender<T> {
            /// Wraps a sender.
            ///
            /// # Panics
            ///
            /// If the channel's capacity is 0, since it then has no room to set aside.
            #[track_caller]
            pub fn new(sender: Sender<T>) -> Self {
                assert!(
                    sender.capacity() != Some(0),
                    "a channel of capacity 0 has no room for a `PollSender` to reserve"
                );
                Self {
                    sender,
                    waiter: slipring_core::channel::wait::Waiter::new(Role::Single),
                    is_reserved: false,
                }
            }

            /// Polls for room for one message, and sets it aside for [`send_item`](Self::send_item).
            ///
            /// It is ready at once if room is set aside already. Only the latest waker is woken.
            ///
            /// # Errors
            ///
            /// If no room is set aside, and the channel is disconnected.
            ///
            /// # Cancel safety
            ///
            /// After a poll that is pending, this keeps its place among the waiters until the next
            /// poll, [`abort_send`](Self::abort_send) or its drop.
            #[doc(alias = "poll_ready")]
            pub fn poll_reserve(
                &mut self,
                cx: &mut Context<'_>,
            ) -> Poll<Result<(), SendError<()>>> {
                if self.is_reserved {
                    return Poll::Ready(Ok(()));
                }
                let reserve = |end: &mut SendHandle<'_, T>| {
                    self.is_reserved = slipring_core::channel::Reserves::reserve(end);
                    self.is_reserved.then_some(())
                };
                let (end, cost) = (&mut self.sender.end.handle(), crate::budget::Cost::Message);
                let reserved = ready!(crate::wait::poll(end, &mut self.waiter, cx, cost, reserve));
                Poll::Ready(reserved.ok_or(SendError(())))
            }

            /// Sends a message into the room that is set aside, as [`Permit::send`] does.
            ///
            /// # Errors
            ///
            /// Gives the message back if no room is set aside, and the channel is disconnected.
            ///
            /// # Panics
            ///
            /// If no room is set aside, and the channel is not disconnected.
            #[doc(alias = "start_send")]
            #[track_caller]
            pub fn send_item(&mut self, message: T) -> Result<(), SendError<T>> {
                if let Some(permit) = self.take_permit() {
                    permit.send(message);
                    return Ok(());
                }
                assert!(
                    self.sender.is_disconnected(),
                    "`send_item` was called before `poll_reserve` was ready"
                );
                Err(SendError(message))
            }

            /// Gives up the room that is set aside, or the wait for it. Returns whether there was either.
            pub fn abort_send(&mut self) -> bool {
                if self.take_permit().is_some() {
                    return true;
                }
                let has_waited = self.waiter.has_waited();
                self.waiter.leave(&self.sender.end.handle().port());
                has_waited
            }

            /// Whether room is set aside.
            pub fn is_reserved(&self) -> bool {
                self.is_reserved
            }

            /// The sender inside.
            pub fn get_ref(&self) -> &Sender<T> {
                &self.sender
            }

            fn take_permit(&mut self) -> Option<Permit<'_, T>> {
                let is_reserved = core::mem::take(&mut self.is_reserved);
                is_reserved.then(|| Permit::new(self.sender.end.handle()))
            }
        }

        /// The clone has no room set aside.
        impl<T> Clone for PollSender<T> {
            fn clone(&self) -> Self {
                Self::new(self.sender.clone())
            }
        }

        impl<T> Drop for PollSender<T> {
            fn drop(&mut self) {
                self.abort_send();
            }
        }

        slipring_core::__opaque_debug!(PollSender<T>, "PollSender");
    };
}

pub(crate) use poll_sender;
