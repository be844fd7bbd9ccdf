//! What is known while a gate expands.

use std::cell::Cell;

use proc_macro2::{Span, TokenStream};
use toggle_model::Resolved;

use super::fragments::Fragments;
use crate::selection::Selection;

/// The expansion of one gate, with those nested in it.
pub(super) struct Gate<'a> {
    pub(super) selection: &'a Selection,
    pub(super) resolved: &'a Resolved,
    /// Whether `toggles!` has reported an error.
    pub(super) is_broken: bool,
    /// Errors and warnings. Each is a macro call, which may stand wherever an item may.
    pub(super) notes: Vec<TokenStream>,
    pub(super) fragments: Fragments<'a>,
    /// Counts changes, so that brackets in which nothing changed can be left untouched.
    pub(super) edits: usize,
    pub(super) effects: Effects,
    /// Whether the code seems to hold a `#[toggle_each]`.
    pub(super) may_repeat: Cell<bool>,
    /// How many copies those have made.
    pub(super) copies: usize,
    /// Whether a name that had to be replaced is still there.
    pub(super) lacks_symbol: bool,
    /// Whether a `toggle_if!` has become a block.
    pub(super) is_expression: bool,
}

/// What the gates did that a macro above them has missed.
#[derive(Default)]
pub(super) struct Effects {
    /// Some gate removes code on some board.
    pub(super) may_remove: bool,
    /// Some gate has removed code, or given an attribute that only a derive could read.
    pub(super) has_reshaped: bool,
}

impl Gate<'_> {
    pub(super) fn error(&mut self, span: Span, message: impl std::fmt::Display) {
        self.notes.push(syn::Error::new(span, message).to_compile_error());
    }

    /// Takes the notes so far, and puts them before the output.
    pub(super) fn after_notes(&mut self, output: TokenStream) -> TokenStream {
        if self.notes.is_empty() {
            output
        } else {
            self.notes.drain(..).chain([output]).collect()
        }
    }
}
