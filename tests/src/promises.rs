//! The figures of promise 10.

/// The polls of waiters for each message.
pub const POLLS_PER_MESSAGE: usize = 4;

/// The polls after which an end that keeps watch has woken the next waiter.
pub const WATCH: usize = 4096;

/// The polls for which others may step back for a beaten waiter. No poll is quicker than 20 ns, so
/// these take 2 ms or more.
pub const POLLS_TO_STEP_BACK: usize = 100_000;
