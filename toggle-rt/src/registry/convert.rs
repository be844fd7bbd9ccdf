//! A stored number in another type. It uses no floats, whose code would cost kilobytes of flash.

use super::Type;
use crate::SetError;

/// `mantissa` times two to the power of `exponent`. The mantissa is odd, or 0.
struct Number {
    is_negative: bool,
    mantissa: u64,
    exponent: i32,
}

/// The bits that `to` has in a snapshot for the very same number.
pub(super) fn exactly(from: Type, bits: u64, to: Type) -> Result<u64, SetError> {
    if from.saved_len() == 0 || to.saved_len() == 0 {
        return Err(SetError::WrongType);
    }
    Number::decode(from, bits).and_then(|number| number.encode(to)).ok_or(SetError::OutOfRange)
}

/// The bits of a float's fraction, and the bias of its exponent.
fn float_layout(ty: Type) -> Option<(i32, i32)> {
    match ty {
        Type::Float => Some((23, 127)),
        Type::Double => Some((52, 1023)),
        _ => None,
    }
}

fn all_bits(ty: Type) -> u64 {
    u64::MAX >> (64 - ty.saved_len() * 8)
}

impl Number {
    /// `None` for an infinity and for NaN.
    fn decode(ty: Type, bits: u64) -> Option<Self> {
        let unsigned = bits & (all_bits(ty) >> 1);
        let is_negative = unsigned != bits && (ty.is_signed() || float_layout(ty).is_some());
        let (mantissa, exponent) = match float_layout(ty) {
            Some((width, bias)) => match ((unsigned >> width) as i32, bits & ((1 << width) - 1)) {
                (biased, _) if biased > 2 * bias => return None,
                (0, fraction) => (fraction, 1 - bias - width),
                (biased, fraction) => (fraction | 1 << width, biased - bias - width),
            },
            None if is_negative => (bits.wrapping_neg() & all_bits(ty), 0),
            None => (bits, 0),
        };
        let zeros = mantissa.trailing_zeros() % 64;
        Some(Self { is_negative, mantissa: mantissa >> zeros, exponent: exponent + zeros as i32 })
    }

    fn encode(&self, ty: Type) -> Option<u64> {
        let Some(last) = self.mantissa.checked_ilog2().map(|log| log as i32) else {
            return Some(0);
        };
        let (top, sign) = (self.exponent + last, all_bits(ty) / 2 + 1);
        if let Some((width, bias)) = float_layout(ty) {
            let lowest = (top - width).max(1 - bias - width);
            let fits = top <= bias && self.exponent >= lowest;
            let mantissa = fits.then(|| self.mantissa << (self.exponent - lowest))?;
            // The mantissa's leading bit adds the last one to the exponent.
            let unsigned = (((lowest + width + bias - 1) as u64) << width) + mantissa;
            return Some(if self.is_negative { unsigned | sign } else { unsigned });
        }
        let magnitude = (self.exponent >= 0 && top < 64).then(|| self.mantissa << self.exponent)?;
        let most = match (ty.is_signed(), self.is_negative) {
            (true, true) => sign,
            (true, false) => sign - 1,
            (false, true) => 0,
            (false, false) => all_bits(ty),
        };
        let bits = if self.is_negative { magnitude.wrapping_neg() } else { magnitude };
        (magnitude <= most).then_some(bits & all_bits(ty))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_compilers_casts() {
        let powers = (-152..130).map(|exponent| 2f64.powi(exponent));
        let factors = [1.0, -1.0, 1.5, -0.75, 0.1, 255.0, 16_777_215.0, 16_777_217.0];
        for x in powers.flat_map(|power| factors.map(|factor| power * factor)).chain([0.0]) {
            let (whole, single) = (x as i128, x as f32);
            let integer = |range: core::ops::RangeInclusive<i128>, mask: u64| {
                (whole as f64 == x && range.contains(&whole)).then_some(whole as u64 & mask)
            };
            let forms = [
                (Type::Double, Some(x.to_bits())),
                (Type::Float, (f64::from(single) == x).then_some(single.to_bits().into())),
                (Type::Int8, integer(-128..=127, 0xFF)),
                (Type::Uint16, integer(0..=0xFFFF, 0xFFFF)),
                (Type::Int64, integer(i64::MIN.into()..=i64::MAX.into(), !0)),
                (Type::Uint64, integer(0..=u64::MAX.into(), !0)),
            ];
            for (from, bits) in forms.iter().filter_map(|&(ty, bits)| Some((ty, bits?))) {
                for (to, expected) in forms {
                    assert_eq!(exactly(from, bits, to).ok(), expected, "{x}: {from:?} to {to:?}");
                }
            }
        }
        assert!(exactly(Type::Double, f64::NAN.to_bits(), Type::Float).is_err());
    }
}
