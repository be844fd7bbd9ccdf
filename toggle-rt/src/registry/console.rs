//! Commands for a UART or RTT console.

use core::fmt::{self, Write};

use super::exchange::{Input, Sink};
use super::{Entry, Registry};
use crate::SetError;

impl Registry {
    /// Sets a toggle from `NAME=value`.
    ///
    /// # Errors
    /// As [`set`](Self::set); [`SetError::Invalid`] if there is no value.
    pub fn assign(&self, assignment: &str) -> Result<(), SetError> {
        let (name, rest) = split_word(assignment);
        self.set(name, value(rest)?)
    }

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
    pub fn console(&self, line: &str, out: &mut (impl Write + ?Sized)) -> fmt::Result {
        self.run(line, &mut |text| out.write_str(text))
    }

    fn run(&self, line: &str, out: Sink<'_>) -> fmt::Result {
        let (command, arguments) = split_word(line);
        let (name, rest) = split_word(arguments);
        let input = match (command, arguments.is_empty(), rest.is_empty()) {
            ("", true, _) => return Ok(()),
            ("list", true, _) => {
                for entry in self.iter() {
                    describe(&entry, out)?;
                }
                return Ok(());
            }
            ("reset", true, _) => {
                self.reset();
                return out("ok\n");
            }
            ("get", false, true) => Ok(None),
            ("reset", false, true) => Ok(Some(Input::Initial)),
            ("set", false, _) => value(rest).map(|text| Some(Input::Text(text))),
            _ => return out("error: use list, get, set or reset\n"),
        };
        let error = match (&self.get(name), input) {
            (None, _) => SetError::UnknownName,
            (_, Err(error)) => error,
            (Some(entry), Ok(input)) => match input.map_or(Ok(()), |input| entry.assign(input)) {
                Ok(()) => return show(entry, &["\n"], out),
                Err(error) => error,
            },
        };
        write_all(&["error: ", error.message(), "\n"], out)
    }
}

fn describe(entry: &Entry, out: Sink<'_>) -> fmt::Result {
    let (access, initial) =
        if entry.is_settable() { (", initially ", entry.initial) } else { (", read-only", "") };
    show(entry, &[" (", entry.ty.name(), access, initial, ") ", entry.brief, "\n"], out)
}

#[inline(never)]
fn show(entry: &Entry, suffix: &[&str], out: Sink<'_>) -> fmt::Result {
    write_all(&[entry.name, "="], out)?;
    entry.show(out)?;
    write_all(suffix, out)
}

#[inline(never)]
fn write_all(parts: &[&str], out: Sink<'_>) -> fmt::Result {
    parts.iter().try_for_each(|part| out(part))
}

/// The first word, which ends at a space or `=`, and what follows, both trimmed.
#[inline(never)]
fn split_word(text: &str) -> (&str, &str) {
    let text = trim(text);
    let len = text.bytes().position(|byte| byte <= b' ' || byte == b'=').unwrap_or(text.len());
    let (word, rest) = text.split_at_checked(len).unwrap_or_default();
    (word, trim(rest))
}

/// The value in what follows a name. Only after `=` may it be empty.
fn value(rest: &str) -> Result<&str, SetError> {
    match rest.as_bytes() {
        [] => Err(SetError::Invalid),
        [b'=', ..] => Ok(trim(rest.get(1..).unwrap_or_default())),
        _ => Ok(rest),
    }
}

#[inline(never)]
fn trim(text: &str) -> &str {
    text.trim_ascii()
}
