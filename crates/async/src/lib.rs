//! slipring-async.
