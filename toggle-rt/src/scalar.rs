//! Values as console text and as snapshot bytes.
//!
//! Integers avoid `core::fmt` and 64-bit division, which would cost more flash than the console.

use core::fmt::{self, Write};

use crate::{SetError, Text};

/// A value that the registry can show.
pub trait Shown {
    /// Writes it as the console shows it.
    fn show(self, out: &mut dyn Write) -> fmt::Result;
}

/// A value that the registry can set and save.
pub trait Scalar: Shown + Copy {
    /// Reads what an operator typed.
    fn parse(text: &str) -> Result<Self, SetError>;
    /// The bits that a snapshot holds.
    fn to_bits(self) -> u64;
    /// The inverse of `to_bits`; only as many low bytes count as the type's entry has.
    fn from_bits(bits: u64) -> Result<Self, SetError>;
}

macro_rules! integers {
    ($($ty:ident as $saved:ident),*) => {$(
        impl Shown for $ty {
            fn show(self, out: &mut dyn Write) -> fmt::Result {
                let n = self as i128;
                show_integer(n < 0, n.unsigned_abs() as u64, out)
            }
        }

        impl Scalar for $ty {
            fn parse(text: &str) -> Result<Self, SetError> {
                let (min, max) = (($ty::MIN as i128).unsigned_abs() as u64, $ty::MAX as u64);
                parse_integer(text.as_bytes(), min, max).map(|bits| bits as $ty)
            }

            fn to_bits(self) -> u64 {
                self as u64
            }

            fn from_bits(bits: u64) -> Result<Self, SetError> {
                Self::try_from(bits as $saved).map_err(|_| SetError::OutOfRange)
            }
        }
    )*};
}
integers!(
    i8 as i8,
    i16 as i16,
    i32 as i32,
    i64 as i64,
    isize as i64,
    u8 as u8,
    u16 as u16,
    u32 as u32,
    u64 as u64,
    usize as u64
);

#[inline(never)]
fn show_integer(negative: bool, magnitude: u64, out: &mut dyn Write) -> fmt::Result {
    if negative {
        out.write_str("-")?;
    }
    // Doubles a decimal number once for each bit, from the highest.
    let mut digits = [0u8; 20];
    let mut bits = magnitude;
    for _ in 0..u64::BITS {
        let mut carry = (bits >> 63) as u8;
        bits <<= 1;
        for digit in digits.iter_mut().rev() {
            *digit = *digit * 2 + carry;
            carry = u8::from(*digit > 9);
            *digit -= carry * 10;
        }
    }
    let mut started = false;
    for (index, &digit) in digits.iter().enumerate() {
        started |= digit != 0 || index == digits.len() - 1;
        if started {
            out.write_str(
                "0123456789".get(usize::from(digit)..usize::from(digit) + 1).unwrap_or_default(),
            )?;
        }
    }
    Ok(())
}

/// Reads a number from `-min` to `max`, and gives it in two's complement.
#[inline(never)]
fn parse_integer(text: &[u8], min: u64, max: u64) -> Result<u64, SetError> {
    let (negative, text) = match text {
        [b'\'', byte, b'\''] => return Ok(u64::from(*byte)),
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (radix, digits) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        // Octal in the YAML and decimal to most operators, so neither here.
        [b'0', _, ..] => return Err(SetError::Invalid),
        digits => (10, digits),
    };
    if matches!(digits, [] | [b'_', ..]) {
        return Err(SetError::Invalid);
    }
    let mut n = 0u64;
    for &byte in digits.iter().filter(|&&byte| byte != b'_') {
        let digit = char::from(byte)
            .to_digit(16)
            .filter(|&digit| digit < radix)
            .ok_or(SetError::Invalid)?;
        n = n
            .checked_mul(radix.into())
            .and_then(|n| n.checked_add(digit.into()))
            .ok_or(SetError::OutOfRange)?;
    }
    match negative {
        true if n <= min => Ok(n.wrapping_neg()),
        false if n <= max => Ok(n),
        _ => Err(SetError::OutOfRange),
    }
}

impl Shown for bool {
    fn show(self, out: &mut dyn Write) -> fmt::Result {
        out.write_str(if self { "true" } else { "false" })
    }
}

impl Scalar for bool {
    fn parse(text: &str) -> Result<Self, SetError> {
        let words = ["0", "1", "false", "true", "off", "on", "no", "yes"];
        let index = words.iter().position(|word| word.eq_ignore_ascii_case(text));
        index.map(|index| index % 2 == 1).ok_or(SetError::Invalid)
    }

    fn to_bits(self) -> u64 {
        self.into()
    }

    fn from_bits(bits: u64) -> Result<Self, SetError> {
        if bits <= 1 { Ok(bits == 1) } else { Err(SetError::OutOfRange) }
    }
}

macro_rules! floats {
    ($($ty:ident as $bits:ident),*) => {$(
        impl Shown for $ty {
            fn show(self, out: &mut dyn Write) -> fmt::Result {
                write!(out, "{self:?}")
            }
        }

        impl Scalar for $ty {
            fn parse(text: &str) -> Result<Self, SetError> {
                text.parse().ok().filter(|x: &$ty| x.is_finite()).ok_or(SetError::Invalid)
            }

            fn to_bits(self) -> u64 {
                $ty::to_bits(self).into()
            }

            fn from_bits(bits: u64) -> Result<Self, SetError> {
                Ok($ty::from_bits(bits as $bits))
            }
        }
    )*};
}
floats!(f32 as u32, f64 as u64);

impl Shown for &str {
    fn show(self, out: &mut dyn Write) -> fmt::Result {
        out.write_str(self)
    }
}

impl<const N: usize> Shown for Text<N> {
    fn show(self, out: &mut dyn Write) -> fmt::Result {
        out.write_str(&self)
    }
}
