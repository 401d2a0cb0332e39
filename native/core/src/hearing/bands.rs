//! Splits a frame's power into eight overlapping bands.

use crate::dtmf::bank::cosine;
use crate::{Frame, FRAME, SAMPLE_RATE};

/// The power in each band.
pub type Bands = [f32; 8];

const CENTRES: [f64; 8] = [250.0, 500.0, 800.0, 1150.0, 1550.0, 2050.0, 2650.0, 3300.0];
/// The poles' radius, for bands about 270 Hz wide.
const RADIUS: f32 = 0.9;
const GAIN: f32 = (1.0 - RADIUS * RADIUS) / 2.0;
const FEEDBACK: Bands = {
    let (mut values, mut band) = ([0.0; 8], 0);
    while band < 8 {
        values[band] = 2.0 * RADIUS * cosine(CENTRES[band] / SAMPLE_RATE as f64) as f32;
        band += 1;
    }
    values
};

/// Eight resonators side by side, which the compiler runs as one vector.
#[derive(Default)]
pub struct FilterBank {
    inputs: [f32; 2],
    outputs: [Bands; 2],
}

impl FilterBank {
    pub fn measure(&mut self, frame: &Frame) -> Bands {
        let mut energy = [0.0; 8];
        let [mut last, mut before] = self.outputs;
        for &sample in frame {
            let drive = GAIN * (f32::from(sample) - self.inputs[1]);
            self.inputs = [f32::from(sample), self.inputs[0]];
            for band in 0..8 {
                let output = drive - RADIUS * RADIUS * before[band] + FEEDBACK[band] * last[band];
                (before[band], last[band]) = (last[band], output);
                energy[band] += output * output;
            }
        }
        // In silence the filters would decay into subnormal numbers, which are very slow.
        self.outputs =
            [last, before].map(|state| state.map(|value| if value.abs() < 1e-3 { 0.0 } else { value }));
        energy.map(|sum| sum / FRAME as f32)
    }
}
