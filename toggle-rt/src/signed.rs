//! Snapshots that `toggle-server` has signed. Needs the `signed` feature.
//!
//! The signature covers the values, the board, the unit and a revision that only grows. So a
//! snapshot cannot be forged, moved to another device, or played again once a newer one has come.
//!
//! # Format, version 1
//!
//! It follows the checksum of a [snapshot], where firmware without this feature
//! ignores it. Numbers are little-endian.
//!
//! | Bytes | Content |
//! |---|---|
//! | 3 | `SIG` |
//! | 1 | the version, 1 |
//! | 8 | the revision |
//! | 64 | the Ed25519 signature |
//!
//! The message is `toggle snapshot`, then the board's name in lower case and the unit's id, each
//! after its length in 4 bytes, then all bytes before the signature.

use core::fmt;

use ed25519_compact::{PublicKey, Signature};

use crate::Registry;
use crate::snapshot::{self, HEADER_LEN, Skipped, Source};

const MAGIC: [u8; 4] = *b"SIG\x01";

/// Why a snapshot was refused. No toggle has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No signature of a known version follows it.
    Unsigned,
    /// It was changed, or signed with another key, or for another board or unit.
    NotAuthentic,
    /// It is authentic, but has this revision, which is older than the one applied.
    Stale(u64),
    /// It is authentic, but cannot be read.
    Snapshot(snapshot::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsigned => f.write_str("the snapshot is not signed"),
            Self::NotAuthentic => f.write_str("the signature is not the server's for this unit"),
            Self::Stale(_) => f.write_str("the snapshot is older than the one applied"),
            Self::Snapshot(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

/// Who a device is, and whom it trusts.
#[derive(Debug, Clone, Copy)]
pub struct Verifier<'a> {
    pub(crate) keys: &'a [[u8; 32]],
    pub(crate) board: &'a str,
    pub(crate) unit: &'a str,
}

impl<'a> Verifier<'a> {
    /// Any of the public `keys` may have signed. `board` is `CHAR_NAME`, and `unit` the id that the
    /// snapshot is asked for with.
    pub const fn new(keys: &'a [[u8; 32]], board: &'a str, unit: &'a str) -> Self {
        Self { keys, board, unit }
    }

    /// Checks a snapshot and loads it as [`Registry::load`] does, but for the `LOCAL` toggles. Gives
    /// its revision. It takes about 6.3 KB of stack.
    ///
    /// `applied` is what this gave last time, or 0. Keep that across restarts, or a restart lets an
    /// old snapshot in.
    ///
    /// # Errors
    /// See [`Error`].
    pub fn load(
        &self,
        toggles: &Registry,
        bytes: &[u8],
        applied: u64,
        mut on_skip: impl FnMut(Skipped<'_>),
    ) -> Result<u64, Error> {
        let revision = self.verify(bytes)?;
        if revision < applied {
            return Err(Error::Stale(revision));
        }
        let loaded = toggles.load_from(Source::Server, bytes, &mut on_skip);
        loaded.map(|()| revision).map_err(Error::Snapshot)
    }

    fn verify(&self, bytes: &[u8]) -> Result<u64, Error> {
        let (signed, revision, signature) = split(bytes).ok_or(Error::Unsigned)?;
        let is_signer = |key: &[u8; 32]| {
            let mut message =
                PublicKey::new(*key).verify_incremental(&Signature::new(*signature)).ok()?;
            message.absorb(b"toggle snapshot");
            message.absorb((self.board.len() as u32).to_le_bytes());
            self.board.bytes().for_each(|byte| message.absorb([byte.to_ascii_lowercase()]));
            message.absorb((self.unit.len() as u32).to_le_bytes());
            message.absorb(self.unit);
            message.absorb(signed);
            message.verify().ok()
        };
        self.keys.iter().find_map(is_signer).map(|()| revision).ok_or(Error::NotAuthentic)
    }
}

/// The revision that a snapshot claims to have.
#[cfg(feature = "device")]
pub(crate) fn revision_of(bytes: &[u8]) -> Option<u64> {
    split(bytes).map(|(_, revision, _)| revision)
}

/// The bytes before the signature, the revision, and the signature.
fn split(bytes: &[u8]) -> Option<(&[u8], u64, &[u8; 64])> {
    let [.., a, b, c, d] = *bytes.first_chunk::<HEADER_LEN>()?;
    let len =
        usize::try_from(u32::from_le_bytes([a, b, c, d])).ok()?.checked_add(HEADER_LEN + 16)?;
    let (signed, rest) = bytes.split_at_checked(len)?;
    let (before, revision) = signed.split_last_chunk()?;
    (before.last_chunk() == Some(&MAGIC)).then_some((
        signed,
        u64::from_le_bytes(*revision),
        rest.first_chunk()?,
    ))
}
