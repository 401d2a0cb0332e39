//! The core's signal processing, for audio that is not in a call.

use tipring_core::g711::Law;
use wasm_bindgen::prelude::*;

fn law(a_law: bool) -> Law {
    if a_law {
        Law::A
    } else {
        Law::Mu
    }
}

/// Linear samples to G.711.
#[wasm_bindgen]
pub fn encode(samples: &[i16], a_law: bool) -> Vec<u8> {
    let mut codes = vec![0; samples.len()];
    law(a_law).encode(samples, &mut codes);
    codes
}

/// G.711 to linear samples.
#[wasm_bindgen]
pub fn decode(codes: &[u8], a_law: bool) -> Vec<i16> {
    let mut samples = vec![0; codes.len()];
    law(a_law).decode(codes, &mut samples);
    samples
}

/// Converts a stream between sample rates.
#[wasm_bindgen]
pub struct Resampler(tipring_core::resample::Resampler);

#[wasm_bindgen]
impl Resampler {
    #[wasm_bindgen(constructor)]
    pub fn new(from: u32, to: u32) -> Self {
        Self(tipring_core::resample::Resampler::new(from, to))
    }

    /// Gives the output that this input completes.
    pub fn push(&mut self, samples: &[i16]) -> Vec<i16> {
        let mut output = Vec::new();
        self.0.push(samples, &mut output);
        output
    }

    /// Gives the rest, and frees the resampler.
    pub fn finish(self) -> Vec<i16> {
        let mut output = Vec::new();
        self.0.finish(&mut output);
        output
    }
}
