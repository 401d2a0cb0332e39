//! One call's media, in both directions.

use crate::dtmf::{Key, Method};
use crate::hearing::{Ear, Listening, Noticed};
use crate::inbound::{Formats, Heard, Inbound};
use crate::mixing::{Buses, Patch, Plugs};
use crate::monitor::Monitor;
use crate::outbound::{Origin, Outbound};
use crate::playout::{Effect, Playout};
use crate::rtp::Unusable;
use crate::streaming::{Drain, Spout};
use crate::tape::{Tape, Track};
use crate::transport::{Arrival, Transmit, Transport};
use crate::wire::{Agreement, Event, Outbox};
use crate::{Frame, Millis, FRAME};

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
    plugs: Plugs,
    tapes: Vec<(Tape, Track)>,
    /// Exists only for a call that is recorded.
    monitor: Option<Box<Monitor>>,
    /// These exist only for a call that is streamed.
    drain: Option<Box<Drain>>,
    spout: Option<Box<Spout>>,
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
            plugs: Plugs::default(),
            tapes: Vec::new(),
            monitor: None,
            drain: None,
            spout: None,
        }
    }

    pub fn connect(&mut self, agreement: &Agreement, now: Millis) {
        self.transport.connect(agreement.route, agreement.keying.as_ref(), now);
        self.formats = Some(agreement.formats);
        self.sending = agreement.sending;
        self.listen(self.listening);
    }

    pub fn listen(&mut self, listening: Listening) {
        self.listening = listening;
        let feeds = self.plugs.feeds();
        let unused = listening == Listening::default() && feeds.is_empty() && self.monitor.is_none();
        if self.plugs.is_player() || unused {
            self.ear = None;
        } else {
            let clamps_tones = !self.has_events() && feeds.iter().any(|feed| !feed.relays_keys);
            self.ear.get_or_insert_with(Box::default).listen(listening, clamps_tones);
        }
    }

    /// With no track, it stops writing to this tape. Hearing needs some use of the caller's audio to be on.
    pub fn record(&mut self, tape: Tape, track: Option<Track>) {
        self.tapes.retain(|(other, _)| !other.is(&tape) && !other.is_sealed());
        self.tapes.extend(track.map(|track| (tape, track)));
    }

    /// Reports both sides of the call from now on, as silence while it is `hushed`.
    pub fn monitor(&mut self, hushed: bool) {
        self.monitor.get_or_insert_with(|| Box::new(Monitor::new(self.id))).hush(hushed);
        self.listen(self.listening);
    }

    /// Starts or stops reporting what it hears as µ-law.
    pub fn drain(&mut self, on: bool) {
        self.drain = on.then(|| self.drain.take().unwrap_or_default());
    }

    /// Queues µ-law to be played. A new round drops what is left of the last.
    pub fn pour(&mut self, round: u32, codes: &[u8], now: Millis) {
        self.spout.take_if(|spout| spout.round != round);
        if !codes.is_empty() {
            self.spout.get_or_insert_with(|| Box::new(Spout::new(round))).pour(codes, now);
        }
    }

    /// Gives its last events.
    pub fn close(&mut self, outbox: &mut Outbox) {
        if let Some(monitor) = &mut self.monitor {
            monitor.flush(outbox);
        }
        outbox.push(self.id, Event::Closed(self.transport.quality()));
    }

    /// Gives the turn on which it should run from now on.
    pub fn repatch(&mut self, patch: Patch, buses: &mut Buses, turn: usize) -> usize {
        let turn = self.plugs.repatch(patch, buses, turn);
        self.listen(self.listening);
        turn
    }

    pub fn signal_key(&mut self, key: Key, now: Millis, buses: &mut Buses, outbox: &mut Outbox) {
        if self.inbound.signal(key, now) {
            self.plugs.press(key, self.id, buses);
            outbox.push(self.id, Event::Key(key, Method::Signalling, self.playout.interrupt()));
        }
    }

    /// `scratch` is room to decrypt in.
    pub fn receive(
        &mut self,
        arrival: Arrival,
        scratch: &mut Vec<u8>,
        buses: &mut Buses,
        outbox: &mut Outbox,
    ) -> Result<(), Unusable> {
        let formats = self.formats.ok_or(Unusable::Ignored)?;
        let Some((packet, payload)) = self.transport.receive(arrival, &formats, scratch)? else {
            return Ok(());
        };
        self.inbound.receive(packet, payload, arrival.now, |heard| match (heard, &mut self.ear) {
            (Heard::Key(key, method), _) => {
                self.plugs.press(key, self.id, buses);
                outbox.push(self.id, Event::Key(key, method, self.playout.interrupt()))
            }
            (Heard::KeyHeld, Some(ear)) => ear.note_key(),
            (Heard::KeyHeld, None) => {}
            (Heard::Audio(position, samples), ear) => {
                ear.iter_mut().for_each(|ear| ear.receive(position, samples));
                self.drain.iter_mut().for_each(|drain| drain.insert(position, samples));
                for tape in open_tapes(&self.tapes, Track::Packets) {
                    if tape.insert(position, samples) {
                        outbox.push(self.id, Event::Rolling);
                    }
                }
            }
        })
    }

    /// Lets frames pass that the host was too late to send.
    pub fn skip(&mut self, frames: u32, outbox: &mut Outbox) {
        self.outbound.skip(frames);
        if let (Some(monitor), Some(_)) = (&mut self.monitor, self.formats) {
            monitor.skip(frames, outbox);
        }
    }

    /// The first half of a turn: takes the next 20 ms from the caller, and feeds it to its buses.
    pub fn hear(&mut self, now: Millis, buses: &mut Buses, outbox: &mut Outbox) {
        if self.plugs.is_player() {
            let mut frame = [0; FRAME];
            self.playout.next(&mut frame, |id| outbox.push(self.id, Event::Finished(id)));
            self.add_poured(&mut frame, now, outbox);
            self.plugs.speak(buses, |_| &frame);
        } else if let Some(drain) = &mut self.drain {
            drain.tick(|frame| outbox.push(self.id, Event::Drained(frame)));
        }
        let Some(ear) = &mut self.ear else { return };
        let voice = ear.tick(|noticed| {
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
        open_tapes(&self.tapes, Track::Hearing).for_each(|tape| tape.append(&voice.prompt));
        if let Some(monitor) = &mut self.monitor {
            monitor.note_caller(&voice.prompt, voice.key_is_down);
        }
        self.plugs.speak(buses, |feed| {
            voice.cleared.as_ref().filter(|_| !feed.relays_keys).unwrap_or(&voice.prompt)
        });
    }

    /// The second half: sends the caller the next 20 ms, and whatever else is due.
    pub fn speak(
        &mut self,
        now: Millis,
        buses: &mut Buses,
        outbox: &mut Outbox,
        transmit: &mut impl Transmit,
    ) {
        self.transport.tick(self.outbound.timestamp(), now, outbox, transmit);
        let mut frame = [0; FRAME];
        if self.plugs.is_player() {
            self.plugs.listen(buses, &mut frame);
            open_tapes(&self.tapes, Track::Hearing).for_each(|tape| tape.append(&frame));
            if self.listening.tap {
                outbox.push(self.id, Event::Audio(&frame));
            }
            if self.drain.is_some() {
                outbox.push(self.id, Event::Drained(&frame));
            }
        }
        let Some(formats) = self.formats else { return };
        let output = self.playout.next(&mut frame, |id| outbox.push(self.id, Event::Finished(id)));
        self.add_poured(&mut frame, now, outbox);
        self.plugs.listen(buses, &mut frame);
        let relayed = self.plugs.relay(self.id, self.has_events(), buses, &mut frame);
        let sends = self.sending && self.transport.has_destination();
        if let Some(monitor) = &mut self.monitor {
            monitor.note_sent(if sends { &frame } else { &[0; FRAME] }, relayed.is_some(), outbox);
        }
        let output = relayed.unwrap_or(output);
        if let Some(ear) = &mut self.ear {
            ear.note_sent(&frame);
        }
        if !sends {
            return self.outbound.skip(1);
        }
        self.transport.send(self.outbound.packet(output, &frame, &formats), transmit);
        for _ in 0..self.playout.backlog() {
            let output = self.playout.next(&mut frame, |id| outbox.push(self.id, Event::Finished(id)));
            self.transport.send(self.outbound.packet(output, &frame, &formats), transmit);
        }
    }

    fn add_poured(&mut self, frame: &mut Frame, now: Millis, outbox: &mut Outbox) {
        let Some(spout) = &mut self.spout else { return };
        let samples = spout.add_to(frame, now) as u32;
        if samples > 0 {
            outbox.push(self.id, Event::Poured { round: spout.round, samples });
        }
    }

    fn has_events(&self) -> bool {
        self.formats.is_some_and(|formats| formats.event.is_some())
    }
}

fn open_tapes(tapes: &[(Tape, Track)], track: Track) -> impl Iterator<Item = &Tape> {
    tapes.iter().filter(move |(tape, its)| *its == track && !tape.is_sealed()).map(|(tape, _)| tape)
}
