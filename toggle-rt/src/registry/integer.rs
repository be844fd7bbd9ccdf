//! Integers as console text and as snapshot bits.
//!
//! One copy of this code serves every integer type. It avoids `core::fmt` and 64-bit division,
//! which would cost more flash than the whole console.

use core::fmt;

use super::Type;
use super::exchange::{Input, Saved, Sink, choice};
use crate::SetError;
use crate::handle::IntegerLimits;

/// An integer variable, with its numbers in 64-bit two's complement.
pub struct Integer {
    pub(super) current: u64,
    pub(super) initial: u64,
    pub(super) limits: Option<&'static IntegerLimits>,
}

impl Integer {
    /// The value that `input` stands for, if the variable may take it.
    pub(super) fn accept(&self, ty: Type, input: Input<'_>) -> Result<u64, SetError> {
        let (is_signed, len) = (ty.is_signed(), ty.native_len());
        // The type holds `-offset..=mask - offset`.
        let mask = u64::MAX >> (64 - len * 8);
        let offset = if is_signed { mask ^ (mask >> 1) } else { 0 };
        let bits = match input {
            Input::Initial => self.initial,
            Input::Text(text) => {
                match self.limits.and_then(|limits| choice(limits.choices, text)) {
                    Some(bits) => bits,
                    None => parse(text.as_bytes(), is_signed)?,
                }
            }
            Input::Saved(Saved::Bits(bits)) if len < ty.saved_len() => bits,
            // Extends the sign.
            Input::Saved(Saved::Bits(bits)) => (bits ^ offset).wrapping_sub(offset),
            Input::Saved(Saved::Bytes(_)) => return Err(SetError::WrongType),
        };
        if bits.wrapping_add(offset) > mask {
            return Err(SetError::OutOfRange);
        }
        self.limits.map_or(Ok(()), |limits| limits.allows(bits, is_signed)).map(|()| bits)
    }
}

#[inline(never)]
pub(super) fn show(mut bits: u64, is_signed: bool, out: Sink<'_>) -> fmt::Result {
    if is_signed && (bits as i64) < 0 {
        bits = bits.wrapping_neg();
        out("-")?;
    }
    // Divides by ten a bit at a time.
    let (mut quotient, mut digit) = (bits, 0);
    for _ in 0..u64::BITS {
        digit = digit * 2 + (quotient >> 63) as usize;
        quotient = quotient << 1 | u64::from(digit >= 10);
        digit -= if digit >= 10 { 10 } else { 0 };
    }
    if quotient != 0 {
        show(quotient, false, out)?;
    }
    out("0123456789".get(digit..digit + 1).unwrap_or_default())
}

/// Reads an `i64` or a `u64`.
fn parse(text: &[u8], is_signed: bool) -> Result<u64, SetError> {
    let (negative, text) = match text {
        [b'\'', byte, b'\''] => return Ok(u64::from(*byte)),
        [b'-', rest @ ..] => (true, rest),
        rest => (false, rest),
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
        n = u64::try_from(u128::from(n) * u128::from(radix) + u128::from(digit))
            .map_err(|_| SetError::OutOfRange)?;
    }
    let bits = if negative { n.wrapping_neg() } else { n };
    if n == 0 || negative == (is_signed && (bits as i64) < 0) {
        Ok(bits)
    } else {
        Err(SetError::OutOfRange)
    }
}
