//! Addresses, in one form for both IP versions.

use std::net::Ipv6Addr;

/// IPv4 is in its IPv6-mapped form.
pub type Ip = [u8; 16];

/// A UDP address.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Endpoint {
    pub ip: Ip,
    pub port: u16,
}

impl Endpoint {
    /// Takes the address as four words, most significant first.
    pub fn from_words(words: [u32; 4], port: u16) -> Self {
        Self { ip: ip_from_words(words), port }
    }

    /// Whether it names somewhere to send to.
    pub fn is_specified(&self) -> bool {
        self.port != 0 && !Ipv6Addr::from(self.ip).to_canonical().is_unspecified()
    }
}

pub fn ip_from_words(words: [u32; 4]) -> Ip {
    words.iter().fold(0, |ip, &word| ip << 32 | u128::from(word)).to_be_bytes()
}
