//! The core's signal processing, for audio that is not in a call.

use crate::Span;
use std::slice;
use tipring_core::g711::Law;
use tipring_core::inbound::Payload;
use tipring_core::KeyFinder;

/// # Safety
/// `codes` has room for as many codes as there are samples.
#[no_mangle]
unsafe extern "C" fn tipring_encode(a_law: bool, samples: Span<i16>, codes: *mut u8) {
    if samples.length > 0 {
        Law::from_flag(a_law).encode(samples.items(), slice::from_raw_parts_mut(codes, samples.length));
    }
}

/// # Safety
/// `samples` has room for as many samples as there are codes.
#[no_mangle]
unsafe extern "C" fn tipring_decode(a_law: bool, codes: Span<u8>, samples: *mut i16) {
    if codes.length > 0 {
        Law::from_flag(a_law).decode(codes.items(), slice::from_raw_parts_mut(samples, codes.length));
    }
}

#[no_mangle]
extern "C" fn tipring_finder_new() -> Box<KeyFinder> {
    Box::default()
}

#[no_mangle]
extern "C" fn tipring_finder_free(_finder: Box<KeyFinder>) {}

#[no_mangle]
extern "C" fn tipring_finder_samples(finder: &mut KeyFinder, samples: Span<i16>) -> Span<u32> {
    Span::of(finder.samples(samples.items()))
}

#[no_mangle]
extern "C" fn tipring_finder_codes(finder: &mut KeyFinder, a_law: bool, codes: Span<u8>) -> Span<u32> {
    Span::of(finder.codes(Law::from_flag(a_law), codes.items()))
}

#[no_mangle]
extern "C" fn tipring_finder_packet(
    finder: &mut KeyFinder,
    datagram: Span<u8>,
    payload: u32,
    now: u32,
) -> Span<u32> {
    Span::of(finder.packet(datagram.items(), Payload::from_code(payload), now))
}
