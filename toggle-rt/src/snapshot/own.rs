//! The entries of `LOCAL` toggles, which change only when the unit sets them.

use super::entries::Record;
use crate::{Registry, SetError, Type};

/// Gives an entry to the `LOCAL` toggle of its name.
#[inline]
pub(super) fn load(
    toggles: &Registry,
    is_of_the_unit: bool,
    record: &Record<'_>,
) -> Result<(), SetError> {
    let local = toggles.local(record.name).ok_or(SetError::UnknownName)?;
    if !is_of_the_unit {
        return Err(SetError::NotSettable);
    }
    let ty = Type::__from_code(record.code).ok_or(SetError::WrongType);
    local.load(ty.and_then(|ty| Ok((ty, record.value(ty)?))))
}

/// Moves those of the unit's own entries to the front of `snapshot` for which this firmware has no
/// newer value, and gives their bytes.
#[cfg(feature = "flash")]
pub(crate) fn carry(toggles: &Registry, snapshot: &mut [u8]) -> Result<usize, super::error::Error> {
    use super::entries::{HEADER_LEN, OF_THE_UNIT, Records, verify};

    let records = verify(snapshot)?;
    // Where they do not stand apart, whatever this firmware does not know may be one.
    let (len, are_apart) = match records.split() {
        Some((own, _)) => (own.0.len(), true),
        None if records.has(OF_THE_UNIT) => (records.0.len(), false),
        None => return Ok(0),
    };
    let entries = snapshot.get_mut(HEADER_LEN..HEADER_LEN + len).unwrap_or_default();
    let (mut kept, mut at) = (0, 0);
    loop {
        let mut unread = Records(entries.get(at..).unwrap_or_default());
        let Some(record) = unread.next() else { return Ok(kept) };
        let end = len - unread.0.len();
        let stays = match toggles.local(record.name) {
            Some(local) => !local.state.get().replaces_stored(),
            None => are_apart || !(record.is_note() || toggles.find(record.name).is_some()),
        };
        if stays {
            // `copy_within` would bring a kilobyte of `memmove`, and indexing one of `core::fmt`.
            for from in at..end {
                if let (Some(byte), Some(slot)) =
                    (entries.get(from).copied(), entries.get_mut(kept))
                {
                    *slot = byte;
                }
                kept += 1;
            }
        }
        at = end;
    }
}
