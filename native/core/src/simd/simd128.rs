//! WebAssembly's 128-bit vectors.

use super::Curve;
use crate::dtmf::bank::{Spectrum, BLOCK, HEADROOM, PAIRED};
use crate::g711::{self, Law};
use std::arch::wasm32::*;

/// The compiler vectorizes the portable encoder well enough.
pub(super) use crate::g711::encode;

/// The first 16 bytes of the slice.
#[inline(always)]
fn load<T>(items: &[T]) -> v128 {
    // SAFETY: the slice is cut to 16 bytes, and WASM loads need no alignment.
    unsafe { v128_load(items[..16 / size_of::<T>()].as_ptr().cast()) }
}

#[inline(always)]
fn store<T>(items: &mut [T], value: v128) {
    // SAFETY: as for `load`. Every caller's items are integers, which take any bits.
    unsafe { v128_store(items[..16 / size_of::<T>()].as_mut_ptr().cast(), value) }
}

pub fn decode(law: Law, codes: &[u8], samples: &mut [i16]) {
    let curve = Curve::of(law);
    let (steps, offsets, bias) = (load(&curve.steps), load(&curve.offsets), i8x16_splat(curve.bias));
    let (inversion, nibble) = (u8x16_splat(curve.inversion), u8x16_splat(15));
    let (mut input, mut output) = (codes.chunks_exact(16), samples.chunks_exact_mut(16));
    for (codes, samples) in (&mut input).zip(&mut output) {
        let bits = v128_xor(load(codes), inversion);
        let exponent = v128_and(u16x8_shr(bits, 4), nibble);
        let mantissa = v128_and(bits, nibble);
        let negative = i8x16_lt(bits, i8x16_splat(0));
        let signed = |value| i8x16_sub(v128_xor(value, negative), negative);
        let factor = signed(i8x16_add(i8x16_add(mantissa, mantissa), i8x16_swizzle(offsets, exponent)));
        let (step, bias) = (i8x16_swizzle(steps, exponent), signed(bias));
        let low = i16x8_mul(i16x8_extend_low_i8x16(factor), i16x8_extend_low_u8x16(step));
        let high = i16x8_mul(i16x8_extend_high_i8x16(factor), i16x8_extend_high_u8x16(step));
        store(samples, i16x8_shl(i16x8_sub(low, i16x8_extend_low_i8x16(bias)), curve.shift));
        store(&mut samples[8..], i16x8_shl(i16x8_sub(high, i16x8_extend_high_i8x16(bias)), curve.shift));
    }
    if !input.remainder().is_empty() {
        g711::decode(law, input.remainder(), output.into_remainder());
    }
}

/// Each lane sums one frequency: the rows in one vector, and the columns in another.
pub fn measure(block: &[i16; BLOCK], spectrum: &mut Spectrum) {
    let zero = i32x4_splat(0);
    let (mut real, mut imaginary, mut squares, mut sum) = ([zero; 2], [zero; 2], zero, zero);
    for (index, waves) in PAIRED.0.chunks_exact(4).enumerate() {
        let front = i16x8_shr(load(&block[8 * index..]), HEADROOM);
        let back = i16x8_shr(load(&block[BLOCK - 8 - 8 * index..]), HEADROOM);
        let mirror = i16x8_shuffle::<7, 6, 5, 4, 3, 2, 1, 0>(back, back);
        let (even, odd) = (i16x8_add(front, mirror), i16x8_sub(front, mirror));
        squares = i32x4_add(squares, i32x4_add(i32x4_dot_i16x8(front, front), i32x4_dot_i16x8(back, back)));
        sum = i32x4_add(sum, i32x4_extadd_pairwise_i16x8(even));
        for (pair, (even, odd)) in pairs(even).into_iter().zip(pairs(odd)).enumerate() {
            let [cosines, sines] = &waves[pair];
            for half in 0..2 {
                real[half] = i32x4_add(real[half], i32x4_dot_i16x8(even, load(&cosines[8 * half..])));
                imaginary[half] = i32x4_add(imaginary[half], i32x4_dot_i16x8(odd, load(&sines[8 * half..])));
            }
        }
    }
    spectrum.set(lanes(real), lanes(imaginary), total(squares), total(sum));
}

/// Each pair of samples, repeated across a vector.
#[inline(always)]
fn pairs(samples: v128) -> [v128; 4] {
    [
        i32x4_shuffle::<0, 0, 0, 0>(samples, samples),
        i32x4_shuffle::<1, 1, 1, 1>(samples, samples),
        i32x4_shuffle::<2, 2, 2, 2>(samples, samples),
        i32x4_shuffle::<3, 3, 3, 3>(samples, samples),
    ]
}

#[inline(always)]
fn lanes([rows, columns]: [v128; 2]) -> [i32; 8] {
    let mut lanes = [0; 8];
    store(&mut lanes, rows);
    store(&mut lanes[4..], columns);
    lanes
}

#[inline(always)]
fn total(vector: v128) -> i32 {
    let halves = i32x4_add(vector, i32x4_shuffle::<2, 3, 0, 1>(vector, vector));
    i32x4_extract_lane::<0>(halves) + i32x4_extract_lane::<1>(halves)
}
