//! What `watch` and `broadcast` share. A watch is a ring of capacity 1 whose message is never used up.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `broadcast`, `watch` | the ends |
//! | `ends`, `ports` | how many ends there are, and what they wait for; they know no message |
//! | `ring` | the order of the messages, and the senders' turns |
//! | `node` | one message, and who drops it |
//! | `pool` | the vacant nodes |
//! | `counter` | the tail, on any chip |

pub mod broadcast;
mod counter;
mod ends;
mod node;
mod pool;
mod ports;
mod ring;
pub mod watch;

pub use ports::{Closing, Listens, News};

use crate::CapacityError;
use crate::error::nonzero;
use crate::primitive::{Contents, Shared};
use ends::Ends;
use ring::Ring;

#[repr(C)]
struct Channel<T> {
    ring: Ring<T>,
    ends: Ends,
}

impl<T> Channel<T> {
    /// Makes a channel that counts one sender and no receiver.
    fn new(capacity: usize) -> Result<Shared<Self>, CapacityError> {
        let slots = nonzero(capacity)?.saturating_add(1);
        let make = |slots| Self {
            ring: Ring::new(slots),
            ends: Ends::new(),
        };
        // SAFETY: only the ring has the buffer, and `make` does not panic.
        let (channel, _) = unsafe { Shared::pair(slots, Contents::Uninit, make) }?;
        Ok(channel)
    }

    /// What a receiver waits for, if it has seen everything before the position `seen`.
    #[inline]
    fn news(&self, seen: u64) -> News<'_> {
        News::new(&self.ends, self.ring.tail(), seen)
    }
}
