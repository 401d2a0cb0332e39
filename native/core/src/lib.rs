//! Tipring's media core: everything that happens to a packet.
//!
//! It has no socket, thread or clock. A host gives the [`Engine`] commands, packets and the time,
//! and gets back packets, events and the next deadline.

pub mod dtmf;
pub mod g711;
pub mod hearing;
pub mod inbound;
pub mod level;
pub mod playout;
pub mod resample;
pub mod rtp;
pub mod simd;
pub mod srtp;
pub mod tape;
pub mod tone;
pub mod wire;

mod channel;
mod endpoint;
mod engine;
mod key_finder;
mod mixing;
mod monitor;
mod outbound;
mod peer;
mod rtcp;
mod socket;
mod streaming;
mod transport;
mod watchdog;

pub use endpoint::Endpoint;
pub use engine::Engine;
pub use key_finder::KeyFinder;

/// Samples a second, everywhere in the core.
pub const SAMPLE_RATE: u32 = 8000;
/// Samples a millisecond.
pub const SAMPLES_PER_MS: u32 = SAMPLE_RATE / 1000;
/// Samples in the 20 ms that one outgoing packet carries.
pub const FRAME: usize = 160;

/// 20 ms of linear audio.
pub type Frame = [i16; FRAME];
/// Milliseconds on the host's monotonic clock.
pub type Millis = u64;
