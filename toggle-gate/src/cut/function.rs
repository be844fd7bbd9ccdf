//! Gates that change a function's body.

use crate::syntax::{
    Enclosure, Function, Kind, List, inner_attributes_len, is_word, regroup, stream,
};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use super::attributes::{Attributes, Toggle};
use super::guard::Guard;
use super::state::Cut;
use crate::package::is_no_word;

/// What the gates make of a body.
#[derive(Default)]
struct Plan {
    /// Statements that come first.
    prelude: TokenStream,
    /// Whether they hold the user's expressions, which must not see the body's items.
    has_fallback: bool,
    /// Whether the body is left out.
    is_replaced: bool,
    /// Whether a parameter may have lost its only use.
    leaves_unused: bool,
}

impl Cut<'_, '_> {
    /// `trees` are those of the function, after its attributes.
    pub(super) fn function(
        &mut self,
        function: &Function,
        trees: &[TokenTree],
        attributes: &Attributes,
        guards: &[Guard],
    ) -> TokenStream {
        self.edits += 1;
        let mut plan = Plan::default();
        if !function.is_const {
            plan.prelude.extend(guards.iter().map(|guard| guard.check(&function.name)));
        }
        for toggle in &attributes.following {
            self.follow(toggle, function, trees, &mut plan);
        }
        let len = trees.len() - usize::from(function.body.is_some());
        let others = &attributes.others;
        let signature = self.walk(trees, 0..len, Enclosure::BLOCK);
        let Some(body) = &function.body else { return quote!(#(#others)* #signature) };

        // `toggles!` has stopped the build, and the body may be meant for another board.
        let is_gated = !attributes.fixed.is_empty() || !attributes.following.is_empty();
        let is_opaque = words(&stream(&trees[function.output.clone()])).contains(&"impl".into());
        if self.run.board.is_broken && is_gated && !is_opaque {
            plan = Plan { prelude: quote!(loop {}), is_replaced: true, ..plan };
        }
        let allow = match (plan.is_replaced || plan.leaves_unused, plan.prelude.is_empty()) {
            (false, true) => TokenStream::new(),
            (false, false) => quote!(#[allow(clippy::items_after_statements)]),
            (true, _) => quote! {
                #[allow(
                    unused_variables,
                    unused_mut,
                    clippy::items_after_statements,
                    clippy::unused_self,
                    clippy::unused_async
                )]
            },
        };
        let body = if plan.is_replaced {
            regroup(body, plan.prelude)
        } else {
            let TokenTree::Group(body) = self.descend(&body.clone().into()) else { unreachable!() };
            let (opening, rest) = self.split_opening(&body, attributes.has_macro);
            let prelude = plan.prelude;
            // The user's own braces keep the edition's rules for the temporaries of the last line.
            let rest =
                if plan.has_fallback { regroup(&body, quote!(; #rest)).into() } else { rest };
            regroup(&body, quote!(#opening #prelude #rest))
        };
        quote!(#(#others)* #allow #signature #body)
    }

    fn follow(
        &mut self,
        toggle: &Toggle,
        function: &Function,
        trees: &[TokenTree],
        plan: &mut Plan,
    ) {
        let condition = &toggle.decision.condition;
        let fallback = toggle.fallback.as_ref().map(|(_, expression)| &expression[..]);
        let mut used = || fallback.map(|code| self.walk(code, 0..code.len(), Enclosure::BLOCK));
        match (&toggle.fallback, &condition.live) {
            (Some((span, _)), _) if function.body.is_none() => {
                self.run.error(*span, "`else` needs a function with a body")
            }
            (None, _) if function.body.is_none() || !function.returns_unit(trees) => {
                self.run.refuse_var(&toggle.decision, "remove this function")
            }
            _ if function.is_const && condition.var.is_some() => {
                self.run.refuse_var(&toggle.decision, "gate a `const fn`")
            }
            _ if plan.is_replaced => {}
            (_, Some(term)) if !function.is_const => {
                let fallback = used();
                let holds = self.run.current(term);
                plan.prelude.extend(quote!(if !#holds { return #fallback; }));
                plan.has_fallback |= fallback.is_some();
            }
            _ if condition.initially => {
                plan.leaves_unused |= fallback.is_some_and(|code| only_uses(code, function, trees));
            }
            _ => {
                let fallback = used();
                plan.prelude.extend(quote!(return #fallback));
                plan.is_replaced = true;
            }
        }
    }

    /// A body's tokens that must stay first, and the rest. First come inner attributes and, under
    /// an attribute macro, the `static mut`s that those of cortex-m-rt look for.
    pub(super) fn split_opening(
        &mut self,
        body: &Group,
        has_macro: bool,
    ) -> (TokenStream, TokenStream) {
        let trees = self.fragments.open(body.stream());
        let mut len = inner_attributes_len(&trees);
        if has_macro && trees.iter().any(|tree| is_word(Some(tree), "static")) {
            for statement in List::statements(&trees).elements {
                if statement.kind != Kind::Item || !is_word(trees.get(statement.body), "static") {
                    break;
                }
                if is_word(trees.get(statement.body + 1), "mut") {
                    len = statement.trees.end;
                }
            }
        }
        (stream(&trees[..len]), stream(&trees[len..]))
    }
}

fn words(code: &impl ToString) -> Vec<String> {
    let code = code.to_string();
    let words = code.split(is_no_word);
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `expression` seems to use a parameter that the body does not.
fn only_uses(expression: &[TokenTree], function: &Function, trees: &[TokenTree]) -> bool {
    let parameters = words(&trees[function.parameters]);
    let body = words(&trees[trees.len() - 1]);
    words(&stream(expression)).iter().any(|word| parameters.contains(word) && !body.contains(word))
}

/// A function with a body that cannot be wrong; other code as it is.
pub fn stand_in(item: TokenStream) -> TokenStream {
    let trees = crate::syntax::trees(item.clone());
    let start = 2 * crate::syntax::Attribute::leading(&trees).len();
    let is_one = List::parse(&trees, Enclosure::BLOCK).is_some_and(|list| list.elements.len() == 1);
    match Function::parse(&trees[start..]).filter(|_| is_one).and_then(|function| function.body) {
        Some(body) if !words(&stream(&trees[..trees.len() - 1])).contains(&"impl".into()) => {
            let head = &trees[..trees.len() - 1];
            let body = regroup(&body, quote!(loop {}));
            quote!(#[allow(unused_variables, unused_mut)] #(#head)* #body)
        }
        _ => item,
    }
}
