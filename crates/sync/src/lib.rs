//! slipring-sync.
