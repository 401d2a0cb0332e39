//! Hears keys in audio.

use super::bank::{self, Spectrum, BLOCK};
use super::pair::{self, MIN_POWER};
use super::Key;

/// A 40 ms tone fills at least this many blocks, and a 20 ms tone never does.
const BLOCKS_TO_PRESS: usize = 3;
/// A 40 ms gap empties at least this many blocks, and a 10 ms dropout never does.
const BLOCKS_TO_RELEASE: u8 = 3;
/// A key stays down while both tones keep this share of their power.
const HOLD_POWER: f32 = 0.12;
/// The share of a block's energy that makes its strongest pair worth following.
const MIN_SHARE: f32 = 0.4;

struct Held {
    key: Key,
    floors: [f32; 2],
    missing: u8,
}

/// A streaming detector that reports each press once, about 30 ms after key down.
pub struct Detector {
    partial: [i16; BLOCK],
    filled: usize,
    candidate: Option<Key>,
    /// The candidate's latest blocks, oldest first.
    run: [Spectrum; BLOCKS_TO_PRESS],
    run_length: usize,
    held: Option<Held>,
}

impl Default for Detector {
    fn default() -> Self {
        let run = Default::default();
        Self { partial: [0; BLOCK], filled: 0, candidate: None, run, run_length: 0, held: None }
    }
}

impl Detector {
    /// Takes any amount of audio, and calls `on_press` for each key that goes down in it.
    pub fn push(&mut self, mut samples: &[i16], mut on_press: impl FnMut(Key)) {
        while !samples.is_empty() {
            let (head, rest) = samples.split_at(samples.len().min(BLOCK - self.filled));
            self.partial[self.filled..][..head.len()].copy_from_slice(head);
            self.filled = (self.filled + head.len()) % BLOCK;
            samples = rest;
            if self.filled == 0 {
                if let Some(key) = self.step(&bank::measure(&self.partial)) {
                    on_press(key);
                }
            }
        }
    }

    /// Notes that audio was lost here. A key that is down stays down.
    pub fn splice(&mut self) {
        self.filled = 0;
        self.candidate = None;
    }

    /// Notes a pause that ends any press.
    pub fn release(&mut self) {
        self.splice();
        self.held = None;
    }

    /// The key that is down now.
    pub fn held(&self) -> Option<Key> {
        self.held.as_ref().map(|held| held.key)
    }

    fn step(&mut self, block: &Spectrum) -> Option<Key> {
        self.follow_held(block);
        let candidate = strongest_pair(block).filter(|&key| Some(key) != self.held());
        if candidate != self.candidate {
            self.candidate = candidate;
            self.run_length = 0;
        }
        let key = candidate?;
        self.run.rotate_left(1);
        self.run[BLOCKS_TO_PRESS - 1] = *block;
        self.run_length += 1;
        if self.run_length < BLOCKS_TO_PRESS || !pair::is_key(key, &self.run) {
            return None;
        }
        let floors = key.bins().map(|bin| block.power(bin) * HOLD_POWER);
        self.held = Some(Held { key, floors, missing: 0 });
        Some(key)
    }

    fn follow_held(&mut self, block: &Spectrum) {
        let Some(held) = &mut self.held else { return };
        let [low, high] = held.key.bins().map(|bin| block.power(bin));
        let present = low >= held.floors[0] && high >= held.floors[1];
        held.missing = if present { 0 } else { held.missing + 1 };
        if held.missing == BLOCKS_TO_RELEASE {
            self.held = None;
        }
    }
}

fn strongest_pair(block: &Spectrum) -> Option<Key> {
    let strongest = |first: usize| {
        let powers = (0..4).map(|index| (index, block.power(first + index)));
        powers.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    };
    let ((row, low), (column, high)) = (strongest(0), strongest(4));
    (low.min(high) >= MIN_POWER && low + high >= MIN_SHARE * block.energy).then(|| Key::at(row, column))
}
