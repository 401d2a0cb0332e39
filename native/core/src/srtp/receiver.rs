//! Authenticates and decrypts the peer's packets.

use super::keys::Keys;
use super::replay::History;
use super::{packet_index, Keying, ENCRYPTED, FULL_TAG, RTCP_CLEAR};
use crate::rtp::{Header, Unusable};

/// A packet that is forged or replayed changes nothing here.
pub struct Receiver {
    keys: Keys,
    tag_bytes: usize,
    mki_bytes: usize,
    rtp: History,
    rtcp: History,
    /// The streams under the last key that was in use.
    former: History,
}

impl Receiver {
    pub(super) fn new(keying: &Keying) -> Self {
        Self {
            keys: Keys::derive(keying.remote),
            tag_bytes: keying.tag_bytes,
            mki_bytes: keying.remote_mki_bytes,
            rtp: History::default(),
            rtcp: History::default(),
            former: History::default(),
        }
    }

    pub(super) fn update(&mut self, keying: &Keying) {
        if keying.remote != self.keys.master {
            let old = std::mem::replace(self, Self::new(keying));
            self.former = if old.rtp.is_empty() { old.former } else { old.rtp };
        }
        (self.tag_bytes, self.mki_bytes) = (keying.tag_bytes, keying.remote_mki_bytes);
    }

    /// Leaves the RTP packet in `plain`.
    pub fn open_rtp(&mut self, datagram: &[u8], plain: &mut Vec<u8>) -> Result<(), Unusable> {
        let (packet, tag) = self.split(datagram, self.tag_bytes).ok_or(Unusable::Malformed)?;
        let (Header { ssrc, sequence, .. }, body) = Header::split(packet).ok_or(Unusable::Malformed)?;
        let index = self
            .likely_rollovers(ssrc, sequence)
            .find(|&rollovers| self.keys.rtp.verifies(packet, rollovers, tag))
            .map(|rollovers| packet_index(rollovers, sequence));
        let index = index.filter(|&index| self.rtp.admit(ssrc, index)).ok_or(Unusable::Ignored)?;
        packet.clone_into(plain);
        self.keys.rtp.crypt(ssrc, index, &mut plain[packet.len() - body.len()..]);
        Ok(())
    }

    /// Leaves the compound RTCP packet in `plain`.
    pub fn open_rtcp(&mut self, datagram: &[u8], plain: &mut Vec<u8>) -> Result<(), Unusable> {
        let (signed, tag) = self.split(datagram, FULL_TAG).ok_or(Unusable::Malformed)?;
        let (packet, &suffix) = signed.split_last_chunk().ok_or(Unusable::Malformed)?;
        let &[_, _, _, _, ssrc @ ..] = packet.first_chunk::<RTCP_CLEAR>().ok_or(Unusable::Malformed)?;
        let (ssrc, suffix) = (u32::from_be_bytes(ssrc), u32::from_be_bytes(suffix));
        let index = u64::from(suffix & !ENCRYPTED);
        if !(self.keys.rtcp.verifies(packet, suffix, tag) && self.rtcp.admit(ssrc, index)) {
            return Err(Unusable::Ignored);
        }
        packet.clone_into(plain);
        if suffix & ENCRYPTED != 0 {
            self.keys.rtcp.crypt(ssrc, index, &mut plain[RTCP_CLEAR..]);
        }
        Ok(())
    }

    /// What is signed, and the tag.
    fn split<'a>(&self, datagram: &'a [u8], tag_bytes: usize) -> Option<(&'a [u8], &'a [u8])> {
        let (signed, trailer) = datagram.split_at(datagram.len().checked_sub(self.mki_bytes + tag_bytes)?);
        Some((signed, &trailer[self.mki_bytes..]))
    }

    /// A stream starts at 0, or at 1 if its packets before a wrap were lost. Under a new key, some
    /// peers start over and others count on, and only the tag tells which.
    fn likely_rollovers(&self, ssrc: u32, sequence: u16) -> impl Iterator<Item = u32> {
        let follow =
            |history: &History| history.highest(ssrc).map(|index| nearest_rollovers(index, sequence));
        let guesses = match follow(&self.rtp) {
            Some(rollovers) => [Some(rollovers), None, None],
            None => [Some(0), Some(1), follow(&self.former)],
        };
        guesses.into_iter().flatten()
    }
}

/// The counter that puts this sequence number closest to the highest index (RFC 3711 §3.3.1).
fn nearest_rollovers(highest: u64, sequence: u16) -> u32 {
    let step = sequence.wrapping_sub(highest as u16) as i16;
    (highest.saturating_add_signed(step.into()) >> 16) as u32
}
