//! slipring-core.
