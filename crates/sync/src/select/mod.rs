//! Waiting on several ends at once. The macros and [`Select`] share one engine, and
//! [`ReadySet`] follows its rules.

mod arms;
mod engine;
mod list;
mod macros;
mod meeting;
mod order;
mod ready_set;
pub(crate) mod sources;

pub use arms::{Making, Outcome, RecvArm, SendArm, Sending};
pub use engine::{Arm, Attempt, select};
pub use list::{RecvEnd, Select, SendEnd};
pub use order::Order;
pub use ready_set::ReadySet;
pub use sources::{SharedRecvEnd, SharedSendEnd};
pub(crate) use {list::sealed, meeting::meet_a_sender};
