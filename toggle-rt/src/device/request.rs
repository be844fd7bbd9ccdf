//! What a unit asks for, and says of itself.

use core::fmt::{self, Write};

use crate::signed::Verifier;

const SKIPPED_BYTES: usize = 96;

/// The names of the entries that were skipped, with commas between them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct SkippedNames {
    bytes: [u8; SKIPPED_BYTES],
    len: usize,
    /// Whether values differ from the server's that are not named.
    pub(super) has_more: bool,
}

impl SkippedNames {
    pub(super) const NONE: Self = Self { bytes: [0; SKIPPED_BYTES], len: 0, has_more: false };

    pub(super) fn push(&mut self, name: &str) {
        let Some(room) = self.bytes.get_mut(self.len..=self.len + name.len()) else {
            self.has_more = true;
            return;
        };
        self.len += room.len();
        room.iter_mut().zip(name.bytes().chain(*b",")).for_each(|(to, byte)| *to = byte);
    }
}

/// The path and query of a `GET`, which it displays as. Send it with the header
/// `Authorization: Bearer` and the unit's device token.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub(super) verifier: &'a Verifier<'a>,
    pub(super) firmware: &'a str,
    /// The index of the key to ask for.
    pub(super) key: usize,
    pub(super) report: Option<(u64, SkippedNames)>,
}

fn hex(f: &mut fmt::Formatter<'_>, byte: u8) -> fmt::Result {
    let mut digits = [byte >> 4, byte & 15].into_iter();
    digits
        .try_for_each(|digit| f.write_char(char::from_digit(digit.into(), 16).unwrap_or_default()))
}

fn escaped(f: &mut fmt::Formatter<'_>, before: &str, text: &[u8]) -> fmt::Result {
    f.write_str(before)?;
    text.iter().try_for_each(|&byte| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'.' | b'_' | b',' => {
            f.write_char(byte.into())
        }
        _ => f.write_char('%').and_then(|()| hex(f, byte)),
    })
}

impl fmt::Display for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        escaped(f, "/api/envs/", self.verifier.board.as_bytes())?;
        escaped(f, "/snapshot?enrollment_id=", self.verifier.unit.as_bytes())?;
        escaped(f, "&firmware=", self.firmware.as_bytes())?;
        f.write_str("&signed=")?;
        let key = self.verifier.keys.get(self.key).into_iter().flatten();
        key.take(4).try_for_each(|&byte| hex(f, byte))?;
        let Some((revision, skipped)) = self.report else { return Ok(()) };
        write!(f, "&revision={revision}")?;
        escaped(f, "&skipped=", skipped.bytes.get(..skipped.len).unwrap_or_default())?;
        f.write_str(if skipped.has_more { "*" } else { "" })
    }
}
