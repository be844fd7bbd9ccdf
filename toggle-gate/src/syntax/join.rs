//! Puts a list together again, after elements were removed or repeated.

use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};

use super::attribute::{Attribute, inner_attributes_len};
use super::enclosure::Enclosure;
use super::list::{Element, Kind, List};
use super::tokens::{is_mark, stream};

impl List {
    /// The list with only the code in `kept`. An element may be there several times in a row.
    pub fn join(
        &self,
        trees: &[TokenTree],
        enclosure: Enclosure,
        kept: &[(&Element, TokenStream)],
    ) -> TokenStream {
        let mark = |mark| TokenTree::from(Punct::new(mark, Spacing::Alone));
        let mut output = vec![stream(&trees[..inner_attributes_len(trees)])];
        for (index, (element, code)) in kept.iter().enumerate() {
            let own_comma = element.has_comma.then(|| trees[element.trees.end].clone());
            let separator = match kept.get(index + 1) {
                Some((next, _)) if next == element => {
                    own_comma.or_else(|| element.between_copies(trees).map(mark))
                }
                Some(_) => own_comma,
                None if self.ends_in_comma(trees, enclosure, kept.len()) => {
                    own_comma.or(Some(mark(',')))
                }
                None => None,
            };
            output.push(code.clone());
            output.extend(separator.map(TokenStream::from));
        }
        output.into_iter().collect()
    }

    /// Whether a comma must come last once `count` elements are left. `(a)` is no tuple.
    pub fn ends_in_comma(&self, trees: &[TokenTree], enclosure: Enclosure, count: usize) -> bool {
        let Some(last) = self.elements.last() else { return false };
        let is_repeated =
            || Attribute::leading(&trees[last.trees.clone()]).iter().any(Attribute::repeats);
        last.has_comma
            || (count == 1
                && enclosure.may_be_tuple()
                && (self.elements.len() > 1 || is_repeated()))
    }
}

impl Element {
    /// The mark between two copies of it, unless it ends by itself.
    pub fn between_copies(&self, trees: &[TokenTree]) -> Option<char> {
        match (self.kind, &trees[self.body..self.trees.end]) {
            (_, code) if is_mark(code.last(), ';') => None,
            (Kind::Operand | Kind::Part, _) => Some(','),
            // The only field of `S { a }` reads as a block's value.
            (Kind::Tail, [TokenTree::Ident(_)]) => Some(','),
            (Kind::Tail, _) => Some(';'),
            _ => None,
        }
    }
}
