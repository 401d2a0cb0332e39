//! Who a channel talks to.

/// A UDP address. IPv4 is in its IPv6-mapped form.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Endpoint {
    pub ip: [u8; 16],
    pub port: u16,
}

impl Endpoint {
    /// Takes the address as four words, most significant first.
    pub fn from_words(words: [u32; 4], port: u16) -> Self {
        let ip = words.iter().fold(0, |ip, &word| ip << 32 | u128::from(word));
        Self { ip: ip.to_be_bytes(), port }
    }
}

/// Keeps strangers' packets out of a call.
#[derive(Default)]
pub struct Peer {
    signalled: Endpoint,
    source: Option<Endpoint>,
}

impl Peer {
    /// Takes the address from a session description.
    pub fn signal(&mut self, address: Endpoint) {
        if address != self.signalled {
            *self = Self { signalled: address, source: None };
        }
    }

    /// Where our packets go.
    pub fn destination(&self) -> Endpoint {
        self.signalled
    }

    /// Whether to listen to a packet from here.
    ///
    /// Equipment often sends from another address than it signalled, so the first source is
    /// trusted. Only the signalled address can take its place.
    pub fn admits(&mut self, from: Endpoint) -> bool {
        if self.source.is_none() || from == self.signalled {
            self.source = Some(from);
        }
        self.source == Some(from)
    }
}
