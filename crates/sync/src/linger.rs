//! What a thread tries before it sleeps: a short spin, and once it has enlisted, yields for as long
//! as they pay.
//!
//! A yield lets a thread on the same core bring the message for far less than a sleep and a wake-up
//! cost. But it burns CPU if the message is not near, and beside a thread that keeps the core busy
//! it can cost a whole time slice. So a thread pays for its yields with the sleeps that it has
//! been spared. Once it has run out, it only makes a trial now and then.

use crate::park::yield_now;
use slipring_core::channel::wait::{self, HAS_CLOCK, SPINS};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// After two spins in vain the other side may well need this core. If the thread may yield, its spins
/// are then this short, but for two in `FULL_SPIN_EVERY`.
const SHORT_SPIN: u32 = 12;
const FULL_SPIN_EVERY: u8 = 32;
/// A thread with no credit still makes this many yields, which are enough where it shares a core.
/// One in debt does so in one wait of `TRIAL_EVERY`, and is out of debt if they pay.
const FREE_YIELDS: i16 = 2;
const TRIAL_EVERY: i16 = 8;
/// The waits that a thread is in debt for, once it has run out.
const DEBT: i16 = 512;
/// What a sleep and a wake-up cost, in yields.
const SLEEP: i16 = 16;
/// The most yields of one wait. Two threads that answer each other can only go back from sleeping
/// to spinning if one of them stays awake for as long as the other takes to wake up.
const LONGEST: i16 = 128;
const MOST_CREDIT: i16 = 1024;
/// A yield that takes this long has cost a time slice.
const SLOW: Duration = Duration::from_micros(500);
/// It was worth that if the channel made this much progress meanwhile, which is 16 messages.
const BUSY: usize = 32;
/// Otherwise the thread does not yield for this many times as long.
const BAN: u32 = 128;
const LONGEST_BAN: Duration = Duration::from_secs(1);
/// A wait with less time than this left cannot risk a slice.
const SLICE: Duration = Duration::from_millis(20);

thread_local! {
    /// The yields that this thread may make, or if below zero, the waits until it may again.
    static CREDIT: Cell<i16> = const { Cell::new(SLEEP) };
    /// The spins in vain since the last that paid. It wraps.
    static MISSES: Cell<u8> = const { Cell::new(0) };
    static BANNED_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Spins until `is_done`, and returns whether it was.
pub(crate) fn spin(is_done: impl FnMut() -> bool) -> bool {
    let misses = MISSES.replace(0);
    let hints = if misses % FULL_SPIN_EVERY < 2 || BANNED_UNTIL.get().is_some() {
        SPINS
    } else {
        SHORT_SPIN
    };
    let has_paid = wait::spin(hints, is_done);
    if has_paid {
        CREDIT.set(settle(CREDIT.get(), SLEEP));
    } else {
        MISSES.set(misses.wrapping_add(1));
    }
    has_paid
}

/// Yields until `is_over`, and returns whether it was. The thread keeps its place among the waiters
/// meanwhile, and waking it costs no system call.
pub(crate) fn enlisted(
    must_spin: bool,
    is_over: impl Fn() -> bool,
    progress: impl Fn() -> usize,
    deadline: Option<Instant>,
) -> bool {
    if must_spin && spin(&is_over) {
        return true;
    }
    let (credit, mut yields) = (CREDIT.get(), 0);
    let turns = (1..=allowance(credit)).map(|count| yields = count);
    let has_paid =
        HAS_CLOCK && !cfg!(slipring_loom) && yield_for(is_over, progress, deadline, turns);
    let gain = if has_paid { SLEEP - yields } else { -yields };
    CREDIT.set(settle(credit, gain));
    has_paid
}

/// The most yields of the next wait.
fn allowance(credit: i16) -> i16 {
    if credit < 0 && credit % TRIAL_EVERY != 0 {
        return 0;
    }
    credit.clamp(FREE_YIELDS, LONGEST)
}

/// The credit after a wait that has gained or lost so many yields.
fn settle(credit: i16, gain: i16) -> i16 {
    match credit {
        -1 => LONGEST,
        ..0 if gain > 0 => gain,
        ..0 => credit + 1,
        _ if credit + gain > 0 => MOST_CREDIT.min(credit + gain),
        _ => -DEBT,
    }
}

/// Yields once for each of `turns` until `is_over`, and returns whether it was.
fn yield_for(
    is_over: impl Fn() -> bool,
    progress: impl Fn() -> usize,
    deadline: Option<Instant>,
    mut turns: impl Iterator,
) -> bool {
    let mut now = Instant::now();
    BANNED_UNTIL.set(BANNED_UNTIL.get().filter(|&until| now < until));
    while BANNED_UNTIL.get().is_none()
        && deadline.is_none_or(|deadline| now + SLICE <= deadline)
        && turns.next().is_some()
    {
        let (before, progress_before) = (now, progress());
        yield_now();
        now = Instant::now();
        if now - before > SLOW && progress().wrapping_sub(progress_before) < BUSY {
            BANNED_UNTIL.set(Some(now + LONGEST_BAN.min((now - before) * BAN)));
        }
        if is_over() {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The progress of a channel if each yield takes long, as beside a busy thread.
    fn crowded(step: usize) -> impl Fn() -> usize {
        let progress = Cell::new(0);
        move || {
            std::thread::sleep(2 * SLOW);
            progress.replace(progress.get() + step)
        }
    }

    #[test]
    fn a_slow_yield_is_the_last_unless_the_channel_moved_meanwhile() {
        for (step, left) in [(BUSY, 0), (0, 4)] {
            let mut turns = 0..5;
            assert!(!yield_for(|| false, crowded(step), None, &mut turns));
            assert_eq!(turns.len(), left);
        }
    }

    #[test]
    fn a_wait_that_is_nearly_over_risks_no_yield() {
        let (mut turns, soon) = (0..5, Instant::now() + SLICE / 2);
        assert!(!yield_for(|| false, crowded(BUSY), Some(soon), &mut turns));
        assert_eq!(turns.len(), 5);
    }

    /// The yields and the sleeps of 10,000 waits, if each is over after `needed` yields.
    fn cost(needed: i16) -> (i32, i32) {
        let (mut credit, mut yields, mut sleeps) = (SLEEP, 0, 0);
        for _ in 0..10_000 {
            let made = allowance(credit).min(needed);
            credit = settle(credit, if made == needed { SLEEP - made } else { -made });
            yields += i32::from(made);
            sleeps += i32::from(made < needed);
        }
        (yields, sleeps)
    }

    #[test]
    fn a_thread_yields_only_while_that_is_cheaper_than_sleeping() {
        assert_eq!(cost(4), (40_000, 0));
        for needed in [60, i16::MAX] {
            let (yields, sleeps) = cost(needed);
            assert!(
                (1..6_000).contains(&yields) && sleeps > 9_500,
                "{yields}, {sleeps}"
            );
        }
    }
}
