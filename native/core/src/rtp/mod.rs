//! RTP (RFC 3550) and its telephone events (RFC 4733).

mod packet;
pub mod telephone_event;
pub mod timeline;

pub use packet::{Header, Packet, Unusable, HEADER_BYTES};
