//! The fixed header of RFC 3550 §5.1.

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
    /// Well formed, but RTCP, an unknown payload type or a stranger's.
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
}

impl<'a> Packet<'a> {
    /// Finds the payload between the header's optional parts and the padding.
    pub fn parse(datagram: &'a [u8]) -> Result<Self, Unusable> {
        match datagram {
            // RTCP on the same port (RFC 5761 §4).
            [0x80..=0xbf, 192..=223, ..] => Err(Unusable::Ignored),
            [0x80..=0xbf, ..] => Self::split(datagram).ok_or(Unusable::Malformed),
            _ => Err(Unusable::Malformed),
        }
    }

    fn split(datagram: &'a [u8]) -> Option<Self> {
        let (fixed, rest) = datagram.split_first_chunk::<HEADER_BYTES>()?;
        let &[flags, kind, s0, s1, t0, t1, t2, t3, c0, c1, c2, c3] = fixed;
        let mut payload = rest.get(usize::from(flags & 0x0f) * 4..)?;
        if flags & 0x10 != 0 {
            let (&[_, _, high, low], rest) = payload.split_first_chunk::<4>()?;
            payload = rest.get(usize::from(u16::from_be_bytes([high, low])) * 4..)?;
        }
        if flags & 0x20 != 0 {
            let padding = usize::from(*payload.last()?);
            payload = &payload[..payload.len().checked_sub(padding)?];
        }
        let header = Header {
            marker: kind & 0x80 != 0,
            payload_type: kind & 0x7f,
            sequence: u16::from_be_bytes([s0, s1]),
            timestamp: u32::from_be_bytes([t0, t1, t2, t3]),
            ssrc: u32::from_be_bytes([c0, c1, c2, c3]),
        };
        Some(Self { header, payload })
    }
}
