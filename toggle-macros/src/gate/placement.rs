//! Finds out whether a macro has seen the item before its gate did.
//!
//! A macro above a gate is gone when the gate expands, but spans tell where to look for it.

use std::sync::Arc;

use proc_macro2::{Group, Span, TokenStream};
use quote::{quote, quote_spanned};
use toggle_syntax::{is_word, split_comma, stream, trees, Attribute};

use super::Gate;
use crate::cache::{self, Cache};

static FILES: Cache<File> = Cache::new();

struct File {
    text: String,
    line_starts: Vec<usize>,
    may_hold_app: bool,
}

impl File {
    fn of(span: proc_macro::Span) -> Option<Arc<Self>> {
        let path = span.local_file()?;
        let key = cache::key((&path, path.metadata().ok()?.modified().ok()));
        Some(FILES.get_or(key, || {
            let text = std::fs::read_to_string(&path).unwrap_or_default();
            let text = text.trim_start_matches('\u{feff}').to_owned();
            let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
            let line_starts = [0].into_iter().chain(breaks).collect();
            Self { may_hold_app: text.contains("app"), line_starts, text }
        }))
    }

    /// The text before the attribute at `span`. An editor's text may differ from the file's.
    fn before(&self, span: proc_macro::Span) -> Option<&str> {
        let line = *self.line_starts.get(span.line().checked_sub(1)?)?;
        let column = self.text[line..].char_indices().nth(span.column().checked_sub(1)?)?.0;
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
        let Some(file) = File::of(site.unwrap()) else { return };
        let warning = || quote_spanned!(site=> crate::__toggles::misplaced_gate! {});
        if may_remove_item && file.may_hold_app && is_made_by_app(item) {
            let message =
                "`#[app]` has already made code from this item, so the gate cannot remove it\n\
                help: put `#[toggle]` above `#[app]`";
            return if is_removed { self.error(site, message) } else { self.notes.push(warning()) };
        }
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
            self.notes.push(quote!(#cfg #note));
            if cfg.is_empty() {
                return;
            }
        }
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
    let is_app = |text: String| {
        let path = text.strip_prefix("#[").and_then(|meta| meta.split('(').next());
        path.and_then(|path| path.rsplit(':').next()).is_some_and(|name| name.trim() == "app")
    };
    last.line() <= item.span().unwrap().line() && last.source_text().is_some_and(is_app)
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
        // A `#[` inside one of the attribute's strings leaves a quote open.
        let starts = text.rmatch_indices('#').take_while(|_| text.ends_with(']'));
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
