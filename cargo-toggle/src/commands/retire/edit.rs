//! Changes to source text that leave its layout tidy.

use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};

/// A file's new contents.
pub struct Change<'a> {
    pub path: &'a std::path::Path,
    pub old: String,
    pub new: String,
    pub encoding: toggle_model::Encoding,
}

#[derive(Clone)]
pub struct Edit {
    pub span: Range<usize>,
    pub text: String,
    /// Where the list starts that it takes an element from.
    pub list: Option<usize>,
    pub kind: Kind,
    /// What to try if the gates then give other code.
    pub otherwise: Option<Box<Edit>>,
}

/// What an edit may do to the code that the gates give.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing: it writes what a gate would have given.
    Gate,
    /// It may also take away, or leave, a branch that never runs, as in `if false { .. }`.
    Rust,
}

impl Edit {
    pub fn new(span: Range<usize>, text: impl Into<String>) -> Self {
        Self { span, text: text.into(), list: None, kind: Kind::Gate, otherwise: None }
    }

    pub fn or(self, otherwise: Option<Self>) -> Self {
        Self { otherwise: otherwise.map(Box::new), ..self }
    }

    pub fn of_rust(self) -> Self {
        Self { kind: Kind::Rust, ..self }
    }

    /// Deletes `span`, with its lines if it has them to itself, and a blank line if that would
    /// leave two together or one beside a bracket.
    pub fn delete(text: &str, span: Range<usize>) -> Self {
        let before = text[..span.start].trim_end_matches([' ', '\t']);
        let after = text[span.end..].trim_start_matches([' ', '\t']);
        let starts_line =
            before.trim_start_matches('\u{feff}').is_empty() || before.ends_with('\n');
        let (before, after) = match (starts_line, strip_line_break(after)) {
            (true, Some(after)) => (before, after),
            (false, Some(_)) => (before, after),
            (false, None) if after.starts_with([')', ']']) => (before, after),
            (_, None) => (&text[..span.start], after),
        };
        let mut span = before.len()..text.len() - after.len();
        if starts_line && text[..span.end].ends_with('\n') {
            let blank_before = ["\n\n", "\n\r\n"].into_iter().find(|blank| before.ends_with(blank));
            let opens = before.trim_end().ends_with('{') || before.is_empty();
            match (blank_before, strip_line_break(after)) {
                (blank, Some(rest)) if blank.is_some() || opens => {
                    span.end = text.len() - rest.len()
                }
                (Some(blank), None) if after.trim_start().starts_with('}') || after.is_empty() => {
                    span.start -= blank.len() - 1;
                }
                _ => {}
            }
        }
        Self::new(span, "")
    }
}

fn strip_line_break(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n").or(text.strip_prefix('\n'))
}

/// The edits that do not overlap an earlier one, in order.
pub fn outermost(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| (edit.span.start, std::cmp::Reverse(edit.span.end)));
    // Two that touch might each take the same blank line for granted.
    edits.dedup_by(|edit, earlier| edit.span.start <= earlier.span.end);
    edits
}

/// Applies the [`outermost`] edits.
pub fn apply(text: &str, edits: Vec<Edit>) -> String {
    let (mut edited, mut copied) = (String::new(), 0);
    for edit in outermost(edits) {
        edited.extend([&text[copied..edit.span.start], &edit.text]);
        copied = edit.span.end;
    }
    edited + &text[copied..]
}

/// The text at `span`, re-indented to start at the offset `to`. Lines inside strings stay as they are.
pub fn moved(text: &str, span: Range<usize>, to: usize) -> String {
    let indentation = |at: usize| {
        let line = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    };
    let (old, new, code) = (indentation(span.start), indentation(to), &text[span]);
    let mut literals = Vec::new();
    find_literals(code.parse().unwrap_or_default(), &mut literals);
    let (mut moved, mut at) = (String::new(), 0);
    for line in code.split_inclusive('\n') {
        let is_free = at > 0 && !literals.iter().any(|literal| literal.contains(&at));
        match line.strip_prefix(old).filter(|rest| is_free && !rest.trim().is_empty()) {
            Some(rest) => moved.extend([new, rest]),
            None => moved += line,
        }
        at += line.len();
    }
    moved
}

fn find_literals(tokens: TokenStream, found: &mut Vec<Range<usize>>) {
    for tree in tokens {
        match tree {
            TokenTree::Literal(literal) => found.push(literal.span().byte_range()),
            TokenTree::Group(group) => find_literals(group.stream(), found),
            _ => {}
        }
    }
}

/// What stands between a pair of braces, without the white space at its ends. A closing `//`
/// comment keeps its line break unless the braces end a line.
pub fn inside(text: &str, braces: Range<usize>, followed_by: usize) -> Range<usize> {
    let contents = &text[braces.start + 1..braces.end - 1];
    let start = braces.end - 1 - contents.trim_start().len();
    let contents = contents.trim();
    let may_end_in_comment = contents.lines().last().is_some_and(|line| line.contains("//"));
    if may_end_in_comment && strip_line_break(&text[followed_by..]).is_none() {
        return start..braces.end - 1;
    }
    start..start + contents.len()
}

/// What starts a new line under the offset if that begins its line, and else a space.
pub fn separator(text: &str, at: usize) -> &str {
    let before = text[..at].trim_end_matches([' ', '\t']);
    match before.strip_suffix('\n') {
        Some(before) => &text[before.trim_end_matches('\r').len()..at],
        None => " ",
    }
}
