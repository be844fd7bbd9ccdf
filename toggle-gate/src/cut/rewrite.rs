//! Applies the gates inside an item.
//!
//! What is off is deleted, since other macros do not heed `#[cfg]`. Only where the input of some
//! macro is no Rust, so that its end is not known, does a gate become `#[cfg(any())]`.

use std::ops::Range;

use crate::syntax::{
    Attribute, Element, Enclosure, Form, Fragment, Function, Kind, List, group, is_mark,
    macro_call, regroup, stream,
};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use super::attributes::Attributes;
use super::guard::Guard;
use super::state::Cut;

/// Where in the item the tokens being rewritten are.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    /// The conditions that kept the functions here.
    pub(super) guards: &'a [Guard],
    /// Whether only items may stand here.
    pub(super) holds_items: bool,
    /// Whether they are those of a module.
    pub(super) is_module: bool,
    /// Whether an attribute macro will read the items here, before `toggle_if!` could expand.
    pub(super) is_read_by_macro: bool,
}

impl Cut<'_, '_> {
    /// Whether the group seems to hold a gate. The compiler prints it faster than we could walk it.
    pub(super) fn may_change(&mut self, group: &Group) -> bool {
        let text = group.to_string();
        let may_change = text.match_indices("toggle").any(|(at, word)| {
            text[..at].trim_end().ends_with(['[', ':'])
                || text[at + word.len()..].starts_with("_if")
        });
        self.may_repeat |=
            may_change && (text.contains(Form::ToggleEach.name()) || text.contains("toggle_keep"));
        may_change
    }

    /// Applies every gate in `tokens`. `None` if nothing changes.
    pub(super) fn rewrite(
        &mut self,
        tokens: TokenStream,
        enclosure: Enclosure,
        scope: Scope<'_>,
    ) -> Option<TokenStream> {
        let trees = self.fragments.open(tokens);
        let edits_before = self.edits;
        let starts_gate =
            |at| Attribute::first(&trees[at..]).is_some_and(|first| first.gate().is_some());
        let needs_elements =
            scope.holds_items || !scope.guards.is_empty() || (0..trees.len()).any(starts_gate);
        let output = match needs_elements.then(|| List::parse(&trees, enclosure)).flatten() {
            Some(list) => self.list(&trees, &list, enclosure, scope),
            None => self.unparsed(&trees, enclosure, scope),
        };
        (self.edits != edits_before).then_some(output)
    }

    fn list(
        &mut self,
        trees: &[TokenTree],
        list: &List,
        enclosure: Enclosure,
        scope: Scope<'_>,
    ) -> TokenStream {
        let mut kept = Vec::with_capacity(list.elements.len());
        for element in &list.elements {
            let mut attributes = Attributes::default();
            self.read_attributes(&trees[element.trees.start..element.body], &mut attributes);
            if attributes.is_off && list.needs_stand_in(enclosure) {
                let others = attributes.others;
                let code = &trees[element.body..element.trees.end];
                return quote!(#[cfg(any())] #(#others)* #(#code)*);
            }
            if let Some(code) = self.element(attributes, trees, element, enclosure, scope) {
                kept.push((element, code));
            }
        }
        list.join(trees, enclosure, &kept)
    }

    /// One element, whose `attributes` have been read. `None` if it is off.
    pub(super) fn element(
        &mut self,
        attributes: Attributes,
        trees: &[TokenTree],
        element: &Element,
        enclosure: Enclosure,
        scope: Scope<'_>,
    ) -> Option<TokenStream> {
        let range = element.body..element.trees.end;
        let edits_before = self.edits;
        if attributes.is_off {
            return None;
        }
        let own = &trees[range.clone()];
        let mut guards = Vec::new();
        if element.kind.is_item() || element.kind == Kind::Macro {
            guards.extend_from_slice(scope.guards);
            for decision in &attributes.fixed {
                guards.extend(Guard::new(self.run, &decision.written.text, &decision.condition));
            }
        }
        let is_guess = self.run.board.is_broken && !attributes.fixed.is_empty();
        if element.kind == Kind::Item
            && (is_guess || !guards.is_empty() || !attributes.following.is_empty())
            && let Some(function) = Function::parse(own)
        {
            return Some(self.function(&function, own, &attributes, &guards));
        }
        let inside = Scope {
            guards: &guards,
            holds_items: true,
            is_module: element.kind == Kind::Module || (!element.kind.is_item() && scope.is_module),
            is_read_by_macro: scope.is_read_by_macro || attributes.has_macro,
        };
        let mut code = match element.kind {
            Kind::Module | Kind::Associated => self.container(own, inside),
            Kind::Macro if scope.is_read_by_macro => self.inline_toggle_if(trees, element, inside),
            _ => None,
        }
        .unwrap_or_else(|| self.walk(trees, range, enclosure));

        // A `stmt` fragment needs no semicolon until it has been taken apart.
        let is_statement = matches!(element.kind, Kind::Let | Kind::Expression);
        let is_changed = self.edits != edits_before || element.trees.start < element.body;
        if is_statement && is_changed && !is_mark(own.last(), ';') && !enclosure.is_macro_input() {
            code.extend(quote!(;));
        }
        let code = self.statement(&attributes.following, code, element.kind, scope);
        Some([stream(&attributes.others), code].into_iter().collect())
    }

    /// A `mod`, `impl` or `trait`, whose functions the guards cover.
    fn container(&mut self, trees: &[TokenTree], scope: Scope<'_>) -> Option<TokenStream> {
        let items = group(trees.last(), Delimiter::Brace)?;
        let head = self.walk(trees, 0..trees.len() - 1, Enclosure::BLOCK);
        let rewritten = (!scope.guards.is_empty() || self.may_change(items))
            .then(|| self.rewrite(items.stream(), Enclosure::BLOCK, scope));
        let items = match rewritten.flatten() {
            Some(rewritten) => regroup(items, rewritten),
            None => items.clone().into(),
        };
        Some(quote!(#head #items))
    }

    /// Tokens that are no list. Only what a gate stands on need be Rust.
    pub(super) fn unparsed(
        &mut self,
        trees: &[TokenTree],
        enclosure: Enclosure,
        scope: Scope<'_>,
    ) -> TokenStream {
        self.pass(trees, 0..trees.len(), enclosure, Some(scope))
    }

    /// Part of an element.
    pub(super) fn walk(
        &mut self,
        trees: &[TokenTree],
        range: Range<usize>,
        enclosure: Enclosure,
    ) -> TokenStream {
        self.pass(trees, range, enclosure, None)
    }

    /// With a `scope`, a statement or an item may start at any gate.
    fn pass(
        &mut self,
        trees: &[TokenTree],
        range: Range<usize>,
        enclosure: Enclosure,
        scope: Option<Scope<'_>>,
    ) -> TokenStream {
        let mut output = Vec::with_capacity(range.len());
        let mut at = range.start;
        while at < range.end {
            let leading = Attribute::leading(&trees[at..range.end]);
            if leading.iter().all(|attribute| attribute.gate().is_none()) {
                output.push(self.descend_last(&trees[..=at]));
                at += 1;
                continue;
            }
            let body = at + 2 * leading.len();
            let mut attributes = Attributes::default();
            self.read_attributes(&trees[at..body], &mut attributes);
            if attributes.is_off {
                if let Some(parameter) = List::parameter(trees, at, enclosure) {
                    at = parameter.trees.end + usize::from(parameter.has_comma);
                    continue;
                }
                if let Some(statement) =
                    scope.and_then(|_| statement_before_syntax_error(trees, at, enclosure))
                {
                    at = statement.trees.end;
                    continue;
                }
                output.extend(quote!(#[cfg(any())]));
            } else if let Some((scope, element)) =
                scope.and_then(|scope| Some((scope, List::statement(trees, at)?)))
            {
                let code = self.element(attributes, trees, &element, enclosure, scope);
                output.extend(code.unwrap_or_default());
                at = element.trees.end;
                continue;
            } else {
                self.refuse_following(&attributes.following);
            }
            output.extend(attributes.others);
            at = body;
        }
        output.into_iter().collect()
    }

    pub(super) fn descend(&mut self, tree: &TokenTree) -> TokenTree {
        self.descend_last(std::slice::from_ref(tree))
    }

    /// The last of `trees`, with the gates in it applied.
    fn descend_last(&mut self, trees: &[TokenTree]) -> TokenTree {
        let tree = &trees[trees.len() - 1];
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let is_own_gate = || macro_call(trees).is_some_and(|call| call.0 == Form::ToggleIf.name());
        if !self.may_change(group) || is_own_gate() {
            return tree.clone();
        }
        let enclosure = Enclosure::last_of(trees);
        let scope = Scope::default();
        let rewritten = match Fragment::new(tree) {
            Some(fragment) => self
                .rewrite(fragment.stream.clone(), enclosure, scope)
                .map(|code| fragment.with(code)),
            None => self.rewrite(group.stream(), enclosure, scope).map(|code| regroup(group, code)),
        };
        rewritten.unwrap_or_else(|| tree.clone())
    }
}

/// The statement at `start`, in a block that is Rust up to some later point, as while it is typed.
///
/// An editor completes a name only if all that comes before it expands as it did without the name.
fn statement_before_syntax_error(
    trees: &[TokenTree],
    start: usize,
    enclosure: Enclosure,
) -> Option<Element> {
    let is_of_a_macro =
        enclosure.is_macro_input() || trees.iter().any(|tree| is_mark(Some(tree), '$'));
    let statements = (!is_of_a_macro).then(|| List::statements(trees))?.elements;
    let statement = statements.into_iter().find(|statement| statement.trees.start == start)?;
    let next = trees.get(statement.trees.end);
    (!is_mark(next, '=') && !is_mark(next, ',')).then_some(statement)
}
