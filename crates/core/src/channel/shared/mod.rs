//! The channels with many senders: mpsc with [`One`](super::One) receiver, and mpmc with
//! [`Many`](super::Many).

mod ends;
mod never;
mod permits;
mod ports;
mod receiving;
mod sending;
mod state;

pub use ends::{Receiver, Sender, WeakSender, channel};
pub use ports::{RecvPort, SendPort};
pub use receiving::RecvHandle;
pub use sending::{RoomHandle, SendHandle};
