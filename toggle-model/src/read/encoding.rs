//! The text encodings that editors save YAML in.

/// How a file's bytes stand for its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8.
    Utf8,
    /// Little-endian UTF-16.
    Utf16Le,
    /// Big-endian UTF-16.
    Utf16Be,
    /// The Western Windows code page.
    Windows1252,
}

/// What Windows-1252 puts at bytes 0x80 to 0x9F; every other byte is its own code point.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

impl Encoding {
    /// Detects the encoding and decodes. A byte-order mark stays in the text, so that
    /// [`encode`](Self::encode) gives back the same bytes.
    ///
    /// # Errors
    /// Says why the bytes are not text in exactly one of these encodings.
    pub fn decode(bytes: &[u8]) -> Result<(Self, String), String> {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] => Err("it is UTF-32 or not text".to_owned()),
            [0xFF, 0xFE, ..] | [_, 0, ..] => Ok((Self::Utf16Le, utf16(bytes, u16::from_le_bytes)?)),
            [0xFE, 0xFF, ..] | [0, _, ..] => Ok((Self::Utf16Be, utf16(bytes, u16::from_be_bytes)?)),
            _ => match str::from_utf8(bytes) {
                Ok(text) => Ok((Self::Utf8, text.to_owned())),
                Err(error) if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => {
                    let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
                    Err(format!("it holds UTF-8, but line {line} is in another encoding"))
                }
                Err(_) => {
                    Ok((Self::Windows1252, bytes.iter().map(|&byte| from_1252(byte)).collect()))
                }
            },
        }
    }

    /// The inverse of [`decode`](Self::decode).
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.as_bytes().to_vec(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Windows1252 => text.chars().map(to_1252).collect(),
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
    match String::from_utf16(&units) {
        Ok(text) if rest.is_empty() => Ok(text),
        _ => Err("it starts as UTF-16 but is damaged".to_owned()),
    }
}

fn from_1252(byte: u8) -> char {
    match byte {
        0x80..=0x9F => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
        _ => char::from(byte),
    }
}

fn to_1252(c: char) -> u8 {
    match WINDOWS_1252.chars().position(|other| other == c) {
        Some(index) => 0x80 + index as u8,
        None => u8::try_from(c).unwrap_or(b'?'),
    }
}
