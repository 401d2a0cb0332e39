//! SRTP and SRTCP (RFC 3711), with AES-128 in counter mode and HMAC-SHA1.
//!
//! Nothing here implements `Debug`, so no key can be printed.

mod keys;
mod receiver;
mod replay;
mod sender;

pub use keys::MasterKey;
pub use receiver::Receiver;
pub use sender::Sender;

/// The longer tag. SRTCP has it in both suites (RFC 4568 §6.2).
pub const FULL_TAG: usize = 10;
/// The tag of `AES_CM_128_HMAC_SHA1_32`.
pub const SHORT_TAG: usize = 4;
/// The start of an RTCP packet, up to its SSRC, is not encrypted.
const RTCP_CLEAR: usize = 8;
/// The flag in front of an SRTCP index.
const ENCRYPTED: u32 = 1 << 31;

/// What offer and answer agreed (RFC 4568).
#[derive(Clone, Copy)]
pub struct Keying {
    pub local: MasterKey,
    pub remote: MasterKey,
    /// The length of an SRTP packet's tag.
    pub tag_bytes: usize,
    /// The length of the key identifier in the peer's packets. With one key, it is only skipped.
    pub remote_mki_bytes: usize,
}

/// Both directions of a channel.
pub struct Session {
    pub sender: Sender,
    pub receiver: Receiver,
}

impl Session {
    /// Starts with no packet sent or seen.
    pub fn new(keying: &Keying) -> Self {
        Self { sender: Sender::new(keying), receiver: Receiver::new(keying) }
    }

    /// Takes a later agreement. A direction whose key is unchanged keeps its state.
    pub fn update(&mut self, keying: &Keying) {
        self.sender.update(keying);
        self.receiver.update(keying);
    }
}

fn packet_index(rollovers: u32, sequence: u16) -> u64 {
    u64::from(rollovers) << 16 | u64::from(sequence)
}
