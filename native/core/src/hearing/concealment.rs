//! Fills a hole in the audio by repeating the last pitch period and fading it out.

use crate::Frame;

const SHORTEST_PERIOD: usize = 40;
const LONGEST_PERIOD: usize = 120;
/// How much of the latest audio is compared when looking for the period.
const MATCH: usize = 120;
const HISTORY: usize = LONGEST_PERIOD + MATCH;
/// Samples at full level. A repeat that goes on much longer buzzes.
const STEADY: usize = 80;
/// Samples from there to silence.
const FADE: usize = 400;
/// Samples over which real audio takes over again.
const BLEND: usize = 32;

/// Sits behind the jitter buffer and sees every sample that leaves it.
pub struct Concealer {
    history: [i16; HISTORY],
    hole: Option<Hole>,
}

struct Hole {
    cycle: [i16; LONGEST_PERIOD],
    period: usize,
    elapsed: usize,
    blended: usize,
}

impl Default for Concealer {
    fn default() -> Self {
        Self { history: [0; HISTORY], hole: None }
    }
}

impl Concealer {
    /// Passes on audio that arrived, blending its start with the end of any hole.
    pub fn pass(&mut self, samples: &mut [i16]) {
        if let Some(hole) = &mut self.hole {
            for sample in samples.iter_mut().take(BLEND - hole.blended) {
                hole.blended += 1;
                let (real, made) = (i32::from(*sample), i32::from(hole.next()));
                *sample = (made + (real - made) * hole.blended as i32 / BLEND as i32) as i16;
            }
            if hole.blended == BLEND {
                self.hole = None;
            }
        }
        self.remember(samples);
    }

    /// Makes up audio that did not arrive.
    pub fn fill(&mut self, samples: &mut [i16]) {
        let hole = self.hole.get_or_insert_with(|| Hole::after(&self.history));
        hole.blended = 0;
        samples.fill_with(|| hole.next());
        self.remember(samples);
    }

    /// Prepares for a jump in the audio, so that it makes no click.
    pub fn splice(&mut self) {
        self.fill(&mut []);
    }

    fn remember(&mut self, samples: &[i16]) {
        const _: () = assert!(size_of::<Frame>() <= size_of::<[i16; HISTORY]>());
        self.history.copy_within(samples.len().., 0);
        self.history[HISTORY - samples.len()..].copy_from_slice(samples);
    }
}

impl Hole {
    fn after(history: &[i16; HISTORY]) -> Self {
        let latest = &history[HISTORY - MATCH..];
        let difference = |&period: &usize| -> u32 {
            let earlier = &history[HISTORY - MATCH - period..];
            latest.iter().zip(earlier).map(|(a, &b)| u32::from(a.abs_diff(b))).sum()
        };
        let period = (SHORTEST_PERIOD..=LONGEST_PERIOD).min_by_key(difference).unwrap_or(MATCH);
        let mut cycle = [0; LONGEST_PERIOD];
        cycle[..period].copy_from_slice(&history[HISTORY - period..]);
        Self { cycle, period, elapsed: 0, blended: 0 }
    }

    fn next(&mut self) -> i16 {
        let gain = (STEADY + FADE).saturating_sub(self.elapsed).min(FADE);
        let sample = i32::from(self.cycle[self.elapsed % self.period]);
        self.elapsed = self.elapsed.saturating_add(1);
        (sample * gain as i32 / FADE as i32) as i16
    }
}
