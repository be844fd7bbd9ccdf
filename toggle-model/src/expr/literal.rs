//! C's literals.

use std::ops::Range;

use crate::diagnostic::clip;
use crate::{Mistake, PointerWidth, Type, Value};

type Result<T> = std::result::Result<T, Box<Mistake>>;

pub(super) fn number(written: &str, span: &Range<usize>) -> Result<Value> {
    let text = written.replace('_', "").to_ascii_lowercase();
    let (radix, rest) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] => (8, text.as_str()),
        _ => (10, text.as_str()),
    };
    let invalid =
        |help: &str| Mistake::new(span, format!("`{}` is not a number", clip(written)), help);
    let too_large = || {
        Mistake::new(
            span,
            format!("`{}` is too large for any type", clip(written)),
            "use a smaller number",
        )
    };
    if text.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        let (digits, ty) = match text.strip_suffix('f') {
            Some(digits) => (digits, Type::Float),
            None => (text.strip_suffix('l').unwrap_or(&text), Type::Double),
        };
        let x = match (digits.strip_prefix("0x"), ty) {
            (Some(hex), Type::Float) => hex_float(hex).map(|x| f64::from(x as f32)),
            (Some(hex), _) => hex_float(hex),
            (None, Type::Float) => digits.parse::<f32>().ok().map(f64::from),
            (None, _) => digits.parse().ok(),
        };
        let x = x.ok_or_else(|| {
            invalid("write a float as `3.3`, `3.3f` or `1e-3`, and text as '\"text\"'")
        })?;
        return if x.is_finite() { Ok(Value::Float(x, ty)) } else { Err(too_large()) };
    }
    let digits = rest.trim_end_matches(['u', 'l']);
    let (unsigned, long) = match &rest[digits.len()..] {
        "" | "l" => (false, false),
        "u" | "ul" | "lu" => (true, false),
        "ll" => (false, true),
        "ull" | "llu" => (true, true),
        _ => return Err(invalid("the suffixes are `u`, `l`, `ul`, `ll` and `ull`")),
    };
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(if radix == 8 && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            invalid("a leading 0 means octal, as in C; leave it out for a decimal number")
        } else {
            invalid("write an integer as `42`, `0x2A` or `0b101010`, with no unit")
        });
    }
    let n = i128::from(u64::from_str_radix(digits, radix).map_err(|_| too_large())?);
    let allowed = [
        (Type::Int32, !unsigned && !long),
        (Type::Uint32, !long && (unsigned || radix != 10)),
        (Type::Int64, !unsigned),
    ];
    let fits =
        allowed.into_iter().find(|&(ty, allowed)| allowed && n <= ty.range(PointerWidth::Bits32).1);
    Ok(Value::Int(n, fits.map_or(Type::Uint64, |(ty, _)| ty)))
}

/// Whether C and Rust both read the word as a literal, but not as the same one.
pub(super) fn is_ambiguous(word: &str) -> bool {
    let word = word.trim_start_matches('-');
    let span = &(0..0);
    match word.starts_with(['0', '"']).then(|| syn::parse_str(word)) {
        Some(Ok(syn::Lit::Int(rust))) => {
            matches!(number(word, span), Ok(Value::Int(c, _)) if c.to_string() != rust.base10_digits())
        }
        Some(Ok(syn::Lit::Str(rust))) => {
            unescape(word, span).is_ok_and(|c| c != rust.value().as_bytes())
        }
        _ => false,
    }
}

fn hex_float(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i32;
    Some(digits as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2))
}

pub(super) fn character(written: &str, span: &Range<usize>) -> Result<Value> {
    match unescape(written, span)?[..] {
        [byte] => Ok(Value::Int(byte.into(), Type::Int32)),
        _ => Err(Mistake::new(
            span,
            format!("{} is not one byte", clip(written)),
            "put text in double quotes",
        )),
    }
}

/// The bytes between the quotes of `written`.
pub(super) fn unescape(written: &str, span: &Range<usize>) -> Result<Vec<u8>> {
    let mut rest = &written[1..written.len() - 1];
    let mut bytes = Vec::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        let Some(len) = push_escape(escape, &mut bytes) else {
            let message =
                format!("`\\{}` is not a valid escape here", escape.chars().next().unwrap_or(' '));
            return Err(Mistake::new(
                span,
                message,
                "write a backslash as `\\\\`; `\\x` takes one byte, so end the string after it",
            ));
        };
        rest = &escape[len..];
    }
    bytes.extend(rest.as_bytes());
    Ok(bytes)
}

/// Appends what the escape at the start of `text` stands for, and gives its length.
fn push_escape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let digits = |from: usize, radix: u32, most: usize| {
        let len = text[from..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        Some((u32::from_str_radix(&text[from..from + len], radix).ok()?, from + len))
    };
    let (code, len) = match *text.as_bytes().first()? {
        b'\n' => return Some(1),
        b'0'..=b'7' => digits(0, 8, 3)?,
        b'x' => digits(1, 16, usize::MAX)?,
        letter @ (b'u' | b'U') => {
            let wanted = if letter == b'u' { 4 } else { 8 };
            let (code, len) = digits(1, 16, wanted).filter(|&(_, len)| len == wanted + 1)?;
            bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(len);
        }
        letter => {
            let index = b"abefnrtv\\'\"?".iter().position(|&known| known == letter)?;
            (b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[index].into(), 1)
        }
    };
    bytes.push(u8::try_from(code).ok()?);
    Some(len)
}

/// One spelling for each number, in C or in Rust. Other text stays as it is.
pub(crate) fn canonical(text: &str) -> String {
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with('-')));
    let mut integers = Type::all().filter(|ty| !ty.is_float());
    let digits = integers.find_map(|ty| unsigned.strip_suffix(ty.rust())).unwrap_or(unsigned);
    if !digits.starts_with(|first: char| first.is_ascii_digit()) {
        return text.to_owned();
    }
    match number(digits.trim_end_matches('_'), &(0..0)) {
        Ok(value) => format!("{sign}{value}"),
        Err(_) => text.to_owned(),
    }
}
