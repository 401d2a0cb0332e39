//! Protects the one stream that a channel sends.

use super::keys::Keys;
use super::{packet_index, Keying, ENCRYPTED, FULL_TAG, RTCP_CLEAR};
use crate::rtp::HEADER_BYTES;
use crate::FRAME;

/// An audio packet is the longest that we send.
const MAX_BYTES: usize = HEADER_BYTES + FRAME + FULL_TAG;

/// Takes packets as the core makes them: in order, and with no optional header.
pub struct Sender {
    keys: Keys,
    tag_bytes: usize,
    rollovers: u32,
    last_sequence: u16,
    /// Runs on under a new key (RFC 3711 §3.4).
    rtcp_index: u32,
    datagram: [u8; MAX_BYTES],
}

impl Sender {
    pub(super) fn new(keying: &Keying) -> Self {
        Self {
            keys: Keys::derive(keying.local),
            tag_bytes: keying.tag_bytes,
            rollovers: 0,
            last_sequence: 0,
            rtcp_index: 0,
            datagram: [0; MAX_BYTES],
        }
    }

    pub(super) fn update(&mut self, keying: &Keying) {
        if keying.local != self.keys.master {
            *self = Self { rtcp_index: self.rtcp_index, ..Self::new(keying) };
        }
        self.tag_bytes = keying.tag_bytes;
    }

    /// The datagram for an RTP packet.
    pub fn protect_rtp(&mut self, plain: &[u8]) -> &[u8] {
        let sequence = u16::from_be_bytes([plain[2], plain[3]]);
        let ssrc = u32::from_be_bytes([plain[8], plain[9], plain[10], plain[11]]);
        self.rollovers += u32::from(sequence < self.last_sequence);
        self.last_sequence = sequence;

        let datagram = &mut self.datagram[..plain.len() + self.tag_bytes];
        let (packet, tag) = datagram.split_at_mut(plain.len());
        packet.copy_from_slice(plain);
        self.keys.rtp.crypt(ssrc, packet_index(self.rollovers, sequence), &mut packet[HEADER_BYTES..]);
        self.keys.rtp.sign(packet, self.rollovers, tag);
        datagram
    }

    /// The datagram for a compound RTCP packet.
    pub fn protect_rtcp(&mut self, plain: &[u8]) -> &[u8] {
        let ssrc = u32::from_be_bytes([plain[4], plain[5], plain[6], plain[7]]);
        let index = self.rtcp_index;
        self.rtcp_index = (index + 1) & !ENCRYPTED;

        let datagram = &mut self.datagram[..plain.len() + size_of::<u32>() + FULL_TAG];
        let (packet, trailer) = datagram.split_at_mut(plain.len());
        let (suffix, tag) = trailer.split_at_mut(size_of::<u32>());
        packet.copy_from_slice(plain);
        suffix.copy_from_slice(&(ENCRYPTED | index).to_be_bytes());
        self.keys.rtcp.crypt(ssrc, index.into(), &mut packet[RTCP_CLEAR..]);
        self.keys.rtcp.sign(packet, ENCRYPTED | index, tag);
        datagram
    }
}
