//! The changed `VAR` toggles as bytes that outlive a firmware update.
//!
//! See [`Registry::save`] and [`Registry::load`].
//!
//! # Format, version 1
//!
//! Numbers are little-endian.
//!
//! | Bytes | Content |
//! |---|---|
//! | 3 | `TGS` |
//! | 1 | the version, 1 |
//! | 4 | the length of the entries |
//! | that many | the entries |
//! | 4 | CRC-32 (as in zlib) of everything before it |
//!
//! Bytes after the checksum are ignored, so a padded block can be loaded as it is. An entry is:
//!
//! | Bytes | Content |
//! |---|---|
//! | 1 | the length of the name |
//! | 1 | the number of the toggle's [`Type`] |
//! | 2 | the length of the value |
//! | that many | the name |
//! | that many | the value: UTF-8, IEEE 754, or an integer of the type's size (8 bytes if pointer-sized) |
//!
//! An entry whose name starts with `@` is no toggle. `@unit`, with no value, says that the snapshot
//! also speaks for the `LOCAL` toggles that it lacks. `@revision`, a `UINT64`, is that of the
//! server's snapshot that the unit had applied.

use core::fmt;

use crate::registry::{Input, Mode, Saved};
use crate::{Entry, Registry, SetError, Type};

const MAGIC: [u8; 3] = *b"TGS";
const VERSION: u8 = 1;
pub(crate) const HEADER_LEN: usize = 8;
#[cfg(feature = "flash")]
pub(crate) const CHECKSUM_LEN: usize = 4;

const OF_THE_UNIT: &str = "@unit";
const REVISION: &str = "@revision";

/// Who has made a snapshot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Any,
    /// It has no say in `LOCAL` toggles, whatever YAML it has.
    #[cfg_attr(not(feature = "signed"), allow(dead_code))]
    Server,
}

/// The header of a snapshot whose entries have this many bytes.
pub(crate) fn header(len: u32) -> [u8; HEADER_LEN] {
    let ([t, g, s], [a, b, c, d]) = (MAGIC, len.to_le_bytes());
    [t, g, s, VERSION, a, b, c, d]
}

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

/// An entry of a snapshot that this firmware cannot use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Skipped<'a> {
    name: &'a [u8],
    reason: SetError,
}

impl<'a> Skipped<'a> {
    /// The toggle's name.
    pub fn name(&self) -> &'a str {
        str::from_utf8(self.name).unwrap_or("?")
    }

    /// Why it was skipped.
    pub fn reason(&self) -> SetError {
        self.reason
    }
}

impl Registry {
    /// Writes a snapshot of the `VAR` toggles that differ from their initial values, and gives the
    /// part of `buffer` that holds it.
    ///
    /// ```
    /// # toggle_rt::toggles!("yaml/", default = HW_V2);
    /// # fn main() -> Result<(), toggle_rt::snapshot::Error> {
    /// LOG_LEVEL.set(2);
    /// let mut buffer = [0; 64];
    /// let snapshot = TOGGLES.save(&mut buffer)?;
    ///
    /// TOGGLES.reset();
    /// TOGGLES.load(snapshot, |skipped| println!("{}: {}", skipped.name(), skipped.reason()))?;
    /// assert_eq!(LOG_LEVEL.get(), 2);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// If `buffer` is too small.
    pub fn save<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
        self.save_with(None, buffer)
    }

    #[inline]
    pub(crate) fn save_with<'b>(
        &self,
        revision: Option<u64>,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let mut writer = Writer::new(buffer);
        for entry in self.iter() {
            entry.save(&mut |value| writer.push(entry.name(), entry.ty(), value));
        }
        if self.has_local {
            writer.push_text(OF_THE_UNIT, "");
        }
        if let Some(revision) = revision {
            writer.push_bits(REVISION, Type::Uint64, revision);
        }
        writer.finish()
    }

    /// Differs if the variables that a server may set do.
    #[cfg(feature = "device")]
    pub(crate) fn checksum(&self) -> u32 {
        self.iter().filter(|entry| entry.mode == Mode::Var).fold(0, |mut sum, entry| {
            entry.save(&mut |value| {
                sum = match value {
                    Saved::Bits(bits) => crc32(sum, &bits.to_le_bytes()),
                    Saved::Bytes(bytes) => crc32(sum, bytes),
                };
                sum = crc32(sum, entry.name().as_bytes());
            });
            sum
        })
    }

    /// Gives each `VAR` toggle its value in the snapshot or, if it has no usable one there, its
    /// initial value. `on_skip` hears of each entry that is unknown, retyped or out of range.
    ///
    /// A `LOCAL` toggle that the snapshot lacks stays as it is, unless [`save`](Self::save) made that.
    ///
    /// # Errors
    /// If the snapshot is corrupt or too new. Then no toggle has changed.
    pub fn load(&self, snapshot: &[u8], mut on_skip: impl FnMut(Skipped<'_>)) -> Result<(), Error> {
        self.load_from(Source::Any, snapshot, &mut on_skip)
    }

    pub(crate) fn load_from(
        &self,
        source: Source,
        snapshot: &[u8],
        on_skip: &mut dyn FnMut(Skipped<'_>),
    ) -> Result<(), Error> {
        let records = verify(snapshot)?;
        for record in records.clone() {
            let result = match &self.find(record.name) {
                Some(entry) if entry.mode == Mode::Local && source == Source::Server => {
                    Err(SetError::NotSettable)
                }
                Some(entry) => record.apply(entry),
                None if matches!(record.name, [b'@', ..]) => Ok(()),
                None => Err(SetError::UnknownName),
            };
            if let Err(reason) = result {
                on_skip(Skipped { name: record.name, reason });
            }
        }
        let is_of_the_unit = self.has_local && source == Source::Any && records.has(OF_THE_UNIT);
        // Resetting first would let an interrupt see a toggle pass through its initial value.
        for entry in self.iter() {
            let is_covered =
                entry.mode == Mode::Var || (entry.mode == Mode::Local && is_of_the_unit);
            if is_covered && !records.has(entry.name()) {
                let _ = entry.reset();
            }
        }
        Ok(())
    }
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

    pub fn push_bits(&mut self, name: &str, ty: Type, bits: u64) {
        self.push(name, ty, Saved::Bits(bits));
    }

    pub fn push_text(&mut self, name: &str, text: &str) {
        self.push(name, Type::CharArray, Saved::Bytes(text.as_bytes()));
    }

    /// The model limits names to 255 bytes and text to 65,535.
    fn push(&mut self, name: &str, ty: Type, value: Saved<'_>) {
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
struct Record<'a> {
    name: &'a [u8],
    code: u8,
    value: &'a [u8],
}

impl Record<'_> {
    fn bits(&self) -> u64 {
        self.value.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }

    /// Sets the toggle or, if the value is no use to it, resets it.
    fn apply(&self, entry: &Entry) -> Result<(), SetError> {
        let result = match entry.ty() {
            _ if !entry.mode.is_var() => return Err(SetError::NotSettable),
            ty if self.code != ty as u8 => Err(SetError::WrongType),
            Type::CharArray => Ok(Saved::Bytes(self.value)),
            ty if self.value.len() != ty.saved_len() => Err(SetError::Invalid),
            _ => Ok(Saved::Bits(self.bits())),
        };
        result
            .and_then(|value| entry.assign(Input::Saved(value)))
            .inspect_err(|_| _ = entry.reset())
    }
}

/// The entries not yet read. It stops before one that is cut short.
#[derive(Clone)]
struct Records<'a>(&'a [u8]);

impl Records<'_> {
    fn has(&self, name: &str) -> bool {
        self.clone().any(|record| record.name == name.as_bytes())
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

fn verify(snapshot: &[u8]) -> Result<Records<'_>, Error> {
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
