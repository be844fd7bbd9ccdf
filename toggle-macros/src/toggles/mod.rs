//! `toggles!`, in three steps.
//!
//! A macro cannot ask which cargo features are on, but a derive sees its input after `#[cfg]` has
//! been applied. So [`probe`] emits an enum with a variant for each feature. The derive on it,
//! [`relay`], hands those that are left to [`define`], which emits the toggles.

#[cfg(test)]
#[expect(dead_code, reason = "it is compiled here only so that the linters see it")]
mod arithmetic;
mod choice;
mod constant;
mod docs;
mod folder;
mod items;
mod library;

mod select;
mod support;
mod table;
mod variant;

use std::path::Path;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Token};

use toggle_model::synced::Manifest;
use toggle_model::{feature_names, is_feature_of, CargoBuild, Characterization, Diagnostic};

use crate::build;
use crate::lex::tokens;

use choice::Choice;
use folder::Folder;
use support::Site;
use variant::Variant;

/// What the user wrote.
struct Arguments {
    path: LitStr,
    default: Option<Ident>,
    consts: bool,
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let usage = |span| {
            syn::Error::new(
                span,
                "expected `toggles!(\"yaml/\")` or `toggles!(\"yaml/\", default = HW_V1)`, and perhaps `consts`",
            )
        };
        let path = input.parse().map_err(|error| usage(error.span()))?;
        let mut arguments = Self { path, default: None, consts: false };
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let word = input.parse::<Ident>().map_err(|error| usage(error.span()))?;
            if word == "default" && arguments.default.is_none() {
                let name = input.parse::<Token![=]>().and_then(|_| input.parse());
                arguments.default = Some(name.map_err(|error| usage(error.span()))?);
            } else if word == "consts" {
                arguments.consts = true;
            } else {
                return Err(usage(word.span()));
            }
        }
        if !input.is_empty() {
            return Err(usage(input.span()));
        }
        Ok(arguments)
    }
}

/// `toggle_macros::toggles!`. A procedural macro has no `$crate`, so the manifest must tell its name.
pub(crate) fn alone(arguments: TokenStream) -> TokenStream {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let name = Manifest::read(Path::new(&folder)).and_then(|own| own.renaming("toggle-macros"));
    let name = tokens(&name.map_or("toggle_macros".to_owned(), |name| name.replace('-', "_")));
    probe(quote!([::#name] #arguments))
}

/// `toggle_macros::use_toggles!`.
pub(crate) fn import(path: TokenStream) -> TokenStream {
    let path = path.into_iter().filter(|tree| tree.to_string() != ",");
    quote! {
        #[doc(hidden)]
        pub use #(#path)*::__toggles;
        #[cfg(not(any(test, doc)))]
        const _: () = __toggles::SELECTION;
        const _: () = {
            crate::__toggles::verify! {}
        };
    }
}

/// The functions that formulas call at run time.
pub(crate) fn arithmetic() -> TokenStream {
    let code = tokens(include_str!("arithmetic.rs"));
    quote! {
        #[doc(hidden)]
        #[allow(clippy::pedantic)]
        pub mod ops { #code }
        pub use self::ops::*;
    }
}

/// The path of the hidden macros, which comes in brackets, and whether it leads into `toggle-rt`.
fn home(brackets: Option<TokenTree>) -> (TokenStream, bool) {
    let Some(TokenTree::Group(brackets)) = brackets else { return (TokenStream::new(), false) };
    let last = brackets.stream().into_iter().last();
    (brackets.stream(), last.is_some_and(|name| name.to_string() == "__private"))
}

/// Takes the [`home`] and the user's arguments.
pub(crate) fn probe(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let (home, has_runtime) = home(input.next());
    let arguments = input.collect::<TokenStream>();
    let mut key = 0;
    let mut variants = String::new();
    if let Ok(Arguments { path, consts, .. }) = syn::parse2(arguments.clone()) {
        let folder = Folder::read(&path.value(), consts || !has_runtime);
        let config = &folder.config;
        let boards = config.characterizations.iter().enumerate();
        let boards =
            boards.filter(|(_, board)| !board.name.is_empty() && !config.sources.is_library);
        let manifest =
            std::env::var_os("CARGO_MANIFEST_DIR").filter(|_| !config.sources.is_library);
        let manifest =
            manifest.and_then(|folder| Manifest::read(Path::new(&folder))).unwrap_or_default();
        let odd: Vec<&str> = manifest.odd_features().collect();
        for (id, Characterization { name, .. }) in boards.chain(config.overlays()) {
            let mut spellings = feature_names(name);
            let own = odd.iter().filter(|feature| is_feature_of(feature, name) && *feature != name);
            spellings.extend(own.map(|feature| (*feature).to_owned()));
            for (spelling, feature) in spellings.iter().enumerate() {
                Variant::Feature { id, spelling }
                    .declare(&format!("feature = {feature:?}"), &mut variants);
            }
        }
        key = folder.key;
    }
    Variant::Quiet.declare("any(test, doc, doctest)", &mut variants);
    Variant::Test.declare("test", &mut variants);
    Variant::Doc.declare("doc", &mut variants);
    Variant::Editor.declare("rust_analyzer", &mut variants);
    Variant::Pointers16.declare(r#"target_pointer_width = "16""#, &mut variants);
    Variant::Pointers64.declare(r#"target_pointer_width = "64""#, &mut variants);
    let variants = tokens(&variants);
    let key = Literal::u64_unsuffixed(key);
    // The lint on undeclared features heeds only a module's `allow`.
    quote! {
        #[allow(unexpected_cfgs)]
        mod __toggle_probe {
            #[derive(#home::Probe)]
            enum Probe { #variants }
        }
        __toggle_probe::with_variants! { [#home] #key #arguments }
    }
}

/// Takes what is left of [`probe`]'s enum, and defines a macro that passes it to [`define`].
pub(crate) fn relay(probe: TokenStream) -> TokenStream {
    let variants = probe.into_iter().last();
    quote! {
        macro_rules! __toggle_with_variants {
            ([$($home:tt)*] $($input:tt)*) => {
                $($home)*::define_toggles! { #variants [$($home)*] $($input)* }
            };
        }
        pub(super) use __toggle_with_variants as with_variants;
    }
}

/// Takes the variants that are on, the [`home`], the folder's key and the user's arguments.
pub(crate) fn define(input: TokenStream) -> TokenStream {
    let mut passed = input.into_iter();
    let Some(TokenTree::Group(variants)) = passed.next() else { return TokenStream::new() };
    let (home, has_runtime) = home(passed.next());
    let key = passed.next().and_then(|key| key.to_string().parse().ok()).unwrap_or_default();
    let arguments = syn::parse2::<Arguments>(passed.collect());
    let (folder, span, default) = match &arguments {
        Ok(Arguments { path, default, consts }) => (
            Folder::find(key, &path.value(), *consts || !has_runtime),
            path.span(),
            default.as_ref(),
        ),
        Err(error) => (Folder::unnamed(), error.span(), None),
    };

    let variants = Variant::all_in(variants.stream());
    let Choice { id, width, mix, problem, passed_over } = Choice::new(&folder, &variants, default);
    let is_sure = !problem.as_ref().is_some_and(|problem| problem.diagnostic.is_error());
    let (mut resolved, mut in_values) = folder.config.resolve_with(id, width, &mix);
    folder.config.name_missing_variables(&choice::package(), &mut in_values);
    build::respell_features(&folder.config, &mut in_values);
    in_values.extend(items::needing_runtime(&folder.config).filter(|_| !has_runtime));
    let board = CargoBuild::of(&resolved);
    if !mix.overlays.is_empty() && in_values.is_empty() {
        in_values.extend(board.as_ref().err().map(|mistake| (**mistake).clone()));
    }
    let in_files = folder.diagnostics.iter().chain(in_values.iter().filter(|_| is_sure));
    let mut reports: Vec<(&Diagnostic, Span)> =
        in_files.map(|diagnostic| (diagnostic, span)).collect();
    let has_errors = reports.iter().any(|report| report.0.is_error());
    // With part of the files unread, the choice itself is a guess.
    let problem = problem.filter(|_| !has_errors || (!is_sure && !folder.config.incomplete));
    reports.extend(problem.as_ref().map(|problem| {
        (&problem.diagnostic, default.filter(|_| problem.blames_default).map_or(span, Ident::span))
    }));
    // So whatever stands in for a value or a function comes with an error.
    let is_broken = reports.iter().any(|report| report.0.is_error());

    let mut output: TokenStream = match &arguments {
        Ok(_) => reports.iter().map(|&(diagnostic, span)| report(diagnostic, span)).collect(),
        Err(error) => error.to_compile_error(),
    };
    let board = board.ok().filter(|_| !is_broken && !folder.config.sources.is_library);
    let expected = board.map(|board| {
        build::warn_of_picks_without_feature(&folder.config, &board);
        let (notes, mut expected) =
            build::check_source(&board, folder.config.describes_builds(), span);
        expected.passed_over =
            passed_over.map(|error| format!("in `{}`, {error}", choice::package()));
        output.extend(notes);
        expected
    });
    resolved.is_broken = is_broken;
    let (items, mistakes) = items::define(&resolved, has_runtime);
    output.extend(mistakes.iter().map(|diagnostic| report(diagnostic, span)));
    let fallback = problem.as_ref().map(|problem| &problem.diagnostic).filter(|_| is_sure);
    let is_for_editor = variants.contains(&Variant::Editor);
    let mut items = tokens(&items);
    if is_for_editor {
        // At the path, "go to definition" offers no unrelated place. Within the macro, "rename"
        // does not take that path for an item's name.
        items = toggle_gate::syntax::respan(items, Span::call_site().located_at(span));
    }
    let is_heard = !is_for_editor && !is_broken;
    let misspelt = is_heard.then(|| library::warn_of_variables(&folder.config, &mix.variables));
    let site =
        Site { span, home, has_runtime, is_for_editor, misspelt: misspelt.unwrap_or_default() };
    output.extend([items, support::module(&resolved, &site, expected.as_ref(), fallback)]);
    output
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
