//! A blocking operation on one end, as the wait loop sees it.

use crate::Wait;
use crate::wait::{Limit, Operation, Stop, run};
use slipring_core::channel::wait::{Next, Port, Role, Spinner, Waiter};
use slipring_core::channel::{Attempts, Backoff, End, Status, survey};
use std::task::Waker;

struct Single<'a> {
    port: &'a dyn Port,
    attempts: &'a mut dyn Attempts,
    waiter: Waiter,
    /// It stops before every attempt and every sleep, which then use a wake-up that it may have had.
    spinner: Spinner<'a>,
}

impl Operation for Single<'_> {
    fn attempt(&mut self) -> bool {
        self.spinner.stop();
        let is_done = self.waiter.admit(self.port, None) && self.attempts.attempt();
        if is_done {
            self.waiter.finish(self.port);
        }
        is_done
    }

    fn looks_ready(&self) -> bool {
        self.attempts.looks_ready()
    }

    fn is_rendezvous(&self) -> bool {
        false
    }

    fn start_spinning(&mut self) -> bool {
        let spinner = Spinner::start(self.port.waiters());
        spinner.map(|spinner| self.spinner = spinner).is_some()
    }

    fn is_disconnected(&self) -> bool {
        self.port.status() == Status::Disconnected
    }

    fn sleep(&mut self, waker: &Waker) -> Next {
        self.spinner.stop();
        self.waiter.sleep(self.port, waker)
    }

    fn lose_patience(&self) {
        self.waiter.lose_patience(self.port);
    }

    fn give_up(&mut self) -> Result<(), Stop> {
        let mut backoff = Backoff::NEW;
        while !self.attempts.attempt() {
            match survey(self.port) {
                Status::Ready => backoff.snooze(),
                status => return Err(status.into()),
            }
        }
        Ok(())
    }

    fn progress(&self) -> usize {
        self.port.progress()
    }
}

impl Drop for Single<'_> {
    fn drop(&mut self) {
        self.waiter.leave(self.port);
    }
}

fn wait_at(
    port: &dyn Port,
    attempts: &mut dyn Attempts,
    role: Role,
    wait: Wait,
    limit: Limit,
) -> Result<(), Stop> {
    let mut single = Single {
        port,
        attempts,
        waiter: Waiter::new(role),
        spinner: Spinner::IDLE,
    };
    run(&mut single, wait, limit)
}

/// Repeats `attempt` on `end` after a first one has failed, waiting in between.
#[inline]
pub(crate) fn keep_trying<H: End>(
    end: &mut H,
    role: Role,
    wait: Wait,
    limit: Limit,
    attempt: impl FnMut(&mut H) -> bool,
) -> Result<(), Stop> {
    wait_at(&end.port(), &mut (end, attempt), role, wait, limit)
}

/// Waits until `attempt` has moved some messages, and returns how many.
#[inline]
pub(crate) fn move_some<H: End>(
    end: &mut H,
    wait: Wait,
    mut attempt: impl FnMut(&mut H) -> usize,
) -> Result<usize, Stop> {
    let mut count = attempt(end);
    if count == 0 {
        keep_trying(end, Role::Overtaker, wait, Limit::Never, |end| {
            count = attempt(end);
            count > 0
        })?;
    }
    Ok(count)
}
