//! The program in which senders wait.
//!
//! Tasks send without end into a full channel, and a handler receives one message each time that
//! the executor has nothing to do. Each phase has more senders, and lies between two marks.

use crate::{exit, interrupt, measure_mark, start_executor};
use cortex_m_semihosting::debug;
use embassy_executor::{SpawnError, SpawnToken};

/// How many tasks send in each phase. `measure` reads it.
pub const SENDERS: [usize; 3] = [1, 4, 16];
/// How many messages pass in each phase. `measure` divides by it.
const RECEIVES: u32 = 40;
/// What every task sends.
pub const MESSAGE: u32 = 7;

/// Runs a phase for each number of senders in `phases`, with tasks that `new_task` makes.
pub fn run<S>(
    phases: &[usize],
    mut new_task: impl FnMut() -> Result<SpawnToken<S>, SpawnError>,
) -> ! {
    // SAFETY: a program runs once.
    let executor = unsafe { start_executor() };
    // Twice, since a send may yield once.
    let settle = || {
        for _ in 0..2 {
            // SAFETY: no task calls this.
            unsafe { executor.poll() };
        }
    };
    let mut spawned = 0;
    for &senders in phases {
        for _ in spawned..senders {
            let Ok(task) = new_task() else { panic!() };
            executor.spawner().spawn(task);
        }
        spawned = senders;
        settle();
        measure_mark();
        for _ in 0..RECEIVES {
            interrupt();
            settle();
        }
        measure_mark();
    }
    exit(debug::EXIT_SUCCESS)
}
