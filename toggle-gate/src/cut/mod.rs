//! The first stage: removes the code that is off, and makes an `if` of what follows a variable.

mod attributes;
mod branches;
mod fragments;
mod function;
mod guard;
mod item;
mod rewrite;
mod state;
mod statement;
mod test;

use crate::syntax::Form;
use proc_macro2::TokenStream;

use crate::expansion::{Call, Effects};
use crate::linker;
use crate::run::Run;
use fragments::Fragments;
pub use function::stand_in;
use state::Cut;

/// The code that is on.
pub(crate) struct Kept {
    pub(crate) code: TokenStream,
    pub(crate) is_expression: bool,
    pub(crate) may_repeat: bool,
    pub(crate) effects: Effects,
    pub(crate) to_split: Vec<TokenStream>,
}

pub(crate) fn apply(run: &mut Run<'_>, call: Call<'_>) -> Kept {
    let Call { form, arguments, code, split } = call;
    let mut cut = Cut {
        run,
        fragments: Fragments::new(split),
        edits: 0,
        effects: Effects::default(),
        may_repeat: form == Form::ToggleEach,
    };
    let (code, is_expression) = match form {
        Form::Toggle | Form::ToggleAttr => (cut.item(form, arguments, code), false),
        Form::ToggleEach => (cut.item_to_repeat(arguments, code), false),
        Form::ToggleTest => (cut.toggle_test(arguments, code), false),
        Form::LinkerSymbols => (linker::symbols(cut.run, code), false),
        Form::ToggleIf => cut.toggle_if(code),
        Form::IsActive => (cut.is_active(code), true),
        Form::WhenActive => (cut.when_active(code), true),
    };
    let Cut { effects, may_repeat, fragments, .. } = cut;
    Kept { code, is_expression, may_repeat, effects, to_split: fragments.wanted }
}
