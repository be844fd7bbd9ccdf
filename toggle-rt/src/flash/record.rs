//! The header of a record.

use crate::snapshot::{self, CHECKSUM_LEN, HEADER_LEN};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    One,
    /// `blank` is what an erased byte reads as.
    Two {
        blank: u8,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) layout: Layout,
    number: u32,
}

/// A snapshot in flash.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub(super) at: u32,
    /// With its header and its checksum.
    pub(super) len: u32,
    pub(super) header: Header,
    /// Whether `@unit` stands somewhere in it, so that it may have values of the unit's own.
    pub(super) may_have_own: bool,
}

const FRAME_LEN: u32 = (HEADER_LEN + CHECKSUM_LEN) as u32;
const ERASES_TO_ONES: u8 = 2;
const ERASES_TO_ZERO: u8 = 130;

impl Header {
    pub(super) const FIRST: Self = Self { layout: Layout::One, number: 0 };

    /// That of the record after this one.
    pub(super) fn next(self) -> Self {
        Self { number: self.number.wrapping_add(1), ..self }
    }

    pub(super) fn is_newer_than(self, other: Self) -> bool {
        self.number.wrapping_sub(other.number) as i32 > 0
    }

    pub(super) fn blank(self) -> u8 {
        match self.layout {
            Layout::Two { blank } => blank,
            Layout::One => u8::MAX,
        }
    }

    /// Gives the whole snapshot in `bytes` this header.
    pub(super) fn stamp(self, bytes: &mut [u8]) {
        let entries = (bytes.len() as u32).wrapping_sub(FRAME_LEN);
        let ([a, b, c, _], [d, e, f, g]) = (entries.to_le_bytes(), self.number.to_le_bytes());
        let header = match self.layout {
            Layout::One => snapshot::header(entries),
            Layout::Two { blank: 0 } => [ERASES_TO_ZERO, a, b, c, d, e, f, g],
            Layout::Two { .. } => [ERASES_TO_ONES, a, b, c, d, e, f, g],
        };
        if let Some((checked, checksum)) = bytes.split_last_chunk_mut()
            && let Some(start) = checked.first_chunk_mut()
        {
            *start = header;
            *checksum = snapshot::crc32(0, checked).to_le_bytes();
        }
    }
}

impl Record {
    pub(super) fn parse(at: u32, bytes: [u8; HEADER_LEN]) -> Option<Self> {
        let [tag, a, b, c, d, e, f, g] = bytes;
        let (first, second) = (u32::from_le_bytes([a, b, c, 0]), u32::from_le_bytes([d, e, f, g]));
        let (entries, header) = match tag {
            ERASES_TO_ONES => {
                (first, Header { layout: Layout::Two { blank: u8::MAX }, number: second })
            }
            ERASES_TO_ZERO => (first, Header { layout: Layout::Two { blank: 0 }, number: second }),
            _ if bytes == snapshot::header(second) => (second, Header::FIRST),
            _ => return None,
        };
        Some(Self { at, len: entries.checked_add(FRAME_LEN)?, header, may_have_own: false })
    }
}
