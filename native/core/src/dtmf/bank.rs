//! Measures the eight key frequencies in one 10 ms block.
//!
//! Goertzel's recurrence waits for each sample's result before the next. Plain dot products with
//! cosine and sine tables do more arithmetic, but all of it at once, and they give the phase too.

use super::FREQUENCIES;
use crate::SAMPLE_RATE;
use std::f64::consts::TAU;

/// Samples a block.
pub const BLOCK: usize = 80;
/// Samples lose this many bits first, so that no sum overflows 32 bits.
pub const HEADROOM: u32 = 3;
const HALF: usize = BLOCK / 2;
/// The value of 1.0 in the tables.
const UNIT: f64 = 4096.0;
/// Scales a sum so that a sine's squared magnitude equals its energy in the block.
const SCALE: f32 = 1.0 / (UNIT as f32 * 6.324_555); // √(BLOCK / 2)

/// Each frequency's complex amplitude, with the phase taken at the middle of the block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Spectrum {
    pub real: [f32; 8],
    pub imaginary: [f32; 8],
    /// The energy at each frequency.
    pub power: [f32; 8],
    /// Of the whole block, without its DC offset.
    pub energy: f32,
    /// The most energy at a row frequency, and at a column frequency.
    pub strongest: [f32; 2],
}

impl Spectrum {
    /// Takes the dot products, and the sum of the samples' squares and of the samples.
    #[inline(always)]
    pub(crate) fn set(&mut self, real: [i32; 8], imaginary: [i32; 8], squares: i32, sum: i32) {
        for bin in 0..8 {
            self.real[bin] = real[bin] as f32 * SCALE;
            self.imaginary[bin] = imaginary[bin] as f32 * SCALE;
            self.power[bin] = self.real[bin] * self.real[bin] + self.imaginary[bin] * self.imaginary[bin];
        }
        self.energy = squares as f32 - sum as f32 * sum as f32 * (1.0 / BLOCK as f32);
        let [a, b, c, d, e, f, g, h] = self.power;
        self.strongest = [larger(larger(a, c), larger(b, d)), larger(larger(e, g), larger(f, h))];
    }
}

/// `f32::max` is several instructions, for the sake of a NaN that cannot occur here.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a < b {
        b
    } else {
        a
    }
}

/// Cosines are even about the middle and sines are odd, so folding the block halves the work.
pub fn measure(block: &[i16; BLOCK], spectrum: &mut Spectrum) {
    let samples = block.map(|sample| sample >> HEADROOM);
    let even: [i16; HALF] = std::array::from_fn(|at| samples[at] + samples[BLOCK - 1 - at]);
    let odd: [i16; HALF] = std::array::from_fn(|at| samples[at] - samples[BLOCK - 1 - at]);
    let [cosines, sines] = &WAVES;
    let real = std::array::from_fn(|bin| dot(&even, &cosines[bin]));
    let imaginary = std::array::from_fn(|bin| dot(&odd, &sines[bin]));
    spectrum.set(real, imaginary, dot(&samples, &samples), even.iter().map(|&sum| i32::from(sum)).sum());
}

fn dot<const N: usize>(left: &[i16; N], right: &[i16; N]) -> i32 {
    left.iter().zip(right).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum()
}

/// The cosine of an angle in turns. A platform's own could differ in the last bit.
pub const fn cosine(turns: f64) -> f64 {
    let angle = TAU * (turns - (turns as i64) as f64);
    let (mut sum, mut term, mut order) = (1.0, 1.0, 0.0);
    while order < 40.0 {
        order += 2.0;
        term *= -angle * angle / (order * (order - 1.0));
        sum += term;
    }
    sum
}

/// The first half of each frequency's cosine (`quarter` 0) or sine (1).
const fn wave(quarter: usize, bin: usize, index: usize) -> i16 {
    let before_middle = HALF as f64 - 0.5 - index as f64;
    let turns = FREQUENCIES[bin] as f64 * before_middle / SAMPLE_RATE as f64 - quarter as f64 / 4.0;
    (((cosine(turns) + 1.0) * UNIT + 0.5) as i32 - UNIT as i32) as i16
}

static WAVES: [[[i16; HALF]; 8]; 2] = {
    let (mut table, mut at) = ([[[0; HALF]; 8]; 2], 0);
    while at < 16 * HALF {
        let (quarter, bin, index) = (at / (8 * HALF), at / HALF % 8, at % HALF);
        table[quarter][bin][index] = wave(quarter, bin, index);
        at += 1;
    }
    table
};

/// The same waves by pair of samples, with the eight frequencies side by side.
#[repr(align(32))]
pub struct Paired(pub [[[i16; 16]; 2]; HALF / 2]);

/// What the vector paths multiply by.
pub static PAIRED: Paired = {
    let (mut table, mut at) = ([[[0; 16]; 2]; HALF / 2], 0);
    while at < 16 * HALF {
        let (quarter, bin, index) = (at / (8 * HALF), at / HALF % 8, at % HALF);
        table[index / 2][quarter][2 * bin + index % 2] = wave(quarter, bin, index);
        at += 1;
    }
    Paired(table)
};
