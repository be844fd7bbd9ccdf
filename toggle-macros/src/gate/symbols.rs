//! Puts in the values of symbols. This comes last, when only the code that is on is left.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{Decl, Entry, Outcome, ToggleId};
use toggle_syntax::{
    ends_in_name, is_mark, is_word, macro_call, regroup, split_comma, stream, trees, Attribute,
    Enclosure, Form, Fragment, Kind, List, Suffix,
};

use super::state::Gate;
use crate::code::tokens;

/// Where the tokens stand.
#[derive(Clone, Default)]
pub(super) struct Setting {
    /// The lists being repeated over, each with the index of this copy.
    pub(super) entries: Vec<(ToggleId, usize)>,
    /// The `#[cfg]`s around, which decide whether a mistake counts.
    cfgs: TokenStream,
    /// In a gate that is yet to expand, which will see to all but the entries.
    pub(super) is_deferred: bool,
    is_attribute: bool,
}

impl Setting {
    /// The same, under these attributes.
    pub(super) fn under(&self, trees: &[TokenTree]) -> Self {
        let mut setting = self.clone();
        for (attribute, trees) in Attribute::leading(trees).iter().zip(trees.chunks(2)) {
            if attribute.name == "cfg" {
                setting.cfgs.extend(trees.iter().cloned());
            }
        }
        setting
    }
}

/// Whether the tree at `at` is part of a condition, or of the arguments of `#[toggle_test]`.
/// `form` is the gate whose input `trees` are.
pub(super) fn is_condition(trees: &[TokenTree], at: usize, form: Option<Form>) -> bool {
    match form {
        Some(Form::IsActive) => true,
        Some(Form::WhenActive) => at < split_comma(trees).0.len(),
        Some(_) => {
            !matches!(&trees[at], TokenTree::Group(it) if it.delimiter() != Delimiter::Parenthesis)
        }
        None => {
            at.checked_sub(1).and_then(|hash| Attribute::first(&trees[hash..])).is_some_and(|it| {
                matches!(Form::named(&it.name), Some(Form::Toggle | Form::ToggleTest))
            })
        }
    }
}

/// The gate whose input, or whose arguments, `trees` ends with.
pub(super) fn gate_of(trees: &[TokenTree]) -> Option<Form> {
    match trees {
        [.., name, TokenTree::Group(_)] if is_word(Some(name), Form::ToggleAttr.name()) => {
            Some(Form::WhenActive)
        }
        _ => Form::named(&macro_call(trees)?.0.to_string()),
    }
}

impl Gate<'_> {
    /// The output with every symbol replaced and every `#[toggle_each]` repeated.
    pub(super) fn put_symbols(&mut self, output: TokenStream) -> TokenStream {
        if !self.resolved.config.has_symbols && !self.may_repeat.get() {
            return output;
        }
        let text = output.to_string();
        let is_wanted = |word: &str| word == Form::ToggleEach.name() || self.symbol(word).is_some();
        if !text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(is_wanted) {
            return output;
        }
        self.level(output.clone(), Enclosure::BLOCK, None, &Setting::default()).unwrap_or(output)
    }

    /// The symbol or list that Rust calls `name`.
    pub(super) fn symbol(&self, name: &str) -> Option<ToggleId> {
        let config = &self.resolved.config;
        let id = config.toggle(name.trim_start_matches("r#"))?;
        config.toggles[id].decl.is_symbol_or_list().then_some(id)
    }

    /// What stands between a pair of brackets. `None` if nothing changes.
    fn level(
        &mut self,
        tokens: TokenStream,
        enclosure: Enclosure,
        form: Option<Form>,
        setting: &Setting,
    ) -> Option<TokenStream> {
        let (trees, edits) = (trees(tokens), self.edits);
        let needs_elements = |at| {
            Attribute::first(&trees[at..])
                .is_some_and(|it| it.name == "cfg" || it.name == Form::ToggleEach.name())
        };
        let list = (!setting.is_deferred && (0..trees.len()).any(needs_elements))
            .then(|| List::parse(&trees, enclosure));
        let output = match list {
            Some(Some(list)) => self.repeat_in(&trees, &list, enclosure, setting),
            // With no end known, a `#[cfg]` may reach to the last token.
            Some(None) => {
                let under =
                    |all: Setting, at: usize| all.under(&trees[at..(at + 2).min(trees.len())]);
                let setting = (0..trees.len()).fold(setting.clone(), under);
                self.repeat_among(&trees, &setting)
            }
            None => self.replace(&trees, form, setting),
        };
        (self.edits != edits).then_some(output)
    }

    pub(super) fn replace(
        &mut self,
        trees: &[TokenTree],
        form: Option<Form>,
        setting: &Setting,
    ) -> TokenStream {
        let mut output = Vec::with_capacity(trees.len());
        for (at, tree) in trees.iter().enumerate() {
            match tree {
                _ if is_condition(trees, at, form) => output.push(tree.clone()),
                TokenTree::Ident(name) if ends_in_name(&trees[..=at]) => {
                    self.name(name, &trees[at + 1..], setting, &mut output)
                }
                TokenTree::Group(_) => output.push(self.group(&trees[..=at], setting)),
                _ => output.push(tree.clone()),
            }
        }
        output.into_iter().collect()
    }

    /// The group that `trees` ends with.
    fn group(&mut self, trees: &[TokenTree], setting: &Setting) -> TokenTree {
        let [before @ .., tree @ TokenTree::Group(group)] = trees else { unreachable!() };
        let (form, enclosure) = (gate_of(trees), Enclosure::last_of(trees));
        let is_attribute = group.delimiter() == Delimiter::Bracket && is_mark(before.last(), '#');
        let changed = (form.is_some() || is_attribute).then(|| Setting {
            is_deferred: setting.is_deferred || form.is_some(),
            is_attribute: setting.is_attribute || is_attribute,
            ..setting.clone()
        });
        let setting = changed.as_ref().unwrap_or(setting);
        match Fragment::new(tree) {
            // Its neighbours may change, and then rustc forgets that it is one thing.
            Some(fragment) => {
                let contents = self.level(fragment.stream.clone(), enclosure, None, setting);
                fragment.with(contents.unwrap_or_else(|| fragment.stream.clone()))
            }
            None if setting.is_deferred && setting.entries.is_empty() => tree.clone(),
            None => (self.level(group.stream(), enclosure, form, setting))
                .map_or_else(|| tree.clone(), |contents| regroup(group, contents)),
        }
    }

    fn name(
        &mut self,
        name: &Ident,
        rest: &[TokenTree],
        setting: &Setting,
        output: &mut Vec<TokenTree>,
    ) {
        let id = self.symbol(&name.to_string());
        let Some(word) = id.and_then(|id| self.word(id, name.span(), setting, output)) else {
            return output.push(name.clone().into());
        };
        self.edits += 1;
        output.extend(respan(tokens(&Suffix::of(rest).fit(&word)), name.span()));
    }

    /// What takes the place of a name, if anything does. `before` are the tokens so far.
    fn word(
        &mut self,
        id: ToggleId,
        span: Span,
        setting: &Setting,
        before: &mut Vec<TokenTree>,
    ) -> Option<String> {
        let (toggle, outcome) = (&self.resolved.config.toggles[id], self.resolved.outcome(id));
        let index = setting.entries.iter().find(|entry| entry.0 == id).map(|entry| entry.1);
        let (name, board) = (&toggle.name, self.resolved.name());
        let word = match (index.and_then(|index| outcome.entries().get(index)), outcome) {
            (Some(Entry::Word(word)), _) => word.to_string(),
            (Some(Entry::Value(value)), _) => {
                drop_path(before);
                let is_index =
                    is_mark(before.last(), '.') && !is_mark(before.iter().nth_back(1), '.');
                if setting.is_attribute || is_index {
                    value.to_string()
                } else {
                    value.suffixed()
                }
            }
            _ if setting.is_deferred || matches!(toggle.decl, Decl::List(..)) => return None,
            (_, Outcome::Symbol(Some(word))) => word.to_string(),
            (_, outcome) => {
                let message = match outcome {
                    Outcome::Symbol(None) => format!(
                        "`{name}` is `NONE` in `{board}`, but this code is on\n\
                         help: gate it with `#[toggle({name})]`, or set `{name}` for `{board}` in char_ids.yaml"
                    ),
                    _ => format!(
                        "`{name}` is a list, but one value is wanted here\n\
                         help: put `#[toggle_each]` on the element, statement or item to repeat"
                    ),
                };
                self.refuse(span, message, setting);
                return None;
            }
        };
        self.warn_if_deprecated(id, span);
        Some(word)
    }

    /// Reports a mistake that leaves the code unusable.
    pub(super) fn refuse(&mut self, span: Span, message: String, setting: &Setting) {
        let (cfgs, error) = (&setting.cfgs, syn::Error::new(span, message).to_compile_error());
        self.lacks_symbol |= cfgs.is_empty();
        if !self.is_broken {
            self.notes.push(quote!(#cfgs #error));
        }
    }

    /// The arms of `when_active!` without the code of the one that is not `kept`.
    pub(super) fn without_dead_arm(&self, arms: &[TokenTree], kept: usize) -> Option<TokenStream> {
        let enclosure = Enclosure { delimiter: Delimiter::Parenthesis, is_macro_input: true };
        let list = self.resolved.config.has_symbols.then(|| List::parse(arms, enclosure))??;
        list.elements.iter().all(|arm| arm.kind == Kind::Operand).then_some(())?;
        let arms = list.elements.iter().enumerate().map(|(index, arm)| match index == kept {
            true => stream(&arms[arm.trees.clone()]),
            false => quote!(()),
        });
        Some(quote!(#(#arms),*))
    }
}

/// Takes `config::` from the end of the tokens: a literal has no path.
fn drop_path(tokens: &mut Vec<TokenTree>) {
    while is_mark(tokens.last(), ':') && is_mark(tokens.iter().nth_back(1), ':') {
        tokens.truncate(tokens.len() - 2);
        tokens.pop_if(|segment| matches!(segment, TokenTree::Ident(_)));
    }
}

fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let respan_one = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = regroup(group, respan(group.stream(), span));
        }
        tree.set_span(span);
        tree
    };
    tokens.into_iter().map(respan_one).collect()
}
