//! The fixed header of RFC 3550 §5.1.

use crate::rtcp::is_rtcp;

/// The size of a header with no contributing sources and no extension.
pub const HEADER_BYTES: usize = 12;

/// The header fields that the core uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub marker: bool,
    pub payload_type: u8,
    pub sequence: u16,
    pub timestamp: u32,
    pub ssrc: u32,
}

/// A view of a received datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet<'a> {
    pub header: Header,
    pub payload: &'a [u8],
}

/// Why a datagram was dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unusable {
    /// Not RTP, or cut short.
    Malformed,
    /// Well formed, but of no use: a stranger's, forged, replayed or of an unknown payload type.
    Ignored,
}

impl Header {
    /// The header as it goes on the wire.
    pub fn to_bytes(self) -> [u8; HEADER_BYTES] {
        let mut bytes = [0; HEADER_BYTES];
        bytes[0] = 0x80;
        bytes[1] = u8::from(self.marker) << 7 | self.payload_type;
        bytes[2..4].copy_from_slice(&self.sequence.to_be_bytes());
        bytes[4..8].copy_from_slice(&self.timestamp.to_be_bytes());
        bytes[8..].copy_from_slice(&self.ssrc.to_be_bytes());
        bytes
    }

    /// Reads a header, and gives what follows its optional parts: the payload and any padding.
    pub fn split(datagram: &[u8]) -> Option<(Self, &[u8])> {
        let (fixed, rest) = datagram.split_first_chunk::<HEADER_BYTES>()?;
        let &[flags @ 0x80..=0xbf, kind, s0, s1, t0, t1, t2, t3, c0, c1, c2, c3] = fixed else { return None };
        let mut body = rest.get(usize::from(flags & 0x0f) * 4..)?;
        if flags & 0x10 != 0 {
            let (&[_, _, high, low], rest) = body.split_first_chunk::<4>()?;
            body = rest.get(usize::from(u16::from_be_bytes([high, low])) * 4..)?;
        }
        let header = Self {
            marker: kind & 0x80 != 0,
            payload_type: kind & 0x7f,
            sequence: u16::from_be_bytes([s0, s1]),
            timestamp: u32::from_be_bytes([t0, t1, t2, t3]),
            ssrc: u32::from_be_bytes([c0, c1, c2, c3]),
        };
        Some((header, body))
    }
}

impl<'a> Packet<'a> {
    /// Finds the payload between the header's optional parts and the padding.
    pub fn parse(datagram: &'a [u8]) -> Result<Self, Unusable> {
        if is_rtcp(datagram) {
            return Err(Unusable::Ignored);
        }
        Self::split(datagram).ok_or(Unusable::Malformed)
    }

    fn split(datagram: &'a [u8]) -> Option<Self> {
        let (header, body) = Header::split(datagram)?;
        let padding = if datagram[0] & 0x20 == 0 { 0 } else { usize::from(*body.last()?) };
        Some(Self { header, payload: &body[..body.len().checked_sub(padding)?] })
    }
}
