//! Gates.
//!
//! A gate does not know which `toggles!` it belongs to, so it only forwards its tokens to
//! `crate::__toggles::gate!`. That macro, which `toggles!` defined, adds the selection and calls
//! [`expand`]. What a gate does to its code is in `toggle-gate`.

mod editor;
mod package;
mod placement;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use toggle_gate::syntax::{trees, Form};
use toggle_gate::{Call, Expansion, Note, Record, Remark};
use toggle_model::Board;

use crate::owner::Owner;
use crate::selection::Selection;
pub(crate) use package::sources_of;
use package::OnDisk;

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

/// Takes the selection, the form of the gate, its arguments and its code, and then anything that
/// `split!` has added.
pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let input = trees(input);
    let refuse = || {
        let message = "this is not what `toggles!` and its gates expand to";
        syn::Error::new(Span::call_site(), message).to_compile_error()
    };
    let [key, contents, form, TokenTree::Group(arguments), TokenTree::Group(code), split @ ..] =
        &input[..]
    else {
        return refuse();
    };
    let selection = Selection::receive(key, contents);
    let (Some(Selection { board, owner, is_for_editor, has_runtime }), Some(form)) =
        (&*selection, Form::named(&form.to_string()))
    else {
        return refuse();
    };

    if form == Form::ToggleTest && !has_runtime {
        let message = "`#[toggle_test]` sets options, which needs `toggle-rt`\n\
            help: depend on that, and call `toggle_rt::toggles!`";
        return syn::Error::new(arguments.span(), message).to_compile_error();
    }
    let mut expansion = toggle_gate::expand(Call { form, arguments, code, split }, board, &OnDisk);
    if !expansion.to_split.is_empty() {
        let streams = expansion.to_split;
        return quote!(crate::__toggles::split! { {#(#input)*} #({#streams})* });
    }
    if let Some(error) = (!is_for_editor).then(|| foreign_name(&expansion, owner)).flatten() {
        return error.to_compile_error();
    }
    if form.is_attribute() && expansion.is_sensitive_to_order() && !board.is_broken {
        let notes = placement::notes(&expansion, arguments.span(), code);
        expansion.record.notes.extend(notes);
    }
    if *is_for_editor {
        return editor::adapt(expansion, form, key.span(), |expansion| finish(expansion, board));
    }
    finish(expansion, board)
}

/// The error, if a library's macro has written a name that the gate has taken for this crate's.
fn foreign_name(expansion: &Expansion, owner: &Owner) -> Option<syn::Error> {
    let Record { questions, replacements, .. } = &expansion.record;
    let in_conditions = questions.iter().flat_map(|question| question.written.names());
    let mut names = in_conditions
        .map(|(_, span)| span)
        .chain(replacements.iter().map(|replaced| replaced.span));
    names.find_map(|span| {
        let (library, name) = (owner.stranger_at(span)?, span.source_text().unwrap_or_default());
        let message = format!(
            "a gate in a macro of the library `{library}` would read `{name}` of the calling crate\n\
            help: in the library, put the gate on the macro's definition, or use the constant `$crate::{name}`"
        );
        Some(syn::Error::new(span, message))
    })
}

/// The code, after what is to be said of it.
fn finish(expansion: Expansion, board: &Board) -> TokenStream {
    let Expansion { mut code, is_expression, mut record, .. } = expansion;
    let leaves_a_name = |note: &Note| note.remark.leaves_a_name() && note.cfgs.is_empty();
    // The name that is left would cause a second error, and a less helpful one.
    if record.notes.iter().any(leaves_a_name) {
        code = if is_expression {
            quote!(crate::__toggles::fault())
        } else {
            toggle_gate::stand_in(code)
        };
    }
    // After an error in the YAML, a missing value says nothing new.
    record.notes.retain(|note| !(board.is_broken && note.remark.leaves_a_name()));
    if record.notes.is_empty() {
        return code;
    }
    let notes = record.notes.iter().map(|note| report(note, board));
    let statements = quote!(#(#notes)* #code);
    if is_expression {
        quote!({ #statements })
    } else {
        statements
    }
}

/// A macro call, which may stand wherever an item may. A warning is the call of a deprecated one.
fn report(Note { span, remark, cfgs }: &Note, board: &Board) -> TokenStream {
    let call = match remark {
        Remark::MayBePreceded => quote_spanned!(*span=> crate::__toggles::misplaced_gate! {}),
        Remark::Deprecated(id) => {
            let marker = Ident::new(&format!("toggle_{}", board.names.toggles[*id].name), *span);
            quote_spanned!(*span=> crate::__toggles::#marker! {})
        }
        _ => {
            let (mut message, help) = remark.describe(&board.names, board.name());
            message.extend(help.map(|help| format!("\nhelp: {help}")));
            syn::Error::new(*span, message).to_compile_error()
        }
    };
    quote!(#(#[cfg(#cfgs)])* #call)
}
