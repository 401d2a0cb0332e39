//! The inner loops, once for each instruction set.
//!
//! They work in integers, or in floats in one fixed order, so every path gives the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;

use crate::dtmf::bank::{self, Spectrum, BLOCK};
use crate::g711::{self, Law};

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    Simd128,
}

/// Runs the kernel of that name on this path.
macro_rules! dispatch {
    ($path:expr, $portable:ident::$kernel:ident($($argument:expr),*)) => {
        match $path.0 {
            Kind::Portable => $portable::$kernel($($argument),*),
            // SAFETY: only `Path::best` makes this kind, and only where the CPU has AVX2.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { avx2::$kernel($($argument),*) },
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Kind::Simd128 => simd128::$kernel($($argument),*),
        }
    };
}

impl Path {
    /// Plain Rust, which the compiler vectorizes for SSE2 or NEON.
    pub const PORTABLE: Self = Self(Kind::Portable);

    /// The fastest path here.
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Self(Kind::Avx2);
        }
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        return Self(Kind::Simd128);
        #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
        Self::PORTABLE
    }

    /// [`Law::encode`] on this path.
    #[inline]
    pub fn encode(self, law: Law, samples: &[i16], codes: &mut [u8]) {
        assert_eq!(samples.len(), codes.len());
        dispatch!(self, g711::encode(law, samples, codes))
    }

    /// [`Law::decode`] on this path.
    #[inline]
    pub fn decode(self, law: Law, codes: &[u8], samples: &mut [i16]) {
        assert_eq!(samples.len(), codes.len());
        dispatch!(self, g711::decode(law, codes, samples))
    }

    /// Measures the key frequencies in one block.
    #[inline]
    pub fn measure(self, block: &[i16; BLOCK], spectrum: &mut Spectrum) {
        dispatch!(self, bank::measure(block, spectrum))
    }
}

/// Both laws as one formula, so that a table look-up can stand in for the shift by the exponent:
/// a magnitude is `((2 × mantissa + offset) × step − bias) << shift`.
#[cfg(any(target_arch = "x86_64", target_feature = "simd128"))]
struct Curve {
    /// Makes the sign bit mean "negative", and the rest a plain exponent and mantissa.
    inversion: u8,
    steps: [u8; 16],
    offsets: [u8; 16],
    bias: i8,
    shift: u32,
}

#[cfg(any(target_arch = "x86_64", target_feature = "simd128"))]
impl Curve {
    /// The tables repeat, so that the sign bit may stay in the index.
    fn of(law: Law) -> &'static Self {
        match law {
            Law::Mu => &Self {
                inversion: 0xff,
                steps: [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128],
                offsets: [33; 16],
                bias: 33,
                shift: 2,
            },
            Law::A => &Self {
                inversion: 0xd5,
                steps: [1, 1, 2, 4, 8, 16, 32, 64, 1, 1, 2, 4, 8, 16, 32, 64],
                offsets: [1, 33, 33, 33, 33, 33, 33, 33, 1, 33, 33, 33, 33, 33, 33, 33],
                bias: 0,
                shift: 3,
            },
        }
    }
}
