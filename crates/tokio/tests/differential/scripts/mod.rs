//! The scripts. Their choices depend only on the seed and on results that are in the log.

use super::{PollSender, library};

pub mod broadcast;
pub mod mpsc;
pub mod oneshot;
pub mod poll_sender;
pub mod watch;

const STEPS: usize = 80;
