//! An event is its code, its channel, the count of its arguments, and those.

use crate::dtmf::{Key, Method};
use crate::g711::Law;
use crate::hearing::Signal;
use crate::playout::Effect;
use crate::rtcp::{Quality, RemoteQuality};
use crate::{Frame, FRAME};

/// With a controller this many words behind, audio is dropped, and at twice that all that a caller
/// can cause. The other events each answer a command, so they need no limit.
const MAX_BACKLOG: usize = 1 << 21;

/// What the engine holds, and what it has dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Census {
    pub channels: u32,
    /// With the tapes.
    pub clips: u32,
    pub clip_samples: u32,
    pub malformed_packets: u32,
    pub ignored_packets: u32,
}

/// Something that the controller should know.
pub enum Event<'a> {
    Key(Key, Method, Effect),
    /// The item with this id has been sent in full.
    Finished(u32),
    /// The caller started or stopped speaking.
    Speech(bool, Effect),
    /// A fax tone or a beep, and its frequency.
    Signal(Signal, f32),
    Audio(&'a Frame),
    /// Both sides of a call, a word for each pair of samples, from this many frames into it.
    Monitored {
        position: u32,
        pairs: &'a [u32],
    },
    /// What a channel hears, which goes as µ-law.
    Drained(&'a Frame),
    /// This many more samples of a round have been sent.
    Poured {
        round: u32,
        samples: u32,
    },
    /// The watch with this id has run out.
    Silent(u32),
    Quality(Quality),
    /// A tape has got its first packet.
    Rolling,
    /// The last event of a channel, after which its number is free.
    Closed(Quality),
    Census(Census),
}

/// Events waiting for the host.
#[derive(Default)]
pub struct Outbox {
    words: Vec<u32>,
    news: bool,
}

impl Outbox {
    /// Adds an event, unless the controller is too far behind for its kind.
    pub fn push(&mut self, channel: u32, event: Event) {
        self.news |= !matches!(event, Event::Quality(_));
        match event {
            Event::Audio(_) | Event::Drained(_) | Event::Monitored { .. }
                if self.words.len() > MAX_BACKLOG => {}
            Event::Key(_, _, Effect::None | Effect::Discarded)
            | Event::Speech(_, Effect::None | Effect::Discarded)
            | Event::Signal(..)
            | Event::Quality(_)
                if self.words.len() > 2 * MAX_BACKLOG => {}
            Event::Key(key, method, effect) => {
                let [effect, item] = effect_words(effect);
                self.write(0, channel, [effect, item, key.code().into(), method as u32]);
            }
            Event::Finished(id) => self.write(1, channel, [id]),
            Event::Speech(speaking, effect) => {
                let [effect, item] = effect_words(effect);
                self.write(2, channel, [effect, item, speaking.into()]);
            }
            Event::Signal(signal, hertz) => self.write(6, channel, [signal as u32, hertz.round() as u32]),
            Event::Audio(frame) => self.write(3, channel, pack(frame)),
            Event::Monitored { position, pairs } => {
                self.words.extend([10, channel, 1 + pairs.len() as u32, position]);
                self.words.extend(pairs);
            }
            Event::Drained(frame) => self.write(11, channel, pack_mu_law(frame)),
            Event::Poured { round, samples } => self.write(12, channel, [round, samples]),
            Event::Rolling => self.write(9, channel, []),
            Event::Silent(watch) => self.write(7, channel, [watch]),
            Event::Quality(quality) => self.write(8, channel, quality_words(quality)),
            Event::Closed(quality) => self.write(4, channel, quality_words(quality)),
            Event::Census(Census { channels, clips, clip_samples, malformed_packets, ignored_packets }) => {
                self.write(5, channel, [channels, clips, clip_samples, malformed_packets, ignored_packets]);
            }
        }
    }

    /// The events so far.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// Whether there is more than figures of quality.
    pub fn has_news(&self) -> bool {
        self.news
    }

    /// Forgets them, and keeps the space.
    pub fn clear(&mut self) {
        self.words.clear();
        self.news = false;
    }

    fn write<const N: usize>(&mut self, code: u32, channel: u32, arguments: [u32; N]) {
        self.words.extend([code, channel, N as u32]);
        self.words.extend(arguments);
    }
}

fn effect_words(effect: Effect) -> [u32; 2] {
    match effect {
        Effect::None => [0, 0],
        Effect::BargedIn(item) => [1, item],
        Effect::Discarded => [2, 0],
    }
}

/// Times are in microseconds. A figure that the peer has not given is all ones.
fn quality_words(quality: Quality) -> [u32; 7] {
    const UNKNOWN: u32 = u32::MAX;
    let micros = |milliseconds: f32| ((milliseconds * 1000.0).round() as u32).min(UNKNOWN - 1);
    let Quality { packets_sent, packets_received, packets_lost, jitter, remote } = quality;
    let [remote_lost, remote_jitter, round_trip] =
        remote.map_or([UNKNOWN; 3], |RemoteQuality { packets_lost, jitter, round_trip }| {
            [packets_lost, micros(jitter), round_trip.map_or(UNKNOWN, micros)]
        });
    [packets_sent, packets_received, packets_lost, micros(jitter), remote_lost, remote_jitter, round_trip]
}

fn pack_mu_law(frame: &Frame) -> [u32; FRAME / 4] {
    let mut codes = [0; FRAME];
    Law::Mu.encode(frame, &mut codes);
    std::array::from_fn(|index| u32::from_ne_bytes(std::array::from_fn(|byte| codes[4 * index + byte])))
}

/// Two samples a word, in the order that an `Int16Array` over the words shows them.
fn pack(frame: &Frame) -> [u32; FRAME / 2] {
    std::array::from_fn(|index| {
        let ([a, b], [c, d]) = (frame[2 * index].to_ne_bytes(), frame[2 * index + 1].to_ne_bytes());
        u32::from_ne_bytes([a, b, c, d])
    })
}
