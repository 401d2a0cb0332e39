//! Finds keys in recordings and captures, with the code that a live call uses.

use crate::dtmf::{Detector, Key, Method, Press};
use crate::g711::Law;
use crate::inbound::{Heard, Inbound, Payload};
use crate::rtp::Packet;
use crate::SAMPLES_PER_MS;

/// Takes one stream, either as audio or as packets.
///
/// Each call gives the keys that it found, as three words each: the event code, the [`Method`],
/// and the time in milliseconds.
#[derive(Default)]
pub struct KeyFinder {
    detector: Detector,
    inbound: Inbound,
    found: Vec<u32>,
}

fn words(key: Key, method: Method, milliseconds: u32) -> [u32; 3] {
    [key.code().into(), method as u32, milliseconds]
}

fn words_of(Press { key, start }: Press) -> [u32; 3] {
    words(key, Method::Tone, (start / u64::from(SAMPLES_PER_MS)) as u32)
}

impl KeyFinder {
    /// What the last call gave.
    pub fn found(&self) -> &[u32] {
        &self.found
    }

    /// Takes linear audio.
    pub fn samples(&mut self, samples: &[i16]) -> &[u32] {
        self.found.clear();
        self.detector.push(samples, |press| self.found.extend(words_of(press)));
        &self.found
    }

    /// Takes G.711.
    pub fn codes(&mut self, law: Law, codes: &[u8]) -> &[u32] {
        self.found.clear();
        self.detector.push_g711(law, codes, |press| self.found.extend(words_of(press)));
        &self.found
    }

    /// Takes an RTP packet that arrived at `now`. One that a call would drop holds no key.
    pub fn packet(&mut self, datagram: &[u8], payload: Payload, now: u32) -> &[u32] {
        self.found.clear();
        let _dropped = Packet::parse(datagram).and_then(|packet| {
            self.inbound.receive(packet, payload, now.into(), |heard| {
                if let Heard::Key(key, method) = heard {
                    self.found.extend(words(key, method, now));
                }
            })
        });
        &self.found
    }
}
