//! slipring's benches.
