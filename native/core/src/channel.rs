//! One call's media, in both directions.

use crate::dtmf::{Key, Method};
use crate::inbound::{Formats, Heard, Inbound};
use crate::jitter::JitterBuffer;
use crate::outbound::{Origin, Outbound};
use crate::peer::{Endpoint, Peer};
use crate::playout::Playout;
use crate::rtp::{Packet, Unusable};
use crate::speech::SpeechDetector;
use crate::wire::{Event, Outbox};
use crate::{Millis, FRAME};

/// Which uses of the caller's audio are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listening {
    pub tap: bool,
    pub speech: bool,
}

/// Exists only while something uses the caller's audio, since keys do not need it.
#[derive(Default)]
struct Ear {
    listening: Listening,
    jitter: JitterBuffer,
    speech: SpeechDetector,
}

pub struct Channel {
    id: u32,
    pub playout: Playout,
    /// `None` until offer and answer are complete.
    formats: Option<Formats>,
    sending: bool,
    peer: Peer,
    inbound: Inbound,
    outbound: Outbound,
    ear: Option<Box<Ear>>,
}

impl Channel {
    pub fn new(id: u32, origin: Origin) -> Self {
        Self {
            id,
            playout: Playout::default(),
            formats: None,
            sending: false,
            peer: Peer::default(),
            inbound: Inbound::default(),
            outbound: Outbound::new(origin),
            ear: None,
        }
    }

    pub fn connect(&mut self, remote: Endpoint, formats: Formats, sending: bool) {
        self.peer.signal(remote);
        self.formats = Some(formats);
        self.sending = sending;
    }

    pub fn listen(&mut self, listening: Listening) {
        if listening == Listening::default() {
            self.ear = None;
        } else {
            self.ear.get_or_insert_with(Box::default).listening = listening;
        }
    }

    pub fn signal_key(&mut self, key: Key, now: Millis, outbox: &mut Outbox) {
        if self.inbound.signal(key, now) {
            outbox.push(self.id, Event::Key(key, Method::Signalling, self.playout.interrupt()));
        }
    }

    pub fn receive(
        &mut self,
        from: Endpoint,
        datagram: &[u8],
        now: Millis,
        outbox: &mut Outbox,
    ) -> Result<(), Unusable> {
        let packet = Packet::parse(datagram)?;
        let payload = self.formats.and_then(|formats| formats.payload(packet.header.payload_type));
        let payload = payload.filter(|_| self.peer.admits(from)).ok_or(Unusable::Ignored)?;
        self.inbound.receive(packet, payload, now, |heard| match heard {
            Heard::Key(key, method) => {
                outbox.push(self.id, Event::Key(key, method, self.playout.interrupt()));
            }
            Heard::Audio(position, samples) => {
                if let Some(ear) = &mut self.ear {
                    ear.jitter.insert(position, samples);
                }
            }
        })
    }

    /// Lets frames pass that the host was too late to send.
    pub fn skip(&mut self, frames: u32) {
        self.outbound.skip(frames);
    }

    /// Advances by 20 ms, and gives the packet to send.
    pub fn tick(&mut self, outbox: &mut Outbox) -> Option<(Endpoint, &[u8])> {
        let formats = self.formats?;
        let mut frame = [0; FRAME];
        let output = self.playout.next(&mut frame, |id| outbox.push(self.id, Event::Finished(id)));
        if let Some(ear) = &mut self.ear {
            ear.tick(|event| outbox.push(self.id, event));
        }
        if !self.sending {
            self.outbound.skip(1);
            return None;
        }
        Some((self.peer.destination(), self.outbound.packet(output, &frame, &formats)))
    }
}

impl Ear {
    fn tick(&mut self, mut report: impl FnMut(Event)) {
        let frame = self.jitter.pull();
        if self.listening.speech {
            if let Some(speaking) = self.speech.push(&frame) {
                report(Event::Speech(speaking));
            }
        }
        if self.listening.tap {
            report(Event::Audio(&frame));
        }
    }
}
