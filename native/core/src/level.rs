//! Telephone levels as 16-bit sample values.

/// The peak of a 0 dBm0 sine, 3.17 dB below full scale (G.711, table 2).
pub const PEAK_AT_0_DBM0: f32 = 22_700.0;

/// The peak of a sine at this level.
pub fn peak(dbm0: f32) -> f32 {
    PEAK_AT_0_DBM0 * 10f32.powf(dbm0 / 20.0)
}

/// The mean square of the samples, without their DC offset.
pub fn power(samples: &[i16]) -> f32 {
    let (mut sum, mut squares) = (0i64, 0i64);
    for &sample in samples {
        sum += i64::from(sample);
        squares += i64::from(sample) * i64::from(sample);
    }
    let count = samples.len().max(1) as i64;
    (squares - sum * sum / count) as f32 / count as f32
}
