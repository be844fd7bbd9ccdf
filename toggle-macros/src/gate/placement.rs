//! Finds out whether a macro has seen the item before its gate did.
//!
//! A macro above a gate is gone when the gate expands, but spans tell where to look for it.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::{Group, Span, TokenStream};
use quote::{quote, quote_spanned};
use toggle_syntax::{is_word, split_comma, stream, trees, Attribute};

use super::state::Gate;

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
        let (rest, column) = (&self.text[line..], span.column().checked_sub(1)?);
        let column = if column == 0 { 0 } else { rest.char_indices().nth(column)?.0 };
        let (before, attribute) = self.text.split_at(line + column);
        attribute.starts_with('#').then_some(before)
    }
}

impl Gate<'_> {
    /// Stops the build if a macro has acted on what the gate at `site` changed, and warns if that
    /// would be so on another board.
    pub(super) fn check_placement(
        &mut self,
        site: Span,
        item: &Group,
        may_remove_item: bool,
        is_removed: bool,
    ) {
        if self.is_broken || !(self.effects.may_remove || self.effects.has_reshaped) {
            return;
        }
        let Some(path) = site.unwrap().local_file() else { return };
        let last = LAST.with_borrow(|last| last.clone());
        let notes = |file: &File| self.misplaced(file, site, item, may_remove_item, is_removed);
        if last.is_none_or(|it| it.path.as_os_str() != path || !notes(&it).is_empty()) {
            let notes = notes(&File::read(path));
            self.notes.extend(notes);
        }
    }

    fn misplaced(
        &self,
        file: &File,
        site: Span,
        item: &Group,
        may_remove_item: bool,
        is_removed: bool,
    ) -> Vec<TokenStream> {
        let warning = || quote_spanned!(site=> crate::__toggles::misplaced_gate! {});
        if may_remove_item && file.may_hold_app && is_made_by_app(item) {
            let message =
                "`#[app]` has already made code from this item, so the gate cannot remove it\n\
                help: put `#[toggle]` above `#[app]`";
            let error = syn::Error::new(site, message).to_compile_error();
            return vec![if is_removed { error } else { warning() }];
        }
        let mut notes = Vec::new();
        for attribute in attributes_above(file.before(site.unwrap()).unwrap_or_default()) {
            let (name, cfg) = match derive_in_cfg_attr(&attribute) {
                Some(predicate) => ("derive", quote!(#[cfg(#predicate)])),
                None if attribute.acts_before_gates() => (&*attribute.name, TokenStream::new()),
                None => continue,
            };
            let note = match name {
                "derive" if self.effects.has_reshaped => below(site, name),
                "test" if is_removed => below(site, name),
                _ if name == "derive" || may_remove_item => warning(),
                _ => continue,
            };
            notes.push(quote!(#cfg #note));
            if cfg.is_empty() {
                break;
            }
        }
        notes
    }
}

fn below(site: Span, name: &str) -> TokenStream {
    let message = format!(
        "this gate stands below `#[{name}]`, which has already made code from the item\n\
         help: move the gate above `#[{name}]`"
    );
    syn::Error::new(site, message).to_compile_error()
}

/// Whether RTIC wrote the item anew, as it does with tasks and resources.
fn is_made_by_app(item: &Group) -> bool {
    let Some(last) = item.stream().into_iter().last().map(|tree| tree.span().unwrap()) else {
        return false;
    };
    last.line() <= item.span().unwrap().line()
        && last.source_text().is_some_and(|it| names_app(&it))
}

/// Whether the text starts with an attribute called `app`.
fn names_app(text: &str) -> bool {
    let (path, mut rest) = (text.as_bytes(), text.as_bytes());
    while let [b'#' | b'[' | b':' | b'_' | b'a'..=b'z', tail @ ..] = rest {
        rest = tail;
    }
    matches!(path[..path.len() - rest.len()], [b'#', .., b'[' | b':', b'a', b'p', b'p'])
}

/// The predicate of `#[cfg_attr(predicate, derive(..))]`.
fn derive_in_cfg_attr(attribute: &Attribute) -> Option<TokenStream> {
    let arguments = attribute.arguments.as_ref().filter(|_| attribute.name == "cfg_attr")?;
    let arguments = trees(arguments.stream());
    let (predicate, attributes) = split_comma(&arguments);
    attributes.iter().any(|tree| is_word(Some(tree), "derive")).then(|| stream(predicate))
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
        if !text.as_bytes()[line..].contains(&b'/') {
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
                super::attributes_above(text).into_iter().map(|it| it.name).collect();
            assert_eq!(names.join(" "), expected, "{text}");
        }
    }
}
