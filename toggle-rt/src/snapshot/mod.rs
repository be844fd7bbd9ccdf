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
//! An entry whose name starts with `@` is no toggle. `@revision`, a `UINT64`, is that of the
//! server's snapshot that the unit had applied. `@unit`, with no value, says that the snapshot also
//! speaks for the `LOCAL` toggles that it lacks. Its type tells where those stand:
//!
//! | Type | The unit's own entries |
//! |---|---|
//! | `BOOL` | are those before `@unit` |
//! | `CHAR_ARRAY`, which is only read | stand among the others |

mod entries;
mod error;
mod own;

#[cfg(any(feature = "flash", feature = "signed"))]
pub(crate) use entries::HEADER_LEN;
#[doc(hidden)]
pub use entries::Writer;
use entries::{AFTER_OWN, REVISION, Record, Records, verify};
#[cfg(feature = "flash")]
pub(crate) use entries::{CHECKSUM_LEN, OF_THE_UNIT, crc32, header, revision};
pub use error::Error;
#[cfg(feature = "flash")]
pub(crate) use own::carry;

use crate::registry::{Input, Mode, Saved};
use crate::{Entry, Registry, SetError, Type};

/// Who has made a snapshot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Any,
    /// It has no say in `LOCAL` toggles, whatever YAML it has.
    #[cfg_attr(not(feature = "signed"), allow(dead_code))]
    Server,
}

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
    /// Writes a snapshot of the `VAR` toggles that differ from their initial values, and of the
    /// `LOCAL` ones that were set. Gives the part of `buffer` that holds it.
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
        self.save_with(None, 0, buffer)
    }

    /// `buffer` has `carried` bytes of the unit's own entries already.
    #[inline]
    pub(crate) fn save_with<'b>(
        &self,
        revision: Option<u64>,
        carried: usize,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let mut writer = Writer::after(buffer, carried);
        if carried > 0 || !self.locals.is_empty() {
            for local in self.locals {
                local.save_if_set(&mut |value| writer.push(local.name, local.ty, value));
            }
            writer.push(entries::OF_THE_UNIT, AFTER_OWN, Saved::Bytes(&[]));
        }
        for entry in self.iter() {
            entry.save(&mut |value| writer.push(entry.name(), entry.ty(), value));
        }
        if let Some(revision) = revision {
            writer.push_bits(REVISION, Type::Uint64, revision);
        }
        writer.finish()
    }

    /// Differs if the variables that a server may set do.
    #[cfg(feature = "device")]
    pub(crate) fn checksum(&self) -> u32 {
        self.iter().fold(0, |mut sum, entry| {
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
    /// It also takes a number of another type, if that fits exactly.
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
        let (own, others) = records.split().unwrap_or((Records(&[]), records.clone()));
        let mut tell = |record: Record<'_>, result: Result<(), SetError>| {
            if let Err(reason) = result {
                on_skip(Skipped { name: record.name, reason });
            }
        };
        for record in own.clone() {
            let result = own::load(self, source == Source::Any, &record);
            tell(record, result);
        }
        for record in others.clone() {
            let result = match &self.find(record.name) {
                Some(entry) if entry.mode != Mode::Local => apply(&record, entry),
                // Firmware in which it was a plain `VAR` has stored a second value.
                Some(entry) if own.has(entry.name()) => Ok(()),
                None if record.is_note() => Ok(()),
                _ => own::load(self, source == Source::Any, &record),
            };
            tell(record, result);
        }
        // Resetting first would let an interrupt see a toggle pass through its initial value.
        for entry in self.iter() {
            let is_left_out = match entry.mode {
                Mode::Var => !others.has(entry.name()),
                Mode::Local if source == Source::Any => {
                    records.has(entries::OF_THE_UNIT) && !records.has(entry.name())
                }
                _ => false,
            };
            if is_left_out {
                let _ = entry.reset();
            }
        }
        Ok(())
    }
}

/// Sets the toggle or, if the value is no use to it, resets it.
fn apply(record: &Record<'_>, entry: &Entry) -> Result<(), SetError> {
    if entry.mode != Mode::Var {
        return Err(SetError::NotSettable);
    }
    let value = record.value(entry.ty());
    value.and_then(|value| entry.assign(Input::Saved(value))).inspect_err(|_| _ = entry.reset())
}
