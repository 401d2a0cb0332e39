//! Recognizes the single tones of fax machines and of voicemail.

use crate::{level, Frame, SAMPLE_RATE};
use std::f32::consts::TAU;
use std::ops::RangeInclusive;

/// Samples over which a tone's phase is taken.
const PART: usize = 40;
/// A tone is at least this strong (-43 dBm0), and this much of its frame.
const MIN_POWER: f32 = 13_000.0;
const MIN_PURITY: f32 = 0.85;
/// How far a tone may wander from its first whole frame, in hertz and in power.
const MAX_DRIFT: f32 = 6.0;
const STEADY_POWER: RangeInclusive<f32> = 0.7..=1.4;
/// A tone is over after this many frames without it. One lost packet spoils two.
const FRAMES_TO_END: u32 = 3;

// T.30 gives 1100 ± 38 Hz for 0.5 s ± 15%, and 2100 ± 15 Hz for at least 2.6 s.
const CALLING_HERTZ: RangeInclusive<f32> = 1055.0..=1145.0;
const CALLING_FRAMES: RangeInclusive<u32> = 19..=30;
const ANSWER_HERTZ: RangeInclusive<f32> = 2075.0..=2125.0;
const ANSWER_FRAMES: u32 = 20;
/// Above the 400 to 425 Hz of ringing and busy tones.
const BEEP_HERTZ: RangeInclusive<f32> = 432.0..=2050.0;
const BEEP_FRAMES: RangeInclusive<u32> = 6..=100;
/// A beep stops dead, to this share of its power, where a note dies away or another follows.
const AFTER_BEEP: f32 = 0.02;

/// What a tone turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// CNG, reported as each burst ends.
    FaxCalling = 0,
    /// CED, reported while it sounds.
    FaxAnswer = 1,
    /// Reported as it ends, which is when to start speaking.
    Beep = 2,
}

struct Run {
    hertz: f32,
    power: f32,
    frames: u32,
    missing: u32,
}

/// Follows the one steady tone that may be sounding.
#[derive(Default)]
pub struct SignalDetector {
    run: Option<Run>,
}

impl SignalDetector {
    /// Gives a signal that this frame completes, and its frequency.
    pub fn push(&mut self, frame: &Frame) -> Option<(Signal, f32)> {
        let power = level::power(frame);
        let tone = if power < MIN_POWER { None } else { lone_tone(frame, power) };
        let fresh = tone.map(|hertz| Run { hertz, power, frames: 1, missing: 0 });
        let Some(run) = &mut self.run else {
            self.run = fresh;
            return None;
        };
        if tone.is_some_and(|hertz| (hertz - run.hertz).abs() <= MAX_DRIFT)
            && STEADY_POWER.contains(&(power / run.power))
        {
            let before = run.frames;
            run.frames = before.saturating_add(1 + std::mem::take(&mut run.missing));
            let reached = before < ANSWER_FRAMES && run.frames >= ANSWER_FRAMES;
            return (reached && ANSWER_HERTZ.contains(&run.hertz)).then_some((Signal::FaxAnswer, run.hertz));
        }
        run.missing += 1;
        // A first frame may hold only part of the tone, so it is no yardstick.
        if run.missing < FRAMES_TO_END && run.frames > 1 {
            return None;
        }
        std::mem::replace(&mut self.run, fresh).and_then(|run| Some((run.ended(power)?, run.hertz)))
    }
}

impl Run {
    fn ended(&self, power_after: f32) -> Option<Signal> {
        if CALLING_HERTZ.contains(&self.hertz) && CALLING_FRAMES.contains(&self.frames) {
            return Some(Signal::FaxCalling);
        }
        let stopped = power_after < self.power * AFTER_BEEP;
        (stopped && BEEP_HERTZ.contains(&self.hertz) && BEEP_FRAMES.contains(&self.frames))
            .then_some(Signal::Beep)
    }
}

/// The frequency of a sine that holds nearly all of the frame's power.
fn lone_tone(frame: &Frame, power: f32) -> Option<f32> {
    // For a sine, each sample's two neighbours add up to it, times twice the cosine of its step.
    let (mut neighbours, mut squares) = (0i64, 1i64);
    for three in frame.windows(3) {
        neighbours += i64::from(three[1]) * (i64::from(three[0]) + i64::from(three[2]));
        squares += i64::from(three[1]).pow(2);
    }
    // Noise skews that estimate, and the drift of the phase against it gives the rest.
    let rough = (neighbours as f32 / squares as f32 / 2.0).clamp(-1.0, 1.0).acos();
    let step = rough + demodulate(frame, rough).0;
    let (correction, tone_power) = demodulate(frame, step);
    let hertz = (step + correction) / TAU * SAMPLE_RATE as f32;
    (tone_power >= MIN_PURITY * power).then_some(hertz)
}

/// How far the frame's tone is from `step` radians a sample, and the power at `step`.
fn demodulate(frame: &Frame, step: f32) -> (f32, f32) {
    let (sine, cosine) = step.sin_cos();
    let (mut carrier, mut previous, mut drift, mut total) = ((1.0, 0.0), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0));
    for part in frame.chunks_exact(PART) {
        let mut sum = (0.0, 0.0);
        for &sample in part {
            sum = (sum.0 + f32::from(sample) * carrier.0, sum.1 + f32::from(sample) * carrier.1);
            carrier = times(carrier, (cosine, -sine));
        }
        let turn = times(sum, (previous.0, -previous.1));
        drift = (drift.0 + turn.0, drift.1 + turn.1);
        total = (total.0 + sum.0, total.1 + sum.1);
        previous = sum;
    }
    let power = 2.0 * (total.0 * total.0 + total.1 * total.1) / (frame.len() * frame.len()) as f32;
    (f32::atan2(drift.1, drift.0) / PART as f32, power)
}

fn times(a: (f32, f32), b: (f32, f32)) -> (f32, f32) {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}
