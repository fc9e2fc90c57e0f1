//! The peers, each in the flavour that suits the job best. Adding one takes a line in its list.

mod blocking;
mod raw;
mod tasks;

pub use {blocking::*, raw::*, tasks::*};
