//! Loss and jitter in the peer's stream (RFC 3550 §A.1, §A.3 and §A.8).

use super::packet::Block;
use crate::rtp::Header;
use crate::{Millis, SAMPLES_PER_MS};

/// A sequence number further ahead or behind than this is a restart, not loss or a straggler.
const MAX_DROPOUT: i16 = 3000;
const MAX_MISORDER: i16 = 100;
/// Where timestamps run on, a change in transit time beyond this is a sender that paused its clock.
const MAX_DELAY_STEP: u32 = 1000 * SAMPLES_PER_MS;
/// Where they do not, a change beyond this is a jump.
const MAX_DELAY_STEP_AT_GAP: u32 = 100 * SAMPLES_PER_MS;

/// The call's totals, over all streams that the peer has sent.
#[derive(Default)]
pub struct Reception {
    stream: Option<Stream>,
    received: u32,
    lost_in_former_streams: u32,
}

impl Reception {
    /// Counts a packet. Only one that holds `samples` of audio says anything about jitter.
    pub fn count(&mut self, header: Header, samples: Option<usize>, now: Millis) {
        self.received = self.received.saturating_add(1);
        if self.stream.as_ref().is_some_and(|stream| stream.is_replaced_by(header)) {
            self.lost_in_former_streams = self.lost();
            self.stream = None;
        }
        let stream = self.stream.get_or_insert_with(|| Stream::starting_at(header));
        stream.count(header.sequence);
        if let Some(samples) = samples {
            stream.jitter.measure(header.timestamp, samples as u32, now);
        }
    }

    pub fn received(&self) -> u32 {
        self.received
    }

    pub fn lost(&self) -> u32 {
        let lost = self.stream.as_ref().map_or(0, |stream| stream.total.lost().max(0));
        self.lost_in_former_streams.saturating_add(lost as u32)
    }

    /// In samples.
    pub fn jitter(&self) -> f32 {
        self.stream.as_ref().map_or(0.0, |stream| stream.jitter.samples)
    }

    /// Ends an interval, and describes the stream if it was heard in it.
    pub fn take_block(&mut self) -> Option<Block> {
        let stream =
            self.stream.as_mut().filter(|stream| stream.total.received != stream.reported.received)?;
        let before = std::mem::replace(&mut stream.reported, stream.total);
        let expected = i64::from(stream.total.expected.wrapping_sub(before.expected));
        let lost = i64::from(stream.total.lost()) - i64::from(before.lost());
        Some(Block {
            ssrc: stream.ssrc,
            fraction_lost: (256 * lost / expected.max(1)).clamp(0, 255) as u8,
            lost: stream.total.lost(),
            highest_sequence: stream.highest_sequence(),
            jitter: stream.jitter.samples as u32,
            last_report: 0,
            delay: 0,
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    expected: u32,
    received: u32,
}

impl Tally {
    /// Duplicates can make this negative.
    fn lost(self) -> i32 {
        self.expected.wrapping_sub(self.received) as i32
    }
}

#[derive(Default)]
struct Stream {
    ssrc: u32,
    first_sequence: u16,
    total: Tally,
    reported: Tally,
    /// After a packet that was far out of sequence, the number that would confirm a restart.
    restart: Option<u16>,
    jitter: Jitter,
}

impl Stream {
    fn starting_at(Header { ssrc, sequence, .. }: Header) -> Self {
        Self { ssrc, first_sequence: sequence, ..Self::default() }
    }

    fn is_replaced_by(&self, header: Header) -> bool {
        header.ssrc != self.ssrc || Some(header.sequence) == self.restart
    }

    /// With the count of wraps in the upper half.
    fn highest_sequence(&self) -> u32 {
        self.total.expected.wrapping_add(self.first_sequence.into()).wrapping_sub(1)
    }

    fn count(&mut self, sequence: u16) {
        let step = sequence.wrapping_sub(self.highest_sequence() as u16) as i16;
        let in_sequence = (-MAX_MISORDER..MAX_DROPOUT).contains(&step);
        self.restart = (!in_sequence).then_some(sequence.wrapping_add(1));
        if in_sequence {
            self.total.expected = self.total.expected.wrapping_add(step.max(0) as u32);
            self.total.received = self.total.received.wrapping_add(1);
        }
    }
}

#[derive(Default)]
struct Jitter {
    samples: f32,
    /// The last packet's transit time, and the timestamp at its end.
    last: Option<(u32, u32)>,
}

impl Jitter {
    fn measure(&mut self, timestamp: u32, samples: u32, now: Millis) {
        let transit = (now as u32).wrapping_mul(SAMPLES_PER_MS).wrapping_sub(timestamp);
        let Some((before, end)) = self.last.replace((transit, timestamp.wrapping_add(samples))) else {
            return;
        };
        let step = (transit.wrapping_sub(before) as i32).unsigned_abs();
        if step <= if timestamp == end { MAX_DELAY_STEP } else { MAX_DELAY_STEP_AT_GAP } {
            self.samples += (step as f32 - self.samples) / 16.0;
        }
    }
}
