//! `MIN`, `MAX`, `CHOICES` and `MAX_LEN` at run time.

use crate::SetError;

/// The constraints on a variable of type `T`.
pub trait Check<T> {
    /// Whether the variable may take `value`.
    fn check(&self, value: T) -> Result<(), SetError>;
}

/// A type that a variable can have, and the form of its constraints.
pub trait Limited: Sized {
    /// Its constraints.
    type Limits: Check<Self> + Sync + 'static;
}

/// The constraints on a `bool`, a float or text.
pub struct Limits<T: 'static> {
    /// `MIN`.
    pub min: Option<T>,
    /// `MAX`.
    pub max: Option<T>,
    /// Each choice as written and as a value; empty if any value will do.
    pub choices: &'static [(&'static str, T)],
    /// The most bytes of text.
    pub max_len: usize,
}

impl<T: Copy> Limits<T> {
    /// NaN is outside every bound.
    #[inline]
    fn allows<V: PartialOrd<T>>(&self, value: V, len: usize) -> Result<(), SetError> {
        if !self.min.is_none_or(|min| value >= min) {
            Err(SetError::BelowMin)
        } else if !self.max.is_none_or(|max| value <= max) {
            Err(SetError::AboveMax)
        } else if len > self.max_len {
            Err(SetError::TooLong)
        } else {
            among(value, self.choices)
        }
    }
}

impl Check<&str> for Limits<&'static str> {
    fn check(&self, value: &str) -> Result<(), SetError> {
        self.allows(value, value.len())
    }
}

impl Limited for &'static str {
    type Limits = Limits<Self>;
}

macro_rules! plain {
    ($($ty:ty)*) => {$(
        impl Check<$ty> for Limits<$ty> {
            #[inline]
            fn check(&self, value: $ty) -> Result<(), SetError> {
                self.allows(value, 0)
            }
        }

        impl Limited for $ty {
            type Limits = Limits<$ty>;
        }
    )*};
}
plain!(bool f32 f64);

/// The constraints on an integer. All integer types share this form, and so the code that the
/// registry needs for them. Numbers are in 64-bit two's complement.
pub struct IntegerLimits {
    /// `MIN`, or the least of the type.
    pub min: u64,
    /// `MAX`, or the greatest of the type.
    pub max: u64,
    /// Each choice as written and as a value; empty if any value will do.
    pub choices: &'static [(&'static str, u64)],
}

impl IntegerLimits {
    #[inline(always)]
    pub(crate) fn allows(&self, bits: u64, is_signed: bool) -> Result<(), SetError> {
        // Flipping the sign bit puts signed numbers in unsigned order.
        let flip = u64::from(is_signed) << 63;
        if bits ^ flip < self.min ^ flip {
            Err(SetError::BelowMin)
        } else if bits ^ flip > self.max ^ flip {
            Err(SetError::AboveMax)
        } else {
            among(bits, self.choices)
        }
    }
}

macro_rules! integers {
    ($($ty:ident)*) => {$(
        impl Check<$ty> for IntegerLimits {
            #[inline(always)]
            fn check(&self, value: $ty) -> Result<(), SetError> {
                self.allows(value as u64, $ty::MIN != 0)
            }
        }

        impl Limited for $ty {
            type Limits = IntegerLimits;
        }
    )*};
}
integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

#[inline(always)]
fn among<T, V: PartialEq<T>>(value: V, choices: &[(&str, T)]) -> Result<(), SetError> {
    if choices.is_empty() || choices.iter().any(|choice| value == choice.1) {
        Ok(())
    } else {
        Err(SetError::NotAChoice)
    }
}
