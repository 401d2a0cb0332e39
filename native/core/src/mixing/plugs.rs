//! One channel's connections to buses.

use super::Buses;
use crate::dtmf::Key;
use crate::playout::{Item, Output, Playout, Sound};
use crate::{Frame, FRAME};

/// A relayed key is a new press of this many samples, and a pause. It starts at key down.
const PRESS: u16 = 800;
const PAUSE: usize = 480;
/// Keys and pauses that may wait to be relayed.
const MAX_WAITING: usize = 128;
const SILENCE: Frame = [0; FRAME];

/// A bus that a channel speaks into. Key tones never go with the audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feed {
    pub bus: u32,
    /// Whether its listeners get our keys, each in its own way.
    pub relays_keys: bool,
}

/// What the controller wants a channel plugged into.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    /// The channel has no caller. It feeds what it plays, and its tap gives what it hears.
    pub player: bool,
    pub hears: Option<u32>,
    /// Off where the controller sends the keys by signalling.
    pub takes_keys: bool,
    pub feeds: Vec<Feed>,
}

#[derive(Default)]
pub struct Plugs {
    patch: Patch,
    /// Our part of each bus that we feed.
    fed: Vec<Frame>,
    keys_seen: usize,
    relayed: Playout,
}

impl Plugs {
    /// Gives the turn on which the channel should run from now on.
    pub fn repatch(&mut self, patch: Patch, buses: &mut Buses, turn: usize) -> usize {
        let turns: Vec<usize> = patch.buses().map(|bus| buses.acquire(bus, turn).turn).collect();
        self.speak(buses, |_| &SILENCE);
        self.patch.buses().for_each(|bus| buses.release(bus));
        if patch.hears != self.patch.hears {
            self.keys_seen = patch.hears.and_then(|bus| buses.get(bus)).map_or(0, |bus| bus.key_count());
        }
        self.fed = vec![SILENCE; patch.feeds.len()];
        self.patch = patch;
        turns.first().copied().unwrap_or(turn)
    }

    pub fn is_player(&self) -> bool {
        self.patch.player
    }

    pub fn feeds(&self) -> &[Feed] {
        &self.patch.feeds
    }

    /// Puts the channel's next frame on each bus that it feeds.
    pub fn speak<'a>(&mut self, buses: &mut Buses, frame_for: impl Fn(Feed) -> &'a Frame) {
        for (&feed, latest) in self.patch.feeds.iter().zip(&mut self.fed) {
            if let Some(bus) = buses.get(feed.bus) {
                bus.replace(latest, frame_for(feed));
            }
        }
    }

    pub fn press(&self, key: Key, channel: u32, buses: &mut Buses) {
        for feed in self.patch.feeds.iter().filter(|feed| feed.relays_keys) {
            if let Some(bus) = buses.get(feed.bus) {
                bus.press(key, channel);
            }
        }
    }

    /// Adds what the channel hears to a frame.
    pub fn listen(&self, buses: &mut Buses, frame: &mut Frame) {
        let Some(number) = self.patch.hears else { return };
        let own =
            self.patch.feeds.iter().position(|feed| feed.bus == number).map_or(&SILENCE, |at| &self.fed[at]);
        if let Some(bus) = buses.get(number) {
            bus.add_to(frame, own);
        }
    }

    /// While another party's key is being passed on, it takes the frame's place.
    pub fn relay(
        &mut self,
        channel: u32,
        as_events: bool,
        buses: &mut Buses,
        frame: &mut Frame,
    ) -> Option<Output> {
        if let Some(bus) = self.patch.hears.filter(|_| self.patch.takes_keys).and_then(|bus| buses.get(bus)) {
            for (key, _) in bus.keys_since(self.keys_seen).filter(|&(_, from)| from != channel) {
                let press = if as_events { Sound::Event(key, PRESS) } else { Sound::key(key, PRESS.into()) };
                if self.relayed.waiting() < MAX_WAITING {
                    for sound in [press, Sound::Silence(PAUSE)] {
                        self.relayed.push(Item { id: 0, sound, barge_in: false });
                    }
                }
            }
            self.keys_seen = bus.key_count();
        }
        (self.relayed.waiting() > 0).then(|| self.relayed.next(frame, |_| {}))
    }
}

impl Patch {
    fn buses(&self) -> impl Iterator<Item = u32> + '_ {
        self.hears.into_iter().chain(self.feeds.iter().map(|feed| feed.bus))
    }
}
