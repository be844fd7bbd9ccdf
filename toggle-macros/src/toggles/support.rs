//! The hidden module `__toggles`: what gates need, and what makes cargo track the inputs.

use std::path::Path;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use toggle_model::{
    rust_name, Diagnostic, Resolved, Shape, SharedVariable, Sharing, BOARD_VARIABLE,
    OVERLAYS_VARIABLE,
};

use crate::build::Expected;
use crate::cache;
use crate::lex::tokens;
use crate::owner::Owner;
use crate::selection::Selection;

/// A call of `toggles!`.
pub(super) struct Site {
    pub(super) span: Span,
    /// The path of the hidden macros.
    pub(super) home: TokenStream,
    /// Whether that is in `toggle-rt`.
    pub(super) has_runtime: bool,
    pub(super) is_for_editor: bool,
    /// The variables that it has warned of, which cargo must track to end that warning.
    pub(super) misspelt: Vec<String>,
}

/// `fallback` is the warning that no characterization was asked for.
pub(super) fn module(
    resolved: &Resolved,
    site: &Site,
    expected: Option<&Expected>,
    fallback: Option<&Diagnostic>,
) -> TokenStream {
    let &Site { span, ref home, has_runtime, is_for_editor, .. } = site;
    let config = &resolved.config;
    // `include_bytes!` would start a relative path at the source file's folder.
    let files = config.sources.files.iter().map(|file| {
        match std::path::absolute(&file.path).ok().as_deref().and_then(Path::to_str) {
            Some(absolute) if file.path.is_relative() || absolute == file.name => quote!(#absolute),
            _ => {
                let name = &file.name;
                quote!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), "/", #name))
            }
        }
    });

    let selecting = [BOARD_VARIABLE, OVERLAYS_VARIABLE].map(str::to_owned);
    let selecting = selecting.into_iter().filter(|_| !config.sources.is_library);
    let of_options = config.variable_names(&super::choice::package()).into_iter();
    let variables = selecting.chain(of_options.map(|(_, name)| name)).chain(site.misspelt.clone());

    // Exported macros share the crate's root, so each call of `toggles!` needs names of its own.
    let (key, selection) =
        Selection::send(resolved, &Owner::of(&config.sources), is_for_editor, has_runtime);
    let site = span.unwrap();
    let unique = cache::key((key, site.file(), site.line(), site.column()));
    let export = |name: &str, attribute: TokenStream, rule: TokenStream| {
        let unique = format_ident!("__toggle_{name}_{unique:x}");
        let name = format_ident!("{name}");
        let allow = (!attribute.is_empty()).then(|| quote!(#[allow(deprecated)]));
        quote! {
            #[doc(hidden)]
            #[macro_export]
            #[allow(clippy::crate_in_macro_def)]
            #attribute
            macro_rules! #unique { #rule }
            #allow
            pub use #unique as #name;
        }
    };
    let gate = export(
        "gate",
        quote!(),
        quote!(($($input:tt)*) => { crate::__toggles::expand_gate! { #selection $($input)* } }),
    );
    let expected = expected.map(Expected::send);
    let verify =
        export("verify", quote!(), quote!(() => { crate::__toggles::check_build! { #expected } }));
    let pick = export("pick", quote!(), tokens(PICK));
    let split = export("split", quote!(), tokens(SPLIT));

    let runtime = if has_runtime {
        let (shared, live) = (shared(resolved), live(resolved));
        let share = quote!(() => { crate::__toggles::accessors! { #shared } });
        let share = export("share", quote!(), share);
        let allow = tokens(super::items::allow_deprecated(config));
        quote!(#share pub mod live { #allow pub use super::super::{#live}; })
    } else if config.toggles.iter().any(|toggle| toggle.parameters().is_some()) {
        super::arithmetic()
    } else {
        tokens("pub const fn fault<T>() -> T { ::core::panic!() }")
    };
    let markers = config.toggles.iter().filter_map(|toggle| {
        let name = &toggle.name;
        let note = toggle.deprecated.as_ref()?;
        Some(export(
            &format!("toggle_{name}"),
            quote!(#[deprecated(note = #note)]),
            quote!(() => {}),
        ))
    });
    let names = is_for_editor.then(|| names(resolved));
    let warning = fallback.and_then(pass_on);
    quote! {
        #[doc(hidden)]
        pub mod __toggles {
            pub use #home::*;
            #runtime
            #(const _: ::core::option::Option<&str> = ::core::option_env!(#variables);)*
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
            #gate
            #verify
            #pick
            #split
            /// It shows in rustc's error where no `#[toggle]` has replaced a symbol's name.
            pub struct SymbolOnlyInsideToggle;
            #(#markers)*
            #warning
            pub const SELECTION: () = ();
            #names
        }
    }
}

/// The arms of `when_active!`, split by the compiler's own parser.
const PICK: &str = r#"
    ($decision:tt $yes:expr $(,)?) => {
        crate::__toggles::pick!($decision ::core::option::Option::Some($yes), ::core::option::Option::None)
    };
    (true $yes:expr, $no:expr $(,)?) => { $yes };
    (false $yes:expr, $no:expr $(,)?) => { $no };
    (($live:expr) $yes:expr, $no:expr $(,)?) => { if $live { $yes } else { $no } };
    ($($other:tt)*) => {
        ::core::compile_error!("expected `when_active!(condition, a)` or `when_active!(condition, a, b)`")
    };
"#;

/// Expands a gate again, with each tree of some streams in brackets of its own.
const SPLIT: &str = "
    ({ $($gate:tt)* } $({ $($tree:tt)* })*) => {
        crate::__toggles::expand_gate! { $($gate)* $({ $([$tree])* })* }
    };
";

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
    let of_boards = if config.has_board_constants() {
        quote!(
            pub use super::super::{CHAR_ID, CHAR_NAME, NUM_CHAR_IDS};
        )
    } else {
        quote!(
            pub const CHAR_ID: i32 = 1;
        )
    };
    quote!(pub mod names { pub use super::super::{#names}; #of_boards })
}

/// Cargo hides the lints of a dependency from git or a registry. Then the warning is printed, and
/// this attribute repeats it at each `use_toggles!`.
fn pass_on(warning: &Diagnostic) -> Option<TokenStream> {
    crate::build::hides_lints().then_some(())?;
    let note = format!("in `{}`, {warning}", super::choice::package());
    eprintln!("warning: {note}");
    Some(quote!(#[deprecated(note = #note)]))
}
