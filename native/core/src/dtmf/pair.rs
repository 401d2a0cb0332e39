//! Decides whether consecutive blocks hold one key's pair of tones.

use super::bank::{cosine, larger, Spectrum, BLOCK, HEADROOM};
use super::history::History;
use super::{Key, FREQUENCIES};
use crate::level::PEAK_AT_0_DBM0;
use crate::SAMPLE_RATE;

const SCALED_PEAK: f32 = PEAK_AT_0_DBM0 / (1 << HEADROOM) as f32;
/// The energy in one block of the faintest tone that counts, -42 dBm0.
pub const MIN_POWER: f32 = SCALED_PEAK * SCALED_PEAK * BLOCK as f32 / 2.0 * 6.3e-5;

/// What a pair of tones must show over `N` blocks to count as a key.
pub struct Standard<const N: usize> {
    /// The least share of all energy that the pair holds.
    purity: f32,
    /// The least power of a tone's weakest block, over its strongest.
    evenness: f32,
    /// The least and the most of the high tone's power over the low tone's.
    twist: [f32; 2],
    /// For each tone, the cosine of the furthest that its phase may stray in a block.
    straying: [f32; 8],
    /// How alike the phase's steps must be. A voice glides, and a key holds its pitch.
    steadiness: f32,
    /// The most power that a tone may have had just before. A key starts at once, and a vowel swells.
    lead_in: f32,
}

/// -10 dB to +6 dB.
const ANY_TWIST: [f32; 2] = [0.1, 4.0];
/// Between the 1.5% that must pass and the 3.5% that must not (ITU-T Q.24).
const ANY_TUNING: [f32; 8] = straying(0.023);

/// For tones that are nearly alone. 40 ms always fills three blocks this evenly, and 20 ms never does.
pub const SHORT: Standard<3> = Standard {
    purity: 0.83,
    evenness: 0.4,
    twist: ANY_TWIST,
    straying: ANY_TUNING,
    steadiness: 0.95,
    lead_in: 0.4,
};

/// For tones whose start was spoiled, or that follow another key without a gap.
pub const LONG: Standard<5> = Standard {
    purity: 0.78,
    evenness: 0.4,
    twist: ANY_TWIST,
    straying: ANY_TUNING,
    steadiness: 0.93,
    lead_in: f32::INFINITY,
};

/// For tones that are mixed with speech, and so must be truer in every other way.
pub const MIXED: Standard<6> = Standard {
    purity: 0.5,
    evenness: 0.3,
    twist: [0.4, 2.5],
    straying: straying(0.007),
    steadiness: 0.85,
    lead_in: 0.3,
};

/// Turns of each frequency's phase in one block.
const fn turns(bin: usize) -> f64 {
    (FREQUENCIES[bin] as usize * BLOCK) as f64 / SAMPLE_RATE as f64
}

const fn cosines(share: f64, lag: f64) -> [f32; 8] {
    let (mut values, mut bin) = ([0.0; 8], 0);
    while bin < 8 {
        values[bin] = cosine(turns(bin) * share - lag) as f32;
        bin += 1;
    }
    values
}

const fn straying(detuning: f64) -> [f32; 8] {
    cosines(detuning, 0.0)
}

/// The cosine and sine of that turn.
const ROTATION: [[f32; 8]; 2] = [cosines(1.0, 0.0), cosines(1.0, 0.25)];

/// How much of each row tone shows at each column frequency, and the other way round.
const LEAKAGE: [[f32; 4]; 4] = {
    let (mut table, mut at) = ([[0.0; 4]; 4], 0);
    while at < 16 {
        let half = (turns(4 + at % 4) - turns(at / 4)) / 2.0;
        table[at / 4][at % 4] =
            (cosine(half - 0.25) / cosine(half / BLOCK as f64 - 0.25) / BLOCK as f64) as f32;
        at += 1;
    }
    table
};

/// One tone over the blocks, cleared of its partner.
struct Track<const N: usize> {
    bin: usize,
    real: [f32; N],
    imaginary: [f32; N],
}

impl<const N: usize> Track<N> {
    #[inline(always)]
    fn of(bin: usize, partner: usize, leakage: f32, blocks: [&Spectrum; N]) -> Self {
        Self {
            bin,
            real: std::array::from_fn(|at| blocks[at].real[bin] - leakage * blocks[at].real[partner]),
            imaginary: std::array::from_fn(|at| {
                blocks[at].imaginary[bin] - leakage * blocks[at].imaginary[partner]
            }),
        }
    }
}

struct Energy {
    measured: f32,
    /// With what a detuned tone loses by sliding off the block's main lobe.
    restored: f32,
}

impl<const N: usize> Standard<N> {
    /// If the latest blocks hold the key, the number of blocks that showed it.
    #[inline]
    pub fn judge(&self, key: Key, history: &History) -> Option<usize> {
        let blocks = history.latest::<N>()?;
        let [row, column] = key.bins();
        let leakage = LEAKAGE[row][column - 4];
        let low = self.energy_of(Track::of(row, column, leakage, blocks), history)?;
        let high = self.energy_of(Track::of(column, row, leakage, blocks), history)?;
        let all: f32 = blocks.iter().map(|block| block.energy).sum();
        let balanced = (low.restored * self.twist[0]..=low.restored * self.twist[1]).contains(&high.restored);
        (balanced && low.measured + high.measured >= self.purity * all).then_some(N)
    }

    /// The tone's energy, if it starts sharply, and is steady and in tune.
    #[inline(always)]
    fn energy_of(&self, Track { bin, real, imaginary }: Track<N>, history: &History) -> Option<Energy> {
        let powers: [f32; N] = std::array::from_fn(|at| real[at] * real[at] + imaginary[at] * imaginary[at]);
        let (measured, peak) = (powers.iter().sum::<f32>(), powers.into_iter().fold(0.0, larger));
        let swelled = |back| history.back(back).is_some_and(|block| block.power[bin] > self.lead_in * peak);
        if powers.iter().any(|&power| power < self.evenness * peak) || (swelled(N) && swelled(N + 1)) {
            return None;
        }
        // How far the phase turns from block to block gives the frequency.
        let (mut along, mut across) = (0.0, 0.0);
        for at in 1..N {
            along += real[at] * real[at - 1] + imaginary[at] * imaginary[at - 1];
            across += imaginary[at] * real[at - 1] - real[at] * imaginary[at - 1];
        }
        let length = (along * along + across * across).sqrt();
        let steady = length >= self.steadiness * (measured - (powers[0] + powers[N - 1]) / 2.0);
        let agreement = (along * ROTATION[0][bin] + across * ROTATION[1][bin]) / length;
        (steady && agreement >= self.straying[bin])
            .then(|| Energy { measured, restored: measured / (0.8 + 0.2 * agreement) })
    }
}
