//! A channel with one sender and one receiver. Either may be a task or an interrupt handler.

use crate::primitive::const_fn;
use crate::waker_slot::{Operation, Wait, WakerSlot, poll};
use crate::{discard, offer};
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_core::{FusedStream, Stream};
use slipring_core::in_place::spsc::{Consumer, Producer, Queue};

#[doc(no_inline)]
pub use crate::{TryPopError, TryPushError};

/// A channel of exactly `N` messages, stored in place. A new one lies in `.bss`.
///
/// ```
/// use slipring_embedded::spsc;
///
/// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
/// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
///
/// # futures::executor::block_on(async {
/// sender.send(512).await;
/// assert_eq!(receiver.recv().await, 512);
/// # });
/// ```
///
/// `N = 0` does not compile:
///
/// ```compile_fail,E0080
/// let channel = slipring_embedded::spsc::Channel::<u16, 0>::new();
/// ```
///
/// Nor does a `static` of messages that must stay on one thread:
///
/// ```compile_fail,E0277
/// use slipring_embedded::spsc::Channel;
///
/// static COUNTS: Channel<std::rc::Rc<u8>, 1> = Channel::new();
/// ```
pub struct Channel<T, const N: usize> {
    queue: Queue<T, Wakers, N>,
}

struct Wakers {
    sender: WakerSlot,
    receiver: WakerSlot,
}

impl<T, const N: usize> Channel<T, N> {
    const_fn! {
        /// Makes an empty channel.
        pub fn new() -> Self {
            let wakers = Wakers { sender: WakerSlot::new(), receiver: WakerSlot::new() };
            Self { queue: Queue::new(wakers) }
        }
    }

    /// Gives the two ends of a shared channel, such as a `static`, to the first caller only. It
    /// gives `None` too while either end is [lent](Self::lend_receiver).
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    ///
    /// assert!(SAMPLES.try_split().is_some());
    /// assert!(SAMPLES.try_split().is_none());
    /// ```
    pub fn try_split(&self) -> Option<(Sender<'_, T>, Receiver<'_, T>)> {
        let (producer, consumer) = self.queue.try_split()?;
        Some((Sender { producer }, Receiver { consumer }))
    }

    /// Gives the two ends. It works any number of times, and keeps what is queued.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// let mut channel = spsc::Channel::<u16, 2>::new();
    /// channel.split().0.try_send(7).unwrap();
    /// assert_eq!(channel.split().1.try_recv(), Ok(7));
    /// ```
    pub fn split(&mut self) -> (Sender<'_, T>, Receiver<'_, T>) {
        let (producer, consumer) = self.queue.split();
        (Sender { producer }, Receiver { consumer })
    }

    /// Lends the receiver, which comes back when it drops, as for a task that is restarted. Queued
    /// messages stay. It gives `None` while the receiver is out, and after a `try_split`.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let mut sender = SAMPLES.lend_sender().unwrap();
    ///
    /// for sample in 0..3 {
    ///     sender.try_send(sample).unwrap();
    ///     let mut receiver = SAMPLES.lend_receiver().unwrap();
    ///     assert!(SAMPLES.lend_receiver().is_none());
    ///     assert_eq!(receiver.try_recv(), Ok(sample));
    /// }
    /// ```
    pub fn lend_receiver(&self) -> Option<Receiver<'_, T>> {
        let consumer = self.queue.lend_consumer()?;
        Some(Receiver { consumer })
    }

    /// Lends the sender, as [`lend_receiver`](Self::lend_receiver) does the receiver.
    pub fn lend_sender(&self) -> Option<Sender<'_, T>> {
        let producer = self.queue.lend_producer()?;
        Some(Sender { producer })
    }
}

impl<T, const N: usize> Default for Channel<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const N: usize> fmt::Debug for Channel<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channel")
            .field("capacity", &N)
            .finish_non_exhaustive()
    }
}

/// The end of a [`Channel`] that sends.
pub struct Sender<'a, T> {
    producer: Producer<'a, T, Wakers>,
}

impl<T> Sender<'_, T> {
    /// Sends a message if there is room, and wakes the receiver. It never waits, so an interrupt
    /// handler may call it.
    ///
    /// # Errors
    ///
    /// Gives the message back as `Full`. This channel is never `Busy`.
    ///
    /// ```
    /// use slipring_embedded::{TryPushError, spsc};
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, _receiver) = SAMPLES.try_split().unwrap();
    ///
    /// assert_eq!(sender.try_send(1), Ok(()));
    /// assert_eq!(sender.try_send(2), Ok(()));
    /// assert_eq!(sender.try_send(3), Err(TryPushError::Full(3)));
    /// ```
    pub fn try_send(&mut self, message: T) -> Result<(), TryPushError<T>> {
        self.producer.push(message).map_err(TryPushError::Full)?;
        self.producer.waiters().receiver.wake();
        Ok(())
    }

    /// Sends a message, once there is room.
    ///
    /// # Cancel safety
    ///
    /// A `send` that is dropped before it completes has sent nothing, and drops its message.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// # futures::executor::block_on(async {
    /// let send = async {
    ///     for sample in 1..=3 {
    ///         sender.send(sample).await; // The third waits for room.
    ///     }
    /// };
    /// let ((), first) = futures::join!(send, receiver.recv());
    /// assert_eq!((first, receiver.len()), (1, 2));
    /// # });
    /// ```
    pub fn send(&mut self, message: T) -> impl Future<Output = ()> {
        let message = Some(message);
        Wait(Sending {
            sender: self,
            message,
        })
    }

    /// The number of queued messages. The receiver may lower it at any time.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, _receiver) = SAMPLES.try_split().unwrap();
    ///
    /// sender.try_send(7).unwrap();
    /// assert_eq!((sender.len(), sender.capacity()), (1, 2));
    /// assert!(!sender.is_empty() && !sender.is_full());
    /// ```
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

struct Sending<'s, 'a, T> {
    sender: &'s mut Sender<'a, T>,
    /// `None` once it is sent.
    message: Option<T>,
}

impl<T> Operation for Sending<'_, '_, T> {
    type Output = ();

    fn slot(&self) -> &WakerSlot {
        &self.sender.producer.waiters().sender
    }

    #[inline]
    fn attempt(&mut self) -> Option<()> {
        offer(&mut self.message, |message| self.sender.try_send(message)).then_some(())
    }
}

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
/// use slipring_embedded::spsc;
///
/// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
/// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
///
/// # futures::executor::block_on(async {
/// sender.send(7).await;
/// assert_eq!(receiver.next().await, Some(7));
/// # });
/// ```
pub struct Receiver<'a, T> {
    consumer: Consumer<'a, T, Wakers>,
}

impl<T> Receiver<'_, T> {
    /// Takes the oldest message if there is one, and wakes the sender. It never waits, so an
    /// interrupt handler may call it.
    ///
    /// # Errors
    ///
    /// `Empty`. This channel is never `Busy`.
    ///
    /// ```
    /// use slipring_embedded::{TryPopError, spsc};
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// sender.try_send(7).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(7));
    /// assert_eq!(receiver.try_recv(), Err(TryPopError::Empty));
    /// ```
    pub fn try_recv(&mut self) -> Result<T, TryPopError> {
        let message = self.consumer.pop().ok_or(TryPopError::Empty)?;
        self.consumer.waiters().sender.wake();
        Ok(message)
    }

    /// Waits for the oldest message.
    ///
    /// # Cancel safety
    ///
    /// A dropped `recv` loses no message.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// # futures::executor::block_on(async {
    /// let (sample, ()) = futures::join!(receiver.recv(), sender.send(7));
    /// assert_eq!(sample, 7);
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
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// let mut context = Context::from_waker(Waker::noop());
    /// assert_eq!(receiver.poll_recv(&mut context), Poll::Pending);
    /// sender.try_send(7).unwrap();
    /// assert_eq!(receiver.poll_recv(&mut context), Poll::Ready(7));
    /// ```
    pub fn poll_recv(&mut self, context: &mut Context<'_>) -> Poll<T> {
        poll(self, context)
    }

    /// The oldest message, which stays queued.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// sender.try_send(7).unwrap();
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
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, mut receiver) = SAMPLES.try_split().unwrap();
    ///
    /// sender.try_send(7).unwrap();
    /// assert_eq!((receiver.clear(), receiver.room()), (1, 2));
    /// ```
    pub fn clear(&mut self) -> usize {
        discard(self.len(), || self.try_recv())
    }

    /// The number of queued messages. The sender may raise it at any time.
    ///
    /// ```
    /// use slipring_embedded::spsc;
    ///
    /// static SAMPLES: spsc::Channel<u16, 2> = spsc::Channel::new();
    /// let (mut sender, receiver) = SAMPLES.try_split().unwrap();
    ///
    /// sender.try_send(7).unwrap();
    /// assert_eq!((receiver.len(), receiver.capacity()), (1, 2));
    /// assert!(!receiver.is_empty() && !receiver.is_full());
    /// ```
    pub fn len(&self) -> usize {
        self.consumer.len()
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
        self.consumer.capacity()
    }
}

impl<T> Operation for &mut Receiver<'_, T> {
    type Output = T;

    fn slot(&self) -> &WakerSlot {
        &self.consumer.waiters().receiver
    }

    #[inline]
    fn attempt(&mut self) -> Option<T> {
        self.try_recv().ok()
    }
}

/// The stream never ends.
impl<T> Stream for Receiver<'_, T> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<T>> {
        self.get_mut().poll_recv(context).map(Some)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

impl<T> FusedStream for Receiver<'_, T> {
    fn is_terminated(&self) -> bool {
        false
    }
}

impl<T> Drop for Receiver<'_, T> {
    fn drop(&mut self) {
        self.consumer.waiters().receiver.clear();
    }
}

impl<T> fmt::Debug for Receiver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
