//! Says why a file cannot be parsed, and how to mend it.

use std::ops::Range;

use super::parser::Failure;
use super::pitfalls::{quote_it, value_span};
use crate::compat::floor_char_boundary;
use crate::{Diagnostic, SourceFile, limits};

/// Also gives the value to blame, if the file may parse without it.
pub(super) fn failure(file: &SourceFile, failure: &Failure) -> (Diagnostic, Option<Range<usize>>) {
    let (at, problem, context) = match failure {
        Failure::Syntax { at, problem, context } => {
            (floor_char_boundary(&file.text, *at), problem, context)
        }
        Failure::TooDeep { at } => {
            let message =
                format!("lists and maps nest deeper than the limit of {}", limits::YAML_DEPTH);
            let help = "if the brackets are meant as text, put the value in quotes";
            return (Diagnostic::error(message).at(file.place(*at..*at + 1)).help(help), None);
        }
        Failure::TooManyAliases => {
            let nodes = limits::ALIAS_NODES;
            let mib = limits::ALIAS_BYTES >> 20;
            let message = format!(
                "aliases in `{}` expand past the limit of {nodes} nodes or {mib} MiB",
                file.name
            );
            return (
                Diagnostic::error(message).help("share values through BASED_ON or a VALUE instead"),
                None,
            );
        }
    };
    let line = file.line_around(at);
    let text = &file.text[line.clone()];
    let indent = text.len() - text.trim_start_matches([' ', '\t', '-']).len();
    if let Some(tab) = text[..indent].find('\t') {
        let error = Diagnostic::error("YAML does not allow a tab in indentation")
            .help("indent with spaces");
        return (error.at(file.place(line.start + tab..line.start + tab + 1)), None);
    }
    if let Some((key, value)) = text[indent..].split_once(": ") {
        let value = value_span(file, line.end - value.trim_start().len());
        let written = &file.text[value.clone()];
        let what = match written.as_bytes() {
            _ if at < value.start || key.starts_with(['{', '<']) => None,
            [b'*', ..] => Some("`*` for the start of an alias"),
            [b'&', ..] => Some("`&` for the start of an anchor"),
            [b'!', ..] => Some("`!` for the start of a tag"),
            [b'"' | b'\'', ..] => Some("the first pair of quotes for the whole value"),
            [b'[' | b'{' | b'@' | b'`' | b'%' | b'|' | b'>' | b'?' | b'-' | b',', ..] => {
                Some("the first character for its own syntax")
            }
            _ if written.contains(": ") || written.ends_with(':') => {
                Some("`:` for the start of another field")
            }
            _ => None,
        };
        if let Some(what) = what {
            return (quote_it(file, what, value.clone()), Some(value));
        }
    }
    let mut help = "line up the fields of an entry, put a space after each colon, and quote values that hold `: `".to_owned();
    if let Some(context) = context {
        help = format!("found {context}; {help}");
    }
    (
        Diagnostic::error(format!("invalid YAML: {problem}")).at(file.place(at..at + 1)).help(help),
        None,
    )
}
