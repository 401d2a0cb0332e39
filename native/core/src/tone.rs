//! Sine pairs, for keys, beeps and call-progress tones.

use crate::{level, SAMPLE_RATE};
use std::f32::consts::TAU;

/// One or two sines of equal level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    hertz: [u32; 2],
    peak: f32,
}

impl Tone {
    /// A frequency of 0 leaves that sine out.
    pub fn new(hertz: [u32; 2], dbm0: f32) -> Self {
        Self { hertz, peak: level::peak(dbm0) }
    }

    /// Writes the part of the tone that starts `offset` samples in.
    pub fn render(&self, offset: usize, samples: &mut [i16]) {
        for (index, sample) in (offset as u64..).zip(samples) {
            // Whole turns go first, so the phase is as exact after an hour as at the start.
            let sine = |hertz: u32| {
                let turn = (index * u64::from(hertz) % u64::from(SAMPLE_RATE)) as f32;
                (TAU * turn / SAMPLE_RATE as f32).sin()
            };
            *sample = (self.peak * (sine(self.hertz[0]) + sine(self.hertz[1]))) as i16;
        }
    }
}
