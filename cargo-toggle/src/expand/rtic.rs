//! What RTIC's `#[app]` reads before any gate inside it can act.

use proc_macro2::TokenTree;
use toggle_gate::syntax::{Attribute, Form, is_word, split_comma, trees};

/// Whether the tree holds an attribute of RTIC's, also as an argument of `toggle_attr`.
pub(super) fn is_for_app(brackets: &TokenTree) -> bool {
    let TokenTree::Group(brackets) = brackets else { return false };
    let is_name = |tree: &TokenTree| {
        ["task", "init", "idle", "shared", "local"].iter().any(|name| is_word(Some(tree), name))
    };
    match &trees(brackets.stream())[..] {
        [name, TokenTree::Group(arguments)] if is_word(Some(name), Form::ToggleAttr.name()) => {
            split_comma(&trees(arguments.stream())).1.iter().any(is_name)
        }
        meta => meta.first().is_some_and(is_name),
    }
}

/// Whether a branch in the input of a `toggle_if!` has a task or a resource.
pub(super) fn holds_task(input: &[TokenTree]) -> bool {
    let is_task = |pair: &[TokenTree]| Attribute::first(pair).is_some() && is_for_app(&pair[1]);
    input.iter().any(|tree| matches!(tree, TokenTree::Group(body) if trees(body.stream()).windows(2).any(is_task)))
}
