//! RTCP (RFC 3550 §6): the reports that we send, and what we learn from the peer's.

mod packet;
mod reception;
mod reporter;

pub use packet::{is_rtcp, Cname, Report};
pub use reporter::{Quality, RemoteQuality, Reporter};
