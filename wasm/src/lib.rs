//! The media core for JavaScript hosts.

mod engine;
mod signal;

/// Larger than any packet that the core takes, so that an oversized one is seen as such.
const INBOX_BYTES: usize = 2048;
