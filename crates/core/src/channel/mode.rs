//! The ways to wait, which both facades export.

#![warn(missing_docs)]

/// How a blocking end waits for a message or for room.
///
/// On mpsc and mpmc every end may also pause for some microseconds in a flood or after lost races,
/// unless `set_slip` rules that out. It naps while another thread is stalled inside a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wait {
    /// Spins for about a microsecond, yields a few times where that has paid, then sleeps.
    #[default]
    Adaptive,
    /// Never sleeps, and so keeps a core busy. It still yields to a thread that needs the core.
    Spin,
    /// Sleeps at once, without spinning. On spsc this also switches off the slip.
    Park,
}
