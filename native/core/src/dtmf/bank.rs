//! Measures the eight key frequencies in one 10 ms block.

use super::FREQUENCIES;
use crate::SAMPLE_RATE;
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// Samples a block.
pub const BLOCK: usize = 80;
/// Samples lose this many bits first, so that no sum overflows 32 bits.
pub const HEADROOM: u32 = 3;
const HALF: usize = BLOCK / 2;
/// The value of 1.0 in the coefficient tables.
const UNIT: f32 = 4096.0;
/// Scales a sum so that a sine's squared magnitude equals its energy in the block.
const SCALE: f32 = 1.0 / (UNIT * 6.324_555); // √(BLOCK / 2)

/// Each frequency's complex amplitude, with the phase taken at the middle of the block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spectrum {
    pub real: [f32; 8],
    pub imaginary: [f32; 8],
    /// Of the whole block, without its DC offset.
    pub energy: f32,
}

struct Coefficients {
    cosine: [[i16; HALF]; 8],
    sine: [[i16; HALF]; 8],
}

static COEFFICIENTS: LazyLock<Coefficients> = LazyLock::new(|| {
    let table = |wave: fn(f64) -> f64| {
        FREQUENCIES.map(|hertz| {
            std::array::from_fn(|index| {
                let before_middle = HALF as f64 - 0.5 - index as f64;
                let angle = TAU * f64::from(hertz) * before_middle / f64::from(SAMPLE_RATE);
                (wave(angle) * f64::from(UNIT)).round() as i16
            })
        })
    };
    Coefficients { cosine: table(f64::cos), sine: table(f64::sin) }
});

/// Cosines are even about the middle and sines are odd, so folding the block halves the work.
pub fn measure(block: &[i16; BLOCK]) -> Spectrum {
    let samples = block.map(|sample| sample >> HEADROOM);
    let even: [i16; HALF] = std::array::from_fn(|at| samples[at] + samples[BLOCK - 1 - at]);
    let odd: [i16; HALF] = std::array::from_fn(|at| samples[at] - samples[BLOCK - 1 - at]);
    let offset = samples.iter().map(|&sample| i32::from(sample)).sum::<i32>() as f32;
    Spectrum {
        real: COEFFICIENTS.cosine.map(|wave| dot(&even, &wave) as f32 * SCALE),
        imaginary: COEFFICIENTS.sine.map(|wave| dot(&odd, &wave) as f32 * SCALE),
        energy: dot(&samples, &samples) as f32 - offset * offset * (1.0 / BLOCK as f32),
    }
}

fn dot<const N: usize>(left: &[i16; N], right: &[i16; N]) -> i32 {
    left.iter().zip(right).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum()
}

impl Spectrum {
    /// The energy at one frequency.
    pub fn power(&self, bin: usize) -> f32 {
        self.real[bin] * self.real[bin] + self.imaginary[bin] * self.imaginary[bin]
    }
}
