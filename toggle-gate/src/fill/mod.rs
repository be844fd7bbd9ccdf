//! The second stage: puts in the values of symbols, and makes the copies of `#[toggle_each]`. Only
//! the code that is on is left by now.

mod each;
mod name;
mod place;
mod records;
mod rows;
mod state;
mod walk;

use crate::syntax::{Enclosure, Form};
use proc_macro2::TokenStream;

use crate::package::is_no_word;
use crate::run::Run;
use place::Place;
use state::{Fill, Stage};

pub(crate) fn apply(run: &mut Run<'_>, code: TokenStream) -> TokenStream {
    let is_wanted = |word: &str| {
        word == Form::ToggleEach.name() || word == "toggle_keep" || run.filled(word).is_some()
    };
    if !code.to_string().split(is_no_word).any(is_wanted) {
        return code;
    }
    let mut fill = Fill { stage: Stage::Names, run, edits: 0, copies: 0 };
    fill.level(code.clone(), Enclosure::BLOCK, None, &Place::default()).unwrap_or(code)
}

/// The code with a copy for each record, where a condition asks about its fields. `None` if none does.
pub(crate) fn unroll_records(run: &mut Run<'_>, code: TokenStream) -> Option<TokenStream> {
    let names = &run.board.names;
    let is_field =
        |word: &str| names.toggle(word).is_some_and(|id| names.toggles[id].record_list().is_some());
    let text = code.to_string();
    (text.contains(Form::ToggleEach.name()) && text.split(is_no_word).any(is_field))
        .then_some(())?;
    Fill { stage: Stage::Records, run, edits: 0, copies: 0 }.level(
        code,
        Enclosure::BLOCK,
        None,
        &Place::default(),
    )
}
