//! Gates.
//!
//! A gate does not know which `toggles!` it belongs to, so it only forwards its tokens to
//! `crate::__toggles::gate!`. That macro, which `toggles!` defined, adds the selection and calls
//! [`expand`].

mod attributes;
mod branches;
mod condition;
mod each;
mod fragments;
mod function;
mod item;
mod linker;
mod placement;
mod rewrite;
mod state;
mod statement;
mod symbols;
mod test;

use std::cell::Cell;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use toggle_syntax::{trees, Form};

use crate::selection::Selection;
use fragments::Fragments;
use function::stand_in;
use state::{Effects, Gate};

/// Makes `crate::__toggles::gate! { form (arguments) { item } }`, without looking into the item.
pub(crate) fn forward(
    form: Form,
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    use proc_macro::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenTree as Tree};
    let name = |name| Tree::Ident(Ident::new(name, Span::call_site()));
    let mark = |mark, spacing| Tree::Punct(Punct::new(mark, spacing));
    let group = |delimiter, inside| Tree::Group(Group::new(delimiter, inside));
    let input = [
        name(form.name()),
        group(Delimiter::Parenthesis, arguments),
        group(Delimiter::Brace, item),
    ];
    proc_macro::TokenStream::from_iter([
        name("crate"),
        mark(':', Spacing::Joint),
        mark(':', Spacing::Alone),
        name("__toggles"),
        mark(':', Spacing::Joint),
        mark(':', Spacing::Alone),
        name("gate"),
        mark('!', Spacing::Alone),
        group(Delimiter::Brace, proc_macro::TokenStream::from_iter(input)),
    ])
}

/// Takes the selection, the form of the gate, its arguments and its code, and then any answers to
/// [`Fragments::request`].
pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let input = trees(input);
    let refuse = || {
        let message = "this is not what `toggles!` and its gates expand to";
        syn::Error::new(Span::call_site(), message).to_compile_error()
    };
    let [key, selection, form, TokenTree::Group(arguments), TokenTree::Group(code), answers @ ..] =
        &input[..]
    else {
        return refuse();
    };
    let selection = Selection::receive(key, selection);
    let (Some(selection), Some(form)) = (&*selection, Form::named(&form.to_string())) else {
        return refuse();
    };
    let mut gate = Gate {
        selection,
        resolved: &selection.resolved,
        is_broken: selection.is_broken,
        notes: Vec::new(),
        fragments: Fragments::new(answers),
        edits: 0,
        effects: Effects::default(),
        may_repeat: Cell::new(form == Form::ToggleEach),
        copies: 0,
        lacks_symbol: false,
        is_expression: false,
    };
    let output = match form {
        Form::Toggle | Form::ToggleAttr => gate.item(form, arguments, code),
        Form::ToggleEach => gate.item_to_repeat(arguments, code),
        Form::ToggleTest => gate.toggle_test(arguments, code),
        Form::LinkerSymbols => gate.linker_symbols(code),
        Form::ToggleIf => gate.toggle_if(code),
        Form::IsActive => gate.is_active(code),
        Form::WhenActive => gate.when_active(code),
    };
    gate.fragments.request(&input).unwrap_or_else(|| gate.finish(form, output))
}

impl Gate<'_> {
    fn finish(&mut self, form: Form, output: TokenStream) -> TokenStream {
        let output = self.put_symbols(output);
        let is_expression = self.is_expression || matches!(form, Form::IsActive | Form::WhenActive);
        // The name that is left would cause a second error, and a less helpful one.
        let output = match (self.lacks_symbol, is_expression) {
            (false, _) => output,
            (true, true) => quote!(crate::__toggles::fault()),
            (true, false) => stand_in(output),
        };
        if is_expression && !self.notes.is_empty() {
            let statements = self.after_notes(output);
            return quote!({ #statements });
        }
        self.after_notes(output)
    }
}
