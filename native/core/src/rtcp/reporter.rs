//! Keeps a call's figures, and says when to report them.

use super::packet::{Block, Cname, Report, SenderInfo};
use super::reception::Reception;
use crate::rtp::Header;
use crate::{Millis, SAMPLES_PER_MS};

/// The mean time between reports (RFC 3550 §6.2).
const INTERVAL: Millis = 5000;
/// A sender report, its block and the description.
const MAX_REPORT_BYTES: usize = 88;
/// A round trip outside this range of milliseconds comes from a peer that fills in its report wrongly.
/// Coarse clocks can put a true one a little below zero.
const PLAUSIBLE_ROUND_TRIP: std::ops::Range<f32> = -20.0..30_000.0;

/// How a call's media has fared. Times are in milliseconds.
#[derive(Clone, Copy)]
pub struct Quality {
    pub packets_sent: u32,
    pub packets_received: u32,
    pub packets_lost: u32,
    pub jitter: f32,
    pub remote: Option<RemoteQuality>,
}

/// What the peer last said about our stream.
#[derive(Clone, Copy)]
pub struct RemoteQuality {
    pub packets_lost: u32,
    pub jitter: f32,
    pub round_trip: Option<f32>,
}

/// The peer's last sender report, which our next one answers.
#[derive(Clone, Copy)]
struct Echo {
    ssrc: u32,
    time: u32,
    arrived: Millis,
}

pub struct Reporter {
    ssrc: u32,
    cname: Cname,
    random: u32,
    due: Option<Millis>,
    packets_sent: u32,
    octets_sent: u32,
    /// `packets_sent` at the last two reports, the older first.
    sent_at_reports: [u32; 2],
    reception: Reception,
    echo: Option<Echo>,
    remote: Option<RemoteQuality>,
    datagram: Vec<u8>,
}

impl Reporter {
    pub fn new(ssrc: u32, cname: Cname) -> Self {
        Self {
            ssrc,
            cname,
            random: cname[0],
            due: None,
            packets_sent: 0,
            octets_sent: 0,
            sent_at_reports: [0; 2],
            reception: Reception::default(),
            echo: None,
            remote: None,
            datagram: Vec::with_capacity(MAX_REPORT_BYTES),
        }
    }

    pub fn ssrc(&self) -> u32 {
        self.ssrc
    }

    /// Schedules the first report, after half an interval.
    pub fn start(&mut self, now: Millis) {
        if self.due.is_none() {
            self.due = Some(now + self.interval() / 2);
        }
    }

    pub fn count_sent(&mut self, payload_bytes: usize) {
        self.packets_sent = self.packets_sent.wrapping_add(1);
        self.octets_sent = self.octets_sent.wrapping_add(payload_bytes as u32);
    }

    /// `samples` is for a packet that holds audio.
    pub fn count_received(&mut self, header: Header, samples: Option<usize>, now: Millis) {
        self.reception.count(header, samples, now);
    }

    /// Takes a report from the peer.
    pub fn read(&mut self, report: &Report, now: Millis) {
        if let Some(sender) = report.sender {
            self.echo = Some(Echo { ssrc: report.ssrc, time: compact(sender.time), arrived: now });
        }
        if let Some(block) = report.block {
            self.remote = Some(RemoteQuality {
                packets_lost: block.lost.max(0) as u32,
                jitter: block.jitter as f32 / SAMPLES_PER_MS as f32,
                round_trip: round_trip(block, now).or(self.remote.and_then(|remote| remote.round_trip)),
            });
        }
    }

    pub fn is_due(&self, now: Millis) -> bool {
        self.due.is_some_and(|due| now >= due)
    }

    /// Makes a report, and schedules the next. `timestamp` is the present on our stream's clock.
    pub fn report(&mut self, timestamp: u32, now: Millis) -> &[u8] {
        self.due = Some(now + self.interval());
        let (packets, octets) = (self.packets_sent, self.octets_sent);
        let [before_last, last] = self.sent_at_reports;
        self.sent_at_reports = [last, packets];
        let sender =
            (packets != before_last).then_some(SenderInfo { time: ntp(now), timestamp, packets, octets });
        let block = self.reception.take_block().map(|block| match self.echo {
            Some(Echo { ssrc, time, arrived }) if ssrc == block.ssrc => {
                Block { last_report: time, delay: compact(ntp(now.saturating_sub(arrived))), ..block }
            }
            _ => block,
        });
        Report { ssrc: self.ssrc, sender, block }.write(self.cname, &mut self.datagram);
        &self.datagram
    }

    pub fn quality(&self) -> Quality {
        Quality {
            packets_sent: self.packets_sent,
            packets_received: self.reception.received(),
            packets_lost: self.reception.lost(),
            jitter: self.reception.jitter() / SAMPLES_PER_MS as f32,
            remote: self.remote,
        }
    }

    /// From half to one and a half times the mean, so that calls do not report in step.
    fn interval(&mut self) -> Millis {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        INTERVAL / 2 + ((Millis::from(self.random) * INTERVAL) >> 32)
    }
}

/// The host's monotonic time in NTP's format, as §6.4.1 allows a sender with no wall clock.
fn ntp(time: Millis) -> u64 {
    ((time / 1000) << 32) | (((time % 1000) << 32) / 1000)
}

/// The middle 32 bits.
fn compact(ntp: u64) -> u32 {
    (ntp >> 16) as u32
}

fn round_trip(block: Block, now: Millis) -> Option<f32> {
    let ticks = compact(ntp(now)).wrapping_sub(block.last_report).wrapping_sub(block.delay) as i32;
    let time = ticks as f32 * 1000.0 / 65_536.0;
    (block.last_report != 0 && PLAUSIBLE_ROUND_TRIP.contains(&time)).then_some(time.max(0.0))
}
