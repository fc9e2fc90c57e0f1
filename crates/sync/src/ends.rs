//! The public ends of each topology. They only forward, to [`crate::send`] and [`crate::recv`].

/// Defines `Sender` and `Receiver`. The arguments are how each is borrowed.
macro_rules! ends {
    ($SenderRef:ty, $ReceiverRef:ty) => {
        use crate::Wait;
        use crate::select::{Order, Outcome, RecvArm, SendArm, Sending, sealed};
        use crate::wait::Limit;
        use slipring_core::channel::Users;
        use slipring_core::channel::wait::Role;
        use std::time::{Duration, Instant};

        const USERS: Users = Users::Threads;

        impl<T> Sender<T> {
            /// Sends a message, and waits for room if the channel is full. At capacity 0 it waits
            /// until a receiver has the message.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let worker = std::thread::spawn(move || receiver.iter().sum::<u32>());
            /// for number in 1..=3 {
            ///     sender.send(number).unwrap();
            /// }
            /// drop(sender);
            /// assert_eq!(worker.join().unwrap(), 6);
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the channel is disconnected.
            #[doc(alias("blocking_send", "send_blocking"))]
            #[inline(always)]
            pub fn send(self: $SenderRef, message: T) -> Result<(), SendError<T>> {
                crate::send::send(self.end.handle(), message, self.wait)
            }

            /// Sends a message, and waits up to `timeout` for room.
            ///
            /// ```
            /// # use std::time::Duration;
            #[doc = open!("bounded(1)")]
            /// let timeout = Duration::from_millis(1);
            /// assert_eq!(sender.send_timeout('a', timeout), Ok(()));
            /// assert_eq!(sender.send_timeout('b', timeout).unwrap_err().into_inner(), 'b');
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the time is up or the channel is disconnected.
            pub fn send_timeout(
                self: $SenderRef,
                message: T,
                timeout: Duration,
            ) -> Result<(), SendTimeoutError<T>> {
                let limit = Limit::After(timeout);
                crate::send::send_within(self.end.handle(), message, self.wait, limit)
            }

            /// Sends a message, and waits until `deadline` for room.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let passed = std::time::Instant::now();
            /// assert_eq!(sender.send_deadline('a', passed), Ok(()));
            /// assert!(sender.send_deadline('b', passed).unwrap_err().is_timeout());
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the message back if the time is up or the channel is disconnected.
            pub fn send_deadline(
                self: $SenderRef,
                message: T,
                deadline: Instant,
            ) -> Result<(), SendTimeoutError<T>> {
                let limit = Limit::At(deadline);
                crate::send::send_within(self.end.handle(), message, self.wait, limit)
            }

            /// Sends all of `messages` from the front, as many at a time as there is room for.
            ///
            /// On mpsc and mpmc, other senders' messages may come in between.
            ///
            /// ```
            #[doc = open!("bounded(8)")]
            /// let mut batch = vec![1, 2, 3];
            /// sender.send_many(&mut batch).unwrap();
            /// assert!(batch.is_empty() && receiver.try_iter().eq([1, 2, 3]));
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected. What was not sent stays in `messages`.
            #[doc(alias = "send_batch")]
            pub fn send_many(self: $SenderRef, messages: &mut Vec<T>) -> Result<(), SendError<()>> {
                crate::send::send_many(self.end.handle(), messages, self.wait)
            }

            #[doc(hidden)]
            pub fn __select_on_slipring_sender(self: $SenderRef) -> SendArm<'_, SendHandle<'_, T>> {
                SendArm::new(self.end.handle(), self.wait)
            }
        }

        impl<T> Receiver<T> {
            /// Takes the oldest message, and waits for one if the channel is empty.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// std::thread::spawn(move || sender.send("hello"));
            /// assert_eq!(receiver.recv(), Ok("hello"));
            /// assert!(receiver.recv().is_err()); // The sender has gone.
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias("blocking_recv", "recv_blocking"))]
            #[inline(always)]
            pub fn recv(self: $ReceiverRef) -> Result<T, RecvError> {
                crate::recv::recv(self.end.handle(), self.wait)
            }

            /// Takes the oldest message, and waits up to `timeout` for one.
            ///
            /// ```
            /// # use std::time::Duration;
            #[doc = open!("bounded(1)")]
            /// let timeout = Duration::from_millis(1);
            /// assert!(receiver.recv_timeout(timeout).unwrap_err().is_timeout());
            /// sender.send('a').unwrap();
            /// assert_eq!(receiver.recv_timeout(timeout), Ok('a'));
            /// ```
            ///
            /// # Errors
            ///
            /// If the time is up, or the channel is disconnected and drained.
            pub fn recv_timeout(
                self: $ReceiverRef,
                timeout: Duration,
            ) -> Result<T, RecvTimeoutError> {
                crate::recv::recv_within(self.end.handle(), self.wait, Limit::After(timeout))
            }

            /// Takes the oldest message, and waits until `deadline` for one.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// let passed = std::time::Instant::now();
            /// sender.send('a').unwrap();
            /// assert_eq!(receiver.recv_deadline(passed), Ok('a'));
            /// assert!(receiver.recv_deadline(passed).unwrap_err().is_timeout());
            /// ```
            ///
            /// # Errors
            ///
            /// If the time is up, or the channel is disconnected and drained.
            pub fn recv_deadline(
                self: $ReceiverRef,
                deadline: Instant,
            ) -> Result<T, RecvTimeoutError> {
                crate::recv::recv_within(self.end.handle(), self.wait, Limit::At(deadline))
            }

            /// Waits for a message, appends up to `limit` to `messages`, and returns how many.
            ///
            /// A limit of 0 returns `Ok(0)` at once.
            ///
            /// ```
            #[doc = open!("bounded(8)")]
            /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
            /// let mut batch = Vec::new();
            /// assert_eq!(receiver.recv_many(&mut batch, 2), Ok(2));
            /// assert_eq!(batch, [1, 2]);
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected and drained.
            #[doc(alias("recv_batch", "blocking_recv_many"))]
            pub fn recv_many(
                self: $ReceiverRef,
                messages: &mut Vec<T>,
                limit: usize,
            ) -> Result<usize, RecvError> {
                crate::recv::recv_many(self.end.handle(), messages, limit, self.wait)
            }

            #[doc(hidden)]
            #[inline]
            pub fn __select_on_slipring_receiver(
                self: $ReceiverRef,
            ) -> RecvArm<'_, RecvHandle<'_, T>> {
                RecvArm::new(self.end.handle(), self.wait, Role::Overtaker)
            }
        }

        // These come last, so that `send` and `recv` come first in the docs.
        slipring_core::__any_channel!($SenderRef, $ReceiverRef);
        crate::ends::end!(Sender, CoreSender<T>, "sender", "The end that sends.");
        crate::ends::end!(
            Receiver,
            CoreReceiver<T>,
            "receiver",
            "The end that receives."
        );
        crate::iter::iterators!($ReceiverRef);

        impl<T> sealed::Sends<T> for &mut Sender<T> {
            fn arm(self) -> impl Outcome<Output = impl Sending<T>> {
                self.__select_on_slipring_sender()
            }

            #[inline]
            fn may_be_ready(&mut self, order: Order) -> bool {
                order.finds_ready(&slipring_core::channel::End::port(&self.end.handle()))
            }
        }

        impl<T> sealed::Receives<T> for &mut Receiver<T> {
            fn arm(self) -> impl Outcome<Output = Result<T, RecvError>> {
                self.__select_on_slipring_receiver()
            }

            #[inline]
            fn may_be_ready(&mut self, order: Order) -> bool {
                order.finds_ready(&slipring_core::channel::End::port(&self.end.handle()))
            }
        }
    };
}

/// Defines one end over core's.
macro_rules! end {
    ($End:ident, $Core:ty, $end:literal, $doc:literal) => {
        #[doc = $doc]
        pub struct $End<T> {
            pub(crate) end: $Core,
            pub(crate) wait: Wait,
        }

        impl<T> $End<T> {
            /// For the async facade too, which hands its ends over.
            #[doc(hidden)]
            #[inline]
            pub fn __from_core(end: $Core) -> Self {
                let wait = Wait::default();
                Self { end, wait }
            }

            /// Chooses how this end waits. If it can be cloned, later clones wait the same way.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            #[doc = concat!("# let mut ", $end, " = ", $end, ";")]
            #[doc = concat!($end, ".set_wait(slipring_sync::Wait::Park);")]
            /// std::thread::spawn(move || (1..=3).try_for_each(|number| sender.send(number)));
            /// assert!(receiver.iter().eq(1..=3));
            /// ```
            pub fn set_wait(&mut self, wait: Wait) {
                if (wait == Wait::Park) != (self.wait == Wait::Park) {
                    self.end.note_parking(wait == Wait::Park);
                }
                self.wait = wait;
            }
        }
    };
}

/// Lets a `ReadySet` take a shared end.
macro_rules! ready_end {
    ($End:ident, $Trait:ident, $Port:ident) => {
        impl<T> crate::select::sources::sealed::$Trait for $End<T> {
            fn source(&self) -> crate::select::sources::Source<'_> {
                use crate::select::sources::{AnyPort, Side, Source};
                use slipring_core::channel::End;
                Source::End(Side {
                    port: AnyPort::$Port(self.end.handle().port()),
                    wait: self.wait,
                    is_rendezvous: self.capacity() == Some(0),
                })
            }
        }
    };
}

pub(crate) use {end, ends, ready_end};
