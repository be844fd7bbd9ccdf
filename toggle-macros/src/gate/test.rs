//! `#[toggle_test]`.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{did_you_mean, rust_name};
use toggle_syntax::{group, is_mark, regroup, split_comma, trees, Attribute, Enclosure, Function};

use super::condition::Written;
use super::rewrite::Scope;
use super::state::Gate;
use crate::code::{literal, tokens};

const MOST_COMBINATIONS: usize = 4096;

/// Some toggles with a value each.
#[derive(Clone, Default)]
struct Combination {
    names: Vec<String>,
    /// The statements that set them.
    code: String,
}

impl Gate<'_> {
    pub(super) fn toggle_test(&mut self, arguments: &Group, item: &Group) -> TokenStream {
        let scope = Scope { holds_items: true, ..Scope::default() };
        let rewritten = self.rewrite(item.stream(), Enclosure::BLOCK, scope);
        let item = self.fragments.open(rewritten.unwrap_or_else(|| item.stream()));
        let parsed = Attribute::leading(&item);
        let (attributes, rest) = item.split_at(2 * parsed.len());
        let Some(Function { name, output, body: Some(body), is_async: false, .. }) =
            Function::parse(rest)
        else {
            self.error(Span::call_site(), "`#[toggle_test]` works only on a function that is not `async`\nhelp: elsewhere, call `isolate_toggles()`");
            return TokenStream::new();
        };
        let (signature, test) = (&rest[..rest.len() - 1], quote!(#[::core::prelude::v1::test]));
        if !self.resolved.testing || self.is_broken {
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
        let (for_tests, for_function, cfg) = (
            named(&is_for_tests),
            named(&|name| !is_for_tests(name)),
            named(&|name| name == "cfg"),
        );
        let Some(combinations) = self.combinations(&trees(arguments.stream())) else {
            return TokenStream::new();
        };
        let (output, mut used) = (&rest[output], Vec::new());
        let tests = combinations.iter().map(|combination| {
            let mut label = combination.names.join("__");
            while used.contains(&label) {
                label.push('_');
            }
            let (ident, code) = (Ident::new(&label, Span::call_site()), tokens(&combination.code));
            used.push(label);
            quote!(#test #for_tests fn #ident() #(#output)* { #isolate #code super::#name() })
        });
        quote! {
            #for_function #(#signature)* #body
            #cfg #[allow(non_snake_case, unused_imports, deprecated)]
            mod #name { use super::*; #(#tests)* }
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
                self.error(first.span(), "expected `TOGGLE = value` or `TOGGLE = [value, ..]`");
                return None;
            }
            let settings = self.settings(first, &values)?;
            if combinations.len() * settings.len() > MOST_COMBINATIONS {
                self.error(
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
        let (resolved, name) = (self.resolved, toggle.to_string().replace("r#", ""));
        let Some(id) = resolved.config.toggle(&name) else {
            let help = did_you_mean(
                &name,
                &mut resolved.config.toggle_names(),
                "declare it in defaults.yaml",
            );
            self.error(toggle.span(), format!("unknown toggle `{name}`\nhelp: {help}"));
            return None;
        };
        if !resolved.is_settable(id) {
            self.error(
                toggle.span(),
                format!("tests cannot set `{name}`\nhelp: only a typed OPTION or a VAR can be set"),
            );
            return None;
        }
        let mut settings = Vec::new();
        while !values.is_empty() {
            let (trees, rest) = split_comma(values);
            values = rest;
            let written = Written::new(trees);
            let value = resolved
                .evaluate_text(&written.text, resolved.config.toggles[id].decl.ty())
                .map_err(|mistake| self.report(&written, &mistake))
                .ok()?;
            if let Some((message, help)) =
                resolved.constraints(id).and_then(|constraints| constraints.violation(&value))
            {
                self.error(trees[0].span(), format!("{message}\nhelp: {help}"));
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
