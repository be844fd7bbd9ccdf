//! Why a toggle was not set.

use core::fmt;

/// Why a toggle was not set. It keeps its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SetError {
    /// No toggle has that name.
    UnknownName,
    /// The toggle is a constant in this build, or is derived from others.
    NotSettable,
    /// The text or bytes are not a value of the toggle's type.
    Invalid,
    /// The number does not fit the toggle's type.
    OutOfRange,
    /// The value is below the toggle's `MIN`.
    BelowMin,
    /// The value is above the toggle's `MAX`.
    AboveMax,
    /// The value is not among the toggle's `CHOICES`.
    NotAChoice,
    /// The text is longer than the toggle's `MAX_LEN`.
    TooLong,
    /// A snapshot holds the toggle with another type.
    WrongType,
}

impl SetError {
    pub(crate) const fn message(self) -> &'static str {
        match self {
            Self::UnknownName => "no such toggle",
            Self::NotSettable => "not settable",
            Self::Invalid => "invalid value",
            Self::OutOfRange => "out of range",
            Self::BelowMin => "below MIN",
            Self::AboveMax => "above MAX",
            Self::NotAChoice => "not in CHOICES",
            Self::TooLong => "longer than MAX_LEN",
            Self::WrongType => "wrong type",
        }
    }

    #[cold]
    #[track_caller]
    pub(crate) fn panic(self) -> ! {
        panic!("cannot set the toggle: {self}")
    }
}

impl fmt::Display for SetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl core::error::Error for SetError {}
