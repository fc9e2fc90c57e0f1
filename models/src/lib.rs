//! slipring's models.
