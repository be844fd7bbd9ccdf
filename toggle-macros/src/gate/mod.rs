//! Gates.
//!
//! A gate does not know which `toggles!` it belongs to, so it only forwards its tokens to
//! `crate::__toggles::gate!`. That macro, which `toggles!` defined, adds the selection and calls
//! [`expand`].

mod attribute;
mod branches;
mod condition;
mod function;
mod syntax;
mod test;

use proc_macro2::{Span, TokenStream, TokenTree};
use toggle_model::Resolved;

use crate::cache::Selection;

/// Makes `crate::__toggles::gate! { form (arguments) { item } }`, without looking into the item.
pub(crate) fn forward(
    form: &str,
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    use proc_macro::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenTree as Tree};
    let name = |name| Tree::Ident(Ident::new(name, Span::call_site()));
    let mark = |mark, spacing| Tree::Punct(Punct::new(mark, spacing));
    let group = |delimiter, inside| Tree::Group(Group::new(delimiter, inside));
    let input =
        [name(form), group(Delimiter::Parenthesis, arguments), group(Delimiter::Brace, item)];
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

/// Takes the selection's key, the form of the gate, and its tokens.
pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let (Some(key), Some(form)) = (input.next(), input.next()) else { return TokenStream::new() };
    let selection = Selection::find(&key.to_string());
    let mut gate =
        Gate { resolved: &selection.resolved, is_broken: selection.is_broken, notes: Vec::new() };
    let (form, input) = (form.to_string(), input.collect::<Vec<_>>());
    let output = match (form.as_str(), &input[..]) {
        ("toggle", [TokenTree::Group(arguments), TokenTree::Group(item)]) => {
            gate.toggle(arguments, item)
        }
        ("toggle_attr", [TokenTree::Group(arguments), TokenTree::Group(item)]) => {
            gate.toggle_attr(arguments, item)
        }
        ("toggle_test", [TokenTree::Group(arguments), TokenTree::Group(item)]) => {
            gate.toggle_test(arguments, item)
        }
        ("toggle_if", _) => return gate.expand_toggle_if(&input),
        ("is_active", _) => return gate.expand_is_active(&input),
        _ => return gate.expand_when_active(&input),
    };
    gate.after_notes(output)
}

/// The expansion of one gate, with those nested in it.
struct Gate<'a> {
    resolved: &'a Resolved,
    /// Whether `toggles!` has reported an error.
    is_broken: bool,
    /// Errors and warnings. Each is a macro call, which may stand wherever an item may.
    notes: Vec<TokenStream>,
}

impl Gate<'_> {
    fn error(&mut self, span: Span, message: impl std::fmt::Display) {
        self.notes.push(syn::Error::new(span, message).to_compile_error());
    }

    fn after_notes(self, output: TokenStream) -> TokenStream {
        if self.notes.is_empty() {
            output
        } else {
            self.notes.into_iter().chain([output]).collect()
        }
    }
}
