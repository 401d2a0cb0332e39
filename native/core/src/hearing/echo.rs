//! Bounds how loud the echo of what we sent can be, for each delay that it may have.

use super::bands::{Bands, FilterBank};
use crate::dtmf::bank::larger;
use crate::Frame;

/// The most of our power that may come back: 15 dB down, with 4 dB to spare.
const MAIN_GAIN: f32 = 0.08;
/// And 10 dB less again by other paths, at any delay.
const STRAY_GAIN: f32 = MAIN_GAIN / 10.0;
/// What a room leaves of a sound's power after each frame: it fades by 60 dB in 400 ms.
const REVERBERATION: f32 = 0.5;
/// Frames by which an echo may be late: 250 ms, and the packets at either end.
const LINE_DELAYS: usize = 16;
/// With room for a jitter buffer's delay.
pub const MAX_DELAYS: usize = 32;

#[derive(Default)]
pub struct EchoModel {
    filters: FilterBank,
    latest: Bands,
    /// What we sent, smeared as a room would.
    history: [Bands; MAX_DELAYS],
    frames: usize,
}

impl EchoModel {
    /// Takes the frame that we are sending.
    pub fn push(&mut self, sent: &Frame) {
        let (bands, lingering) = (self.filters.measure(sent), *self.back(0));
        // An echo is rarely late by whole frames, so each of its frames draws on two of ours.
        let before = std::mem::replace(&mut self.latest, bands);
        self.frames = self.frames.wrapping_add(1);
        self.history[self.frames % MAX_DELAYS] = std::array::from_fn(|band| {
            let fading = if lingering[band] < 1.0 { 0.0 } else { lingering[band] * REVERBERATION };
            larger(larger(bands[band], before[band]), fading)
        });
    }

    /// For each delay in turn, the power in `heard` that an echo with that delay cannot explain.
    /// `buffered` is how many frames it waited.
    pub fn unexplained(&self, heard: Bands, buffered: usize) -> impl Iterator<Item = f32> + '_ {
        let delays = 0..(LINE_DELAYS + buffered).min(MAX_DELAYS);
        let loudest = delays.clone().fold([0.0; 8], |most: Bands, delay| {
            std::array::from_fn(|band| larger(most[band], self.back(delay)[band]))
        });
        let rest: Bands = std::array::from_fn(|band| heard[band] - STRAY_GAIN * loudest[band]);
        delays.map(move |delay| {
            rest.iter().zip(self.back(delay)).map(|(rest, sent)| larger(rest - MAIN_GAIN * sent, 0.0)).sum()
        })
    }

    fn back(&self, frames: usize) -> &Bands {
        &self.history[self.frames.wrapping_sub(frames) % MAX_DELAYS]
    }
}
