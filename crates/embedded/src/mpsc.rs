//! A channel with any number of senders, at any priorities, and one receiver.

use crate::primitive::const_fn;
use crate::waker_slot::{Operation, Wait, WakerSlot, poll};
use crate::{discard, offer};
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_core::{FusedStream, Stream};
use slipring_core::in_place::WaitList;
use slipring_core::in_place::mpsc::{Consumer, Producer, Queue};

#[doc(no_inline)]
pub use crate::{TryPopError, TryPushError};

/// A channel of exactly `N` messages, stored in place. A new one lies in `.bss`. A shared reference
/// to it can send, and so can its [`Sender`].
///
/// ```
/// use slipring_embedded::mpsc;
///
/// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
/// let mut receiver = EVENTS.take_receiver().unwrap();
///
/// EVENTS.try_send(1).unwrap(); // From a handler.
/// # futures::executor::block_on(async {
/// EVENTS.send(2).await; // From a task.
/// assert_eq!([receiver.recv().await, receiver.recv().await], [1, 2]);
/// # });
/// ```
///
/// # Waiting senders
///
/// Any number of [`send`](Self::send)s can sleep until there is room. Each keeps its place in its
/// own future, so `WAITERS` has no effect.
///
/// A receive wakes every sleeping send, the oldest first, and the first to run gets the room. A send
/// that is more urgent than the receiver runs as soon as it is woken. So among those the oldest gets
/// the room, whatever its priority. Among the others the most urgent gets it.
///
/// Sends of one priority take turns: once the oldest has been woken in vain, the others yield once
/// before they try.
///
/// # Capacity
///
/// `N = 0` does not compile:
///
/// ```compile_fail,E0080
/// let channel = slipring_embedded::mpsc::Channel::<u8, 0>::new();
/// ```
pub struct Channel<T, const N: usize, const WAITERS: usize = 4> {
    queue: Queue<T, Waiters, N>,
}

struct Waiters {
    senders: WaitList,
    receiver: WakerSlot,
}

impl<T, const N: usize, const WAITERS: usize> Channel<T, N, WAITERS> {
    const_fn! {
        /// Makes an empty channel.
        pub fn new() -> Self {
            let waiters = Waiters { senders: WaitList::new(), receiver: WakerSlot::new() };
            Self { queue: Queue::new(waiters) }
        }
    }

    /// Gives a sender that is `Copy`, and has no capacity in its type.
    #[inline]
    pub fn sender(&self) -> Sender<'_, T> {
        Sender {
            producer: self.queue.producer(),
        }
    }

    /// Gives the receiver, to the first caller only. Messages may be sent before that. It gives
    /// `None` too while the receiver is [lent](Self::lend_receiver).
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    ///
    /// assert!(EVENTS.take_receiver().is_some());
    /// assert!(EVENTS.take_receiver().is_none());
    /// ```
    pub fn take_receiver(&self) -> Option<Receiver<'_, T, N, WAITERS>> {
        let consumer = self.queue.take_consumer()?;
        Some(Receiver { consumer })
    }

    /// Lends the receiver, which comes back when it drops, as for a task that is restarted. Queued
    /// messages stay. It gives `None` while the receiver is out, and after a `take_receiver`.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    ///
    /// for event in 0..3 {
    ///     EVENTS.try_send(event).unwrap();
    ///     let mut receiver = EVENTS.lend_receiver().unwrap();
    ///     assert!(EVENTS.lend_receiver().is_none());
    ///     assert_eq!(receiver.try_recv(), Ok(event));
    /// }
    /// ```
    pub fn lend_receiver(&self) -> Option<Receiver<'_, T, N, WAITERS>> {
        let consumer = self.queue.lend_consumer()?;
        Some(Receiver { consumer })
    }

    /// Sends a message if there is room, and wakes the receiver. It never waits, so an interrupt
    /// handler may call it. It goes ahead of senders that wait.
    ///
    /// # Errors
    ///
    /// Gives the message back as `Full`. A slot is taken until the receiver has moved its message
    /// out. A handler must not retry in a loop: it may have interrupted the receiver.
    ///
    /// ```
    /// use slipring_embedded::{TryPushError, mpsc};
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    ///
    /// assert_eq!(EVENTS.try_send(1), Ok(()));
    /// assert_eq!(EVENTS.try_send(2), Ok(()));
    /// assert_eq!(EVENTS.try_send(3), Err(TryPushError::Full(3)));
    /// ```
    pub fn try_send(&self, message: T) -> Result<(), TryPushError<T>> {
        self.sender().try_send(message)
    }

    /// Sends a message, once there is room. Any number of sends can [wait](Self#waiting-senders).
    ///
    /// # Cancel safety
    ///
    /// A `send` that is dropped before it completes has sent nothing, and drops its message.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// # futures::executor::block_on(async {
    /// let send = async {
    ///     for event in 1..=3 {
    ///         EVENTS.send(event).await; // The third waits for room.
    ///     }
    /// };
    /// let ((), first) = futures::join!(send, receiver.recv());
    /// assert_eq!((first, EVENTS.len()), (1, 2));
    /// # });
    /// ```
    pub fn send(&self, message: T) -> impl Future<Output = ()> {
        let mut message = Some(message);
        let senders = &self.sender().waiters().senders;
        senders.until(move || offer(&mut message, |message| self.try_send(message)))
    }

    /// The number of queued messages at one moment, with sends under way counted as done.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    ///
    /// EVENTS.try_send(7).unwrap();
    /// assert_eq!((EVENTS.len(), EVENTS.capacity()), (1, 2));
    /// assert!(!EVENTS.is_empty() && !EVENTS.is_full());
    /// ```
    pub fn len(&self) -> usize {
        self.sender().len()
    }

    /// Whether no message is queued.
    pub fn is_empty(&self) -> bool {
        self.sender().is_empty()
    }

    /// Whether there is no room for a message.
    pub fn is_full(&self) -> bool {
        self.sender().is_full()
    }

    /// How many more messages would fit now.
    pub fn room(&self) -> usize {
        self.capacity() - self.len()
    }

    /// How many messages the channel holds when it is full.
    pub fn capacity(&self) -> usize {
        N
    }
}

impl<T, const N: usize, const WAITERS: usize> Default for Channel<T, N, WAITERS> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const N: usize, const WAITERS: usize> fmt::Debug for Channel<T, N, WAITERS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channel")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

/// A copyable reference to a [`Channel`], for sending. A driver can hold one without being generic
/// over the channel's capacity.
///
/// ```
/// use slipring_embedded::mpsc;
///
/// struct Keypad {
///     keys: mpsc::Sender<'static, char>,
/// }
///
/// static KEYS: mpsc::Channel<char, 8> = mpsc::Channel::new();
/// let keypad = Keypad { keys: KEYS.sender() };
///
/// keypad.keys.try_send('a').unwrap();
/// assert_eq!(KEYS.take_receiver().unwrap().try_recv(), Ok('a'));
/// ```
///
/// It stays on its thread if the messages must:
///
/// ```compile_fail,E0277
/// fn is_send(_: impl Send) {}
/// is_send(slipring_embedded::mpsc::Channel::<std::rc::Rc<u8>, 1>::new().sender());
/// ```
#[doc(alias = "DynamicSender")]
pub struct Sender<'a, T> {
    producer: Producer<'a, T, Waiters>,
}

impl<'a, T> Sender<'a, T> {
    fn waiters(&self) -> &'a Waiters {
        self.producer.waiters()
    }

    /// Sends a message if there is room, as [`Channel::try_send`] does.
    ///
    /// # Errors
    ///
    /// Gives the message back as `Full`.
    #[inline]
    pub fn try_send(&self, message: T) -> Result<(), TryPushError<T>> {
        self.producer.push(message).map_err(TryPushError::Full)?;
        self.waiters().receiver.wake();
        Ok(())
    }

    /// Sends a message, once there is room, as [`Channel::send`] does. The future borrows the
    /// channel, and not this sender.
    ///
    /// # Cancel safety
    ///
    /// A `send` that is dropped before it completes has sent nothing, and drops its message.
    pub fn send(&self, message: T) -> impl Future<Output = ()> + use<'a, T> {
        let (sender, mut message) = (*self, Some(message));
        let senders = &self.waiters().senders;
        senders.until(move || offer(&mut message, |message| sender.try_send(message)))
    }

    /// The number of queued messages, as [`Channel::len`] counts them.
    pub fn len(&self) -> usize {
        self.producer.len()
    }

    /// Whether no message is queued.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether there is no room for a message.
    pub fn is_full(&self) -> bool {
        self.room() == 0
    }

    /// How many more messages would fit now.
    pub fn room(&self) -> usize {
        self.capacity() - self.len()
    }

    /// How many messages the channel holds when it is full.
    pub fn capacity(&self) -> usize {
        self.producer.capacity()
    }
}

impl<T> Clone for Sender<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Sender<'_, T> {}

impl<T> fmt::Debug for Sender<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sender")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

/// The end of a [`Channel`] that receives. It is also a [`Stream`].
///
/// ```
/// use futures::StreamExt;
/// use slipring_embedded::mpsc;
///
/// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
/// let mut receiver = EVENTS.take_receiver().unwrap();
///
/// # futures::executor::block_on(async {
/// EVENTS.send(7).await;
/// assert_eq!(receiver.next().await, Some(7));
/// # });
/// ```
pub struct Receiver<'a, T, const N: usize, const WAITERS: usize = 4> {
    consumer: Consumer<'a, T, Waiters, N>,
}

impl<'a, T, const N: usize, const WAITERS: usize> Receiver<'a, T, N, WAITERS> {
    fn waiters(&self) -> &'a Waiters {
        self.consumer.producer().waiters()
    }

    /// Takes the oldest message if there is one, and wakes the senders that wait. It never waits,
    /// so an interrupt handler may call it. It takes longer the more sends there are to wake.
    ///
    /// # Errors
    ///
    /// `Empty`, or `Busy` if the oldest message is half written. Later ones stay behind it. A
    /// handler must not retry in a loop: it may have interrupted that sender.
    ///
    /// ```
    /// use slipring_embedded::{TryPopError, mpsc};
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// EVENTS.try_send(7).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(7));
    /// assert_eq!(receiver.try_recv(), Err(TryPopError::Empty));
    /// ```
    pub fn try_recv(&mut self) -> Result<T, TryPopError> {
        let message = self.consumer.pop()?;
        self.waiters().senders.wake_all();
        Ok(message)
    }

    /// Waits for the oldest message.
    ///
    /// # Cancel safety
    ///
    /// A dropped `recv` loses no message.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// # futures::executor::block_on(async {
    /// let (event, ()) = futures::join!(receiver.recv(), EVENTS.send(7));
    /// assert_eq!(event, 7);
    /// # });
    /// ```
    #[doc(alias = "receive")]
    pub fn recv(&mut self) -> impl Future<Output = T> {
        Wait(self)
    }

    /// Takes the oldest message, or has the task woken when one comes. Only the waker of the latest
    /// call is kept.
    ///
    /// ```
    /// use core::task::{Context, Poll, Waker};
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// let mut context = Context::from_waker(Waker::noop());
    /// assert_eq!(receiver.poll_recv(&mut context), Poll::Pending);
    /// EVENTS.try_send(7).unwrap();
    /// assert_eq!(receiver.poll_recv(&mut context), Poll::Ready(7));
    /// ```
    pub fn poll_recv(&mut self, context: &mut Context<'_>) -> Poll<T> {
        poll(self, context)
    }

    /// The oldest message, which stays queued. It is `None` too while that is half written.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// EVENTS.try_send(7).unwrap();
    /// assert_eq!(receiver.peek(), Some(&7));
    /// assert_eq!(receiver.try_recv(), Ok(7));
    /// ```
    #[doc(alias = "try_peek")]
    pub fn peek(&mut self) -> Option<&T> {
        self.consumer.peek()
    }

    /// Drops the messages that are queued now, as [`try_recv`](Self::try_recv) would give them, and
    /// returns how many. What a waiting sender sends meanwhile stays.
    ///
    /// ```
    /// use slipring_embedded::mpsc;
    ///
    /// static EVENTS: mpsc::Channel<u8, 2> = mpsc::Channel::new();
    /// let mut receiver = EVENTS.take_receiver().unwrap();
    ///
    /// EVENTS.try_send(7).unwrap();
    /// assert_eq!((receiver.clear(), receiver.room()), (1, 2));
    /// ```
    pub fn clear(&mut self) -> usize {
        discard(self.len(), || self.try_recv())
    }

    /// The number of queued messages, as [`Channel::len`] counts them.
    pub fn len(&self) -> usize {
        self.consumer.producer().len()
    }

    /// Whether no message is queued.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether there is no room for a message.
    pub fn is_full(&self) -> bool {
        self.room() == 0
    }

    /// How many more messages would fit now.
    pub fn room(&self) -> usize {
        self.capacity() - self.len()
    }

    /// How many messages the channel holds when it is full.
    pub fn capacity(&self) -> usize {
        N
    }
}

impl<T, const N: usize, const WAITERS: usize> Operation for &mut Receiver<'_, T, N, WAITERS> {
    type Output = T;

    fn slot(&self) -> &WakerSlot {
        &self.waiters().receiver
    }

    #[inline]
    fn attempt(&mut self) -> Option<T> {
        // `Busy` is as good as `Empty`: the sender that is writing the slot wakes this task after it.
        self.try_recv().ok()
    }
}

/// The stream never ends.
impl<T, const N: usize, const WAITERS: usize> Stream for Receiver<'_, T, N, WAITERS> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<T>> {
        self.get_mut().poll_recv(context).map(Some)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

impl<T, const N: usize, const WAITERS: usize> FusedStream for Receiver<'_, T, N, WAITERS> {
    fn is_terminated(&self) -> bool {
        false
    }
}

impl<T, const N: usize, const WAITERS: usize> Drop for Receiver<'_, T, N, WAITERS> {
    fn drop(&mut self) {
        self.waiters().receiver.clear();
    }
}

impl<T, const N: usize, const WAITERS: usize> fmt::Debug for Receiver<'_, T, N, WAITERS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
