//! `toggles!`, in three steps.
//!
//! A macro cannot ask which cargo features are on, but a derive sees its input after `#[cfg]` has
//! been applied. So [`probe`] emits an enum with a variant for each feature. The derive on it,
//! [`relay`], hands those that are left to [`define`], which emits the toggles.

mod docs;
mod items;
mod select;
mod table;

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Token};
use toggle_model::{feature_names, rust_name, Diagnostic, PointerWidth, Resolved};

use crate::cache::{Folder, Selection};
use crate::code::tokens;
use select::Request;

const VARIABLE: &str = "TOGGLE_CHAR_ID";

/// What the user wrote.
struct Arguments {
    path: LitStr,
    default: Option<Ident>,
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let usage = |span| {
            syn::Error::new(
                span,
                "expected `toggles!(\"yaml/\")` or `toggles!(\"yaml/\", default = HW_V1)`",
            )
        };
        let path = input.parse().map_err(|error| usage(error.span()))?;
        let mut default = None;
        if input.parse::<Option<Token![,]>>()?.is_some()
            && input.parse::<Option<Token![default]>>()?.is_some()
        {
            default = Some(
                input
                    .parse::<Token![=]>()
                    .and_then(|_| input.parse())
                    .map_err(|error| usage(error.span()))?,
            );
            input.parse::<Option<Token![,]>>()?;
        }
        if !input.is_empty() {
            return Err(usage(input.span()));
        }
        Ok(Self { path, default })
    }
}

/// Takes `$crate` and the user's arguments.
pub(crate) fn probe(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let (rt, arguments) = (input.next(), input.collect::<TokenStream>());
    let (mut key, mut variants) = (String::new(), String::new());
    if let Ok(Arguments { path, .. }) = syn::parse2(arguments.clone()) {
        let folder =
            Folder::read(&std::env::var("CARGO_MANIFEST_DIR").unwrap_or_default(), &path.value());
        for (id, name) in
            folder.config.characterization_names().enumerate().filter(|(_, name)| !name.is_empty())
        {
            for (spelling, feature) in feature_names(name).iter().enumerate() {
                let _ = write!(variants, "#[cfg(feature = \"{feature}\")] F{id}x{spelling},");
            }
        }
        key.clone_from(&folder.key);
    }
    variants += "#[cfg(any(test, doc, doctest))] Quiet,
        #[cfg(target_pointer_width = \"16\")] P16,
        #[cfg(target_pointer_width = \"64\")] P64,";
    let variants = tokens(&variants);
    // The lint on undeclared features heeds only a module's `allow`.
    quote! {
        #[allow(unexpected_cfgs)]
        mod __toggle_probe {
            #[derive(#rt::__private::Probe)]
            enum Probe { #variants }
        }
        __toggle_probe::with_variants! { #rt #key #arguments }
    }
}

/// Takes what is left of [`probe`]'s enum, and defines a macro that passes it to [`define`].
pub(crate) fn relay(probe: TokenStream) -> TokenStream {
    let variants = probe.into_iter().last();
    quote! {
        macro_rules! __toggle_with_variants {
            ($rt:tt $($input:tt)*) => { $rt::__private::define_toggles! { #variants $rt $($input)* } };
        }
        pub(super) use __toggle_with_variants as with_variants;
    }
}

/// Takes the variants that are on, `$crate`, the folder's key and the user's arguments.
pub(crate) fn define(input: TokenStream) -> TokenStream {
    let mut passed = input.into_iter();
    let (Some(TokenTree::Group(variants)), rt) = (passed.next(), passed.next()) else {
        return TokenStream::new();
    };
    let key = passed.next().map(TokenStream::from).unwrap_or_default();
    let folder =
        Folder::find(&syn::parse2::<LitStr>(key).map(|key| key.value()).unwrap_or_default());
    let arguments = syn::parse2::<Arguments>(passed.collect());
    let (span, default) = match &arguments {
        Ok(arguments) => (arguments.path.span(), arguments.default.as_ref()),
        Err(error) => (error.span(), None),
    };

    let (request, width) = read_variants(variants.stream(), default);
    let (id, problem) = select::choose(&folder.config, &request);
    let is_sure = !problem.as_ref().is_some_and(|problem| problem.diagnostic.is_error());
    let key = Selection::key(&folder, &folder.config.characterizations[id].name, width, is_sure);
    let selection = Selection::find(&key);

    let mut output = TokenStream::new();
    if let Err(error) = &arguments {
        output.extend(error.to_compile_error());
    } else {
        let values = selection.diagnostics.iter().filter(|_| is_sure);
        output.extend(
            folder.diagnostics.iter().chain(values).map(|diagnostic| report(diagnostic, span)),
        );
        // With part of the files unread, the choice itself is a guess.
        if let Some(problem) = problem.filter(|problem| {
            !folder.config.incomplete && (problem.diagnostic.is_error() || !selection.is_broken)
        }) {
            let span = default.filter(|_| problem.blames_default).map_or(span, Ident::span);
            output.extend(report(&problem.diagnostic, span));
        }
    }
    let (items, mistakes) = items::define(&selection);
    output.extend(mistakes.iter().map(|diagnostic| report(diagnostic, span)));
    let support = tokens(&support(&selection.resolved, &key, span));
    output.extend([
        tokens(&items),
        quote!(#[doc(hidden)] pub mod __toggles { pub use #rt::__private::*; #support }),
    ]);
    output
}

fn read_variants(variants: TokenStream, default: Option<&Ident>) -> (Request, PointerWidth) {
    let mut request = Request {
        features: Vec::new(),
        variable: std::env::var(VARIABLE).ok(),
        default: default.map(|name| name.to_string().trim_start_matches("r#").to_owned()),
        is_quiet: false,
    };
    let mut width = PointerWidth::Bits32;
    for variant in variants.into_iter().filter(|tree| matches!(tree, TokenTree::Ident(_))) {
        let name = variant.to_string();
        request.is_quiet |= name == "Quiet";
        width = PointerWidth::parse(&name[1..]).unwrap_or(width);
        request.features.extend(name[1..].split_once('x').and_then(|(id, spelling)| {
            Some((id.parse::<usize>().ok()?, spelling.parse::<usize>().ok()?))
        }));
    }
    (request, width)
}

/// Stable Rust has no warnings for macros, so a warning is the use of a deprecated item.
fn report(diagnostic: &Diagnostic, span: Span) -> TokenStream {
    if diagnostic.is_error() {
        return syn::Error::new(span, diagnostic).to_compile_error();
    }
    let note = Literal::string(&diagnostic.to_string());
    let used = quote_spanned!(span=> TOGGLES_WARNING);
    quote!(const _: () = { #[deprecated(note = #note)] const TOGGLES_WARNING: () = (); #used };)
}

/// The inside of `__toggles`: what gates need, and what makes cargo track the inputs.
fn support(resolved: &Resolved, key: &str, span: Span) -> String {
    let config = &resolved.config;
    let mut code =
        format!("const _: ::core::option::Option<&str> = ::core::option_env!({VARIABLE:?});");
    for file in [&config.sources.defaults, &config.sources.char_ids] {
        if let Some(path) = file.path.to_str().filter(|path| !path.is_empty()) {
            let _ = write!(code, "const _: &[u8] = ::core::include_bytes!({path:?});");
        }
    }

    // Exported macros share the crate's root, so each call of `toggles!` needs names of its own.
    let (span, mut hasher) = (span.unwrap(), DefaultHasher::new());
    (key, span.file(), span.line(), span.column()).hash(&mut hasher);
    let mut export = |name: &str, attribute: &str, rule: &str| {
        let unique = format!("__toggle_{name}_{:x}", hasher.finish());
        let _ = write!(code, "#[doc(hidden)] #[macro_export] {attribute} macro_rules! {unique} {{ {rule} }} #[allow(deprecated)] pub use {unique} as {name};");
    };
    export(
        "gate",
        "#[allow(clippy::crate_in_macro_def)]",
        &format!("($($input:tt)*) => {{ crate::__toggles::expand_gate! {{ {key} $($input)* }} }}"),
    );
    let mut live = String::new();
    for (id, toggle) in config.toggles.iter().enumerate() {
        if let Some(note) = &toggle.deprecated {
            export(
                &format!("toggle_{}", toggle.name),
                &format!("#[deprecated(note = {note:?})]"),
                "() => {}",
            );
        }
        if resolved.can_change(id) {
            live += &rust_name(&toggle.name);
            live.push(',');
        }
    }
    code + "pub mod live { #[allow(deprecated)] pub use super::super::{" + &live + "}; }"
}
