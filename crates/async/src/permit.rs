//! Room that a sender sets aside before it has its message.

/// Defines `Permit` beside a `Sender`. The argument is how that is borrowed.
macro_rules! permit {
    ($SenderRef:ty) => {
        impl<T> Sender<T> {
            /// Waits for room for one message, and sets it aside.
            ///
            /// Use it in a `select!`, where a `send` that loses would drop its message, or to make
            /// a message only once it can be sent.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// let permit = sender.reserve().await.unwrap();
            /// assert!(receiver.is_full() && receiver.is_empty());
            /// permit.send("made late");
            /// assert_eq!(receiver.recv().await, Ok("made late"));
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected.
            ///
            /// It also fails at once at capacity 0, where there is no room to set aside. The error
            /// reads "disconnected" then too, but the channel is open, and `send` works:
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded::<u8>(0)")]
            /// assert!(sender.reserve().await.is_err());
            /// assert!(!sender.is_disconnected());
            /// # });
            /// ```
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has reserved nothing.
            pub async fn reserve(self: $SenderRef) -> Result<Permit<'_, T>, SendError<()>> {
                crate::send::reserve(self.end.handle(), Role::Single, 1).await?;
                Ok(Permit::new(self.end.handle()))
            }

            /// Sets aside room for one message, if there is any.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(1)")]
            /// let permit = sender.try_reserve().unwrap();
            /// assert_eq!(receiver.room(), Some(0));
            /// drop(permit);
            /// assert_eq!(receiver.room(), Some(1));
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is full, as it always is at capacity 0, or disconnected.
            pub fn try_reserve(self: $SenderRef) -> Result<Permit<'_, T>, TrySendError<()>> {
                slipring_core::channel::try_reserve(&mut self.end.handle())?;
                Ok(Permit::new(self.end.handle()))
            }
        }

        /// Room for one message. Made by [`Sender::reserve`], and given back if dropped.
        ///
        /// It counts against the capacity, but has no place in the order: it holds up no other
        /// message. If the channel is closed, receivers wait until it is used or dropped.
        #[must_use = "the room goes back at once unless the permit is kept"]
        pub struct Permit<'a, T>(slipring_core::channel::Permit<SendHandle<'a, T>>);

        impl<'a, T> Permit<'a, T> {
            fn new(end: SendHandle<'a, T>) -> Self {
                Self(slipring_core::channel::Permit::new(end))
            }

            /// Sends a message, and never waits for room. With no receiver left, it drops it.
            ///
            /// ```
            #[doc = open!("bounded(1)")]
            /// sender.try_reserve().unwrap().send('a');
            /// assert_eq!(receiver.try_recv(), Ok('a'));
            /// ```
            pub fn send(self, message: T) {
                self.0.send(message);
            }
        }

        slipring_core::__opaque_debug!(Permit<'_, T>, "Permit");
    };
}

/// Defines the permits that only a shared `Sender` has.
macro_rules! shared_permits {
    () => {
        impl<T> Sender<T> {
            /// As [`reserve`](Self::reserve), but the permit owns the sender, and so can go to
            /// another task.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(1)")]
            /// let permit = sender.reserve_owned().await.unwrap();
            /// std::thread::spawn(move || permit.send("done"));
            /// assert_eq!(receiver.recv().await, Ok("done"));
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// As for [`reserve`](Self::reserve): if the channel is disconnected, or is open but has
            /// capacity 0.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has reserved nothing. It drops the sender.
            pub async fn reserve_owned(self) -> Result<OwnedPermit<T>, SendError<()>> {
                crate::send::reserve(self.end.handle(), Role::Single, 1).await?;
                Ok(OwnedPermit(Some(self)))
            }

            /// As [`try_reserve`](Self::try_reserve), but the permit owns the sender.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(1)")]
            /// let permit = sender.clone().try_reserve_owned().unwrap();
            /// let sender = sender.try_reserve_owned().unwrap_err().into_inner();
            /// assert!(permit.release().same_channel(&sender));
            /// ```
            ///
            /// # Errors
            ///
            /// Gives the sender back if the channel is full or disconnected.
            pub fn try_reserve_owned(self) -> Result<OwnedPermit<T>, TrySendError<Self>> {
                match slipring_core::channel::try_reserve(&mut self.end.handle()) {
                    Ok(()) => Ok(OwnedPermit(Some(self))),
                    Err(error) => Err(crate::permit::refuse(error, self)),
                }
            }

            /// Waits until there is room for `count` messages at once, and sets it aside.
            ///
            /// It holds nothing while it waits, so single sends may overtake it again and again.
            ///
            /// ```
            /// # futures::executor::block_on(async {
            #[doc = open!("bounded(2)")]
            /// let permits = sender.reserve_many(2).await.unwrap();
            /// permits.zip(["head", "body"]).for_each(|(permit, part)| permit.send(part));
            /// assert_eq!(receiver.len(), 2);
            /// assert!(sender.reserve_many(3).await.is_err());
            /// # });
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel is disconnected. It also fails at once if `count` is more than the
            /// capacity, or the capacity is 0. The error is the same then, but the channel is open.
            ///
            /// # Cancel safety
            ///
            /// A future that is dropped before it completes has reserved nothing.
            pub async fn reserve_many(
                &self,
                count: usize,
            ) -> Result<PermitIterator<'_, T>, SendError<()>> {
                let end = self.end.room_handle(count).ok_or(SendError(()))?;
                crate::send::reserve(end, Role::Overtaker, count).await?;
                Ok(PermitIterator {
                    sender: self,
                    count,
                })
            }

            /// Sets aside room for `count` messages, if there is that much.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(3)")]
            /// let permits = sender.try_reserve_many(2).unwrap();
            /// assert!(sender.try_reserve_many(2).unwrap_err().is_full());
            /// ```
            ///
            /// # Errors
            ///
            /// If the channel has less room than that, or is disconnected.
            pub fn try_reserve_many(
                &self,
                count: usize,
            ) -> Result<PermitIterator<'_, T>, TrySendError<()>> {
                let mut end = self.end.room_handle(count).ok_or(TrySendError::Full(()))?;
                slipring_core::channel::try_reserve(&mut end)?;
                Ok(PermitIterator {
                    sender: self,
                    count,
                })
            }
        }

        /// A [`Permit`] that owns its sender, and so keeps the channel open. Made by
        /// [`Sender::reserve_owned`].
        #[must_use = "the room goes back at once unless the permit is kept"]
        pub struct OwnedPermit<T>(Option<Sender<T>>);

        impl<T> OwnedPermit<T> {
            /// Sends a message as [`Permit::send`] does, and returns the sender.
            pub fn send(self, message: T) -> Sender<T> {
                self.spend(|permit| permit.send(message))
            }

            /// Gives the room back, and returns the sender.
            pub fn release(self) -> Sender<T> {
                self.spend(|permit| drop(permit))
            }

            /// The sender that the permit owns.
            ///
            /// ```
            #[doc = open!("bounded::<u8>(1)")]
            /// let permit = sender.clone().try_reserve_owned().unwrap();
            /// assert!(permit.sender().same_channel(&sender));
            /// ```
            #[doc(alias("same_channel", "same_channel_as_sender"))]
            #[allow(clippy::missing_panics_doc, reason = "a permit always has its sender")]
            pub fn sender(&self) -> &Sender<T> {
                self.0.as_ref().expect("only `spend` takes the sender")
            }

            fn spend(mut self, action: impl FnOnce(Permit<'_, T>)) -> Sender<T> {
                let sender = self.0.take().expect("only this takes the sender");
                action(Permit::new(sender.end.handle()));
                sender
            }
        }

        impl<T> Drop for OwnedPermit<T> {
            fn drop(&mut self) {
                drop(
                    self.0
                        .as_ref()
                        .map(|sender| Permit::new(sender.end.handle())),
                );
            }
        }

        /// The permits of [`Sender::reserve_many`]. Dropping it gives back those that are left.
        #[must_use = "the room goes back at once unless the permits are kept"]
        pub struct PermitIterator<'a, T> {
            sender: &'a Sender<T>,
            count: usize,
        }

        impl<'a, T> Iterator for PermitIterator<'a, T> {
            type Item = Permit<'a, T>;

            fn next(&mut self) -> Option<Permit<'a, T>> {
                self.count = self.count.checked_sub(1)?;
                Some(Permit::new(self.sender.end.handle()))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.count, Some(self.count))
            }
        }

        impl<T> ExactSizeIterator for PermitIterator<'_, T> {}
        impl<T> core::iter::FusedIterator for PermitIterator<'_, T> {}

        impl<T> Drop for PermitIterator<'_, T> {
            fn drop(&mut self) {
                slipring_core::channel::Reserves::release(
                    &mut self.sender.end.handle(),
                    self.count,
                );
            }
        }

        slipring_core::__opaque_debug!(OwnedPermit<T>, "OwnedPermit");
        slipring_core::__opaque_debug!(PermitIterator<'_, T>, "PermitIterator");
    };
}

/// The same refusal, giving back `sender`.
pub(crate) fn refuse<T, S>(error: crate::TrySendError<T>, sender: S) -> crate::TrySendError<S> {
    if error.is_full() {
        crate::TrySendError::Full(sender)
    } else {
        crate::TrySendError::Disconnected(sender)
    }
}

pub(crate) use {permit, shared_permits};
