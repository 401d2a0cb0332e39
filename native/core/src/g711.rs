//! G.711 µ-law and A-law, and their portable path.
//!
//! A code is a tiny float: a sign, three bits of exponent and four of mantissa. Going through
//! `f32` finds the exponent without a branch or a table, so the encoder vectorizes.

use crate::simd::Path;

/// Which of G.711's two curves a stream uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Mu,
    A,
}

/// How far an `f32` shifts right to leave its exponent and four bits of mantissa.
const MANTISSA_SHIFT: u32 = 19;
/// What that shift leaves of 2⁰.
const EXPONENT_ZERO: u32 = 127 << 4;
const MU_BIAS: i16 = 33;
/// A-law inverts the even bits, so that silence has transitions on the line.
const A_INVERSION: u8 = 0x55;

impl Law {
    /// As hosts name it.
    pub fn from_flag(a_law: bool) -> Self {
        if a_law {
            Law::A
        } else {
            Law::Mu
        }
    }

    /// Encodes `samples` into `codes`, which has the same length.
    pub fn encode(self, samples: &[i16], codes: &mut [u8]) {
        Path::best().encode(self, samples, codes);
    }

    /// Decodes `codes` into `samples`, which has the same length.
    pub fn decode(self, codes: &[u8], samples: &mut [i16]) {
        Path::best().decode(self, codes, samples);
    }
}

#[inline(never)]
pub(crate) fn encode(law: Law, samples: &[i16], codes: &mut [u8]) {
    match law {
        Law::Mu => map(samples, codes, encode_mu),
        Law::A => map(samples, codes, encode_a),
    }
}

#[inline(never)]
pub(crate) fn decode(law: Law, codes: &[u8], samples: &mut [i16]) {
    match law {
        Law::Mu => map(codes, samples, |code| VALUES[0][usize::from(code)]),
        Law::A => map(codes, samples, |code| VALUES[1][usize::from(code)]),
    }
}

static VALUES: [[i16; 256]; 2] = {
    let (mut table, mut code) = ([[0; 256]; 2], 0);
    while code < 256 {
        table[0][code] = decode_mu(code as u8);
        table[1][code] = decode_a(code as u8);
        code += 1;
    }
    table
};

#[inline(always)]
fn map<A: Copy, B>(from: &[A], to: &mut [B], convert: impl Fn(A) -> B) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = convert(from);
    }
}

/// One's complement, as in the ITU reference, so that -32768 needs no special case.
fn magnitude(sample: i16) -> i16 {
    sample ^ (sample >> 15)
}

fn sign_bit(sample: i16) -> u8 {
    (sample >> 8) as u8 & 0x80
}

/// The exponent and mantissa of `value`, with exponents counted from 2^`lowest`.
fn logarithm(value: i16, lowest: u32) -> u8 {
    (f32::from(value).to_bits() >> MANTISSA_SHIFT).wrapping_sub(EXPONENT_ZERO + (lowest << 4)) as u8
}

fn encode_mu(sample: i16) -> u8 {
    let biased = ((magnitude(sample) >> 2) + MU_BIAS).min(0x1fff);
    !(logarithm(biased, 5) | sign_bit(sample))
}

fn encode_a(sample: i16) -> u8 {
    let value = magnitude(sample) >> 4;
    let code = if value < 16 { value as u8 } else { logarithm(value, 3) };
    (code | sign_bit(!sample)) ^ A_INVERSION
}

const fn decode_mu(code: u8) -> i16 {
    let bits = !code as i16;
    let value = (((((bits & 15) << 1) + MU_BIAS) << ((bits >> 4) & 7)) - MU_BIAS) << 2;
    if bits & 0x80 == 0 {
        value
    } else {
        -value
    }
}

const fn decode_a(code: u8) -> i16 {
    let bits = (code ^ A_INVERSION) as i16;
    let step = ((bits & 15) << 4) + 8;
    let value = match (bits >> 4) & 7 {
        0 => step,
        exponent => (step + 0x100) << (exponent - 1),
    };
    if bits & 0x80 == 0 {
        -value
    } else {
        value
    }
}
