//! Places audio packets on one unbroken timeline, whatever their headers do.

use super::Header;
use crate::{Millis, SAMPLES_PER_MS};

/// A packet further back than this is a restarted sequence, not a straggler (RFC 3550 §A.1).
const MAX_MISORDER: i16 = 100;
/// How far a timestamp may run ahead of the clock before it counts as a jump.
const MAX_LEAD: u64 = 200 * SAMPLES_PER_MS as u64;
/// At a jump, a wait up to this long is jitter rather than a pause.
const MAX_JITTER: u64 = 60 * SAMPLES_PER_MS as u64;

/// What lies between a packet and the newest one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    None,
    /// Samples that were sent and have not arrived.
    Lost(u64),
    /// Samples that were never sent.
    Silence(u64),
    /// The packet is a repeat, or belongs before the newest one.
    Behind,
}

/// Where a packet goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Of its first sample, counted from the first packet of the call.
    pub position: i64,
    pub gap: Gap,
}

#[derive(Clone, Copy)]
struct Newest {
    header: Header,
    position: i64,
    samples: u64,
    arrived: Millis,
}

/// Absorbs wrap-around, new SSRCs and timestamp jumps.
#[derive(Default)]
pub struct Timeline {
    newest: Option<Newest>,
}

impl Timeline {
    /// Places a packet that holds `samples` of audio.
    pub fn place(&mut self, header: Header, samples: usize, now: Millis) -> Placement {
        let placement = match self.newest {
            Some(newest) => newest.place(header, now),
            None => Placement { position: 0, gap: Gap::None },
        };
        if placement.gap != Gap::Behind {
            let position = placement.position;
            self.newest = Some(Newest { header, position, samples: samples as u64, arrived: now });
        }
        placement
    }

    /// Takes a packet that stands for a pause, so that its sequence number does not look lost.
    pub fn pause(&mut self, header: Header) {
        let Some(Newest { header: newest, .. }) = &mut self.newest else { return };
        if header.ssrc == newest.ssrc && header.sequence == newest.sequence.wrapping_add(1) {
            newest.sequence = header.sequence;
        }
    }
}

impl Newest {
    fn place(&self, header: Header, now: Millis) -> Placement {
        let packets = header.sequence.wrapping_sub(self.header.sequence) as i16;
        let advance = i64::from(header.timestamp.wrapping_sub(self.header.timestamp) as i32);
        let same_stream = header.ssrc == self.header.ssrc;
        if same_stream && (-MAX_MISORDER..=0).contains(&packets) && advance <= 0 {
            return Placement { position: self.position + advance, gap: Gap::Behind };
        }
        let waited = now.saturating_sub(self.arrived) * u64::from(SAMPLES_PER_MS);
        let claimed = u64::try_from(advance - self.samples as i64).ok();
        let (missing, gap) = match claimed.filter(|&gap| same_stream && gap <= waited + MAX_LEAD) {
            Some(0) => (0, Gap::None),
            Some(missing) if packets > 1 => (missing, Gap::Lost(missing)),
            Some(missing) => (missing, Gap::Silence(missing)),
            None => match waited.saturating_sub(self.samples) {
                pause if pause > MAX_JITTER => (pause, Gap::Silence(pause)),
                _ => (0, Gap::None),
            },
        };
        Placement { position: self.position + (self.samples + missing) as i64, gap }
    }
}
