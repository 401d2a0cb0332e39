//! All that is done with a caller's audio, other than finding keys in it.

mod bands;
mod concealment;
mod ear;
mod echo;
mod jitter;
mod muter;
mod speech;
mod tones;

pub use ear::{Ear, Listening, Noticed};
pub use jitter::JitterBuffer;
pub(crate) use muter::Muter;
pub use tones::{Signal, SignalDetector};
