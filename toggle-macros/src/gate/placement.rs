//! Finds the macros that have seen an item before its gate did.
//!
//! In `#[derive(Debug)] #[toggle(A)] struct S;` the derive is gone when the gate expands, and has
//! left an `impl` for what the gate may remove. Only the source text still shows it, so this reads
//! backwards from the gate's span.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::{Group, Span};
use toggle_gate::syntax::{trees, Attribute};
use toggle_gate::{Above, Expansion, Note};

thread_local! {
    /// The file of the last gate. In an editor it may be out of date.
    static LAST: RefCell<Option<Rc<File>>> = const { RefCell::new(None) };
}

struct File {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
    may_hold_app: bool,
}

impl File {
    fn read(path: PathBuf) -> Rc<Self> {
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let text = text.trim_start_matches('\u{feff}').to_owned();
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(breaks).collect();
        let may_hold_app = text.match_indices('#').any(|(at, _)| names_app(&text[at..]));
        let file = Rc::new(Self { path, text, line_starts, may_hold_app });
        LAST.set(Some(file.clone()));
        file
    }

    /// The text before the attribute at `span`. An editor's text may differ from the file's.
    fn before(&self, span: proc_macro::Span) -> Option<&str> {
        let line = *self.line_starts.get(span.line().checked_sub(1)?)?;
        let (column, _) = self.text[line..].char_indices().nth(span.column().checked_sub(1)?)?;
        let (before, attribute) = self.text.split_at(line + column);
        attribute.starts_with('#').then_some(before)
    }
}

/// What is to be said of the order of the gate at `site` and the macros on its item.
pub(super) fn notes(expansion: &Expansion, site: Span, item: &Group) -> Vec<Note> {
    let Some(path) = site.unwrap().local_file() else { return Vec::new() };
    let notes_in = |file: &File| {
        let above = Above {
            attributes: attributes_above(file.before(site.unwrap()).unwrap_or_default()),
            is_in_app: file.may_hold_app && is_made_by_app(item),
        };
        expansion.placement(site, &above)
    };
    let last = LAST.with_borrow(Clone::clone).filter(|last| last.path.as_os_str() == path);
    // A finding must hold for the file as it is now.
    match last {
        Some(last) if notes_in(&last).is_empty() => Vec::new(),
        _ => notes_in(&File::read(path)),
    }
}

/// Whether RTIC wrote the item anew, as it does with tasks and resources.
fn is_made_by_app(item: &Group) -> bool {
    let Some(last) = item.stream().into_iter().last().map(|tree| tree.span().unwrap()) else {
        return false;
    };
    last.line() <= item.span().unwrap().line()
        && last.source_text().is_some_and(|source| names_app(&source))
}

/// Whether the text starts with an attribute called `app`.
fn names_app(text: &str) -> bool {
    let is_path = |c: char| c.is_ascii_lowercase() || c == ':' || c == '_';
    let path = text.strip_prefix("#[").and_then(|meta| meta.split(|c| !is_path(c)).next());
    path.is_some_and(|path| path == "app" || path.ends_with(":app"))
}

/// The outer attributes that source text ends with, the last first.
fn attributes_above(mut text: &str) -> Vec<Attribute> {
    let mut found = Vec::new();
    loop {
        text = without_last_comments(text);
        if !text.ends_with(']') {
            return found;
        }
        // A `#[` inside one of the attribute's strings leaves a quote open.
        let starts = text.rmatch_indices('#');
        let lexed = starts
            .filter(|(at, _)| text[at + 1..].trim_start_matches('!').starts_with('['))
            .find_map(|(at, _)| Some((at, trees(text[at..].parse().ok()?))));
        match lexed.and_then(|(at, trees)| Some((at, trees.len(), Attribute::first(&trees)?))) {
            Some((at, 2, attribute)) => {
                found.push(attribute);
                text = &text[..at];
            }
            _ => return found,
        }
    }
}

fn without_last_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_end();
        let line = text.rfind('\n').map_or(0, |end| end + 1);
        if !text[line..].contains('/') {
            return text;
        }
        let mut slashes = text[line..].match_indices("//").map(|(at, _)| line + at);
        let comment = slashes.find(|&at| text[line..at].matches('"').count().is_multiple_of(2));
        match comment.or_else(|| text.strip_suffix("*/")?.rfind("/*")) {
            Some(start) => text = &text[..start],
            None => return text,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn attributes_are_found_past_comments_and_not_in_them() {
        for (text, expected) in [
            ("struct A; #[derive(B)] #[repr(C)]", "repr derive"),
            ("#[derive(\n A, // [b]\n)] // c\r\n/// d\n/* #[e] */\n\n", "derive"),
            ("#[test]\n#[doc = \"http://a #[b]\"]", "doc test"),
            ("#[derive(A)]\nstruct B;\n", ""),
            ("#[derive(A)] struct B; // #[derive(C)]\n", ""),
            ("// #[derive(A)]\n", ""),
            ("#[derive(A)] mod b { #![allow(c)]\n", ""),
            ("#[derive(A)] struct B; m![c]", ""),
        ] {
            let names: Vec<_> =
                super::attributes_above(text).into_iter().map(|attribute| attribute.name).collect();
            assert_eq!(names.join(" "), expected, "{text}");
        }
    }
}
