//! Decides whether consecutive blocks hold one key's pair of tones.

use super::bank::{Spectrum, BLOCK, HEADROOM};
use super::{Key, FREQUENCIES};
use crate::level::PEAK_AT_0_DBM0;
use crate::SAMPLE_RATE;
use std::f32::consts::TAU;

const SCALED_PEAK: f32 = PEAK_AT_0_DBM0 / (1 << HEADROOM) as f32;
/// The energy in one block of the faintest tone that counts, -42 dBm0.
pub const MIN_POWER: f32 = SCALED_PEAK * SCALED_PEAK * BLOCK as f32 / 2.0 * 6.3e-5;
/// Between the 1.5% that must pass and the 3.5% that must not (ITU-T Q.24).
const MAX_DETUNING: f32 = 0.023;
/// The high tone's power over the low tone's: -10 dB to +6 dB.
const TWIST: std::ops::RangeInclusive<f32> = 0.1..=4.0;
/// The share of all energy that the pair must hold.
const MIN_PURITY: f32 = 0.75;
/// The weakest block over the strongest. A 20 ms tone cannot fill three blocks this evenly.
const MIN_EVENNESS: f32 = 0.4;

/// Whether the blocks hold the key's tones, in tune and nearly alone.
pub fn is_key(key: Key, blocks: &[Spectrum]) -> bool {
    let [Some(low), Some(high)] = key.bins().map(|bin| tone_energy(bin, blocks)) else {
        return false;
    };
    let energy: f32 = blocks.iter().map(|block| block.energy).sum();
    TWIST.contains(&(high / low)) && low + high >= MIN_PURITY * energy
}

/// The tone's energy, if it is steady and in tune.
fn tone_energy(bin: usize, blocks: &[Spectrum]) -> Option<f32> {
    let powers = || blocks.iter().map(|block| block.power(bin));
    if powers().fold(f32::MAX, f32::min) < MIN_EVENNESS * powers().fold(0.0, f32::max) {
        return None;
    }
    // How far the phase turns from block to block gives the frequency.
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (a, b) in blocks.iter().zip(&blocks[1..]) {
        real += b.real[bin] * a.real[bin] + b.imaginary[bin] * a.imaginary[bin];
        imaginary += b.imaginary[bin] * a.real[bin] - b.real[bin] * a.imaginary[bin];
    }
    let nominal = (FREQUENCIES[bin] * BLOCK as u32) as f32 / SAMPLE_RATE as f32;
    let excess = f32::atan2(imaginary, real) / TAU - nominal;
    let turns = excess - excess.round();
    // A detuned tone slides off the block's main lobe, by about this much.
    let response = 1.0 - 1.55 * turns * turns;
    (turns.abs() <= MAX_DETUNING * nominal).then(|| powers().sum::<f32>() / (response * response))
}
