//! Key derivation (RFC 3711 §4.3), and the cipher and tag that the derived keys give.

use aes::cipher::{InnerIvInit, KeyInit, StreamCipher};
use aes::Aes128Enc;
use ctr::{Ctr128BE, CtrCore};
use hmac::{Hmac, Mac};
use sha1::Sha1;

const KEY_BYTES: usize = 16;
const SALT_BYTES: usize = 14;
const AUTHENTICATION_KEY_BYTES: usize = 20;
/// The first of three labels each: for the cipher key, the authentication key and the salt.
const RTP_LABELS: u8 = 0;
const RTCP_LABELS: u8 = 3;

/// A master key, and then its salt.
pub type MasterKey = [u8; KEY_BYTES + SALT_BYTES];

/// All that one master key gives.
pub struct Keys {
    pub master: MasterKey,
    pub rtp: SessionKeys,
    pub rtcp: SessionKeys,
}

impl Keys {
    pub fn derive(master: MasterKey) -> Self {
        let (key, salt) = master.split_at(KEY_BYTES);
        let source = Keystream::new(key, salt);
        Self {
            master,
            rtp: SessionKeys::derive(&source, RTP_LABELS),
            rtcp: SessionKeys::derive(&source, RTCP_LABELS),
        }
    }
}

pub struct SessionKeys {
    keystream: Keystream,
    mac: Hmac<Sha1>,
}

impl SessionKeys {
    fn derive(source: &Keystream, labels: u8) -> Self {
        let key: [u8; KEY_BYTES] = source.labelled(labels);
        let authentication_key: [u8; AUTHENTICATION_KEY_BYTES] = source.labelled(labels + 1);
        let salt: [u8; SALT_BYTES] = source.labelled(labels + 2);
        let mac = Mac::new_from_slice(&authentication_key).expect("HMAC takes a key of any length");
        Self { keystream: Keystream::new(&key, &salt), mac }
    }

    /// Encrypts or decrypts, which are the same.
    pub fn crypt(&self, ssrc: u32, index: u64, bytes: &mut [u8]) {
        self.keystream.apply(u128::from(ssrc) << 48 | u128::from(index), bytes);
    }

    /// Fills `tag`. The suffix is SRTP's rollover counter, or SRTCP's flag and index.
    pub fn sign(&self, packet: &[u8], suffix: u32, tag: &mut [u8]) {
        tag.copy_from_slice(&self.digest(packet, suffix).finalize().into_bytes()[..tag.len()]);
    }

    /// Compares in constant time.
    pub fn verifies(&self, packet: &[u8], suffix: u32, tag: &[u8]) -> bool {
        self.digest(packet, suffix).verify_truncated_left(tag).is_ok()
    }

    fn digest(&self, packet: &[u8], suffix: u32) -> Hmac<Sha1> {
        self.mac.clone().chain_update(packet).chain_update(suffix.to_be_bytes())
    }
}

/// AES in counter mode (§4.1.1).
struct Keystream {
    cipher: Aes128Enc,
    salt: u128,
}

impl Keystream {
    fn new(key: &[u8], salt: &[u8]) -> Self {
        let salt = salt.iter().fold(0, |salt, &byte| salt << 8 | u128::from(byte));
        Self { cipher: Aes128Enc::new(key.into()), salt }
    }

    fn apply(&self, nonce: u128, bytes: &mut [u8]) {
        let counter = ((self.salt ^ nonce) << 16).to_be_bytes();
        Ctr128BE::from_core(CtrCore::inner_iv_init(&self.cipher, &counter.into())).apply_keystream(bytes);
    }

    fn labelled<const N: usize>(&self, label: u8) -> [u8; N] {
        let mut bytes = [0; N];
        self.apply(u128::from(label) << 48, &mut bytes);
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(text: &str) -> Vec<u8> {
        (0..text.len()).step_by(2).map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap()).collect()
    }

    #[test]
    fn the_keystream_is_that_of_appendix_b2() {
        let (key, salt) = (hex("2B7E151628AED2A6ABF7158809CF4F3C"), hex("F0F1F2F3F4F5F6F7F8F9FAFBFCFD"));
        let mut bytes = vec![0; 1_044_512];
        Keystream::new(&key, &salt).apply(0, &mut bytes);
        assert_eq!(bytes[..32], hex("E03EAD0935C95E80E166B16DD92B4EB4D23513162B02D0F72A43A2FE4A5F97AB"));
        assert!(bytes.ends_with(&hex("362B7C3C6773516318A077D7FC5073AE6A2CC3787889374FBEB4C81B17BA6C44")));
    }

    #[test]
    fn the_derived_keys_are_those_of_appendix_b3() {
        let (key, salt) = (hex("E1F97A0D3E018BE0D64FA32C06DE4139"), hex("0EC675AD498AFEEBB6960B3AABE6"));
        let source = Keystream::new(&key, &salt);
        assert_eq!(source.labelled::<16>(0)[..], hex("C61E7A93744F39EE10734AFE3FF7A087"));
        assert_eq!(source.labelled::<20>(1)[..], hex("CEBE321F6FF7716B6FD4AB49AF256A156D38BAA4"));
        assert_eq!(source.labelled::<14>(2)[..], hex("30CBBC08863D8C85D49DB34A9AE1"));
    }
}
