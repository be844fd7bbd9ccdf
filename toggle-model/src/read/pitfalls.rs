//! Recognises text that YAML takes for its own syntax, and says how to write it.

use std::ops::Range;

use super::node::{Node, Scalar};
use crate::diagnostic::clip;
use crate::{Diagnostic, SourceFile};

/// Valid YAML that does not mean what it appears to.
pub(super) struct Trap {
    at: usize,
    /// Where the value ends, if that is before the end of its line.
    end: Option<usize>,
    cause: Cause,
}

enum Cause {
    Tag,
    Anchor,
    Comment,
    /// A key with no colon: the tail of a flow-style value that held a comma.
    Comma,
}

impl Trap {
    pub(super) fn diagnostic(&self, file: &SourceFile) -> Diagnostic {
        let value = self.end.map_or_else(|| value_span(file, self.at), |end| self.at..end);
        let what = match self.cause {
            Cause::Tag => "`!` for the start of a tag",
            Cause::Anchor => "`&` for the start of an anchor",
            Cause::Comment => "`#` for the start of a comment",
            Cause::Comma => {
                let help = "between `{` and `}` a comma ends a value: quote the value, and write decimals with a point";
                return Diagnostic::error("this text has no field name")
                    .at(file.place(self.at..self.at + 1))
                    .help(help);
            }
        };
        quote_it(file, what, value)
    }
}

fn after_colon<'s>(source: &'s str, key: &Scalar) -> Option<&'s str> {
    source.get(key.span().end..)?.trim_start_matches(['"', '\'', ' ', '\t']).strip_prefix(':')
}

pub(super) fn has_colon(source: &str, key: &Scalar) -> bool {
    after_colon(source, key).is_some()
}

/// Compares a parsed value with what the file holds after its key, and places the value if the
/// parser did not.
pub(super) fn inspect(source: &str, key: &Scalar, value: &mut Scalar) -> Option<Trap> {
    let key_end = key.at + key.text.len();
    if !key.verbatim || (value.verbatim && value.at == key_end + 2) {
        return None;
    }
    let trap = |at, cause| Some(Trap { at, end: None, cause });
    let Some(after_colon) = after_colon(source, key) else {
        return trap(key.at, Cause::Comma);
    };
    let on_line = after_colon.trim_start_matches([' ', '\t']);
    let mut written = on_line.trim_start();
    while written.starts_with('#') {
        written = written.split_once('\n').map_or("", |(_, rest)| rest).trim_start();
    }
    let at = source.len() - written.len();
    if !value.verbatim {
        value.at = if value.text.is_empty() { source.len() - on_line.len() } else { at };
    }
    let mut words = written.split(char::is_whitespace);
    match (written.as_bytes().first(), words.next()) {
        _ if value.text.is_empty()
            && matches!(on_line.as_bytes(), [b'#', next, ..] if next.is_ascii_alphanumeric()) =>
        {
            trap(value.at, Cause::Comment)
        }
        (Some(b'!'), Some(tag)) if !is_harmless(tag) => trap(at, Cause::Tag),
        (Some(b'&'), Some(anchor)) => {
            let is_address =
                value.text.is_empty() || value.text.starts_with("+ ") || anchor == "&mut";
            (is_address && !source.contains(&anchor.replacen('&', "*", 1))).then_some(Trap {
                at,
                end: None,
                cause: Cause::Anchor,
            })
        }
        _ => None,
    }
}

/// Looks for a word before an entry of a list that YAML has dropped, as in `[!A && B]`.
pub(super) fn inspect_entry(source: &str, entry: &Node) -> Option<Trap> {
    let Node::Scalar(Scalar { at, text, verbatim: true }) = entry else { return None };
    let before = source[..*at].strip_suffix(' ')?.trim_end_matches(' ');
    let word = before.rsplit([' ', '[', ',', '\n']).next()?;
    let cause = match word {
        "&mut" => Cause::Anchor,
        tag if tag.starts_with('!') && !is_harmless(tag) => Cause::Tag,
        _ => return None,
    };
    Some(Trap { at: before.len() - word.len(), end: Some(at + text.len()), cause })
}

fn is_harmless(tag: &str) -> bool {
    matches!(tag, "!!str" | "!!int" | "!!float" | "!!bool")
}

/// From `start` to the end of its line or the comment there.
pub(super) fn value_span(file: &SourceFile, start: usize) -> Range<usize> {
    let rest = &file.text[start..file.line_around(start).end];
    start..start + rest.split(" #").next().unwrap_or(rest).trim_end().len()
}

pub(super) fn quote_it(file: &SourceFile, what: &str, value: Range<usize>) -> Diagnostic {
    let quoted = clip(&file.text[value.clone()]).replace('\'', "''");
    Diagnostic::error(format!("YAML takes {what}"))
        .at(file.place(value))
        .help(format!("quote the value: `'{quoted}'`"))
}
