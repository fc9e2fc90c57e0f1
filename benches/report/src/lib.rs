//! The results of `compare`. Only the samples are stored: every median and ratio is worked out
//! from them, so tables and charts can be made again from the data file.

#![allow(
    clippy::missing_errors_doc,
    reason = "the errors are those of reading or writing the file"
)]

pub mod chart;
mod data;
mod ratio;
pub mod tables;

pub use data::{Bar, Best, Entry, Results, Round, Row, Target};

/// The name of slipring's entry in each row.
pub const US: &str = "slipring";
/// The name of the entry of its second copy.
pub const CONTROL: &str = "control";

/// Any error, for `main` to print.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
