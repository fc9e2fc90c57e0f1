//! The end that receives from a broadcast channel.

use super::error::{RecvError, RecvTimeoutError, TryRecvError};
use crate::Wait;
use crate::fanout::{NewsArm, wait_for_news};
use crate::select::{Outcome, sealed};
use crate::wait::Limit;
use slipring_core::channel::fanout::broadcast as topology;
use std::time::{Duration, Instant};

/// Receives every message that is sent after it has subscribed, unless it [lags](super#lag).
///
/// It can be a `recv` arm of a [`select!`](crate::select!), which gets what [`recv`](Self::recv) gives.
/// In a [`Select`](crate::Select) it is a channel of the items of [`iter`](Self::iter): the handler gets a
/// message as `Ok(Ok(_))`, a lag as `Ok(Err(_))`, and the close as `Err(_)`.
///
/// ```
/// use slipring_sync::{broadcast, select, watch};
///
/// let (events, mut event) = broadcast::channel(4);
/// let (stop, mut stopped) = watch::channel(false);
/// events.send("tick").unwrap();
/// select! {
///     recv(event) -> received => assert_eq!(received, Ok("tick")),
///     recv(stopped) -> _ => unreachable!(),
/// }
/// ```
pub struct Receiver<T> {
    end: topology::Receiver<T>,
    wait: Wait,
}

impl<T: Clone> Receiver<T> {
    /// Waits for the next message, and gives a clone of it.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// std::thread::spawn(move || sender.send('a'));
    /// assert_eq!(receiver.recv(), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// `Lagged` if messages were replaced before it read them. The next call gives the oldest that is
    /// left. `Closed` if every sender is gone, and it has had all that they sent.
    #[inline]
    pub fn recv(&mut self) -> Result<T, RecvError> {
        self.wait();
        self.end.take(T::clone)
    }

    /// Gives a clone of the next message, if it has been sent.
    ///
    /// ```
    /// # use slipring_sync::broadcast::error::TryRecvError;
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.try_recv(), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none yet, or as [`recv`](Self::recv).
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        self.end.try_take(T::clone)
    }

    /// As [`recv`](Self::recv), but it waits only for up to `timeout`.
    ///
    /// ```
    /// # use slipring_sync::broadcast::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let received = receiver.recv_timeout(std::time::Duration::from_millis(1));
    /// assert_eq!(received, Err(RecvTimeoutError::Timeout));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        self.wait_within(Limit::After(timeout))?;
        Ok(self.end.take(T::clone)?)
    }

    /// As [`recv`](Self::recv), but it waits only until `deadline`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.recv_deadline(std::time::Instant::now()), Ok('a'));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_deadline(&mut self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        self.wait_within(Limit::At(deadline))?;
        Ok(self.end.take(T::clone)?)
    }

    /// Waits for a message, appends clones of up to `limit` to `messages`, and returns how many.
    ///
    /// A limit of 0 gives `Ok(0)` at once. A batch has no gap: it ends before a lag, which the next
    /// call reports.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// for number in 1..=3 {
    ///     sender.send(number).unwrap();
    /// }
    /// let mut batch = Vec::new();
    /// assert_eq!(receiver.recv_many(&mut batch, 2), Ok(2));
    /// assert_eq!(batch, [1, 2]);
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv). It has then appended nothing.
    pub fn recv_many(&mut self, messages: &mut Vec<T>, limit: usize) -> Result<usize, RecvError> {
        if limit == 0 {
            return Ok(0);
        }
        self.wait();
        self.end.take_many(messages, limit)
    }

    /// As [`recv_many`](Self::recv_many), but it waits only for up to `timeout`.
    ///
    /// ```
    /// # use slipring_sync::broadcast::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let count = receiver.recv_many_timeout(&mut Vec::new(), 8, std::time::Duration::from_millis(1));
    /// assert_eq!(count, Err(RecvTimeoutError::Timeout));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv_many`](Self::recv_many).
    pub fn recv_many_timeout(
        &mut self,
        messages: &mut Vec<T>,
        limit: usize,
        timeout: Duration,
    ) -> Result<usize, RecvTimeoutError> {
        if limit == 0 {
            return Ok(0);
        }
        self.wait_within(Limit::After(timeout))?;
        Ok(self.end.take_many(messages, limit)?)
    }

    /// As [`recv_many`](Self::recv_many), but it waits only until `deadline`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send('a').unwrap();
    /// assert_eq!(receiver.recv_many_deadline(&mut Vec::new(), 8, std::time::Instant::now()), Ok(1));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv_many`](Self::recv_many).
    pub fn recv_many_deadline(
        &mut self,
        messages: &mut Vec<T>,
        limit: usize,
        deadline: Instant,
    ) -> Result<usize, RecvTimeoutError> {
        if limit == 0 {
            return Ok(0);
        }
        self.wait_within(Limit::At(deadline))?;
        Ok(self.end.take_many(messages, limit)?)
    }

    /// Iterates over what [`recv`](Self::recv) gives, and ends in the place of `Closed`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// std::thread::spawn(move || (1..=3).for_each(|number| _ = sender.send(number)));
    /// assert!(receiver.iter().eq([Ok(1), Ok(2), Ok(3)]));
    /// ```
    pub fn iter(&mut self) -> impl Iterator<Item = Result<T, RecvError>> {
        std::iter::from_fn(|| match self.recv() {
            Err(RecvError::Closed) => None,
            received => Some(received),
        })
    }

    #[doc(hidden)]
    pub fn __select_on_slipring_receiver(&mut self) -> impl Outcome<Output = Result<T, RecvError>> {
        let reader = self.end.reader();
        NewsArm::new(reader.news(), self.wait, || reader.take(T::clone))
    }
}

impl<T: Clone> sealed::Receives<Result<T, RecvError>> for &mut Receiver<T> {
    fn arm(self) -> impl Outcome<Output = Result<Result<T, RecvError>, crate::RecvError>> {
        let reader = self.end.reader();
        NewsArm::new(reader.news(), self.wait, || match reader.take(T::clone) {
            Err(RecvError::Closed) => Err(crate::RecvError),
            received => Ok(received),
        })
    }
}

impl<T> Receiver<T> {
    /// Waits for the next message, and gives what `read` makes of it, with no clone.
    ///
    /// Nobody waits for `read`. The message counts as received even if `read` panics.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send(vec![0_u8; 4096]).unwrap();
    /// assert_eq!(receiver.recv_with(|frame| frame.len()), Ok(4096));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`recv`](Self::recv).
    #[inline]
    pub fn recv_with<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, RecvError> {
        self.wait();
        self.end.take(read)
    }

    /// Gives what `read` makes of the next message, if it has been sent.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send(String::from("ticker")).unwrap();
    /// assert_eq!(receiver.try_recv_with(String::len), Ok(6));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`try_recv`](Self::try_recv).
    #[inline]
    pub fn try_recv_with<R>(&mut self, read: impl FnOnce(&T) -> R) -> Result<R, TryRecvError> {
        self.end.try_take(read)
    }

    /// As [`recv_with`](Self::recv_with), but it waits only for up to `timeout`.
    ///
    /// ```
    /// # use slipring_sync::broadcast::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// let length = receiver.recv_with_timeout(String::len, std::time::Duration::from_millis(1));
    /// assert_eq!(length, Err(RecvTimeoutError::Timeout));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv_with`](Self::recv_with).
    pub fn recv_with_timeout<R>(
        &mut self,
        read: impl FnOnce(&T) -> R,
        timeout: Duration,
    ) -> Result<R, RecvTimeoutError> {
        self.wait_within(Limit::After(timeout))?;
        Ok(self.end.take(read)?)
    }

    /// As [`recv_with`](Self::recv_with), but it waits only until `deadline`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send(String::from("ticker")).unwrap();
    /// assert_eq!(receiver.recv_with_deadline(String::len, std::time::Instant::now()), Ok(6));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv_with`](Self::recv_with).
    pub fn recv_with_deadline<R>(
        &mut self,
        read: impl FnOnce(&T) -> R,
        deadline: Instant,
    ) -> Result<R, RecvTimeoutError> {
        self.wait_within(Limit::At(deadline))?;
        Ok(self.end.take(read)?)
    }

    /// Makes another receiver, for the messages that are sent from now on.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel(4);
    /// sender.send("before").unwrap();
    /// let mut late = receiver.resubscribe();
    /// sender.send("after").unwrap();
    /// assert_eq!(late.try_recv(), Ok("after"));
    /// ```
    ///
    /// # Panics
    ///
    /// As [`Sender::subscribe`](super::Sender::subscribe).
    pub fn resubscribe(&self) -> Self {
        let end = self.end.resubscribe();
        Self {
            end,
            wait: self.wait,
        }
    }

    /// How many messages have been sent that this receiver has not had.
    ///
    /// That includes those which have been replaced. So it is over the capacity if the receiver lags.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel(1);
    /// sender.send('a').unwrap();
    /// sender.send('b').unwrap();
    /// assert_eq!(receiver.len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.end.len()
    }

    /// Whether this receiver has had every message so far.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel(4);
    /// assert!(receiver.is_empty());
    /// sender.send('a').unwrap();
    /// assert!(!receiver.is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many messages the channel keeps.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(5);
    /// assert_eq!(receiver.capacity(), 5);
    /// ```
    pub fn capacity(&self) -> usize {
        self.end.capacity()
    }

    /// Whether every sender is gone. There may still be messages to receive.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// drop(sender);
    /// assert!(receiver.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.end.is_closed()
    }

    /// How many senders there are, not counting weak ones.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let second = sender.clone();
    /// assert_eq!(receiver.sender_strong_count(), 2);
    /// ```
    pub fn sender_strong_count(&self) -> usize {
        self.end.census().senders
    }

    /// How many weak senders there are.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// let weak = sender.downgrade();
    /// assert_eq!(receiver.sender_weak_count(), 1);
    /// ```
    pub fn sender_weak_count(&self) -> usize {
        self.end.census().weak_senders
    }

    /// Whether the two receive from one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::broadcast::channel::<u8>(4);
    /// assert!(receiver.same_channel(&sender.subscribe()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// Chooses how this receiver waits. Those that are made from it later wait the same way.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::broadcast::channel(4);
    /// receiver.set_wait(slipring_sync::Wait::Park);
    /// std::thread::spawn(move || sender.send(7));
    /// assert_eq!(receiver.recv(), Ok(7));
    /// ```
    pub fn set_wait(&mut self, wait: Wait) {
        self.wait = wait;
    }

    /// For the async facade too, which hands its ends over.
    #[doc(hidden)]
    pub fn __from_core(end: topology::Receiver<T>) -> Self {
        let wait = Wait::default();
        Self { end, wait }
    }

    /// Waits until there is something new, or no sender.
    #[inline]
    fn wait(&self) {
        wait_for_news(self.end.news(), self.wait, Limit::Never);
    }

    #[inline]
    fn wait_within(&self, limit: Limit) -> Result<(), RecvTimeoutError> {
        if !wait_for_news(self.end.news(), self.wait, limit) {
            return Err(RecvTimeoutError::Timeout);
        }
        Ok(())
    }
}

slipring_core::__opaque_debug!(Receiver<T>, "broadcast::Receiver");
