//! `#[toggle]` and `#[toggle_attr]`, on an item and nested in one.
//!
//! A nested gate that is off becomes `#[cfg(any())]`, so it works wherever `#[cfg]` does.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;

use super::condition::{Decision, Guard};
use super::function::{prepend, Function};
use super::syntax::{self, is_mark, word, Statement};
use super::Gate;

/// One `#[toggle(condition, else = fallback)]`.
struct Toggle {
    decision: Decision,
    fallback: Option<(Span, TokenStream)>,
}

impl Toggle {
    /// Whether it acts like `#[cfg]`, rather than following the current value.
    fn is_static(&self) -> bool {
        self.fallback.is_none() && self.decision.condition.var.is_none()
    }
}

/// The gates on one thing, and its other attributes.
#[derive(Default)]
struct Attributes {
    toggles: Vec<Toggle>,
    is_off: bool,
    others: TokenStream,
}

/// Where in the item the tokens being rewritten are.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    /// The conditions that kept the functions here.
    pub(super) guards: &'a [Guard],
    /// Whether statements may stand here.
    pub(super) in_body: bool,
}

fn may_hold_gates(group: &Group) -> bool {
    group.to_string().contains("toggle")
}

impl Gate<'_> {
    pub(super) fn toggle(&mut self, arguments: &Group, item: &Group) -> TokenStream {
        let mut attributes = Attributes::default();
        self.read_toggle(arguments, &mut attributes);
        let is_plain = attributes
            .toggles
            .iter()
            .all(|toggle| toggle.is_static() && toggle.decision.condition.live.is_none());
        if attributes.is_off {
            return TokenStream::new();
        }
        if is_plain && !self.is_broken && !may_hold_gates(item) {
            return item.stream();
        }
        self.rewrite_from(attributes, &syntax::trees(item.stream()), Scope::default())
    }

    pub(super) fn toggle_attr(&mut self, arguments: &Group, item: &Group) -> TokenStream {
        let attributes =
            Attributes { others: self.read_toggle_attr(arguments), ..Attributes::default() };
        self.rewrite_from(attributes, &syntax::trees(item.stream()), Scope::default())
    }

    /// Applies every gate in `trees`.
    pub(super) fn rewrite(&mut self, trees: &[TokenTree], scope: Scope<'_>) -> TokenStream {
        self.rewrite_from(Attributes::default(), trees, scope)
    }

    /// `attributes` are those already read from the first thing in `trees`.
    fn rewrite_from(
        &mut self,
        mut attributes: Attributes,
        mut trees: &[TokenTree],
        scope: Scope<'_>,
    ) -> TokenStream {
        let mut output = TokenStream::new();
        while !trees.is_empty() {
            let (written, rest) = trees.split_at(syntax::attributes_len(trees));
            for attribute in written.chunks(2) {
                self.read_attribute(attribute, &mut attributes);
            }
            let (tokens, len) = self.apply(std::mem::take(&mut attributes), rest, scope);
            output.extend(tokens);
            trees = &rest[len..];
        }
        output
    }

    fn read_attribute(&mut self, attribute: &[TokenTree], attributes: &mut Attributes) {
        let (name, arguments) = syntax::attribute_parts(&attribute[1]);
        // A gate with `$` in it belongs to a macro that is being defined.
        let list = syntax::group(arguments.as_ref(), Delimiter::Parenthesis)
            .filter(|list| !has_dollar(list));
        match (name.as_str(), list) {
            ("toggle", Some(list)) => self.read_toggle(list, attributes),
            ("toggle", None) if arguments.is_none() => {}
            ("toggle_attr", Some(list)) => attributes.others.extend(self.read_toggle_attr(list)),
            _ => attributes.others.extend(attribute.iter().cloned()),
        }
    }

    fn read_toggle(&mut self, arguments: &Group, attributes: &mut Attributes) {
        let trees: Vec<TokenTree> = arguments.stream().into_iter().collect();
        if trees.is_empty() {
            return;
        }
        let (condition, rest) = syntax::split_comma(&trees);
        let fallback = match rest {
            [] => None,
            [keyword, equals, expression @ ..]
                if word(Some(keyword)) == "else"
                    && is_mark(Some(equals), '=')
                    && !expression.is_empty() =>
            {
                let len = expression.len() - usize::from(is_mark(expression.last(), ','));
                Some((keyword.span(), syntax::stream(&expression[..len])))
            }
            [other, ..] => {
                self.error(
                    other.span(),
                    "expected `else = expression`\nhelp: combine conditions with `&&` or `||`",
                );
                None
            }
        };
        match self.decide(condition, arguments.span()) {
            Some(decision) => {
                let toggle = Toggle { decision, fallback };
                attributes.is_off |= toggle.is_static() && !toggle.decision.condition.initially;
                attributes.toggles.push(toggle);
            }
            // Code that may be meant for another board would only add errors.
            None => attributes.is_off |= fallback.is_none(),
        }
    }

    fn read_toggle_attr(&mut self, arguments: &Group) -> TokenStream {
        let trees: Vec<TokenTree> = arguments.stream().into_iter().collect();
        let (condition, attributes) = syntax::split_comma(&trees);
        if attributes.is_empty() {
            self.error(arguments.span(), "expected `#[toggle_attr(condition, attributes..)]`");
        } else if let Some(decision) = self.decide(condition, arguments.span()) {
            self.refuse_var(&decision, "choose attributes");
            if decision.condition.initially {
                return quote!(#[cfg_attr(all(), #(#attributes)*)]);
            }
        }
        TokenStream::new()
    }

    /// Rewrites the start of `trees`, which carries `attributes`, and says how many trees it took.
    fn apply(
        &mut self,
        attributes: Attributes,
        trees: &[TokenTree],
        scope: Scope<'_>,
    ) -> (TokenStream, usize) {
        let function = Function::parse(trees);
        if attributes.is_off {
            let others = attributes.others;
            return function.map_or_else(
                || (quote!(#[cfg(any())] #others), 0),
                |function| (TokenStream::new(), function.len()),
            );
        }
        let mut guards = scope.guards.to_vec();
        let (fixed, following): (Vec<_>, Vec<_>) =
            attributes.toggles.into_iter().partition(Toggle::is_static);
        guards.extend(fixed.iter().filter_map(|toggle| {
            self.guard(&toggle.decision.written.text, &toggle.decision.condition)
        }));
        let is_gated = !fixed.is_empty();
        let (tokens, len) = match function {
            Some(function) => {
                (self.function(&function, &guards, &following, is_gated), function.len())
            }
            None if !following.is_empty() => {
                return self.statement(&following, attributes.others, trees, scope)
            }
            None => self.descend(trees, &guards, scope),
        };
        ([attributes.others, tokens].into_iter().collect(), len)
    }

    /// Passes one tree, or an `impl`, `trait` or `mod`, whose functions the guards then cover.
    fn descend(
        &mut self,
        trees: &[TokenTree],
        guards: &[Guard],
        scope: Scope<'_>,
    ) -> (TokenStream, usize) {
        if matches!(
            word(trees.get(syntax::keyword_index(trees))).as_str(),
            "impl" | "trait" | "mod"
        ) && (!guards.is_empty() || !scope.in_body)
        {
            let len = syntax::item_len(trees);
            if let Some(items) = syntax::group(trees.get(len - 1), Delimiter::Brace) {
                let inside =
                    self.rewrite(&syntax::trees(items.stream()), Scope { guards, in_body: false });
                return (
                    trees[..len - 1]
                        .iter()
                        .cloned()
                        .chain([syntax::regroup(items, inside)])
                        .collect(),
                    len,
                );
            }
        }
        (
            trees.iter().take(1).map(|tree| self.tree(tree, scope.in_body)).collect(),
            trees.len().min(1),
        )
    }

    fn tree(&mut self, tree: &TokenTree, in_body: bool) -> TokenTree {
        match tree {
            TokenTree::Group(group) if may_hold_gates(group) => syntax::regroup(
                group,
                self.rewrite(&syntax::trees(group.stream()), Scope { guards: &[], in_body }),
            ),
            _ => tree.clone(),
        }
    }

    /// A gate that follows the current value, on something other than a function.
    fn statement(
        &mut self,
        toggles: &[Toggle],
        others: TokenStream,
        trees: &[TokenTree],
        scope: Scope<'_>,
    ) -> (TokenStream, usize) {
        let (kind, len) = syntax::statement(trees);
        let is_expression = matches!(kind, Statement::Expression | Statement::Block)
            || (kind == Statement::Macro && scope.in_body);
        let mut code = if is_expression {
            self.rewrite(&trees[..len], Scope { guards: &[], in_body: true })
        } else {
            TokenStream::new()
        };
        for toggle in toggles.iter().rev() {
            let condition = &toggle.decision.condition;
            match (&toggle.fallback, &condition.live) {
                (Some((span, _)), _) => self.error(
                    *span,
                    "`else` works only on a function\nhelp: for an expression, use `when_active!`",
                ),
                _ if !is_expression => self.refuse_var(&toggle.decision, "remove this"),
                (None, Some(term)) => {
                    let holds = self.current(term);
                    code = quote!(if #holds { #code };);
                }
                (None, None) if condition.initially => {}
                (None, None) => code = quote!({}),
            }
        }
        (quote!(#others #code), if is_expression { len } else { 0 })
    }

    fn function(
        &mut self,
        function: &Function<'_>,
        guards: &[Guard],
        following: &[Toggle],
        is_gated: bool,
    ) -> TokenStream {
        let is_const = function.is("const");
        let mut prelude: TokenStream =
            guards.iter().filter(|_| !is_const).map(|guard| guard.check(function.name)).collect();
        let (mut replacement, mut leaves_unused) = (None, false);
        for toggle in following {
            let condition = &toggle.decision.condition;
            let fallback = toggle
                .fallback
                .as_ref()
                .map(|(_, expression)| expression.clone())
                .unwrap_or_default();
            match (&toggle.fallback, &condition.live) {
                (Some((span, _)), _) if function.body.is_none() => {
                    self.error(*span, "`else` needs a function with a body")
                }
                (None, _) if function.body.is_none() || !function.returns_unit() => {
                    self.refuse_var(&toggle.decision, "remove this function")
                }
                _ if is_const && condition.var.is_some() => {
                    self.refuse_var(&toggle.decision, "gate a `const fn`")
                }
                _ if replacement.is_some() => {}
                (_, Some(term)) if !is_const => {
                    let holds = self.current(term);
                    prelude.extend(quote!(if !#holds { return #fallback; }));
                }
                _ if condition.initially => leaves_unused |= function.only_uses(&fallback),
                _ => replacement = Some(fallback),
            }
        }
        let signature: TokenStream =
            function.signature.iter().map(|tree| self.tree(tree, false)).collect();
        let Some(body) = function.body else { return signature };
        // The gate's answer is a guess, so the body may be meant for another board.
        let is_guess = self.is_broken && (is_gated || !following.is_empty());
        if is_guess && !function.output().iter().any(|tree| word(Some(tree)) == "impl") {
            (prelude, replacement) = (TokenStream::new(), Some(quote!(loop {})));
        }
        let allow = match (replacement.is_none() && !leaves_unused, prelude.is_empty()) {
            (true, true) => TokenStream::new(),
            (true, false) => quote!(#[allow(clippy::items_after_statements)]),
            (false, _) => {
                quote!(#[allow(unused_variables, unused_mut, clippy::items_after_statements, clippy::unused_self, clippy::unused_async)])
            }
        };
        let statements =
            replacement.unwrap_or_else(|| match self.tree(&body.clone().into(), true) {
                TokenTree::Group(body) => body.stream(),
                other => other.into(),
            });
        let body = syntax::regroup(body, prepend(prelude, statements));
        quote!(#allow #signature #body)
    }
}

fn has_dollar(group: &Group) -> bool {
    group.stream().into_iter().any(|tree| match &tree {
        TokenTree::Group(inner) => has_dollar(inner),
        other => is_mark(Some(other), '$'),
    })
}
