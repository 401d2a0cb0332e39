//! The sum of some channels' audio, and the keys that they have pressed.

use crate::dtmf::Key;
use crate::{Frame, FRAME};
use std::collections::BTreeMap;

/// Listeners look every 20 ms, and nobody presses this many keys in that time.
const KEYS_KEPT: usize = 16;

/// Each feeder's latest frame stays in the sum until its next one, so the cost grows with the
/// parties, not their square.
pub struct Bus {
    /// The turn on which its users run, so that audio crosses it without waiting.
    pub turn: usize,
    sum: [i32; FRAME],
    /// With the channel that each came from.
    keys: [Option<(Key, u32)>; KEYS_KEPT],
    key_count: usize,
    users: usize,
}

impl Bus {
    /// Puts a feeder's next frame in place of its last.
    pub fn replace(&mut self, latest: &mut Frame, next: &Frame) {
        for ((sum, old), &new) in self.sum.iter_mut().zip(latest).zip(next) {
            *sum += i32::from(new) - i32::from(std::mem::replace(old, new));
        }
    }

    /// Adds all but the listener's own part to a frame, clipping where the sum is too loud.
    pub fn add_to(&self, frame: &mut Frame, own: &Frame) {
        for ((sample, sum), &own) in frame.iter_mut().zip(&self.sum).zip(own) {
            let mixed = i32::from(*sample) + sum - i32::from(own);
            *sample = mixed.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
    }

    pub fn press(&mut self, key: Key, channel: u32) {
        self.keys[self.key_count % KEYS_KEPT] = Some((key, channel));
        self.key_count += 1;
    }

    /// All keys so far.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// Those after the first `seen`.
    pub fn keys_since(&self, seen: usize) -> impl Iterator<Item = (Key, u32)> + '_ {
        (seen.max(self.key_count.saturating_sub(KEYS_KEPT))..self.key_count)
            .filter_map(|at| self.keys[at % KEYS_KEPT])
    }
}

/// By the controller's number for each. One exists for as long as it has a user.
#[derive(Default)]
pub struct Buses(BTreeMap<u32, Bus>);

impl Buses {
    /// A new bus takes its first user's turn.
    pub fn acquire(&mut self, number: u32, turn: usize) -> &Bus {
        let fresh = || Bus { turn, sum: [0; FRAME], keys: [None; KEYS_KEPT], key_count: 0, users: 0 };
        let bus = self.0.entry(number).or_insert_with(fresh);
        bus.users += 1;
        bus
    }

    pub fn release(&mut self, number: u32) {
        let Some(bus) = self.0.get_mut(&number) else { return };
        bus.users -= 1;
        if bus.users == 0 {
            self.0.remove(&number);
        }
    }

    pub fn get(&mut self, number: u32) -> Option<&mut Bus> {
        self.0.get_mut(&number)
    }
}
