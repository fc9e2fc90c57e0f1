//! The end that receives from a watch channel.

use super::Ref;
use super::error::{RecvError, RecvTimeoutError, TryRecvError};
use crate::Wait;
use crate::fanout::{NewsArm, wait_for_news};
use crate::select::{Outcome, sealed};
use crate::wait::Limit;
use slipring_core::channel::fanout::watch as topology;
use std::fmt;
use std::time::{Duration, Instant};

/// Reads the newest value, and waits for it to change. A clone has seen what the original had.
///
/// It can be a `recv` arm of a [`select!`](crate::select!), which gets what [`recv`](Self::recv) gives.
/// In a [`Select`](crate::Select), its handler gets the crate's [`RecvError`](crate::RecvError) instead.
pub struct Receiver<T> {
    end: topology::Receiver<T>,
    wait: Wait,
}

impl<T> Receiver<T> {
    /// A snapshot of the value, which does not mark it as seen.
    ///
    /// After [`changed`](Self::changed), use [`borrow_and_update`](Self::borrow_and_update). With this
    /// call, a value that is sent between the two would be met twice.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(*receiver.borrow(), 2);
    /// assert_eq!(receiver.has_changed(), Ok(true));
    /// ```
    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.end.borrow()
    }

    /// A snapshot of the value, which marks it as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert!(receiver.borrow_and_update().has_changed());
    /// assert!(!receiver.borrow_and_update().has_changed());
    /// ```
    #[inline]
    pub fn borrow_and_update(&mut self) -> Ref<'_, T> {
        self.end.reader().borrow_and_update()
    }

    /// Waits for a value that this receiver has not seen, and marks it as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// std::thread::spawn(move || sender.send(2));
    /// assert!(receiver.changed().is_ok());
    /// assert!(receiver.changed().is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and it has seen the last value.
    #[inline]
    pub fn changed(&mut self) -> Result<(), RecvError> {
        self.wait();
        self.end.take_change()
    }

    /// As [`changed`](Self::changed), but it waits only for up to `timeout`.
    ///
    /// ```
    /// # use slipring_sync::watch::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// let changed = receiver.changed_timeout(std::time::Duration::from_millis(1));
    /// assert_eq!(changed, Err(RecvTimeoutError::Timeout));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`changed`](Self::changed).
    pub fn changed_timeout(&mut self, timeout: Duration) -> Result<(), RecvTimeoutError> {
        self.wait_within(Limit::After(timeout))?;
        Ok(self.end.take_change()?)
    }

    /// As [`changed`](Self::changed), but it waits only until `deadline`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.changed_deadline(std::time::Instant::now()), Ok(()));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`changed`](Self::changed).
    pub fn changed_deadline(&mut self, deadline: Instant) -> Result<(), RecvTimeoutError> {
        self.wait_within(Limit::At(deadline))?;
        Ok(self.end.take_change()?)
    }

    /// Waits for a value that passes `test`, and gives a snapshot of just that value.
    ///
    /// It starts with the present value, seen or not. It marks each value that it tests as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(0);
    /// std::thread::spawn(move || (1..=100).try_for_each(|percent| sender.send(percent)));
    /// assert!(*receiver.wait_for(|&percent| percent >= 50).unwrap() >= 50);
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and the last value has not passed.
    pub fn wait_for(&mut self, mut test: impl FnMut(&T) -> bool) -> Result<Ref<'_, T>, RecvError> {
        let mut reader = self.end.reader();
        if let Some(passed) = reader.test_present(&mut test) {
            return Ok(passed);
        }
        loop {
            wait_for_news(reader.news(), self.wait, Limit::Never);
            if let Some(passed) = reader.test_change(&mut test)? {
                return Ok(passed);
            }
        }
    }

    /// As [`wait_for`](Self::wait_for), but it waits only for up to `timeout`, however many values come.
    ///
    /// ```
    /// # use slipring_sync::watch::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::watch::channel(false);
    /// let ready = receiver.wait_for_timeout(|&ready| ready, std::time::Duration::from_millis(1));
    /// assert_eq!(ready.unwrap_err(), RecvTimeoutError::Timeout);
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`wait_for`](Self::wait_for).
    pub fn wait_for_timeout(
        &mut self,
        test: impl FnMut(&T) -> bool,
        timeout: Duration,
    ) -> Result<Ref<'_, T>, RecvTimeoutError> {
        match Instant::now().checked_add(timeout) {
            Some(deadline) => self.wait_for_deadline(test, deadline),
            None => Ok(self.wait_for(test)?),
        }
    }

    /// As [`wait_for`](Self::wait_for), but it waits only until `deadline`, however many values come.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(true);
    /// assert!(receiver.wait_for_deadline(|&ready| ready, std::time::Instant::now()).is_ok());
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`wait_for`](Self::wait_for).
    pub fn wait_for_deadline(
        &mut self,
        mut test: impl FnMut(&T) -> bool,
        deadline: Instant,
    ) -> Result<Ref<'_, T>, RecvTimeoutError> {
        let mut reader = self.end.reader();
        if let Some(passed) = reader.test_present(&mut test) {
            return Ok(passed);
        }
        // A flood never lets the wait time out, so the round that starts after the deadline is the last.
        loop {
            let is_last = Instant::now() >= deadline;
            if !wait_for_news(reader.news(), self.wait, Limit::At(deadline)) {
                return Err(RecvTimeoutError::Timeout);
            }
            if let Some(passed) = reader.test_change(&mut test)? {
                return Ok(passed);
            }
            if is_last {
                return Err(RecvTimeoutError::Timeout);
            }
        }
    }

    /// Whether there is a value that this receiver has not seen. It does not mark it as seen.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.has_changed(), Ok(true));
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, even if the last value has not been seen.
    #[inline]
    pub fn has_changed(&self) -> Result<bool, RecvError> {
        self.end.has_changed()
    }

    /// Marks the value as not seen, so that the next wait for a change ends at once.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// receiver.mark_changed();
    /// assert_eq!(receiver.try_recv(), Ok(1));
    /// ```
    pub fn mark_changed(&mut self) {
        self.end.mark_changed();
    }

    /// Marks the value as seen.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// receiver.mark_unchanged();
    /// assert_eq!(receiver.has_changed(), Ok(false));
    /// ```
    pub fn mark_unchanged(&mut self) {
        self.end.mark_unchanged();
    }

    /// Whether every sender is gone. The last value can still be read.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::watch::channel(1);
    /// drop(sender);
    /// assert!(receiver.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.end.is_closed()
    }

    /// Whether the two receive from one channel.
    ///
    /// ```
    /// let (sender, receiver) = slipring_sync::watch::channel(1);
    /// assert!(receiver.same_channel(&sender.subscribe()));
    /// ```
    pub fn same_channel(&self, other: &Self) -> bool {
        self.end.same_channel(&other.end)
    }

    /// Chooses how this receiver waits. Those that are made from it later wait the same way.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(0);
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

impl<T: Clone> Receiver<T> {
    /// Waits for a value that this receiver has not seen, and clones it and marks it in one step.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// std::thread::spawn(move || sender.send(2));
    /// assert_eq!(receiver.recv(), Ok(2));
    /// ```
    ///
    /// # Errors
    ///
    /// If every sender is gone, and it has seen the last value.
    #[inline]
    pub fn recv(&mut self) -> Result<T, RecvError> {
        self.wait();
        self.end.reader().take()
    }

    /// Clones the value and marks it as seen, unless this receiver has seen it.
    ///
    /// ```
    /// # use slipring_sync::watch::error::TryRecvError;
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(2));
    /// assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    /// ```
    ///
    /// # Errors
    ///
    /// If it has seen the value. The error says whether a sender is left.
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        self.end.try_take()
    }

    /// As [`recv`](Self::recv), but it waits only for up to `timeout`.
    ///
    /// ```
    /// # use slipring_sync::watch::error::RecvTimeoutError;
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// let received = receiver.recv_timeout(std::time::Duration::from_millis(1));
    /// assert_eq!(received, Err(RecvTimeoutError::Timeout));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        self.wait_within(Limit::After(timeout))?;
        Ok(self.end.reader().take()?)
    }

    /// As [`recv`](Self::recv), but it waits only until `deadline`.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(1);
    /// sender.send(2).unwrap();
    /// assert_eq!(receiver.recv_deadline(std::time::Instant::now()), Ok(2));
    /// ```
    ///
    /// # Errors
    ///
    /// If the time is up, or as [`recv`](Self::recv).
    pub fn recv_deadline(&mut self, deadline: Instant) -> Result<T, RecvTimeoutError> {
        self.wait_within(Limit::At(deadline))?;
        Ok(self.end.reader().take()?)
    }

    /// Iterates over what [`recv`](Self::recv) gives, until every sender is gone.
    ///
    /// ```
    /// let (sender, mut receiver) = slipring_sync::watch::channel(0);
    /// std::thread::spawn(move || (1..=100).try_for_each(|percent| sender.send(percent)));
    /// assert_eq!(receiver.iter().last(), Some(100));
    /// ```
    pub fn iter(&mut self) -> impl Iterator<Item = T> {
        std::iter::from_fn(|| self.recv().ok())
    }

    #[doc(hidden)]
    pub fn __select_on_slipring_receiver(&mut self) -> impl Outcome<Output = Result<T, RecvError>> {
        let mut reader = self.end.reader();
        NewsArm::new(reader.news(), self.wait, move || reader.take())
    }
}

impl<T: Clone> sealed::Receives<T> for &mut Receiver<T> {
    fn arm(self) -> impl Outcome<Output = Result<T, crate::RecvError>> {
        let mut reader = self.end.reader();
        NewsArm::new(reader.news(), self.wait, move || {
            reader.take().map_err(|_| crate::RecvError)
        })
    }
}

impl<T> Clone for Receiver<T> {
    fn clone(&self) -> Self {
        let end = self.end.clone();
        Self {
            end,
            wait: self.wait,
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Receiver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("watch::Receiver")
            .field("value", &*self.borrow())
            .finish_non_exhaustive()
    }
}
