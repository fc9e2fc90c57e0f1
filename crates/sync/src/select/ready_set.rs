//! A kept set of ends, which says that one is ready and takes nothing.
//!
//! A thread waits at each end as a [`Role::Bystander`]. Every change wakes it, and it uses up no
//! wake-up that was meant for a waiter who takes something.

use super::engine::{combine, common_wait, last_round};
use super::order::find_at_random;
use super::sources::{SharedRecvEnd, SharedSendEnd, Source};
use crate::wait::{Limit, Operation, Stop, run};
use slipring_core::channel::Status;
use slipring_core::channel::wait::{Next, Port, Role, Waiter};
use std::fmt;
use std::task::Waker;
use std::time::{Duration, Instant};

struct Member<'a> {
    index: usize,
    source: Source<'a>,
    waiter: Waiter,
}

impl Member<'_> {
    /// Without a fence: see [`Port::glance`].
    fn looks_ready(&self) -> bool {
        match &self.source {
            Source::End(port) => port.glance() != Status::Blocked,
            Source::Timer(timer) => timer.is_due(),
        }
    }

    fn is_ready(&self) -> bool {
        match &self.source {
            Source::End(port) => port.status() != Status::Blocked,
            Source::Timer(timer) => timer.is_due(),
        }
    }
}

/// A set of ends that a thread waits on again and again. It says which one is ready, and takes
/// nothing.
///
/// A receiver is ready if it has a message, a sender if it has room, and a timer if it is due. A
/// disconnected end is ready too, so [remove](Self::remove) it. Of the ends that are ready, each is
/// equally likely to be named. After its first waits, a set allocates only to add an end.
///
/// Another thread may get to the end first. So follow a wait with `try_recv` or `try_send`, and wait
/// again if that finds the channel empty or full.
///
/// ```
/// use slipring_sync::{ReadySet, TryRecvError, mpmc};
///
/// let (senders, receivers): (Vec<_>, Vec<_>) = (0..3).map(|_| mpmc::bounded(1)).unzip();
/// for sender in senders {
///     std::thread::spawn(move || sender.send(10));
/// }
///
/// let mut set = ReadySet::new();
/// for receiver in &receivers {
///     set.recv(receiver);
/// }
/// let mut sum = 0;
/// while !set.is_empty() {
///     let index = set.ready();
///     match receivers[index].try_recv() {
///         Ok(number) => sum += number,
///         Err(TryRecvError::Empty) => {}
///         Err(TryRecvError::Disconnected) => set.remove(index),
///     }
/// }
/// assert_eq!(sum, 30);
/// ```
///
/// At capacity 0 an end is ready while the other side waits in a send, a receive or a select. A set
/// does not count as waiting, so two sets never see each other.
///
/// The thread waits as the ends do if they all have the same [`Wait`](crate::Wait), and adaptively otherwise.
#[derive(Default)]
pub struct ReadySet<'a> {
    /// In no order.
    members: Vec<Member<'a>>,
    added: usize,
}

impl<'a> ReadySet<'a> {
    /// Makes a set with no end.
    ///
    /// ```
    /// assert_eq!(slipring_sync::ReadySet::new().try_ready(), None);
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a receiver or a timer, and returns its index. Indices count up from 0, and are never
    /// given out twice.
    ///
    /// ```
    /// use slipring_sync::{ReadySet, mpmc, timer};
    /// use std::time::Duration;
    ///
    /// let ((_sender, jobs), alarm) = (mpmc::bounded::<u8>(1), timer::after(Duration::from_millis(1)));
    /// let mut set = ReadySet::new();
    /// assert_eq!((set.recv(&jobs), set.recv(&alarm)), (0, 1));
    /// assert_eq!(set.ready(), 1);
    /// assert!(alarm.try_recv().is_ok());
    /// ```
    pub fn recv(&mut self, end: &'a impl SharedRecvEnd) -> usize {
        self.add(end.source())
    }

    /// Adds a sender, and returns its index.
    ///
    /// ```
    /// let (sender, _receiver) = slipring_sync::mpsc::bounded(1);
    /// let mut set = slipring_sync::ReadySet::new();
    /// let index = set.send(&sender);
    /// assert_eq!(set.try_ready(), Some(index));
    /// sender.try_send('a').unwrap();
    /// assert_eq!(set.try_ready(), None);
    /// ```
    pub fn send(&mut self, end: &'a impl SharedSendEnd) -> usize {
        self.add(end.source())
    }

    fn add(&mut self, source: Source<'a>) -> usize {
        let (index, waiter) = (self.added, Waiter::new(Role::Bystander));
        self.members.push(Member {
            index,
            source,
            waiter,
        });
        self.added += 1;
        index
    }

    /// Takes an end out. The others keep their indices.
    ///
    /// ```
    /// let (_, disconnected) = slipring_sync::mpmc::bounded::<u8>(1);
    /// let mut set = slipring_sync::ReadySet::new();
    /// let index = set.recv(&disconnected);
    /// assert_eq!(set.try_ready(), Some(index));
    /// set.remove(index);
    /// assert_eq!(set.try_ready(), None);
    /// ```
    ///
    /// # Panics
    ///
    /// If no end in the set has that index.
    #[track_caller]
    pub fn remove(&mut self, index: usize) {
        let Some(place) = self.members.iter().position(|member| member.index == index) else {
            panic!("the `ReadySet` has no end with index {index}");
        };
        self.members.swap_remove(place);
    }

    /// The number of ends in the set.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::mpmc::bounded::<u8>(1);
    /// let mut set = slipring_sync::ReadySet::new();
    /// set.send(&sender);
    /// set.recv(&receiver);
    /// assert_eq!(set.len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether the set has no end.
    ///
    /// ```
    /// assert!(slipring_sync::ReadySet::new().is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Waits until an end is ready, and returns its index.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::mpmc::bounded(1);
    /// std::thread::spawn(move || sender.send("hello"));
    /// let mut set = slipring_sync::ReadySet::new();
    /// let index = set.recv(&receiver);
    /// assert_eq!(set.ready(), index);
    /// assert_eq!(receiver.try_recv(), Ok("hello"));
    /// ```
    ///
    /// # Panics
    ///
    /// If the set is empty, as it would wait for ever.
    #[track_caller]
    pub fn ready(&mut self) -> usize {
        assert!(
            !self.is_empty(),
            "a `ReadySet` with no end and no timeout would wait for ever"
        );
        self.within(Limit::Never)
            .expect("a wait without a limit finds an end")
    }

    /// The index of an end that is ready now, if there is one.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::mpmc::bounded(1);
    /// let mut set = slipring_sync::ReadySet::new();
    /// let index = set.recv(&receiver);
    /// assert_eq!(set.try_ready(), None);
    /// sender.send('a').unwrap();
    /// assert_eq!([set.try_ready(), set.try_ready()], [Some(index); 2]);
    /// ```
    pub fn try_ready(&mut self) -> Option<usize> {
        self.ready_timeout(Duration::ZERO)
    }

    /// As [`ready`](Self::ready), but gives `None` if no end becomes ready within `timeout`.
    ///
    /// ```
    /// let silent = slipring_sync::mpmc::never::<u8>();
    /// let mut set = slipring_sync::ReadySet::new();
    /// set.recv(&silent);
    /// assert_eq!(set.ready_timeout(std::time::Duration::from_millis(1)), None);
    /// ```
    pub fn ready_timeout(&mut self, timeout: Duration) -> Option<usize> {
        self.within(Limit::After(timeout))
    }

    /// As [`ready`](Self::ready), but gives `None` if no end becomes ready by `deadline`.
    ///
    /// ```
    /// let (sender, _receiver) = slipring_sync::mpmc::bounded::<u8>(1);
    /// let (mut set, passed) = (slipring_sync::ReadySet::new(), std::time::Instant::now());
    /// assert_eq!(set.ready_deadline(passed), None);
    /// let index = set.send(&sender);
    /// assert_eq!(set.ready_deadline(passed), Some(index));
    /// ```
    pub fn ready_deadline(&mut self, deadline: Instant) -> Option<usize> {
        self.within(Limit::At(deadline))
    }

    fn within(&mut self, limit: Limit) -> Option<usize> {
        let members = &mut self.members[..];
        let ask = |member: &mut Member<'_>| member.looks_ready().then_some(member.index);
        if let Some((_, index)) = find_at_random(members, ask) {
            return Some(index);
        }
        let wait = common_wait(members.iter().filter_map(|member| match member.source {
            Source::End(ref side) => Some(side.wait),
            Source::Timer(_) => None,
        }));
        let mut waiting = Waiting {
            members,
            ready: None,
        };
        run(&mut waiting, wait, limit).ok()?;
        waiting.ready
    }
}

impl fmt::Debug for ReadySet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ReadySet").field("ends", &self.len())).finish_non_exhaustive()
    }
}

/// One wait of a set, whose members have been shuffled.
struct Waiting<'s, 'a> {
    members: &'s mut [Member<'a>],
    ready: Option<usize>,
}

impl Operation for Waiting<'_, '_> {
    fn attempt(&mut self) -> bool {
        let ready = self.members.iter().find(|member| member.is_ready());
        self.ready = ready.map(|member| member.index);
        self.ready.is_some()
    }

    fn looks_ready(&self) -> bool {
        self.members.iter().any(Member::looks_ready)
    }

    fn is_rendezvous(&self) -> bool {
        false
    }

    fn sleep(&mut self, waker: &Waker) -> Next {
        let mut next = Next::Sleep;
        for member in self.members.iter_mut() {
            if let Source::End(port) = &member.source {
                next = combine(next, member.waiter.sleep(port, waker));
                if next == Next::Retry {
                    break;
                }
            }
        }
        next
    }

    fn lose_patience(&self) {
        for member in self.members.iter() {
            if let Source::End(port) = &member.source {
                member.waiter.lose_patience(port);
            }
        }
    }

    fn give_up(&mut self) -> Result<(), Stop> {
        let count = self.members.len();
        last_round(self, count)
    }

    fn progress(&self) -> usize {
        let each = self.members.iter().map(|member| match &member.source {
            Source::End(port) => port.progress(),
            Source::Timer(timer) => timer.progress(),
        });
        each.fold(0, usize::wrapping_add)
    }

    fn due(&self) -> Option<Instant> {
        let each = self.members.iter().map(|member| match member.source {
            Source::End(..) => None,
            Source::Timer(timer) => timer.due(),
        });
        each.flatten().min()
    }
}

impl Drop for Waiting<'_, '_> {
    fn drop(&mut self) {
        for member in self.members.iter_mut() {
            if let Source::End(port) = &member.source {
                member.waiter.leave(port);
            }
        }
    }
}
