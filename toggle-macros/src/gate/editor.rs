//! What only rust-analyzer gets.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use toggle_gate::syntax::{stream, trees, Form, List};
use toggle_gate::Expansion;
use toggle_model::rust_name;

/// What `finish` makes of the expansion, with the names in its conditions as code.
///
/// What is added has a span `elsewhere`, or the editor would take it for a meaning of those names.
pub(super) fn adapt(
    mut expansion: Expansion,
    form: Form,
    elsewhere: Span,
    finish: impl FnOnce(Expansion) -> TokenStream,
) -> TokenStream {
    let conditions = expansion.record.questions.iter();
    let names = conditions.flat_map(|question| question.written.names()).map(ident);
    // The last holds the place of a name of which nothing is typed yet.
    let names = names.chain([Ident::new("CHAR_ID", elsewhere)]);
    let uses = quote_spanned!(elsewhere=> #(crate::__toggles::names::#names;)*);
    if form.is_attribute() {
        expansion.code = from_an_attribute(expansion.code, elsewhere);
    }
    let is_expression = expansion.is_expression;
    let code = finish(expansion);
    // The names come first, since completion needs all before them to be as it was without the name.
    if is_expression {
        quote!(match { #uses } { () => #code })
    } else {
        quote!(const _: () = { #uses }; #code)
    }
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
fn from_an_attribute(code: TokenStream, span: Span) -> TokenStream {
    let trees = trees(code);
    let items = List::statements(&trees).elements;
    let rest = &trees[items.last().map_or(0, |last| last.trees.end)..];
    let items = items.iter().map(|item| &trees[item.trees.clone()]).chain([rest]);
    let items = items.filter(|item| !item.is_empty()).map(stream);
    quote_spanned!(span=> #(#[crate::__toggles::unchanged] #items)*)
}
