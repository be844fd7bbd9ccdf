//! `toggle_if!`, `is_active!` and `when_active!`.

use crate::syntax::{
    Branch, Element, Enclosure, Form, Kind, List, Shape, is_mark, is_word, macro_call, regroup,
    split_comma, stream, trees,
};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{Condition, Row};

use super::guard::Guard;
use super::rewrite::Scope;
use super::state::Cut;
use crate::row;
use crate::run::Decision;

/// The branch that a `toggle_if!` keeps.
enum Choice<'a> {
    /// With the conditions that lead to it, and the rows that they stand in.
    Branch(&'a Branch, String, Vec<Row>),
    None,
    /// A mistake in a condition has been reported.
    Unknown,
}

impl Cut<'_, '_> {
    /// The chosen branch, and whether it has become a block.
    pub(super) fn toggle_if(&mut self, input: &Group) -> (TokenStream, bool) {
        let branches = self.branches(input);
        let choice = self.choose(&branches);
        let contents = self.contents(&choice, Scope::default());
        if Shape::of(&branches) == Shape::Bare {
            return (contents, false);
        }
        let value = match choice {
            // The user's own braces keep the edition's rules for the temporaries of the last line.
            // Without the empty statement, `unused_braces` would blame the user for them.
            Choice::Branch(branch, ..) => regroup(&branch.body, quote!(; #contents)).into(),
            Choice::None => TokenStream::new(),
            Choice::Unknown => quote!(crate::__toggles::fault()),
        };
        (quote!({ #value }), true)
    }

    /// The items of a `toggle_if!` that an attribute macro must see. `None` for another macro.
    pub(super) fn inline_toggle_if(
        &mut self,
        trees: &[TokenTree],
        element: &Element,
        scope: Scope<'_>,
    ) -> Option<TokenStream> {
        let call = &trees[element.body..element.trees.end];
        let call = &call[..call.len() - usize::from(is_mark(call.last(), ';'))];
        let (_, input) = macro_call(call).filter(|call| call.0 == Form::ToggleIf.name())?;
        // Attributes that are left stand before the first item, and would miss the others.
        if crate::syntax::Attribute::leading(&trees[element.trees.start..])
            .iter()
            .any(|attribute| attribute.gate() != Some(Form::Toggle))
        {
            return None;
        }
        self.edits += 1;
        let branches = self.branches(input);
        let choice = self.choose(&branches);
        let items = self.contents(&choice, scope);
        // An empty call stays to use the import, where there must be one.
        let is_imported = !scope.is_module || imports_toggle_if(trees);
        let path = is_imported.then(|| stream(&call[..call.len() - 1]));
        let empty_call = path.map(|path| quote!(#path { if false {} }));
        Some(quote!(#items #empty_call))
    }

    fn branches(&mut self, input: &Group) -> Vec<Branch> {
        Branch::parse_all(&trees(input.stream())).unwrap_or_else(|span| {
            self.run.error(span, "expected `if condition { .. }`, then any `else if condition { .. }` and `else { .. }`");
            Vec::new()
        })
    }

    /// Evaluates every condition, so that a mistake shows on every board.
    fn choose<'a>(&mut self, branches: &'a [Branch]) -> Choice<'a> {
        let mut choice = Choice::None;
        let mut path = Vec::new();
        let mut earlier = Vec::new();
        for branch in branches {
            let is_open = matches!(choice, Choice::None);
            let mut holds = true;
            if let Some(condition) = &branch.condition {
                let Some(decision) = self.run.decide_after(earlier.clone(), condition, branch.span)
                else {
                    choice = if is_open { Choice::Unknown } else { choice };
                    continue;
                };
                self.run.refuse_var(&decision, "remove code");
                holds = decision.condition.initially;
                let not = if holds { "" } else { "!" };
                path.push(format!("{not}({})", decision.written.text.trim()));
                earlier.push(decision.written);
            }
            if is_open && holds {
                let marked: Vec<Row> =
                    earlier.iter().flat_map(|written| written.rows.clone()).collect();
                let traces = earlier.iter().flat_map(|written| &written.traces);
                let rows = row::possible(self.run.board, &marked, traces).pop().unwrap_or(marked);
                choice = Choice::Branch(branch, path.join(" && "), rows);
            }
        }
        choice
    }

    fn contents(&mut self, choice: &Choice<'_>, scope: Scope<'_>) -> TokenStream {
        let Choice::Branch(branch, path, rows) = choice else { return TokenStream::new() };
        let condition = self.run.board.condition(path, rows).ok();
        let mut guards = scope.guards.to_vec();
        guards.extend(condition.and_then(|condition| Guard::new(self.run, path, &condition)));
        let scope = Scope { guards: &guards, ..scope };
        (!guards.is_empty() || self.may_change(&branch.body))
            .then(|| self.rewrite(branch.body.stream(), Enclosure::BLOCK, scope))
            .flatten()
            .unwrap_or_else(|| branch.body.stream())
    }

    pub(super) fn is_active(&mut self, input: &Group) -> TokenStream {
        let input = trees(input.stream());
        let (condition, rest) = split_comma(&input);
        if let Some(extra) = rest.first() {
            self.run.error_with_help(
                extra.span(),
                "`is_active!` takes one condition",
                "combine conditions with `&&` or `||`",
            );
        }
        let decision = self.run.decide(condition, Span::call_site());
        decision.map_or_else(|| quote!(false), |decision| self.holds_now(&decision.condition))
    }

    pub(super) fn when_active(&mut self, input: &Group) -> TokenStream {
        let input = self.fragments.open(input.stream());
        let (condition, arms) = split_comma(&input);
        let Some(Decision { condition, .. }) = self.run.decide(condition, Span::call_site()) else {
            return quote!(crate::__toggles::fault());
        };
        let holds = self.holds_now(&condition);
        let kept = condition.live.is_none().then_some(usize::from(!condition.initially));
        let Some(arms) = without_dead_arm(arms, kept) else {
            let usage = "expected `when_active!(condition, a)` or `when_active!(condition, a, b)`";
            self.run.error(Span::call_site(), usage);
            return quote!(crate::__toggles::fault());
        };
        let mut choice = quote!(crate::__toggles::pick!(#holds #arms));
        if condition.var.is_some() && condition.live.is_none() {
            // The rest of the condition decides on this board. The arm still ends as in an `if`.
            choice = quote!(match () { () => #choice });
        }
        choice
    }

    /// `true`, `false`, or an expression in parentheses.
    fn holds_now(&self, condition: &Condition) -> TokenStream {
        let initially = condition.initially;
        condition.live.as_ref().map_or_else(|| quote!(#initially), |term| self.run.current(term))
    }
}

/// The arms of `when_active!`, with `()` for each but the one that is `kept`, if only one is. `None`
/// if there are too few or too many. What does not parse here is left to the compiler.
fn without_dead_arm(arms: &[TokenTree], kept: Option<usize>) -> Option<TokenStream> {
    let parsed = List::parse(arms, Enclosure::ARGUMENTS).map(|list| list.elements);
    let parsed = parsed.filter(|arms| arms.iter().all(|arm| arm.kind == Kind::Operand));
    match (parsed, kept) {
        (Some(parsed), _) if !matches!(parsed.len(), 1 | 2) => None,
        (Some(parsed), Some(kept)) => {
            let arms = parsed.iter().enumerate().map(|(index, arm)| {
                if index == kept { stream(&arms[arm.trees.clone()]) } else { quote!(()) }
            });
            Some(quote!(#(#arms),*))
        }
        _ => Some(stream(arms)),
    }
}

/// Whether a `use` among the items of a module names `toggle_if`.
fn imports_toggle_if(items: &[TokenTree]) -> bool {
    fn names_it(tree: &TokenTree) -> bool {
        match crate::syntax::group(Some(tree), Delimiter::Brace) {
            Some(names) => trees(names.stream()).iter().any(names_it),
            None => is_word(Some(tree), Form::ToggleIf.name()),
        }
    }
    items
        .split(|tree| is_mark(Some(tree), ';'))
        .any(|trees| trees.iter().skip_while(|tree| !is_word(Some(tree), "use")).any(names_it))
}
