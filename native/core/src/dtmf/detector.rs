//! Hears keys in audio.

use super::bank::{Spectrum, BLOCK};
use super::blocks::Blocks;
use super::history::History;
use super::pair::{LONG, MIN_POWER, MIXED, SHORT};
use super::Key;
use crate::g711::Law;
use crate::simd::Path;
use crate::{Frame, FRAME};

/// Blocks in a row in which a key must be the strongest pair before it is looked at closely.
const MIN_RUN: usize = 3;
/// A 40 ms gap empties at least this many blocks, and a 10 ms dropout never does.
const BLOCKS_TO_RELEASE: u8 = 3;
/// A key stays down while both tones keep this share of their power.
const HOLD_POWER: f32 = 0.12;
/// The share of a block's energy that makes its strongest pair worth following.
const MIN_SHARE: f32 = 0.4;
/// And the least power of its weaker tone, over the stronger.
const MIN_BALANCE: f32 = 0.04;

/// A key going down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Press {
    pub key: Key,
    /// Where its tones began, to within a block, in samples given to the detector.
    pub start: u64,
}

struct Held {
    key: Key,
    floors: [f32; 2],
    missing: u8,
}

/// A streaming detector. It reports a press once, 30 ms after key down, or 60 ms amid speech.
pub struct Detector {
    /// Kept, because clearing it for each frame costs WASM as much as decoding into it.
    decoded: Frame,
    blocks: Blocks,
    tracker: Tracker,
}

impl Default for Detector {
    fn default() -> Self {
        Self::on(Path::best())
    }
}

impl Detector {
    /// A detector on a chosen path, for comparing paths.
    pub fn on(path: Path) -> Self {
        let tracker = Tracker { path, history: History::default(), candidate: None, run: 0, held: None };
        Self { decoded: [0; FRAME], blocks: Blocks::default(), tracker }
    }

    /// Takes any amount of audio, and calls `on_press` for each key that goes down in it.
    pub fn push(&mut self, samples: &[i16], mut on_press: impl FnMut(Press)) {
        self.blocks.cut(samples, |block| self.tracker.step(block, &mut on_press));
    }

    /// The same for G.711, which it decodes a frame at a time.
    pub fn push_g711(&mut self, law: Law, codes: &[u8], mut on_press: impl FnMut(Press)) {
        for codes in codes.chunks(FRAME) {
            let samples = &mut self.decoded[..codes.len()];
            self.tracker.path.decode(law, codes, samples);
            self.blocks.cut(samples, |block| self.tracker.step(block, &mut on_press));
        }
    }

    /// Notes that audio was lost here. A key that is down stays down.
    pub fn splice(&mut self) {
        self.blocks.discard();
        self.tracker.candidate = None;
        self.tracker.history.cut();
    }

    /// Notes a pause that ends any press.
    pub fn release(&mut self) {
        self.splice();
        self.tracker.held = None;
    }

    /// The key that is down now.
    pub fn held(&self) -> Option<Key> {
        self.tracker.held()
    }
}

/// Follows the strongest pair of tones from block to block.
struct Tracker {
    path: Path,
    history: History,
    candidate: Option<Key>,
    /// Blocks in a row in which the candidate has been the strongest pair.
    run: usize,
    held: Option<Held>,
}

impl Tracker {
    fn held(&self) -> Option<Key> {
        self.held.as_ref().map(|held| held.key)
    }

    #[inline(always)]
    fn step(&mut self, samples: &[i16; BLOCK], on_press: &mut impl FnMut(Press)) {
        let block = self.history.advance();
        self.path.measure(samples, block);
        if self.held.as_mut().is_some_and(|held| held.ends_with(block)) {
            self.held = None;
        }
        let [low, high] = block.strongest;
        // One branch, where `&&` would make three that speech keeps mispredicting.
        let lopsided = (high < low * MIN_BALANCE) | (low < high * MIN_BALANCE);
        if (low < MIN_POWER) | (high < MIN_POWER) | lopsided | (low + high < MIN_SHARE * block.energy) {
            self.candidate = None;
        } else if let Some(press) = self.follow_strongest() {
            on_press(press);
        }
    }

    fn follow_strongest(&mut self) -> Option<Press> {
        let [block] = self.history.latest()?;
        let place = |group: usize| {
            let powers = &block.power[4 * group..][..4];
            (0..4)
                .map(|index| u32::from(powers[index] == block.strongest[group]) << index)
                .sum::<u32>()
                .ilog2() as usize
        };
        let is_strongest = |key: &Key| key.bins().map(|bin| block.power[bin]) == block.strongest;
        let key = self.candidate.filter(is_strongest).unwrap_or_else(|| Key::at(place(0), place(1)));
        self.run = if self.candidate == Some(key) { self.run + 1 } else { 1 };
        self.candidate = Some(key);
        if self.run < MIN_RUN || self.held() == Some(key) {
            return None;
        }
        let history = &self.history;
        let blocks = SHORT
            .judge(key, history)
            .or_else(|| LONG.judge(key, history))
            .or_else(|| MIXED.judge(key, history))?;
        self.held =
            Some(Held { key, floors: key.bins().map(|bin| block.power[bin] * HOLD_POWER), missing: 0 });
        Some(Press { key, start: (history.len() - blocks as u64) * BLOCK as u64 })
    }
}

impl Held {
    #[inline(always)]
    fn ends_with(&mut self, block: &Spectrum) -> bool {
        let [row, column] = self.key.bins();
        let present = (block.power[row] >= self.floors[0]) & (block.power[column] >= self.floors[1]);
        self.missing = if present { 0 } else { self.missing + 1 };
        self.missing == BLOCKS_TO_RELEASE
    }
}
