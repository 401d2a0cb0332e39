//! µ-law to and from the controller as it comes, for a far end that does its own buffering.

mod drain;
mod spout;

pub use drain::Drain;
pub use spout::Spout;
