//! What macros and attributes may do to names.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Attribute, Expr, Meta, Token};
use toggle_gate::syntax::{
    Form, captured_names, group, is_inert, is_mark, takes_expressions, trees,
};

use super::collect::{Collector, each_ident};
use super::scopes::{Kind, Macro, Name, Path, Role};
use crate::expand::context::Under;
use crate::expand::sightings::Site;
use crate::mixes::Mixes;

/// Macros of other crates that define only names that they are given.
const MODEST: &str = "thread_local compile_error global_asm asm bitflags lazy_static pin_project \
    bind_interrupts const_assert toggles use_toggles linker_symbols share_with_c";
/// Attribute macros that compile their item's code as it is.
const PASSING: &str =
    "main entry task interrupt exception handler pre_init ram instrument async_trait app";
/// Built-in attributes that [`is_inert`] need not know.
const BUILT_IN: &str = "panic_handler global_allocator no_std no_main instruction_set naked default \
    test bench toggle_keep";
const STANDARD_DERIVES: &str = "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd";
/// Many crates have macros of these names, and some drop their arguments.
const LOGGING: &str = "trace debug info warn error";

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

fn words(code: TokenStream) -> HashSet<String> {
    let mut words = HashSet::new();
    each_ident(code, &mut |ident| words.extend([ident.to_string().replace("r#", "")]));
    words
}

/// An attribute, or those that a conditional one may give.
fn given_by(meta: &Meta) -> Vec<Meta> {
    let is_conditional = |name: &Ident| name == "cfg_attr" || name == "toggle_attr";
    match meta {
        Meta::List(list)
            if list.path.segments.last().is_some_and(|last| is_conditional(&last.ident)) =>
        {
            let arguments = trees(list.tokens.clone());
            let metas = arguments.split(|tree| is_mark(Some(tree), ',')).skip(1);
            let metas = metas.filter_map(|meta| syn::parse2(meta.iter().cloned().collect()).ok());
            metas.flat_map(|meta: Meta| given_by(&meta)).collect()
        }
        other => vec![other.clone()],
    }
}

impl Collector<'_> {
    /// Notes the use of a macro's module or crate, and gives the macro's name.
    fn macro_path(&mut self, path: &syn::Path) -> Option<Name> {
        let mut path = self
            .path(path.leading_colon.is_some(), path.segments.iter().map(|segment| &segment.ident));
        let name = path.names.pop();
        self.note_use(path, Role::Owner);
        name
    }

    /// A macro may make a function or a constant of a word, but hardly one that is spelt as a variant.
    fn may_be_associated(&mut self, words: &HashSet<String>) {
        let is_variant = |word: &&String| {
            word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase)
        };
        self.scopes.associated.extend(words.iter().filter(|word| !is_variant(word)).cloned());
    }

    fn may_define(&mut self, mixes: Mixes, words: HashSet<String>, item: Option<&Ident>) {
        let item = item.map(|name| name.to_string().to_lowercase().replace('_', ""));
        self.may_be_associated(&words);
        self.scopes.all[self.scope].macros.push(Macro { mixes, words, item });
    }

    pub(super) fn crate_attribute(&mut self, attribute: &Attribute) {
        for meta in given_by(&attribute.meta) {
            let Some(name) = meta.path().get_ident().filter(|name| *name == "no_std") else {
                continue;
            };
            let mut name = self.ident(name);
            // Tests see `std` where only the plain build has this.
            name.reaches.retain(|reach| {
                reach.under != Under::TestCfg
                    || self.config.sources.is_library
                    || self.has_no_tests()
            });
            self.scopes.without_std = self.scopes.without_std.or(&name.sure());
        }
    }

    fn has_no_tests(&self) -> bool {
        let testing = self.config.toggle("TESTING");
        self.config.formulas().all(|(id, formula)| Some(id) != testing || formula.text() == "0")
    }

    /// Takes note of an item's attributes. Gives whether one is a macro that may change the item.
    pub(super) fn attributes(&mut self, attributes: &[Attribute], item: Option<&Ident>) -> bool {
        let mut is_rewritten = false;
        let others = attributes.iter().filter(|attribute| !attribute.path().is_ident("doc"));
        for meta in others.flat_map(|attribute| given_by(&attribute.meta)) {
            let names: Vec<String> =
                meta.path().segments.iter().map(|segment| segment.ident.to_string()).collect();
            let (Some(first), Some(last)) = (names.first(), names.last()) else { continue };
            if let (Meta::List(list), "derive") = (&meta, &**last) {
                let derives =
                    list.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated);
                for derive in derives.iter().flatten() {
                    let name = self
                        .macro_path(derive)
                        .filter(|name| !is_among(&name.text, STANDARD_DERIVES));
                    let Some(name) = name else { continue };
                    self.may_define(name.possible(), HashSet::new(), item);
                    if derive.get_ident().is_some() {
                        self.note_use(
                            Path { is_global: false, names: vec![name], scope: self.scope },
                            Role::Derive,
                        );
                    }
                }
            } else if !(is_among(first, "rustfmt clippy diagnostic") || Form::named(last).is_some())
                && !(names.len() == 1 && (is_inert(last) || is_among(last, BUILT_IN)))
                && let Some(name) =
                    self.macro_path(meta.path()).filter(|name| !name.reaches.is_empty())
            {
                self.may_define(name.possible(), words(meta.to_token_stream()), item);
                self.is_unsure |= !is_among(last, PASSING);
                is_rewritten = true;
            }
        }
        is_rewritten
    }

    /// An item of an `impl` or a trait. One with no `name` may have any of its words.
    pub(super) fn associated(
        &mut self,
        attributes: &[Attribute],
        name: Option<&Ident>,
        item: &dyn ToTokens,
        read: impl FnOnce(&mut Self),
    ) {
        match name {
            Some(name) => self.scopes.associated.extend([name.to_string()]),
            None => self.scopes.associated.extend(words(item.to_token_stream())),
        }
        let was_unsure = self.is_unsure;
        self.within(Kind::Inner, |this| {
            this.attributes(attributes, name);
            read(this);
        });
        self.is_unsure = was_unsure;
    }

    /// Code that syn passes over may define any of its words.
    pub(super) fn unparsed(&mut self, code: &TokenStream) {
        let mut mixes = Mixes::default();
        each_ident(code.clone(), &mut |ident| mixes = mixes.or(&self.ident(ident).possible()));
        self.may_define(mixes, words(code.clone()), None);
    }

    /// `may_be_item` is false for one that stands in an expression, a type or a pattern.
    pub(super) fn macro_call(&mut self, call: &syn::Macro, may_be_item: bool) {
        let Some(name) = self.macro_path(&call.path) else { return };
        let parts = self.sightings.parts(&Site::of_input(
            self.route,
            self.files.spot(name.span),
            &call.tokens,
        ));
        let was_unsure = self.is_unsure;
        self.is_unsure |= name.copies > 1;
        parts.iter().for_each(|part| self.part(part, name.text != "include"));
        self.is_unsure = was_unsure;

        // A gate's own name is not among the code that it leaves.
        let is_gate = Form::named(&name.text).is_some();
        let unexpanded = name.possible().minus(&Mixes::union(parts.iter().map(|part| &part.mixes)));
        match &*name.text {
            "cfg_if" | "cfg_select" | "toggle_if" if parts.is_empty() => {
                self.branches(&call.tokens)
            }
            _ if name.reaches.is_empty() && !is_gate => self.unparsed(&call.tokens),
            _ if unexpanded.is_empty() => {}
            text if takes_expressions(text) => {
                let is_known = !is_among(text, LOGGING)
                    || call
                        .path
                        .segments
                        .first()
                        .is_some_and(|first| first.ident == "log" || first.ident == "defmt");
                if is_known && parts.is_empty() {
                    self.arguments(text, &call.tokens);
                }
            }
            _ if !may_be_item => {}
            text if is_among(text, MODEST) || self.scopes.all[self.scope].kind != Kind::Module => {
                let mut words = words(call.tokens.clone());
                if text == "toggles" {
                    let names =
                        self.config.toggle_names().chain(self.config.characterization_names());
                    words.extend(
                        names
                            .chain(["CHAR_ID", "CHAR_NAME", "NUM_CHAR_IDS", "TOGGLES"])
                            .map(str::to_owned),
                    );
                    let templates = self
                        .config
                        .declarations
                        .iter()
                        .filter_map(|declaration| declaration.templates.rust.as_ref());
                    words.extend(
                        templates
                            .flat_map(|(template, _)| {
                                template.split(|c: char| !c.is_alphanumeric() && c != '_')
                            })
                            .map(str::to_owned),
                    );
                }
                self.may_define(unexpanded, words, None);
            }
            _ => {
                self.may_be_associated(&words(call.tokens.clone()));
                self.open(&unexpanded);
            }
        }
    }

    /// The walk has told which of them each mix takes.
    fn branches(&mut self, input: &TokenStream) {
        let input = trees(input.clone());
        for branch in input.iter().filter_map(|tree| group(Some(tree), Delimiter::Brace)) {
            if !self.statements(branch.stream()) {
                self.unparsed(&branch.stream());
            }
        }
        let rest = input.into_iter().filter(|tree| !matches!(tree, TokenTree::Group(_)));
        let rest: TokenStream = rest.collect();
        // An arm of `cfg_select!` may have an item with no braces.
        if words(rest.clone())
            .iter()
            .any(|word| is_among(word, "fn use mod struct enum const static type"))
        {
            self.unparsed(&rest);
        }
    }

    /// Those of `println!` and its like.
    fn arguments(&mut self, name: &str, input: &TokenStream) {
        let parser = Punctuated::<Expr, Token![,]>::parse_terminated;
        let Ok(arguments) = syn::parse::Parser::parse2(parser, input.clone()) else { return };
        let mut given = Vec::new();
        for argument in arguments.iter().take(if name == "matches" { 1 } else { usize::MAX }) {
            match argument {
                Expr::Assign(named) => {
                    given.push(named.left.to_token_stream().to_string());
                    self.visit_expr(&named.right);
                }
                other => self.visit_expr(other),
            }
        }
        for (text, span) in captured_names(name, || trees(input.clone())) {
            if !given.contains(&text) {
                self.note_use(
                    Path {
                        is_global: false,
                        names: vec![self.name(text, span)],
                        scope: self.scope,
                    },
                    Role::Code,
                );
            }
        }
    }
}
