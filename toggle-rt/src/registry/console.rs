//! Commands for a UART or RTT console.

use core::fmt::{self, Write};

use super::{Entry, Registry};
use crate::SetError;

impl Registry {
    /// Runs one line of input and writes the reply, whose lines end in `\n`.
    ///
    /// | Command | Reply |
    /// |---|---|
    /// | `list` | a line for each toggle |
    /// | `get NAME` | `NAME=value` |
    /// | `set NAME=value`, `set NAME value` | `NAME=value` |
    /// | `reset NAME` | `NAME=value` |
    /// | `reset` | `ok` |
    ///
    /// An empty line has no reply. Anything else gets a line that starts with `error: `.
    ///
    /// ```
    /// # toggle_rt::toggles!("yaml/", default = HW_V2);
    /// # fn main() -> core::fmt::Result {
    /// let mut reply = String::new();
    /// TOGGLES.console("set LOG_LEVEL=9", &mut reply)?;
    /// assert_eq!(reply, "error: above MAX\n");
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// Only if `out` fails.
    pub fn console(&self, line: &str, out: &mut dyn Write) -> fmt::Result {
        let (command, arguments) = split_word(line);
        let (name, rest) = split_word(arguments);
        let entry = self.get(name).ok_or(SetError::UnknownName);
        let result = match (command.as_bytes(), arguments.is_empty(), rest.is_empty()) {
            (b"", true, _) => return Ok(()),
            (b"list", true, _) => return self.iter().try_for_each(|entry| describe(&entry, out)),
            (b"reset", true, _) => {
                self.reset();
                return out.write_str("ok\n");
            }
            (b"get", false, true) => entry,
            (b"reset", false, true) => entry.and_then(|entry| entry.reset().map(|()| entry)),
            (b"set", false, _) => entry.and_then(|entry| entry.set(value(rest)?).map(|()| entry)),
            _ => {
                return out
                    .write_str("error: use list, get NAME, set NAME=VALUE or reset [NAME]\n");
            }
        };
        match result {
            Ok(entry) => show(&entry, &["\n"], out),
            Err(error) => write_all(&["error: ", error.message(), "\n"], out),
        }
    }
}

fn describe(entry: &Entry, out: &mut dyn Write) -> fmt::Result {
    let (access, initial) =
        if entry.is_settable() { (", initially ", entry.initial) } else { (", read-only", "") };
    show(entry, &[" (", entry.ty.name(), access, initial, ") ", entry.brief, "\n"], out)
}

#[inline(never)]
fn show(entry: &Entry, suffix: &[&str], out: &mut dyn Write) -> fmt::Result {
    write_all(&[entry.name, "="], out)?;
    entry.show(out)?;
    write_all(suffix, out)
}

#[inline(never)]
fn write_all(parts: &[&str], out: &mut dyn Write) -> fmt::Result {
    parts.iter().try_for_each(|part| out.write_str(part))
}

/// The first word, which ends at a space or `=`, and what follows, both trimmed.
#[inline(never)]
pub(super) fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_ascii();
    let len = text.bytes().position(|byte| byte <= b' ' || byte == b'=').unwrap_or(text.len());
    let (word, rest) = text.split_at_checked(len).unwrap_or_default();
    (word, rest.trim_ascii_start())
}

/// The value in what follows a name. Only after `=` may it be empty.
pub(super) fn value(rest: &str) -> Result<&str, SetError> {
    match rest.as_bytes() {
        [] => Err(SetError::Invalid),
        [b'=', ..] => Ok(rest.get(1..).unwrap_or_default().trim_ascii_start()),
        _ => Ok(rest),
    }
}
