//! Keys as named events (RFC 4733 §2).

use super::Header;
use crate::dtmf::Key;
use crate::{Millis, FRAME};

/// The level that outgoing events declare, in -dBm0.
const VOLUME: u8 = 10;
/// A finished press that starts over after this long is a replayed capture, as SIPp sends.
const REPLAY_WITH_MARKER: Millis = 50;
const REPLAY_WITHOUT_MARKER: Millis = 300;

/// The payload of one event packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TelephoneEvent {
    pub key: Key,
    pub end: bool,
    /// Samples since key down.
    pub duration: u16,
}

impl TelephoneEvent {
    /// `None` for an event that is no key, such as a hook flash.
    pub fn parse(&[code, flags, high, low]: &[u8; 4]) -> Option<Self> {
        let duration = u16::from_be_bytes([high, low]);
        Some(Self { key: Key::from_code(code)?, end: flags & 0x80 != 0, duration })
    }

    /// The payload as it goes on the wire.
    pub fn to_bytes(self) -> [u8; 4] {
        let [high, low] = self.duration.to_be_bytes();
        [self.key.code(), u8::from(self.end) << 7 | VOLUME, high, low]
    }
}

#[derive(Clone, Copy)]
struct Press {
    key: Key,
    ssrc: u32,
    first_timestamp: u32,
    last_timestamp: u32,
    duration: u16,
    ended: bool,
    last_seen: Millis,
}

impl Press {
    fn includes(&self, header: Header, event: TelephoneEvent, now: Millis) -> bool {
        if event.key != self.key || header.ssrc != self.ssrc {
            return false;
        }
        let starts_over = self.ended && !event.end;
        let span = self.last_timestamp.wrapping_sub(self.first_timestamp);
        if header.timestamp.wrapping_sub(self.first_timestamp) <= span {
            let replay = if header.marker { REPLAY_WITH_MARKER } else { REPLAY_WITHOUT_MARKER };
            return !starts_over || now.saturating_sub(self.last_seen) < replay;
        }
        // Some senders advance the timestamp within a press. A real second press starts later
        // than this, because a gap follows the first.
        let drift = header.timestamp.wrapping_sub(self.last_timestamp) as usize;
        !header.marker && !starts_over && drift < usize::from(self.duration).max(FRAME) + FRAME
    }

    fn extend(&mut self, header: Header, event: TelephoneEvent, now: Millis) {
        if (header.timestamp.wrapping_sub(self.last_timestamp) as i32) > 0 {
            self.last_timestamp = header.timestamp;
        }
        self.duration = self.duration.max(event.duration);
        self.ended |= event.end;
        self.last_seen = now;
    }
}

/// Tells the first packet of each press from all the others.
#[derive(Default)]
pub struct EventReceiver {
    /// Newest first. The older one catches packets that the network delayed past the next press.
    presses: [Option<Press>; 2],
}

impl EventReceiver {
    /// Whether this packet is the first to arrive of its press.
    pub fn begins_press(&mut self, header: Header, event: TelephoneEvent, now: Millis) -> bool {
        let mut known = self.presses.iter_mut().flatten();
        if let Some(press) = known.find(|press| press.includes(header, event, now)) {
            press.extend(header, event, now);
            return false;
        }
        let press = Press {
            key: event.key,
            ssrc: header.ssrc,
            first_timestamp: header.timestamp,
            last_timestamp: header.timestamp,
            duration: event.duration,
            ended: event.end,
            last_seen: now,
        };
        self.presses = [Some(press), self.presses[0].map(|old| Press { ended: true, ..old })];
        true
    }
}
