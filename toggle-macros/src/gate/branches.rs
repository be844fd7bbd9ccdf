//! `toggle_if!`, `is_active!` and `when_active!`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;

use super::attribute::Scope;
use super::syntax::{self, is_braced, word, Statement};
use super::Gate;

/// One branch of a `toggle_if!`.
struct Branch<'a> {
    /// The span of `if` and the trees after it; `None` for the last `else`.
    condition: Option<(Span, &'a [TokenTree])>,
    contents: Vec<TokenTree>,
}

impl Gate<'_> {
    pub(super) fn expand_toggle_if(mut self, input: &[TokenTree]) -> TokenStream {
        let branches = parse_branches(input).unwrap_or_else(|span| {
            self.error(span, "expected `if condition { .. }`, then any `else if condition { .. }` and `else { .. }`");
            Vec::new()
        });
        // The conditions that lead to the chosen branch, and that branch.
        let (mut path, mut chosen, mut is_known) = (Vec::new(), None, true);
        for branch in &branches {
            let mut holds = true;
            if let Some((site, trees)) = branch.condition {
                let Some(decision) = self.decide(trees, site) else {
                    is_known = false;
                    continue;
                };
                self.refuse_var(&decision, "remove code");
                holds = decision.condition.initially;
                if chosen.is_none() {
                    path.push(format!(
                        "{}({})",
                        if holds { "" } else { "!" },
                        decision.written.text.trim()
                    ));
                }
            }
            chosen = chosen.or((holds && is_known).then_some(branch));
        }
        let is_expression = is_expression(&branches);
        let contents = match chosen {
            Some(branch) => {
                let text = path.join(" && ");
                let guard = self
                    .resolved
                    .condition(&text)
                    .ok()
                    .and_then(|condition| self.guard(&text, &condition));
                self.rewrite(
                    &branch.contents,
                    Scope { guards: guard.as_slice(), in_body: is_expression },
                )
            }
            None if is_expression && !is_known => {
                quote!(crate::__toggles::fault())
            }
            None => TokenStream::new(),
        };
        let output = self.after_notes(contents);
        if is_expression {
            quote!({ #output })
        } else {
            output
        }
    }

    pub(super) fn expand_is_active(mut self, input: &[TokenTree]) -> TokenStream {
        let (condition, rest) = syntax::split_comma(input);
        if let Some(extra) = rest.first() {
            self.error(
                extra.span(),
                "`is_active!` takes one condition\nhelp: combine conditions with `&&` or `||`",
            );
        }
        let holds = self.holds_now(condition).unwrap_or_else(|| quote!(false));
        self.into_expression(holds)
    }

    pub(super) fn expand_when_active(mut self, input: &[TokenTree]) -> TokenStream {
        let (condition, arms) = syntax::split_comma(input);
        let choice = match self.holds_now(condition) {
            Some(holds) => quote!(crate::__toggles::pick!(#holds #(#arms)*)),
            None => quote!(crate::__toggles::fault()),
        };
        self.into_expression(choice)
    }

    /// `true`, `false`, or an expression in parentheses.
    fn holds_now(&mut self, condition: &[TokenTree]) -> Option<TokenStream> {
        let condition = self.decide(condition, Span::call_site())?.condition;
        let initially = condition.initially;
        Some(condition.live.map_or_else(|| quote!(#initially), |term| self.current(&term)))
    }

    fn into_expression(self, expression: TokenStream) -> TokenStream {
        if self.notes.is_empty() {
            return expression;
        }
        let statements = self.after_notes(expression);
        quote!({ #statements })
    }
}

/// The branches, or where they stop making sense.
fn parse_branches(mut trees: &[TokenTree]) -> Result<Vec<Branch<'_>>, Span> {
    let span_of = |tree: Option<&TokenTree>| tree.map_or_else(Span::call_site, TokenTree::span);
    let mut branches = Vec::new();
    loop {
        let is_last = !branches.is_empty() && is_braced(trees.first());
        let braces = trees
            .iter()
            .position(|tree| is_braced(Some(tree)))
            .filter(|_| is_last || word(trees.first()) == "if");
        let braces = braces.ok_or_else(|| span_of(trees.first()))?;
        let contents = syntax::group(trees.get(braces), Delimiter::Brace)
            .map(|group| syntax::trees(group.stream()))
            .unwrap_or_default();
        branches.push(Branch {
            condition: (!is_last).then(|| (trees[0].span(), &trees[1..braces])),
            contents,
        });
        trees = match &trees[braces + 1..] {
            [] => return Ok(branches),
            [keyword, rest @ ..]
                if !is_last && !rest.is_empty() && word(Some(keyword)) == "else" =>
            {
                rest
            }
            rest => return Err(span_of(rest.first())),
        };
    }
}

/// Whether to expand to a block. A macro is not told where it stands, so the branches decide: a
/// block would hide declarations, and only a block can be an expression.
fn is_expression(branches: &[Branch<'_>]) -> bool {
    let (mut declares, mut runs) = (false, false);
    for branch in branches {
        let mut trees = &branch.contents[..];
        while !trees.is_empty() {
            trees = &trees[syntax::attributes_len(trees)..];
            let (kind, len) = syntax::statement(trees);
            trees = &trees[len..];
            match kind {
                Statement::Other | Statement::Block if trees.is_empty() => return true,
                Statement::Declaration => declares = true,
                Statement::Macro => {}
                _ => runs = true,
            }
        }
    }
    runs && !declares
}
