//! `#[toggle_test]`.

use crate::syntax::{Attribute, Enclosure, Function, group, is_mark, regroup, split_comma, trees};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use toggle_model::{did_you_mean, rust_name};

use super::rewrite::Scope;
use super::state::Cut;
use crate::code::{literal, tokens};
use crate::package::is_no_word;
use crate::written::Written;

const MOST_COMBINATIONS: usize = 4096;

/// Some toggles with a value each.
#[derive(Clone, Default)]
struct Combination {
    names: Vec<String>,
    /// The statements that set them.
    code: String,
}

impl Cut<'_, '_> {
    pub(super) fn toggle_test(&mut self, arguments: &Group, item: &Group) -> TokenStream {
        let scope = Scope { holds_items: true, ..Scope::default() };
        let rewritten = self.rewrite(item.stream(), Enclosure::BLOCK, scope);
        let item = self.fragments.open(rewritten.unwrap_or_else(|| item.stream()));
        let parsed = Attribute::leading(&item);
        let (attributes, rest) = item.split_at(2 * parsed.len());
        let Some(Function { name, output, body: Some(body), is_async: false, .. }) =
            Function::parse(rest)
        else {
            self.run.error_with_help(
                Span::call_site(),
                "`#[toggle_test]` works only on a function that is not `async`",
                "elsewhere, call `isolate_toggles()`",
            );
            return TokenStream::new();
        };
        let signature = &rest[..rest.len() - 1];
        let test = quote!(#[::core::prelude::v1::test]);
        self.run.record.reads_testing = true;
        if !self.run.board.testing || self.run.board.is_broken {
            return quote!(#test #[ignore = "needs a characterization with `TESTING: 1`"] fn #name() {});
        }
        let missing =
            "`#[toggle_test]` needs toggle-rt's `std` feature; turn it on under [dev-dependencies]";
        let isolate = quote!(let _isolation = crate::__toggles::with_std!({ crate::__toggles::isolate() } { ::core::compile_error!(#missing) }););
        if arguments.stream().is_empty() {
            let (opening, rest) = self.split_opening(&body, false);
            let body = regroup(&body, quote!(#opening #isolate #rest));
            return quote!(#test #[allow(clippy::items_after_statements)] #(#attributes)* #(#signature)* #body);
        }

        let named = |wanted: &dyn Fn(&str) -> bool| -> TokenStream {
            let pairs = attributes.chunks(2).zip(&parsed);
            pairs.filter(|pair| wanted(&pair.1.name)).flat_map(|pair| pair.0).cloned().collect()
        };
        let is_for_tests = |name: &str| matches!(name, "should_panic" | "ignore");
        let for_tests = named(&is_for_tests);
        let for_function = named(&|name| !is_for_tests(name));
        let cfg = named(&|name| name == "cfg");
        self.run.record.reads_values = true;
        let Some(combinations) = self.combinations(&trees(arguments.stream())) else {
            return TokenStream::new();
        };
        let file = self.run.package.file_of(name.span()).unwrap_or_else(|| body.to_string());
        let module = module_for(&name, &file);
        let output = &rest[output];
        let mut used = Vec::new();
        let tests = combinations.iter().map(|combination| {
            let mut label = combination.names.join("__");
            while used.contains(&label) {
                label.push('_');
            }
            let ident = Ident::new(&label, Span::call_site());
            let code = tokens(&combination.code);
            used.push(label);
            quote!(#test #for_tests fn #ident() #(#output)* { #isolate #code super::#name() })
        });
        let is_any_deprecated =
            self.run.board.names.toggles.iter().any(|toggle| toggle.deprecated.is_some());
        let deprecated = is_any_deprecated.then(|| quote!(deprecated));
        quote! {
            #for_function #(#signature)* #body
            #cfg #[allow(non_snake_case, unused_imports, #deprecated)]
            mod #module { use super::*; #(#tests)* }
        }
    }

    /// Reads `A = [1, 2], B = 3`.
    fn combinations(&mut self, mut trees: &[TokenTree]) -> Option<Vec<Combination>> {
        let mut combinations = vec![Combination::default()];
        while let Some(first) = trees.first() {
            let (argument, rest) = split_comma(trees);
            trees = rest;
            let values = match argument {
                [TokenTree::Ident(_), equals, values @ ..] if is_mark(Some(equals), '=') => {
                    match group(values.first(), Delimiter::Bracket) {
                        Some(list) if values.len() == 1 => self::trees(list.stream()),
                        _ => values.to_vec(),
                    }
                }
                _ => Vec::new(),
            };
            if values.is_empty() {
                self.run.error(first.span(), "expected `TOGGLE = value` or `TOGGLE = [value, ..]`");
                return None;
            }
            let settings = self.settings(first, &values)?;
            if combinations.len() * settings.len() > MOST_COMBINATIONS {
                self.run.error(
                    first.span(),
                    format!("this makes more tests than the limit of {MOST_COMBINATIONS}"),
                );
                return None;
            }
            let extend = |earlier: &Combination, next: &Combination| Combination {
                names: [&earlier.names[..], &next.names].concat(),
                code: earlier.code.clone() + &next.code,
            };
            combinations = combinations
                .iter()
                .flat_map(|earlier| settings.iter().map(move |next| extend(earlier, next)))
                .collect();
        }
        Some(combinations)
    }

    /// One combination for each value of one toggle.
    fn settings(
        &mut self,
        toggle: &TokenTree,
        mut values: &[TokenTree],
    ) -> Option<Vec<Combination>> {
        let board = self.run.board;
        let name = toggle.to_string().replace("r#", "");
        let Some(id) = board.names.toggle(&name) else {
            let help =
                did_you_mean(&name, &mut board.names.toggle_names(), "declare it in defaults.yaml");
            self.run.error_with_help(toggle.span(), format!("unknown toggle `{name}`"), help);
            return None;
        };
        if !board.is_settable(id) {
            self.run.error_with_help(
                toggle.span(),
                format!("tests cannot set `{name}`"),
                "only a typed OPTION or a VAR can be set",
            );
            return None;
        }
        let mut settings = Vec::new();
        while !values.is_empty() {
            let (trees, rest) = split_comma(values);
            values = rest;
            let written = Written::new(trees, &board.names);
            let value = board
                .evaluate_text(&written.text, board.names.toggles[id].decl.ty())
                .map_err(|mistake| self.run.report(&written, &mistake))
                .ok()?;
            if let Some(mistake) =
                board.constraints(id).and_then(|constraints| constraints.violation(&value))
            {
                self.run.error_with_help(trees[0].span(), mistake.message, mistake.help);
                return None;
            }
            let label =
                format!("{name} {}", written.text.replace('-', " minus ")).to_ascii_lowercase();
            let words: Vec<&str> = label
                .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .filter(|word| !word.is_empty())
                .collect();
            let code =
                format!("crate::__toggles::live::{}.set({});", rust_name(&name), literal(&value));
            settings.push(Combination { names: vec![words.join("_")], code });
        }
        Some(settings)
    }
}

/// The name of the module for a function's tests. A function may have the name of a module or a
/// crate that its file uses, which a module of that name would hide.
fn module_for(function: &Ident, file: &str) -> Ident {
    let name = function.to_string();
    let names_a_module = file.match_indices(&name).any(|(at, _)| {
        let before = &file[..at];
        let after = &file[at + name.len()..];
        let statement = before.rsplit(';').next().unwrap_or_default();
        before.ends_with(is_no_word)
            && after.starts_with(is_no_word)
            && ((after.trim_start().starts_with("::") && !before.trim_end().ends_with("::"))
                || before.ends_with("mod ")
                || (statement.split(is_no_word).any(|word| word == "use")
                    && after.starts_with([';', ',', '}'])))
    });
    if names_a_module { format_ident!("{}_", function) } else { function.clone() }
}
