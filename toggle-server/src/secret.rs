//! Tokens and session ids. Only their hashes are kept.

use sha2::{Digest, Sha256};

/// 256 random bits, as hex.
pub fn generate() -> String {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).expect("the system has a source of randomness");
    hex(&bytes)
}

/// SHA-256, as hex. A generated secret is too long to guess, so a slow hash would add nothing.
pub fn hash(secret: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(secret))
}

pub fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
