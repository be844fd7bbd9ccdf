//! Why a snapshot was not saved or loaded.

use core::fmt;

/// Why a snapshot was not saved or loaded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The snapshot needs a buffer of this many bytes.
    BufferTooSmall(usize),
    /// The bytes are not a snapshot, or are cut short or damaged.
    Corrupt,
    /// The snapshot is in this version of the format, which is newer than this crate.
    UnknownVersion(u8),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BufferTooSmall(needed) => write!(f, "the snapshot needs {needed} bytes"),
            Self::Corrupt => f.write_str("the snapshot is corrupt"),
            Self::UnknownVersion(version) => {
                write!(f, "the snapshot has unknown version {version}")
            }
        }
    }
}

impl core::error::Error for Error {}
