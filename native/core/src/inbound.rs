//! Turns a caller's packets into keys and placed audio.

use crate::dtmf::{Detector, Key, Keypad, Method, Press};
use crate::g711::Law;
use crate::rtp::telephone_event::{EventReceiver, TelephoneEvent};
use crate::rtp::timeline::{Gap, Timeline};
use crate::rtp::{Packet, Unusable};
use crate::{Millis, FRAME, SAMPLES_PER_MS};

/// The longest audio packet: 200 ms (RFC 3551 §4.2).
pub const MAX_SAMPLES: usize = 1600;
/// Missing audio up to this long does not end a press.
const MAX_LOSS_IN_PRESS: u64 = 40 * SAMPLES_PER_MS as u64;
const MAX_PAUSE_IN_PRESS: u64 = 20 * SAMPLES_PER_MS as u64;

/// What offer and answer agreed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formats {
    pub law: Law,
    pub audio: u8,
    /// The peer's payload type for telephone events, which we send with.
    pub event: Option<u8>,
    /// Ours, where it differs. Peers send with either.
    pub other_event: Option<u8>,
}

/// What one packet brought.
#[derive(Debug, PartialEq, Eq)]
pub enum Heard<'a> {
    Key(Key, Method),
    /// A key is down in this packet, whether or not it is new.
    KeyHeld,
    /// Samples, and their position on the call's timeline.
    Audio(i64, &'a [i16]),
}

/// Keys are found as packets arrive, ahead of the jitter buffer, so barge-in never waits for it.
#[derive(Default)]
pub struct Inbound {
    timeline: Timeline,
    detector: Detector,
    events: EventReceiver,
    keypad: Keypad,
}

/// What a payload type stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    Audio(Law),
    Event,
    /// Says that the caller is silent (RFC 3389).
    ComfortNoise,
}

impl Payload {
    /// As hosts name it: 0 for µ-law, 1 for A-law and 2 for events.
    pub fn from_code(code: u32) -> Self {
        match code {
            0 => Self::Audio(Law::Mu),
            1 => Self::Audio(Law::A),
            _ => Self::Event,
        }
    }
}

impl Formats {
    /// Peers switch between the two laws without asking, and send comfort noise unasked, so these
    /// static types always count.
    pub fn payload(&self, payload_type: u8) -> Option<Payload> {
        match payload_type {
            _ if payload_type == self.audio => Some(Payload::Audio(self.law)),
            _ if [self.event, self.other_event].contains(&Some(payload_type)) => Some(Payload::Event),
            0 => Some(Payload::Audio(Law::Mu)),
            8 => Some(Payload::Audio(Law::A)),
            13 => Some(Payload::ComfortNoise),
            _ => None,
        }
    }
}

impl Inbound {
    /// Takes one packet, and reports what it brought.
    pub fn receive(
        &mut self,
        packet: Packet,
        payload: Payload,
        now: Millis,
        report: impl FnMut(Heard),
    ) -> Result<(), Unusable> {
        match payload {
            Payload::Audio(law) => self.receive_audio(packet, law, now, report),
            Payload::Event => self.receive_event(packet, now, report),
            Payload::ComfortNoise => {
                self.timeline.pause(packet.header);
                Ok(())
            }
        }
    }

    /// Whether a key that came by signalling is a new press.
    pub fn signal(&mut self, key: Key, now: Millis) -> bool {
        self.keypad.press(key, Method::Signalling, now)
    }

    fn receive_event(
        &mut self,
        packet: Packet,
        now: Millis,
        mut report: impl FnMut(Heard),
    ) -> Result<(), Unusable> {
        let bytes = packet.payload.first_chunk().ok_or(Unusable::Malformed)?;
        let event = TelephoneEvent::parse(bytes).ok_or(Unusable::Ignored)?;
        if self.events.begins_press(packet.header, event, now)
            && self.keypad.press(event.key, Method::Event, now)
        {
            report(Heard::Key(event.key, Method::Event));
        }
        self.keypad.hold(event.key, now);
        report(Heard::KeyHeld);
        Ok(())
    }

    fn receive_audio(
        &mut self,
        packet: Packet,
        law: Law,
        now: Millis,
        mut report: impl FnMut(Heard),
    ) -> Result<(), Unusable> {
        if packet.payload.is_empty() {
            return Err(Unusable::Ignored);
        }
        // Clearing room for the longest packet would cost more than decoding a usual one.
        let (mut usual, mut longest);
        let buffer: &mut [i16] = if packet.payload.len() <= FRAME {
            usual = [0; FRAME];
            &mut usual
        } else {
            longest = [0; MAX_SAMPLES];
            &mut longest
        };
        let samples = buffer.get_mut(..packet.payload.len()).ok_or(Unusable::Malformed)?;
        law.decode(packet.payload, samples);
        let placement = self.timeline.place(packet.header, samples.len(), now);
        report(Heard::Audio(placement.position, samples));
        match placement.gap {
            Gap::Behind => return Ok(()),
            Gap::None => {}
            Gap::Lost(..=MAX_LOSS_IN_PRESS) | Gap::Silence(..=MAX_PAUSE_IN_PRESS) => self.detector.splice(),
            Gap::Lost(_) | Gap::Silence(_) => self.detector.release(),
        }
        self.detector.push(samples, |Press { key, .. }| {
            if self.keypad.press(key, Method::Tone, now) {
                report(Heard::Key(key, Method::Tone));
            }
        });
        if let Some(key) = self.detector.held() {
            self.keypad.hold(key, now);
            report(Heard::KeyHeld);
        }
        Ok(())
    }
}
