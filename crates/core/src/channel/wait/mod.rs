//! The waiting room: who sleeps, who is woken, and who keeps watch. Nothing here knows a message
//! type. "Waiting" in `docs/architecture.md` gives the rules, their invariant and their worst cases.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `port` | the door: all that the room asks of a channel |
//! | `waiter` | the steps of one wait |
//! | `slot`, `queue` | the wakers of a side with one owner, and of a shared side |
//! | `precedence` | stepping back for a waiter that has been beaten |
//! | `rescue` | how often a task that keeps watch wakes another sleeper |
//! | `spinner` | the thread that takes a wake-up before it has gone to sleep |
//! | `choice` | what a thread commits to at capacity 0 |
//! | `tickets`, `spin` | a list in ticket order; a busy wait |

mod choice;
mod port;
mod precedence;
mod queue;
mod rescue;
mod slot;
mod spin;
mod spinner;
mod tickets;
mod waiter;

pub use choice::Choice;
pub use port::{Demand, Port, Waiters};
pub use queue::WaitQueue;
pub(crate) use queue::{Picked, Taker, TakerKind};
pub use rescue::{Stalled, rescue};
pub use slot::WakerSlot;
pub use spin::{HAS_CLOCK, SPINS, spin};
pub use spinner::Spinner;
pub(crate) use tickets::{Tickets, lock_with_room};
pub use waiter::{Next, Role, Waiter};

/// Keeps an earlier store ahead of a later load.
#[inline]
pub(crate) fn fence() {
    use crate::primitive::{Ordering::SeqCst, atomic};
    // SeqCst: pairs with this same fence on the other side, as the table in `port.rs` says.
    atomic::fence(SeqCst);
}
