//! A select over a list that is known only at run time.

use super::arms::{Outcome, Sending};
use super::engine::{Arm, select_within};
use super::order::{Order, random_below};
use crate::wait::Limit;
use crate::{RecvError, SendError};
use slipring_core::channel::Arena;
use std::fmt;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

/// How ends become arms. Users cannot name these traits, and so cannot implement the public ones.
pub(crate) mod sealed {
    use super::super::arms::{Outcome, Sending};
    use super::Order;

    pub trait Receives<T> {
        fn arm(self) -> impl Outcome<Output = Result<T, crate::RecvError>>;

        /// Whether its arm is worth making and attempting.
        fn may_be_ready(&mut self, _: Order) -> bool {
            true
        }
    }

    pub trait Sends<T> {
        fn arm(self) -> impl Outcome<Output = impl Sending<T>>;

        /// As [`Receives::may_be_ready`].
        fn may_be_ready(&mut self, order: Order) -> bool;
    }
}

/// What [`Select::recv`] takes, for messages of type `T`: `&mut` of any receiver, or `&` of an mpmc
/// one, or either of a [`Timer`](crate::timer::Timer). It is sealed.
#[diagnostic::on_unimplemented(
    message = "`Select` cannot receive from `{Self}`",
    label = "not a borrow of a blocking receiver",
    note = "an end of slipring-async must be turned into a blocking one first, with `into_sync()`",
    note = "`Select::recv` takes `&mut` of any receiver, or `&` of an mpmc receiver or a timer"
)]
pub trait RecvEnd<T>: sealed::Receives<T> {}

#[diagnostic::do_not_recommend]
impl<T, E: sealed::Receives<T>> RecvEnd<T> for E {}

/// What [`Select::send`] takes, for messages of type `T`: `&mut` of any sender but a oneshot's, or
/// `&` of an mpsc or mpmc one. It is sealed.
#[diagnostic::on_unimplemented(
    message = "`Select` cannot send to `{Self}`",
    label = "not a borrow of a blocking sender",
    note = "an end of slipring-async must be turned into a blocking one first, with `into_sync()`",
    note = "`Select::send` takes `&mut` of a sender, or `&` of an mpsc or mpmc sender"
)]
pub trait SendEnd<T>: sealed::Sends<T> {}

#[diagnostic::do_not_recommend]
impl<T, E: sealed::Sends<T>> SendEnd<T> for E {}

/// An arm with its handler.
trait Case<R> {
    fn arm(&mut self) -> Option<&mut dyn Arm>;

    /// Runs the handler, if the arm was chosen.
    fn handle(&mut self) -> Option<R>;
}

impl<A: Outcome, R, F: FnOnce(A::Output) -> R> Case<R> for (Option<A>, Option<F>) {
    fn arm(&mut self) -> Option<&mut dyn Arm> {
        Some(self.0.as_mut()?.arm())
    }

    fn handle(&mut self) -> Option<R> {
        let outcome = self.0.take()?.outcome()?;
        Some(self.1.take()?(outcome))
    }
}

/// An end with its handler. It is much smaller than a case, which it becomes only if that is needed.
trait Entry<R> {
    fn may_be_ready(&mut self, order: Order) -> bool;

    /// It gives the case once.
    fn take_case<'a>(&mut self) -> Option<Box<dyn Case<R> + 'a>>
    where
        Self: 'a;
}

struct Receiving<T, E, F>(Option<(E, F)>, PhantomData<T>);

impl<R, T, E: RecvEnd<T>, F: FnOnce(Result<T, RecvError>) -> R> Entry<R> for Receiving<T, E, F> {
    fn may_be_ready(&mut self, order: Order) -> bool {
        (self.0.as_mut()).is_some_and(|(end, _)| end.may_be_ready(order))
    }

    fn take_case<'a>(&mut self) -> Option<Box<dyn Case<R> + 'a>>
    where
        Self: 'a,
    {
        let (end, handler) = self.0.take()?;
        Some(Box::new((Some(end.arm()), Some(handler))))
    }
}

struct Offering<T, E, M, F>(Option<(E, M, F)>, PhantomData<T>);

impl<R, T, E, M, F> Entry<R> for Offering<T, E, M, F>
where
    E: SendEnd<T>,
    M: FnOnce() -> T,
    F: FnOnce(Result<(), SendError<T>>) -> R,
{
    fn may_be_ready(&mut self, order: Order) -> bool {
        (self.0.as_mut()).is_some_and(|(end, ..)| end.may_be_ready(order))
    }

    fn take_case<'a>(&mut self) -> Option<Box<dyn Case<R> + 'a>>
    where
        Self: 'a,
    {
        let (end, make_message, handler) = self.0.take()?;
        let send = move |making| handler(Sending::send(making, make_message()));
        Some(Box::new((Some(end.arm()), Some(send))))
    }
}

/// A [`select!`](crate::select!) over a list of ends that is known only at run time.
///
/// Each arm has a handler, and all handlers return an `R`. Waiting consumes the list, chooses one
/// arm that is ready, and returns what its handler does. The arms behave as the macro's do. To wait
/// on the same ends again and again, see [`ReadySet`](crate::ReadySet).
///
/// ```
/// use slipring_sync::{Select, mpsc};
///
/// let (senders, mut receivers): (Vec<_>, Vec<_>) = (0..5).map(|_| mpsc::bounded(1)).unzip();
/// senders[3].send("here").unwrap();
///
/// let mut select = Select::new();
/// for (index, receiver) in receivers.iter_mut().enumerate() {
///     select = select.recv(receiver, move |message| (index, message));
/// }
/// assert_eq!(select.wait(), (3, Ok("here")));
/// ```
#[doc(alias = "Selector")]
#[must_use = "a select does nothing until it waits"]
pub struct Select<'a, R> {
    /// In a box, since adding an arm moves the select.
    entries: Box<Arena<dyn Entry<R> + 'a>>,
    order: Order,
}

impl<'a, R> Select<'a, R> {
    /// Makes a list with no arm.
    pub fn new() -> Self {
        Self {
            entries: Box::default(),
            order: Order::Fair,
        }
    }

    /// Of the arms that are ready, chooses the one that was added first, and not one at random.
    ///
    /// ```
    /// use slipring_sync::{Select, mpmc};
    ///
    /// let ((urgent, first), (routine, second)) = (mpmc::bounded(1), mpmc::bounded(1));
    /// routine.send("routine").unwrap();
    /// urgent.send("urgent").unwrap();
    /// let select = Select::new().biased().recv(&first, |job| job).recv(&second, |job| job);
    /// assert_eq!(select.wait(), Ok("urgent"));
    /// ```
    pub fn biased(mut self) -> Self {
        self.order = Order::Biased;
        self
    }

    /// Adds an arm that is ready once `end` has a message, or is disconnected and drained.
    #[inline]
    pub fn recv<T: 'a>(
        mut self,
        end: impl RecvEnd<T> + 'a,
        handler: impl FnOnce(Result<T, RecvError>) -> R + 'a,
    ) -> Self {
        let entry = Receiving(Some((end, handler)), PhantomData);
        self.entries.push(entry, |entry| entry);
        self
    }

    /// Adds an arm that is ready once `end` has room, or is disconnected.
    ///
    /// `make_message` runs only if the arm is chosen.
    ///
    /// ```
    /// use slipring_sync::{Select, mpmc};
    ///
    /// let ((full, _first), (free, second)) = (mpmc::bounded::<u8>(0), mpmc::bounded(1));
    /// let sent = Select::new()
    ///     .send(&full, || unreachable!(), |_| "full")
    ///     .send(&free, || 7, |_| "free")
    ///     .wait();
    /// assert_eq!((sent, second.recv()), ("free", Ok(7)));
    /// ```
    #[inline]
    pub fn send<T: 'a>(
        mut self,
        end: impl SendEnd<T> + 'a,
        make_message: impl FnOnce() -> T + 'a,
        handler: impl FnOnce(Result<(), SendError<T>>) -> R + 'a,
    ) -> Self {
        let entry = Offering(Some((end, make_message, handler)), PhantomData);
        self.entries.push(entry, |entry| entry);
        self
    }

    /// Waits until an arm is ready, and runs its handler.
    ///
    /// # Panics
    ///
    /// If there is no arm, as it would wait for ever.
    #[track_caller]
    pub fn wait(self) -> R {
        assert!(
            self.entries.len() > 0,
            "a `Select` with no arm and no timeout would wait for ever"
        );
        self.within(Limit::Never)
            .expect("a wait without a limit chooses an arm")
    }

    /// The same, but gives `None` if no arm becomes ready within `timeout`.
    ///
    /// ```
    /// use slipring_sync::{Select, mpmc};
    /// use std::time::Duration;
    ///
    /// let silent = mpmc::never::<u8>();
    /// let select = Select::new().recv(&silent, |message| message);
    /// assert_eq!(select.wait_timeout(Duration::from_millis(1)), None);
    /// ```
    pub fn wait_timeout(self, timeout: Duration) -> Option<R> {
        self.within(Limit::After(timeout))
    }

    /// The same, but gives `None` if no arm becomes ready by `deadline`.
    pub fn wait_deadline(self, deadline: Instant) -> Option<R> {
        self.within(Limit::At(deadline))
    }

    /// Runs the handler of an arm that is ready now, if there is one.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::mpmc::bounded(1);
    /// let look = || slipring_sync::Select::new().recv(&receiver, Result::unwrap).try_wait();
    /// assert_eq!(look(), None);
    /// sender.send('a').unwrap();
    /// assert_eq!(look(), Some('a'));
    /// ```
    pub fn try_wait(self) -> Option<R> {
        self.wait_timeout(Duration::ZERO)
    }

    /// The entry that the order picks, of those that may be ready.
    fn pick(&mut self) -> Option<usize> {
        let (mut picked, mut count) = (None, 0);
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if !entry.may_be_ready(self.order) {
                continue;
            }
            if self.order == Order::Biased {
                return Some(index);
            }
            // Reservoir sampling: each of the `count` so far is then equally likely.
            count += 1;
            if random_below(count) == 0 {
                picked = Some(index);
            }
        }
        picked
    }

    /// The losers' closures drop last: until its handler runs, nothing guards a chosen arm's claim.
    fn within(mut self, limit: Limit) -> Option<R> {
        // If an end is ready, only that one needs an arm.
        let mut beaten = None;
        if let Some(index) = self.pick() {
            let mut case = self.entries.get_mut(index).take_case()?;
            let now = Limit::After(Duration::ZERO);
            if select_within(&mut [case.arm()], Order::Biased, now) {
                return case.handle();
            }
            beaten = Some(case);
        }
        let mut cases = Vec::with_capacity(self.entries.len());
        for entry in self.entries.iter_mut() {
            cases.extend(entry.take_case().or_else(|| beaten.take()));
        }
        let mut arms: Vec<_> = cases.iter_mut().map(|case| case.arm()).collect();
        select_within(&mut arms, self.order, limit);
        cases.iter_mut().find_map(|case| case.handle())
    }
}

impl<R> Default for Select<'_, R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<R> fmt::Debug for Select<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Select").field("arms", &self.entries.len())).finish_non_exhaustive()
    }
}
