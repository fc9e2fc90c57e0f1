//! The promises of the three crates, checked through their public API.

mod blocking;
mod channels;
mod pipes;
mod queues;
mod races;
mod tasks;
mod values;
mod waking;
