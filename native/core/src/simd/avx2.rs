//! Every function here needs a CPU with AVX2.

use super::Curve;
use crate::dtmf::bank::{Spectrum, BLOCK, HEADROOM, PAIRED};
use crate::g711::{self, Law};
use std::arch::x86_64::*;
use std::mem::transmute;

/// The first 32 bytes of the slice.
#[inline(always)]
unsafe fn load<T>(items: &[T]) -> __m256i {
    _mm256_loadu_si256(items[..32 / size_of::<T>()].as_ptr().cast())
}

#[inline(always)]
unsafe fn store<T>(items: &mut [T], value: __m256i) {
    _mm256_storeu_si256(items[..32 / size_of::<T>()].as_mut_ptr().cast(), value);
}

/// A look-up table for `shuffle`, which works within each half.
#[inline(always)]
unsafe fn table(bytes: [u8; 16]) -> __m256i {
    transmute([bytes, bytes])
}

/// Packing and unpacking also work within each half. This puts the quarters in order for them.
#[inline(always)]
unsafe fn swap_middle(value: __m256i) -> __m256i {
    _mm256_permute4x64_epi64(value, 0b11_01_10_00)
}

#[target_feature(enable = "avx2")]
pub unsafe fn decode(law: Law, codes: &[u8], samples: &mut [i16]) {
    let curve = Curve::of(law);
    let (nibble, one) = (_mm256_set1_epi8(15), _mm256_set1_epi8(1));
    let shift = _mm_cvtsi32_si128(curve.shift as i32);
    let (mut input, mut output) = (codes.chunks_exact(32), samples.chunks_exact_mut(32));
    for (codes, samples) in (&mut input).zip(&mut output) {
        let bits = _mm256_xor_si256(swap_middle(load(codes)), _mm256_set1_epi8(curve.inversion as i8));
        let exponent = _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble);
        let mantissa = _mm256_and_si256(bits, nibble);
        let sign = _mm256_or_si256(bits, one);
        let offset = _mm256_shuffle_epi8(table(curve.offsets), exponent);
        let factor = _mm256_sign_epi8(_mm256_add_epi8(_mm256_add_epi8(mantissa, mantissa), offset), sign);
        let bias = _mm256_sign_epi8(_mm256_set1_epi8(-curve.bias), sign);
        let step = _mm256_shuffle_epi8(table(curve.steps), exponent);
        let low = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(step, one), _mm256_unpacklo_epi8(factor, bias));
        let high = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(step, one), _mm256_unpackhi_epi8(factor, bias));
        store(samples, _mm256_sll_epi16(low, shift));
        store(&mut samples[16..], _mm256_sll_epi16(high, shift));
    }
    if !input.remainder().is_empty() {
        g711::decode(law, input.remainder(), output.into_remainder());
    }
}

#[target_feature(enable = "avx2")]
pub unsafe fn encode(law: Law, samples: &[i16], codes: &mut [u8]) {
    let (mut input, mut output) = (samples.chunks_exact(32), codes.chunks_exact_mut(32));
    for (samples, codes) in (&mut input).zip(&mut output) {
        store(codes, encode_32(law, load(samples), load(&samples[16..])));
    }
    if !input.remainder().is_empty() {
        g711::encode(law, input.remainder(), output.into_remainder());
    }
}

#[inline(always)]
unsafe fn encode_32(law: Law, first: __m256i, second: __m256i) -> __m256i {
    let (low, high) = (magnitude(law, first), magnitude(law, second));
    // The exponent is the length in bits of what lies above the first segment.
    let top = _mm256_packus_epi16(_mm256_srli_epi16(low, 8), _mm256_srli_epi16(high, 8));
    let upper_nibble = _mm256_and_si256(_mm256_srli_epi16(top, 4), _mm256_set1_epi8(15));
    let exponent = _mm256_max_epu8(
        _mm256_shuffle_epi8(table([0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4]), top),
        _mm256_shuffle_epi8(table([0, 5, 6, 6, 7, 7, 7, 7, 0, 0, 0, 0, 0, 0, 0, 0]), upper_nibble),
    );
    // Multiplying and keeping the upper half shifts each lane by its own count.
    let first_scale = if law == Law::Mu { 128 } else { 64 };
    let scale =
        _mm256_shuffle_epi8(table([first_scale, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0]), exponent);
    let zero = _mm256_setzero_si256();
    let mantissa = _mm256_packus_epi16(
        _mm256_mulhi_epu16(_mm256_srli_epi16(low, 2), _mm256_unpacklo_epi8(zero, scale)),
        _mm256_mulhi_epu16(_mm256_srli_epi16(high, 2), _mm256_unpackhi_epi8(zero, scale)),
    );
    let sign = _mm256_and_si256(_mm256_packs_epi16(first, second), _mm256_set1_epi8(i8::MIN));
    let unsigned =
        _mm256_or_si256(_mm256_slli_epi16(exponent, 4), _mm256_and_si256(mantissa, _mm256_set1_epi8(15)));
    swap_middle(_mm256_xor_si256(
        _mm256_or_si256(sign, unsigned),
        _mm256_set1_epi8(Curve::of(law).inversion as i8),
    ))
}

/// In 15 bits, with µ-law's bias added.
#[inline(always)]
unsafe fn magnitude(law: Law, samples: __m256i) -> __m256i {
    let magnitude = _mm256_xor_si256(samples, _mm256_srai_epi16(samples, 15));
    _mm256_adds_epi16(magnitude, _mm256_set1_epi16(i16::from(Curve::of(law).bias) << 2))
}

/// Each lane sums one frequency, so the eight results need no adding across lanes.
#[target_feature(enable = "avx2")]
pub unsafe fn measure(block: &[i16; BLOCK], spectrum: &mut Spectrum) {
    let mut parts = [_mm256_setzero_si256(); BLOCK / 16];
    let (mut squares, mut sum) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    for (part, samples) in parts.iter_mut().zip(block.chunks_exact(16)) {
        *part = _mm256_srai_epi16(load(samples), HEADROOM as i32);
        squares = _mm256_add_epi32(squares, _mm256_madd_epi16(*part, *part));
        sum = _mm256_add_epi16(sum, *part);
    }
    let reversal = table([14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1]);
    let (mut even, mut odd) = ([_mm256_setzero_si256(); 3], [_mm256_setzero_si256(); 3]);
    for index in 0..3 {
        let mirror = _mm256_permute4x64_epi64(_mm256_shuffle_epi8(parts[4 - index], reversal), 0b01_00_11_10);
        even[index] = _mm256_add_epi16(parts[index], mirror);
        odd[index] = _mm256_sub_epi16(parts[index], mirror);
    }
    // A broadcast from memory is only a load. Left to itself, the compiler shuffles instead.
    let folded: [[i32; 24]; 2] = transmute([even, odd]);
    let [even, odd] = std::hint::black_box(&folded);
    let (mut real, mut imaginary) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    for (index, [cosines, sines]) in PAIRED.0.iter().enumerate() {
        real = _mm256_add_epi32(real, _mm256_madd_epi16(_mm256_set1_epi32(even[index]), load(cosines)));
        imaginary =
            _mm256_add_epi32(imaginary, _mm256_madd_epi16(_mm256_set1_epi32(odd[index]), load(sines)));
    }
    let totals = _mm256_hadd_epi32(squares, _mm256_madd_epi16(sum, _mm256_set1_epi16(1)));
    let totals = _mm_add_epi32(_mm256_castsi256_si128(totals), _mm256_extracti128_si256(totals, 1));
    let [squares, sum, ..]: [i32; 4] = transmute(_mm_hadd_epi32(totals, totals));
    let [real, imaginary]: [[i32; 8]; 2] = transmute([real, imaginary]);
    spectrum.set(real, imaginary, squares, sum);
}
