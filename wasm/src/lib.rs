//! The media core for JavaScript hosts.

mod engine;
mod signal;
