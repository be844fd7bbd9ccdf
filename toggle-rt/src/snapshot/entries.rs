//! Writes and reads the bytes of a snapshot.

use super::error::Error;
use crate::registry::Saved;
use crate::{SetError, Type};

const MAGIC: [u8; 3] = *b"TGS";
const VERSION: u8 = 1;
pub(crate) const HEADER_LEN: usize = 8;
#[cfg(feature = "flash")]
pub(crate) const CHECKSUM_LEN: usize = 4;

pub(crate) const OF_THE_UNIT: &str = "@unit";
pub(super) const REVISION: &str = "@revision";
/// The type of an `@unit` that ends the unit's own entries.
pub(super) const AFTER_OWN: Type = Type::Bool;

/// The header of a snapshot whose entries have this many bytes.
pub(crate) fn header(len: u32) -> [u8; HEADER_LEN] {
    let ([t, g, s], [a, b, c, d]) = (MAGIC, len.to_le_bytes());
    [t, g, s, VERSION, a, b, c, d]
}

/// Writes a snapshot. `toggle-server` uses it too.
#[doc(hidden)]
pub struct Writer<'b> {
    buffer: &'b mut [u8],
    /// The bytes so far, counting those that did not fit.
    len: usize,
}

impl<'b> Writer<'b> {
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: HEADER_LEN }
    }

    /// Goes on after `len` bytes of entries that `buffer` has already.
    pub(super) fn after(buffer: &'b mut [u8], len: usize) -> Self {
        Self { buffer, len: HEADER_LEN + len }
    }

    pub fn push_bits(&mut self, name: &str, ty: Type, bits: u64) {
        self.push(name, ty, Saved::Bits(bits));
    }

    pub fn push_text(&mut self, name: &str, text: &str) {
        self.push(name, Type::CharArray, Saved::Bytes(text.as_bytes()));
    }

    /// The model limits names to 255 bytes and text to 65,535.
    pub(super) fn push(&mut self, name: &str, ty: Type, value: Saved<'_>) {
        let number;
        let value = match value {
            Saved::Bytes(bytes) => bytes,
            Saved::Bits(bits) => {
                number = bits.to_le_bytes();
                number.get(..ty.saved_len()).unwrap_or_default()
            }
        };
        let [low, high] = (value.len() as u16).to_le_bytes();
        self.put(&[name.len() as u8, ty as u8, low, high]);
        self.put(name.as_bytes());
        self.put(value);
    }

    #[inline(never)]
    fn put(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if let Some(slot) = self.buffer.get_mut(self.len) {
                *slot = byte;
            }
            self.len += 1;
        }
    }

    pub fn finish(mut self) -> Result<&'b [u8], Error> {
        let end = core::mem::take(&mut self.len);
        self.put(&header((end - HEADER_LEN) as u32));
        self.len = end;
        self.put(&crc32(0, self.buffer.get(..end).unwrap_or_default()).to_le_bytes());
        self.buffer.get(..self.len).ok_or(Error::BufferTooSmall(self.len))
    }
}

/// One entry of a snapshot.
pub(super) struct Record<'a> {
    pub(super) name: &'a [u8],
    pub(super) code: u8,
    value: &'a [u8],
}

impl Record<'_> {
    fn bits(&self) -> u64 {
        self.value.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }

    /// Whether it is a note, such as `@unit`, and no toggle.
    pub(super) fn is_note(&self) -> bool {
        matches!(self.name, [b'@', ..])
    }

    /// Its value, if that has this type.
    pub(super) fn value(&self, ty: Type) -> Result<Saved<'_>, SetError> {
        match ty {
            _ if self.code != ty as u8 => Err(SetError::WrongType),
            Type::CharArray => Ok(Saved::Bytes(self.value)),
            _ if self.value.len() != ty.saved_len() => Err(SetError::Invalid),
            _ => Ok(Saved::Bits(self.bits())),
        }
    }
}

/// The entries not yet read. It stops before one that is cut short.
#[derive(Clone)]
pub(super) struct Records<'a>(pub(super) &'a [u8]);

impl Records<'_> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.clone().any(|record| record.name == name.as_bytes())
    }

    /// The unit's own entries, and the others. `None` if they do not stand apart.
    pub(super) fn split(&self) -> Option<(Self, Self)> {
        let mut others = self.clone();
        loop {
            let own = self.0.get(..self.0.len() - others.0.len())?;
            let record = others.next()?;
            if record.code == AFTER_OWN as u8 && record.name == OF_THE_UNIT.as_bytes() {
                return Some((Self(own), others));
            }
        }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Record<'a>> {
        let (&[name_len, code, low, high], rest) = self.0.split_first_chunk()?;
        let (name, rest) = rest.split_at_checked(name_len.into())?;
        let (value, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        self.0 = rest;
        Some(Record { name, code, value })
    }
}

/// That of the server's snapshot that a unit had when it saved this one, or 0.
#[cfg(feature = "flash")]
pub(crate) fn revision(snapshot: &[u8]) -> u64 {
    let find = |mut records: Records| {
        records.find(|record| record.name == REVISION.as_bytes()).map(|record| record.bits())
    };
    verify(snapshot).ok().and_then(find).unwrap_or(0)
}

pub(super) fn verify(snapshot: &[u8]) -> Result<Records<'_>, Error> {
    let (&[t, g, s, version, a, b, c, d], rest) =
        snapshot.split_first_chunk().ok_or(Error::Corrupt)?;
    if [t, g, s] != MAGIC {
        return Err(Error::Corrupt);
    }
    if version != VERSION {
        return Err(Error::UnknownVersion(version));
    }
    let len = usize::try_from(u32::from_le_bytes([a, b, c, d])).map_err(|_| Error::Corrupt)?;
    let (entries, rest) = rest.split_at_checked(len).ok_or(Error::Corrupt)?;
    let checksum = rest.first_chunk().map(|bytes| u32::from_le_bytes(*bytes));
    let mut unread = Records(entries);
    while unread.next().is_some() {}
    if !unread.0.is_empty() || checksum != snapshot.get(..HEADER_LEN + len).map(|it| crc32(0, it)) {
        return Err(Error::Corrupt);
    }
    Ok(Records(entries))
}

/// Bit by bit, since a table would take a kilobyte of flash. `before` is that of the bytes before.
#[inline(never)]
pub(crate) fn crc32(before: u32, bytes: &[u8]) -> u32 {
    let mut crc = !before;
    for &byte in bytes {
        crc ^= u32::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ (0xEDB8_8320 & (crc & 1).wrapping_neg());
        }
    }
    !crc
}
