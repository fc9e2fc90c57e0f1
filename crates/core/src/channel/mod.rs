//! The channel state that the blocking and the async facade share. Not a public API.
//!
//! It adds disconnection and waiters to the queues. It knows `Waker`s, and nothing of threads or
//! executors. `docs/architecture.md` has the design.
//!
//! | Modules | Hold |
//! | --- | --- |
//! | `surface`, `error`, `mode` | the public methods and types that both facades have |
//! | `end`, `attempt`, `guards` | what a facade may ask of any end; `try_` calls; unfinished operations |
//! | `drain` | taking a whole backlog |
//! | `spsc`, `shared`, `oneshot` | the channels |
//! | `rendezvous` | what a channel of capacity 0 has for a queue |
//! | `wait` | who sleeps, and who is woken |

#![allow(
    missing_docs,
    missing_debug_implementations,
    clippy::len_without_is_empty,
    clippy::missing_errors_doc,
    clippy::missing_panics_doc
)]

mod attempt;
mod drain;
mod end;
pub mod error;
pub mod fanout;
mod guards;
mod mode;
pub mod oneshot;
pub mod rendezvous;
pub mod shared;
pub mod spsc;
mod surface;
pub mod wait;

pub use crate::error::or_panic;
pub use crate::mpmc::position::{Many, One};
pub use crate::mpmc::queue::Status;
pub use crate::primitive::{Arena, Backoff, Batch};
pub use attempt::{persist, some, survey, try_recv, try_reserve, try_send};
pub use drain::{Drain, drain};
pub use end::{Attempts, Capacity, End, Receives, ReceivesMany, Reserves, Sends, Users};
pub use guards::{Permit, Sending, SendingMany, Waiting, withdraw};
pub use mode::Wait;
