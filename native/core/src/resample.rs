//! Band-limited conversion between sample rates.

use std::f64::consts::PI;

/// The filter's half-length, in samples at the lower rate.
const REACH: usize = 32;
/// Where the filter is 6 dB down, as a share of the lower rate. At 8 kHz it is flat to 3.4 kHz.
const CUTOFF: f64 = 0.4625;
/// Kaiser window shape, for about 75 dB of stop band.
const BETA: f64 = 7.3;
/// Odd ratios such as 8000/44101 share this many filter phases, to bound the table.
const MAX_PHASES: usize = 1024;
const LANES: usize = 8;

/// A streaming polyphase resampler. Its output is aligned with its input, with no delay.
pub struct Resampler {
    from: u64,
    to: u64,
    taps: usize,
    phases: usize,
    filters: Vec<f32>,
    /// Input that is still needed, behind half a filter of leading silence.
    pending: Vec<f32>,
    discarded: u64,
    received: u64,
    produced: u64,
}

impl Resampler {
    /// Both rates are in hertz, and above zero.
    pub fn new(from: u32, to: u32) -> Self {
        let common = greatest_common_divisor(from, to);
        let stretch = (f64::from(from) / f64::from(to)).max(1.0);
        let taps = ((2.0 * REACH as f64 * stretch) as usize).next_multiple_of(LANES);
        let phases = ((to / common) as usize).min(MAX_PHASES);
        let centre = taps / 2 - 1;
        let filters = (0..phases * taps)
            .map(|index| {
                let fraction = (index / taps) as f64 / phases as f64;
                let distance = (index % taps) as f64 - centre as f64 - fraction;
                (windowed_sinc(distance / stretch) / stretch) as f32
            })
            .collect();
        Self {
            from: u64::from(from / common),
            to: u64::from(to / common),
            taps,
            phases,
            filters,
            pending: vec![0.0; centre],
            discarded: 0,
            received: 0,
            produced: 0,
        }
    }

    /// Takes more input, and appends all the output that it completes.
    pub fn push(&mut self, input: &[i16], output: &mut Vec<i16>) {
        self.received += input.len() as u64;
        self.pending.extend(input.iter().map(|&sample| f32::from(sample)));
        self.produce(output);
    }

    /// Ends the stream, and appends the output that the filter still holds.
    pub fn finish(mut self, output: &mut Vec<i16>) {
        self.pending.resize(self.pending.len() + self.taps, 0.0);
        self.produce(output);
    }

    fn produce(&mut self, output: &mut Vec<i16>) {
        loop {
            let position = self.produced * self.from;
            let start = (position / self.to - self.discarded) as usize;
            let window = self.pending.get(start..start + self.taps);
            let Some(window) = window.filter(|_| position < self.received * self.to) else {
                let spent = start.min(self.pending.len());
                self.pending.drain(..spent);
                self.discarded += spent as u64;
                return;
            };
            let phase = (position % self.to * self.phases as u64 / self.to) as usize;
            let filter = &self.filters[phase * self.taps..][..self.taps];
            output.push(dot(window, filter).round() as i16);
            self.produced += 1;
        }
    }
}

/// Separate sums a lane let the compiler vectorize without reordering additions.
fn dot(left: &[f32], right: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (left, right) in left.chunks_exact(LANES).zip(right.chunks_exact(LANES)) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.iter().sum()
}

fn windowed_sinc(distance: f64) -> f64 {
    let edge = distance / REACH as f64;
    if edge.abs() >= 1.0 {
        return 0.0;
    }
    let angle = 2.0 * PI * CUTOFF * distance;
    let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
    2.0 * CUTOFF * sinc * bessel_i0(BETA * (1.0 - edge * edge).sqrt()) / bessel_i0(BETA)
}

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..20 {
        term *= x / f64::from(2 * k);
        sum += term * term;
    }
    sum
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
