//! Why the flash was not written or read.

use core::fmt;

use crate::snapshot;

/// Why a save or a load failed. After a failed load, no toggle has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The driver failed.
    Driver(E),
    /// The range is not two or more whole erase pages, or ends past the chip's capacity.
    InvalidRange,
    /// The buffer cannot hold the snapshot, rounded up to whole words.
    BufferTooSmall,
    /// The snapshot is larger than a page. Nothing was written.
    Full,
    /// Two reads of the same place gave different bytes.
    Corrupt,
    /// The stored snapshot cannot be read.
    Snapshot(snapshot::Error),
    /// No freshly erased page gave back what was written to it: the chip is worn out or protected.
    NotKept,
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Driver(error) => write!(f, "the flash driver failed: {error:?}"),
            Self::InvalidRange => {
                f.write_str("the range is not two or more whole pages of the chip")
            }
            Self::BufferTooSmall => f.write_str("the buffer is too small"),
            Self::Full => f.write_str("the snapshot is too large for a page"),
            Self::Corrupt => f.write_str("the flash reads differently each time"),
            Self::Snapshot(error) => error.fmt(f),
            Self::NotKept => f.write_str("the flash does not keep what is written"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}
