//! The core's signal processing, for audio that is not in a call.

use crate::INBOX_BYTES;
use tipring_core::g711::Law;
use tipring_core::inbound::Payload;
use wasm_bindgen::prelude::*;

/// Linear samples to G.711.
#[wasm_bindgen]
pub fn encode(samples: &[i16], a_law: bool) -> Vec<u8> {
    let mut codes = vec![0; samples.len()];
    Law::from_flag(a_law).encode(samples, &mut codes);
    codes
}

/// G.711 to linear samples.
#[wasm_bindgen]
pub fn decode(codes: &[u8], a_law: bool) -> Vec<i16> {
    let mut samples = vec![0; codes.len()];
    Law::from_flag(a_law).decode(codes, &mut samples);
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

/// Finds the keys in one stream. Its input comes through an inbox, so that no frame costs an
/// allocation. Each method that reads the inbox says whether it found a key.
#[wasm_bindgen]
pub struct KeyFinder {
    core: tipring_core::KeyFinder,
    /// As samples, for their alignment.
    inbox: Box<[i16; INBOX_BYTES / 2]>,
}

impl Default for KeyFinder {
    fn default() -> Self {
        Self { core: tipring_core::KeyFinder::default(), inbox: Box::new([0; INBOX_BYTES / 2]) }
    }
}

fn bytes_of(samples: &[i16]) -> &[u8] {
    // SAFETY: any integer's memory is valid as bytes.
    unsafe { samples.align_to().1 }
}

#[wasm_bindgen]
impl KeyFinder {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Where in memory the input goes.
    #[wasm_bindgen(js_name = inboxStart)]
    pub fn inbox_start(&mut self) -> *mut i16 {
        self.inbox.as_mut_ptr()
    }

    /// How many bytes fit there.
    #[wasm_bindgen(js_name = inboxLength)]
    pub fn inbox_length(&self) -> usize {
        INBOX_BYTES
    }

    /// Takes this many bytes as linear audio.
    pub fn samples(&mut self, length: usize) -> bool {
        !self.core.samples(&self.inbox[..length / 2]).is_empty()
    }

    /// Takes them as G.711.
    pub fn codes(&mut self, length: usize, a_law: bool) -> bool {
        !self.core.codes(Law::from_flag(a_law), &bytes_of(&*self.inbox)[..length]).is_empty()
    }

    /// Takes them as an RTP packet of µ-law (0), A-law (1) or events (2), with its time in milliseconds.
    pub fn packet(&mut self, length: usize, payload: u32, now: u32) -> bool {
        !self.core.packet(&bytes_of(&*self.inbox)[..length], Payload::from_code(payload), now).is_empty()
    }

    /// What the last input held, as three words a key.
    pub fn found(&self) -> Vec<u32> {
        self.core.found().to_vec()
    }
}
