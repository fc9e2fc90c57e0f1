//! slipring's tests.
