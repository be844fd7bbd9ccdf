//! A gate, and what comes of it.

use std::rc::Rc;

use crate::syntax::Form;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use toggle_model::ToggleId;

use crate::note::Note;
use crate::written::Written;

/// One gate, as the compiler hands it over.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// Which macro it is.
    pub form: Form,
    /// An attribute's parentheses.
    pub arguments: &'a Group,
    /// The item under an attribute, or the input of a call.
    pub code: &'a Group,
    /// What `split!` made of [`Expansion::to_split`], if this is the second round.
    pub split: &'a [TokenTree],
}

/// A gate's code as one board has it.
pub struct Expansion {
    /// What is kept, with its symbols and copies.
    pub code: TokenStream,
    /// Whether that is one expression, and not items or statements.
    pub is_expression: bool,
    /// What a macro above the gate has missed.
    pub effects: Effects,
    /// Streams with fragments of `macro_rules!`, whose grouping rustc would lose in [`Self::code`].
    /// The macros must have them split, and expand again.
    pub to_split: Vec<TokenStream>,
    /// What was read and found on the way.
    pub record: Record,
}

/// What the gates did that a macro above them has missed.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// The first gate removes its whole item on some board.
    pub may_remove_item: bool,
    /// Some gate removes code on some board.
    pub may_remove: bool,
    /// Some gate has removed or repeated code, or given an attribute that only a derive could read.
    pub has_reshaped: bool,
}

/// What an expansion has read and found. Boards that agree on all that it read get the same.
#[derive(Default)]
pub struct Record {
    /// Mistakes and warnings.
    pub notes: Vec<Note>,
    /// The conditions that it has evaluated.
    pub questions: Vec<Question>,
    /// The symbols and lists that it has looked up.
    pub symbols: Vec<ToggleId>,
    /// Whether it has looked at `TESTING`.
    pub reads_testing: bool,
    /// Whether it has read other values.
    pub reads_values: bool,
    /// The names that `#[toggle_keep]` has left alone.
    pub kept: Vec<Span>,
    /// The names that it has replaced.
    pub replacements: Vec<Replacement>,
}

/// A condition that was evaluated.
pub struct Question {
    /// Its text and its tokens.
    pub written: Rc<Written>,
    /// In a `toggle_if!`, the conditions of the branches before its own.
    pub earlier: Vec<Rc<Written>>,
}

/// A name that has given way to a value.
pub struct Replacement {
    /// Where the name stood. The value's tokens have this span.
    pub span: Span,
    /// The symbol or list.
    pub toggle: ToggleId,
    /// What stands there now.
    pub text: String,
}
