//! The second stage: puts in the values of symbols, and makes the copies of `#[toggle_each]`. Only
//! the code that is on is left by now.

mod each;
mod name;
mod place;
mod state;
mod walk;

use proc_macro2::TokenStream;
use toggle_syntax::{Enclosure, Form};

use crate::package::is_no_word;
use crate::run::Run;
use place::Place;
use state::Fill;

pub(crate) fn apply(run: &mut Run<'_>, code: TokenStream) -> TokenStream {
    let is_wanted = |word: &str| word == Form::ToggleEach.name() || run.symbol(word).is_some();
    if !code.to_string().split(is_no_word).any(is_wanted) {
        return code;
    }
    let mut fill = Fill { run, edits: 0, copies: 0 };
    fill.level(code.clone(), Enclosure::BLOCK, None, &Place::default()).unwrap_or(code)
}
