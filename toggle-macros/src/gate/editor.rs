//! What only rust-analyzer gets.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use toggle_gate::Expansion;
use toggle_model::rust_name;
use toggle_syntax::{stream, trees, Form, List};

/// Makes the names in the conditions code, and lets the editor treat the rest as the user's own.
pub(super) fn adapt(expansion: &mut Expansion, form: Form) {
    let conditions = expansion.record.questions.iter();
    let names = Vec::from_iter(conditions.flat_map(|question| question.written.names()).map(ident));
    let code = std::mem::take(&mut expansion.code);
    // The names come first, since completion compares the expansion with and without what is typed.
    let uses = quote!(#(crate::__toggles::names::#names;)*);
    expansion.code = match expansion.is_expression {
        true => quote!(match { #uses } { () => #code }),
        false => {
            let uses = (!names.is_empty()).then(|| quote!(const _: () = { #uses };));
            let code = if form.is_attribute() { from_an_attribute(code) } else { code };
            quote!(#uses #code)
        }
    };
}

fn ident((name, span): (&str, Span)) -> Ident {
    let name = rust_name(name);
    match name.strip_prefix("r#") {
        Some(keyword) => Ident::new_raw(keyword, span),
        None => Ident::new(&name, span),
    }
}

/// Puts an attribute macro that does nothing on each item. Only in the output of an attribute does
/// rust-analyzer find the source of a whole pattern; elsewhere, renaming `mut x` deletes the `mut`.
fn from_an_attribute(code: TokenStream) -> TokenStream {
    let trees = trees(code);
    let items = List::statements(&trees).elements;
    let rest = &trees[items.last().map_or(0, |last| last.trees.end)..];
    let items = items.iter().map(|item| &trees[item.trees.clone()]).chain([rest]);
    let items = items.filter(|item| !item.is_empty()).map(stream);
    quote!(#(#[crate::__toggles::unchanged] #items)*)
}
