//! The commands that start a call.

use tipring_core::Endpoint;

const LOOPBACK: [u32; 4] = [0, 0, 0xffff, 0x7f00_0001];

pub fn peer() -> Endpoint {
    Endpoint::from_words(LOOPBACK, 4000)
}

pub fn open(id: u32) -> [u32; 8] {
    [0, id, 7, 100, 1000, 1, 2, 3]
}

/// µ-law and events, with the peer above. `keying` is `[0]` for plain RTP.
pub fn connect(id: u32, keying: &[u32]) -> Vec<u32> {
    let route = [&LOOPBACK[..], &[4000], &LOOPBACK, &[4001], &[0; 6]].concat();
    [&[4, id][..], &route, &[0, 0, 101, 128, 1], keying].concat()
}
