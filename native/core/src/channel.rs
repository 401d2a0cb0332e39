//! One call's media, in both directions.

use crate::dtmf::{Key, Method};
use crate::hearing::{Ear, Listening, Noticed};
use crate::inbound::{Formats, Heard, Inbound};
use crate::mixer::{Mixer, Seat};
use crate::outbound::{Origin, Outbound};
use crate::playout::{Effect, Playout};
use crate::rtp::Unusable;
use crate::transport::{Arrival, Transmit, Transport};
use crate::wire::{Agreement, Event, Outbox};
use crate::{Millis, FRAME};
use std::collections::BTreeMap;

/// By the controller's number for each. One exists for as long as it has a party.
pub type Conferences = BTreeMap<u32, Mixer>;

pub struct Channel {
    id: u32,
    pub playout: Playout,
    pub transport: Transport,
    /// `None` until offer and answer are complete.
    formats: Option<Formats>,
    sending: bool,
    inbound: Inbound,
    outbound: Outbound,
    listening: Listening,
    /// Exists only while something uses the caller's audio, since keys do not need it.
    ear: Option<Box<Ear>>,
    conference: Option<(u32, Seat)>,
}

impl Channel {
    pub fn new(id: u32, origin: Origin) -> Self {
        Self {
            id,
            playout: Playout::default(),
            transport: Transport::new(id, origin),
            formats: None,
            sending: false,
            inbound: Inbound::default(),
            outbound: Outbound::new(origin),
            listening: Listening::default(),
            ear: None,
            conference: None,
        }
    }

    pub fn connect(&mut self, agreement: &Agreement, now: Millis) {
        self.transport.connect(agreement.route, agreement.keying.as_ref(), now);
        self.formats = Some(agreement.formats);
        self.sending = agreement.sending;
    }

    pub fn listen(&mut self, listening: Listening) {
        self.listening = listening;
        if listening == Listening::default() && self.conference.is_none() {
            self.ear = None;
        } else {
            self.ear.get_or_insert_with(Box::default).listen(listening);
        }
    }

    /// Leaves any conference, and joins the given one.
    pub fn join(&mut self, conference: Option<u32>, conferences: &mut Conferences) {
        if let Some((number, seat)) = self.conference.take() {
            if conferences.get_mut(&number).is_some_and(|mixer| !mixer.leave(seat)) {
                conferences.remove(&number);
            }
        }
        self.conference = conference.map(|number| (number, conferences.entry(number).or_default().join()));
        self.listen(self.listening);
    }

    pub fn signal_key(&mut self, key: Key, now: Millis, outbox: &mut Outbox) {
        if self.inbound.signal(key, now) {
            outbox.push(self.id, Event::Key(key, Method::Signalling, self.playout.interrupt()));
        }
    }

    /// `scratch` is room to decrypt in.
    pub fn receive(
        &mut self,
        arrival: Arrival,
        scratch: &mut Vec<u8>,
        outbox: &mut Outbox,
    ) -> Result<(), Unusable> {
        let formats = self.formats.ok_or(Unusable::Ignored)?;
        let Some((packet, payload)) = self.transport.receive(arrival, &formats, scratch)? else {
            return Ok(());
        };
        self.inbound.receive(packet, payload, arrival.now, |heard| match (heard, &mut self.ear) {
            (Heard::Key(key, method), _) => {
                outbox.push(self.id, Event::Key(key, method, self.playout.interrupt()))
            }
            (Heard::KeyHeld, Some(ear)) => ear.note_key(),
            (Heard::Audio(position, samples), Some(ear)) => ear.receive(position, samples),
            (_, None) => {}
        })
    }

    /// Lets frames pass that the host was too late to send.
    pub fn skip(&mut self, frames: u32) {
        self.outbound.skip(frames);
    }

    /// Advances by 20 ms, and sends what is due.
    pub fn tick(
        &mut self,
        now: Millis,
        conferences: &mut Conferences,
        outbox: &mut Outbox,
        transmit: &mut impl Transmit,
    ) {
        self.transport.tick(self.outbound.timestamp(), now, outbox, transmit);
        let Some(formats) = self.formats else { return };
        let mut frame = [0; FRAME];
        let output = self.playout.next(&mut frame, |id| outbox.push(self.id, Event::Finished(id)));
        if let Some(ear) = &mut self.ear {
            let mut seated = self
                .conference
                .as_mut()
                .and_then(|(number, seat)| Some((conferences.get_mut(number)?, seat)));
            if let Some((mixer, seat)) = &seated {
                mixer.add_others(seat, &mut frame);
            }
            let heard = ear.tick(&frame, |noticed| {
                let event = match noticed {
                    Noticed::Speech(true) if self.listening.speech_barges_in => {
                        Event::Speech(true, self.playout.interrupt())
                    }
                    Noticed::Speech(speaking) => Event::Speech(speaking, Effect::None),
                    Noticed::Signal(signal, hertz) => Event::Signal(signal, hertz),
                    Noticed::Audio(frame) => Event::Audio(frame),
                };
                outbox.push(self.id, event);
            });
            if let Some((mixer, seat)) = &mut seated {
                mixer.speak(seat, &heard);
            }
        }
        if self.sending && self.transport.has_destination() {
            self.transport.send(self.outbound.packet(output, &frame, &formats), transmit);
        } else {
            self.outbound.skip(1);
        }
    }
}
