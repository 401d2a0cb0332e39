//! Tells the caller's speech from line noise and from the echo of our own prompt.

use super::bands::FilterBank;
use super::echo::{EchoModel, MAX_DELAYS};
use crate::Frame;

/// Power below this (-50 dBm0) is never speech.
const MIN_POWER: f32 = 2500.0;
/// Speech stands this far (6 dB) above the noise floor.
const MIN_RISE: f32 = 4.0;
/// The first sound on a line is taken for its noise, up to this power (-30 dBm0).
const MAX_FIRST_FLOOR: f32 = 260_000.0;
/// How fast the floor climbs each frame while the sound stays above it: 6 dB a second.
const FLOOR_CLIMB: f32 = 1.028;
/// Speech starts when three of eight frames are loud, and ends after 300 ms with none.
const START_WINDOW: u16 = 0xff;
const FRAMES_TO_START: u32 = 3;
const END_WINDOW: u16 = (1 << 15) - 1;

/// Compares what we hear with what we sent, band by band. There is no deaf period: speech is
/// whatever an echo cannot explain, whichever delay that echo has.
#[derive(Default)]
pub struct SpeechDetector {
    filters: FilterBank,
    echo: EchoModel,
    floor: Option<f32>,
    /// For each delay, a bit for each recent frame that was too loud to be echo, newest lowest.
    loud: [u16; MAX_DELAYS],
    speaking: bool,
}

impl SpeechDetector {
    /// Takes each frame that we send.
    pub fn note_sent(&mut self, frame: &Frame) {
        self.echo.push(frame);
    }

    /// Takes the frame that we hear, unless that tells nothing. `buffered` is how many frames it
    /// waited. Gives `Some(true)` as speech starts, and `Some(false)` as it ends.
    pub fn push(&mut self, heard: Option<&Frame>, buffered: usize) -> Option<bool> {
        self.loud.iter_mut().for_each(|bits| *bits <<= 1);
        if let Some(frame) = heard {
            self.note_loudness(frame, buffered);
        }
        let speaking = if self.speaking {
            self.loud.iter().all(|bits| bits & END_WINDOW != 0)
        } else {
            self.loud.iter().all(|bits| (bits & START_WINDOW).count_ones() >= FRAMES_TO_START)
        };
        (speaking != std::mem::replace(&mut self.speaking, speaking)).then_some(speaking)
    }

    fn note_loudness(&mut self, frame: &Frame, buffered: usize) {
        let heard = self.filters.measure(frame);
        let ceiling = self.floor.map_or(MAX_FIRST_FLOOR, |floor| floor * FLOOR_CLIMB);
        let floor = heard.iter().sum::<f32>().min(ceiling).max(MIN_POWER / MIN_RISE);
        self.floor = Some(floor);
        // No echo comes with a delay that is out of reach, so that delay explains nothing.
        let unexplained = self.echo.unexplained(heard, buffered).chain(std::iter::repeat(f32::INFINITY));
        for (bits, power) in self.loud.iter_mut().zip(unexplained) {
            *bits |= u16::from(power > floor * MIN_RISE);
        }
    }
}
