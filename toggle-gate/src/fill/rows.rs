//! The rows of `bind_interrupts!` and its like, which are no Rust: `LINE => Handler<A, B>, Other;`.
//!
//! `#[toggle_each]` may stand on a row, and on each handler in it.

use crate::syntax::{Attribute, is_mark};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::place::Place;
use super::state::Fill;

/// The rows with their `;`, if the trees are nothing else.
pub(super) fn split(trees: &[TokenTree]) -> Option<Vec<&[TokenTree]>> {
    let rows = trees.split_inclusive(|tree| is_mark(Some(tree), ';')).collect::<Vec<_>>();
    rows.iter().all(|row| parts(row).is_some()).then_some(rows)
}

/// A row up to its `=>`, and its handlers.
fn parts(row: &[TokenTree]) -> Option<(&[TokenTree], Vec<&[TokenTree]>)> {
    let name = 2 * Attribute::leading(row).len();
    let is_row = matches!(row.get(name), Some(TokenTree::Ident(_)))
        && is_mark(row.get(name + 1), '=')
        && is_mark(row.get(name + 2), '>')
        && is_mark(row.last(), ';');
    let (head, rest) = is_row.then(|| row[..row.len() - 1].split_at(name + 3))?;
    let mut depth = 0;
    let handlers = rest.split(|tree| {
        depth += i32::from(is_mark(Some(tree), '<')) - i32::from(is_mark(Some(tree), '>'));
        depth <= 0 && is_mark(Some(tree), ',')
    });
    Some((head, handlers.filter(|handler| !handler.is_empty()).collect()))
}

/// An element, or if it is a row, what of it no inner `#[toggle_each]` takes.
pub(super) fn without_repeated_handlers(code: &[TokenTree]) -> Vec<TokenTree> {
    let Some((head, mut handlers)) = parts(code) else { return code.to_vec() };
    handlers.retain(|handler| !Attribute::leading(handler).iter().any(Attribute::repeats));
    [head, &handlers.concat()].concat()
}

impl Fill<'_, '_> {
    pub(super) fn rows(&mut self, rows: &[&[TokenTree]], place: &Place) -> TokenStream {
        rows.iter().flat_map(|row| self.copies(row, place)).collect()
    }

    /// One copy of an element, which may be a row.
    pub(super) fn element(&mut self, code: &[TokenTree], place: &Place) -> TokenStream {
        let Some((head, handlers)) = parts(code) else { return self.replace(code, None, place) };
        let head = self.replace(head, None, place);
        let handlers: Vec<_> =
            handlers.into_iter().flat_map(|handler| self.copies(handler, place)).collect();
        let end = code.last();
        quote!(#head #(#handlers),* #end)
    }
}
