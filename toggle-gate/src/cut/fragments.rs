//! Keeps the grouping of what `macro_rules!` has matched as an `expr`, a `ty` or the like.
//!
//! Such a fragment comes in an invisible group, which rustc heeds only while the stream that holds
//! it is the original. A procedural macro cannot take a stream apart without remaking its trees,
//! but `macro_rules!` can. So if a gate has opened a stream with fragments, it drops its result and
//! has `__toggles::split!` call it again with each tree in brackets of its own. Those brackets hold
//! original streams, which can be put anywhere.

use crate::syntax::{
    Attribute, Fragment, group, is_mark, may_start_statement, regroup, stream, trees,
};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

pub(super) struct Fragments<'a> {
    /// What `split!` made of each stream that was wanted; `None` before it was asked.
    answers: Option<std::slice::Iter<'a, TokenTree>>,
    pub(super) wanted: Vec<TokenStream>,
}

fn invisible(tree: &TokenTree) -> Option<&Group> {
    group(Some(tree), Delimiter::None)
}

impl<'a> Fragments<'a> {
    pub(super) fn new(answers: &'a [TokenTree]) -> Self {
        Self { answers: (!answers.is_empty()).then(|| answers.iter()), wanted: Vec::new() }
    }

    /// The trees of a stream that may be put together again. Items are taken out of their
    /// fragments, and so are the gates that a fragment starts with.
    pub(super) fn open(&mut self, tokens: TokenStream) -> Vec<TokenTree> {
        let mut opened = trees(tokens.clone());
        if opened.iter().all(|tree| invisible(tree).is_none()) {
            return opened;
        }
        match self.answers.as_mut().map(Iterator::next) {
            None => self.wanted.push(tokens),
            Some(Some(TokenTree::Group(answer))) => restore(&mut opened, answer),
            Some(_) => {}
        }
        let mut spread = Vec::with_capacity(opened.len());
        for (at, tree) in opened.iter().enumerate() {
            match Fragment::new(tree) {
                Some(fragment) if fragment.is_item() => spread.extend(self.open(fragment.stream)),
                Some(fragment)
                    if starts_with_gate(&fragment) && !may_start_statement(&opened[at + 1..]) =>
                {
                    let inner = self.open(fragment.stream.clone());
                    let (attributes, rest) = inner.split_at(2 * Attribute::leading(&inner).len());
                    // rustc keeps the separator that followed an expression with attributes.
                    let extra = usize::from(is_mark(rest.last(), ',') || is_mark(rest.last(), ';'));
                    spread.extend_from_slice(attributes);
                    spread.push(fragment.with(stream(&rest[..rest.len() - extra])));
                }
                _ => spread.push(tree.clone()),
            }
        }
        spread
    }
}

fn starts_with_gate(fragment: &Fragment<'_>) -> bool {
    Attribute::leading(&trees(fragment.stream.clone()))
        .iter()
        .any(|attribute| attribute.gate().is_some())
}

/// Puts each fragment's original inside its remade group. A group that another procedural macro
/// has remade has no original left.
fn restore(opened: &mut [TokenTree], answer: &Group) {
    let originals: Vec<(String, TokenStream)> = (answer.stream().into_iter())
        .filter_map(|brackets| {
            let original = group(Some(&brackets), Delimiter::Bracket)?.stream();
            Some((invisible(&original.clone().into_iter().next()?)?.to_string(), original))
        })
        .collect();
    let mut originals = &originals[..];
    for tree in opened {
        let Some(remade) = invisible(tree) else { continue };
        let text = remade.to_string();
        if let Some(at) = originals.iter().position(|original| original.0 == text) {
            *tree = regroup(remade, originals[at].1.clone());
            originals = &originals[at + 1..];
        }
    }
}
