//! A short spin before a task goes to sleep, kept up only while it pays.
//!
//! If the other side is running on another core, what the task waits for often comes sooner than a
//! sleep and a wake-up could bring it. If the other side needs this thread, the spin only holds it
//! up. Each thread learns which is so.

use core::cell::Cell;
use slipring_core::channel::wait::{SPINS, spin};

/// After each spin in vain, twice as many waits and operations pass without one, up to this many.
const LONGEST_CALM: u16 = 4096;

std::thread_local! {
    /// How many are left before the next spin. A thread that waits only a few times never spins.
    static CALM: Cell<u16> = const { Cell::new(8) };
    /// What that starts from after the next spin in vain.
    static NEXT_CALM: Cell<u16> = const { Cell::new(1) };
    /// The spins that have paid in a row. They stop at the greatest number, so that spinning never
    /// hides for long that an end is idle, and other work could run.
    static STREAK: Cell<u8> = const { Cell::new(0) };
}

/// Counts a wait, and says whether it should spin.
#[inline]
pub(crate) fn is_due() -> bool {
    CALM.get()
        .checked_sub(1)
        .map(|calm| CALM.set(calm))
        .is_none()
}

/// Counts operations, since a thread that seldom waits can afford a spin more often.
#[cfg(feature = "tokio")]
pub(crate) fn note_operations(count: u16) {
    CALM.set(CALM.get().saturating_sub(count));
}

/// Spins for `looks_ready`, and returns whether it came true.
#[cold]
pub(crate) fn try_spin(looks_ready: impl FnMut() -> bool) -> bool {
    let Some(streak) = STREAK.replace(0).checked_add(1) else {
        return false;
    };
    let (paid, calm) = (spin(SPINS, looks_ready), NEXT_CALM.get());
    if paid {
        STREAK.set(streak);
        NEXT_CALM.set(calm.div_ceil(4));
    } else {
        CALM.set(calm);
        NEXT_CALM.set(LONGEST_CALM.min(2 * calm));
    }
    paid
}

#[cfg(all(test, not(slipring_loom)))]
mod tests {
    use super::{is_due, try_spin};

    #[test]
    fn spins_in_vain_become_rare_but_never_stop() {
        let spins = (0..160_000)
            .filter(|_| is_due() && !try_spin(|| false))
            .count();
        assert!((40..60).contains(&spins), "{spins}");
    }

    #[test]
    fn spins_that_pay_go_on_until_a_sleep_is_owed() {
        while !is_due() {}
        let streak = || (0..).take_while(|_| is_due() && try_spin(|| true)).count();
        assert_eq!([streak(), streak()], [255, 255]);
    }
}
