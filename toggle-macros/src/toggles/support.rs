//! The hidden module `__toggles`: what gates need, and what makes cargo track the inputs.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use toggle_model::{
    rust_name, Diagnostic, Resolved, Shape, SharedVariable, Sharing, BOARD_VARIABLE,
    OVERLAYS_VARIABLE,
};

use crate::build::Expected;
use crate::cache;
use crate::lex::tokens;
use crate::selection::Selection;

/// `fallback` is the warning that no characterization was asked for, and `site` the call.
pub(super) fn module(
    resolved: &Resolved,
    is_for_editor: bool,
    expected: Option<&Expected>,
    rt: Option<TokenTree>,
    fallback: Option<&Diagnostic>,
    site: Span,
) -> TokenStream {
    let config = &resolved.config;
    let files = config.sources.files.iter().map(|file| {
        match file.path.to_str().filter(|path| *path == file.name) {
            Some(absolute) => quote!(#absolute),
            None => {
                let name = &file.name;
                quote!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), "/", #name))
            }
        }
    });

    let selecting = [BOARD_VARIABLE, OVERLAYS_VARIABLE].map(str::to_owned);
    let selecting = selecting.into_iter().filter(|_| !config.sources.is_library);
    let of_options = config.variable_names(&super::choice::package()).into_iter();
    let variables = selecting.chain(of_options.map(|(_, name)| name));

    // Exported macros share the crate's root, so each call of `toggles!` needs names of its own.
    let (key, selection) = Selection::send(resolved, is_for_editor);
    let site = site.unwrap();
    let unique = cache::key((key, site.file(), site.line(), site.column()));
    let export = |name: &str, attribute: TokenStream, rule: TokenStream| {
        let unique = format_ident!("__toggle_{name}_{unique:x}");
        let name = format_ident!("{name}");
        quote! {
            #[doc(hidden)]
            #[macro_export]
            #attribute
            macro_rules! #unique { #rule }
            #[allow(deprecated)]
            pub use #unique as #name;
        }
    };
    let gate = export(
        "gate",
        quote!(#[allow(clippy::crate_in_macro_def)]),
        quote!(($($input:tt)*) => { crate::__toggles::expand_gate! { #selection $($input)* } }),
    );
    let expected = expected.map(Expected::send);
    let verify = export(
        "verify",
        quote!(#[allow(clippy::crate_in_macro_def)]),
        quote!(() => { crate::__toggles::check_build! { #expected } }),
    );
    let shared = shared(resolved);
    let share = export(
        "share",
        quote!(#[allow(clippy::crate_in_macro_def)]),
        quote!(() => { crate::__toggles::accessors! { #shared } }),
    );
    let markers = config.toggles.iter().filter_map(|toggle| {
        let name = &toggle.name;
        let note = toggle.deprecated.as_ref()?;
        Some(export(
            &format!("toggle_{name}"),
            quote!(#[deprecated(note = #note)]),
            quote!(() => {}),
        ))
    });
    let live = live(resolved);
    let names = is_for_editor.then(|| names(resolved));
    let warning = fallback.and_then(pass_on);
    quote! {
        #[doc(hidden)]
        pub mod __toggles {
            pub use #rt::__private::*;
            #(const _: ::core::option::Option<&str> = ::core::option_env!(#variables);)*
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
            #gate
            #verify
            #share
            #(#markers)*
            #warning
            pub const SELECTION: () = ();
            #names
            pub mod live {
                #[allow(deprecated)]
                pub use super::super::{#live};
            }
        }
    }
}

/// The names of the handles that can change.
fn live(resolved: &Resolved) -> TokenStream {
    let toggles = resolved.config.toggles.iter().enumerate();
    let live =
        toggles.filter(|(id, toggle)| resolved.can_change(*id) && toggle.dependency().is_none());
    tokens(&live.map(|(_, toggle)| rust_name(&toggle.name) + ",").collect::<String>())
}

/// What `share_with_c!` needs: the board's symbol, and each variable with its type or its bytes.
fn shared(resolved: &Resolved) -> TokenStream {
    let Sharing { symbol, variables } = resolved.sharing();
    let variables = variables.iter().map(|SharedVariable { id, ty, bytes }| {
        let name = &resolved.config.toggles[*id].name;
        let ty = if ty.is_text() { format!("[{bytes}]") } else { ty.rust().to_owned() };
        format!("{name:?} {} {ty} ", rust_name(name))
    });
    tokens(&format!("{symbol:?} {}", variables.collect::<String>()))
}

/// A module with the names that a condition may use, and no others for an editor to offer.
fn names(resolved: &Resolved) -> TokenStream {
    let config = &resolved.config;
    let toggles = config.declared().filter(|(id, _)| !matches!(resolved.shape(*id), Shape::Absent));
    let boards = config.characterization_names().filter(|_| !config.sources.is_library);
    let names = toggles.map(|(_, toggle)| &*toggle.name).chain(boards);
    let names = names.filter(|name| !name.is_empty()).map(|name| rust_name(name) + ",");
    let names = tokens(&names.collect::<String>());
    quote!(pub mod names { pub use super::super::{CHAR_ID, CHAR_NAME, NUM_CHAR_IDS, #names}; })
}

/// Cargo hides the lints of a dependency from git or a registry. Then the warning is printed, and
/// this attribute repeats it at each `use_toggles!`.
fn pass_on(warning: &Diagnostic) -> Option<TokenStream> {
    let arguments: Vec<_> = std::env::args_os().collect();
    arguments.windows(2).find(|pair| pair[0] == "--cap-lints" && pair[1] == "allow")?;
    let note = format!("in `{}`, {warning}", super::choice::package());
    eprintln!("warning: {note}");
    Some(quote!(#[deprecated(note = #note)]))
}
