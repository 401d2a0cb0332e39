//! Tells speech from background noise.

use crate::{level, Frame};

/// Power below this (-48 dBm0) is never speech.
const MIN_POWER: f32 = 4000.0;
/// Speech stands this far (9 dB) above the noise floor.
const MIN_RISE: f32 = 8.0;
/// How fast the floor climbs each frame while the sound stays above it: 6 dB a second.
const FLOOR_CLIMB: f32 = 1.028;
const FRAMES_TO_START: u8 = 3;
const FRAMES_TO_END: u8 = 15;

/// Follows the noise floor, and reports where sound rises above it and falls back.
#[derive(Default)]
pub struct SpeechDetector {
    floor: f32,
    speaking: bool,
    contrary_frames: u8,
}

impl SpeechDetector {
    /// `Some(true)` when speech starts in this frame, and `Some(false)` when it ends.
    pub fn push(&mut self, frame: &Frame) -> Option<bool> {
        let power = level::power(frame);
        self.floor = power.min(self.floor * FLOOR_CLIMB).max(MIN_POWER / MIN_RISE);
        let loud = power > self.floor * MIN_RISE;
        self.contrary_frames = if loud == self.speaking { 0 } else { self.contrary_frames + 1 };
        let needed = if self.speaking { FRAMES_TO_END } else { FRAMES_TO_START };
        (self.contrary_frames == needed).then(|| {
            self.contrary_frames = 0;
            self.speaking = loud;
            loud
        })
    }
}
