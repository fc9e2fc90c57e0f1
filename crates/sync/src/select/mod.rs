//! Waiting on several ends at once. The macros and [`Select`] share one engine.

mod arms;
mod engine;
mod list;
mod macros;
mod meeting;

pub use arms::{Making, Outcome, RecvArm, SendArm, Sending};
pub use engine::{Arm, Attempt, Order, select};
pub use list::{RecvEnd, Select, SendEnd};
pub(crate) use {list::sealed, meeting::meet_a_sender};
