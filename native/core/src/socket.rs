//! How hosts number a channel's sockets. `src/media/sockets.ts` is the other end.

/// What a socket is bound for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Rtp,
    Rtcp,
}

/// A channel has room for two pairs, so that it can bind a new address before it gives up the old.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Socket {
    pub channel: u32,
    pub second_pair: bool,
    pub port: Port,
}

impl Socket {
    /// The socket that a host means by this number.
    pub fn from_number(number: u32) -> Self {
        let port = if number & 1 == 0 { Port::Rtp } else { Port::Rtcp };
        Self { channel: number >> 2, second_pair: number & 2 != 0, port }
    }

    /// The number that a host knows it by.
    pub fn number(self) -> u32 {
        self.channel << 2 | u32::from(self.second_pair) << 1 | self.port as u32
    }
}
