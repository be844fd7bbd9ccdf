//! Conditions on the fields of a record, in the copies of `#[toggle_each]`.
//!
//! In `#[toggle_each] #[toggle(DMA_PIN)] init(DMA_PIN);` each copy decides for itself. Gates are cut
//! before names are filled in, so such copies are made first. Marks tell their conditions, and
//! the later stage, which record each copy is for.

use crate::syntax::{Attribute, Form, is_mark, is_word, split_comma, stream, trees};
use proc_macro2::{Delimiter, Group, Literal, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{ToggleId, identifiers};

use super::place::{Place, is_condition};
use super::state::Fill;
use crate::row;
use crate::written::Written;

/// The lists and the index in a mark, which is `#[toggle_each(@ index lists..)]`.
pub(super) fn marked_copy(each: &Attribute) -> Option<(Vec<ToggleId>, usize)> {
    let arguments = trees(each.arguments.as_ref()?.stream());
    let [mark, index, lists @ ..] = &arguments[..] else { return None };
    let number = |tree: &TokenTree| tree.to_string().parse().ok();
    is_mark(Some(mark), '@')
        .then_some((lists.iter().map(number).collect::<Option<_>>()?, number(index)?))
}

impl Fill<'_, '_> {
    /// An element whose `#[toggle_each]` starts at `at`: its marked copies, if any condition differs
    /// among them. The attributes above that one are outside the copies.
    pub(super) fn unroll(
        &mut self,
        trees: &[TokenTree],
        at: usize,
        lists: &[ToggleId],
        count: usize,
        place: &Place,
    ) -> Vec<TokenStream> {
        let above = self.replace(&trees[..at], None, place);
        let code = &trees[at + 2..];
        let edits_before = self.edits;
        let copies: Vec<_> = (0..count).map(|index| self.copy(code, lists, index, place)).collect();
        if count == 0 {
            // Its conditions have no record to ask.
            self.edits += 1;
        } else if self.edits == edits_before {
            let rest = stream(&trees[at..]);
            return vec![quote!(#above #rest)];
        }
        let lists: Vec<_> = lists.iter().copied().map(Literal::usize_unsuffixed).collect();
        let marked = copies.into_iter().zip(0..).map(|(copy, index)| {
            let index = Literal::usize_unsuffixed(index);
            quote!(#above #[toggle_each(@ #index #(#lists)*)] #copy)
        });
        marked.collect()
    }

    /// The trees with this copy's marks on their conditions. `form` is the gate whose input they are.
    pub(super) fn mark_conditions(
        &mut self,
        trees: &[TokenTree],
        form: Option<Form>,
        place: &Place,
    ) -> Vec<TokenTree> {
        let mut output = Vec::new();
        let mut at = 0;
        while at < trees.len() {
            let is_keyword = |at| is_word(trees.get(at), "if") || is_word(trees.get(at), "else");
            let len = (at..trees.len())
                .take_while(|&at| is_condition(trees, at, form) && !is_keyword(at))
                .count();
            match (&trees[at], form) {
                (tree, _) if len == 0 => output.push(tree.clone()),
                (TokenTree::Group(attribute), None) => {
                    output.push(self.mark_attribute(attribute, place))
                }
                _ => output.extend(self.mark(&trees[at..at + len], place)),
            }
            at += if form.is_some() { len.max(1) } else { 1 };
        }
        output
    }

    /// The brackets of `#[toggle(condition, ..)]`.
    fn mark_attribute(&mut self, brackets: &Group, place: &Place) -> TokenTree {
        let mut inside = trees(brackets.stream());
        if let [.., name, TokenTree::Group(arguments)] = &mut inside[..]
            && is_word(Some(name), Form::Toggle.name())
            && arguments.delimiter() == Delimiter::Parenthesis
        {
            let all = trees(arguments.stream());
            let (condition, rest) = all.split_at(split_comma(&all).0.len());
            let span = arguments.span();
            *arguments = Group::new(
                Delimiter::Parenthesis,
                stream(&[&self.mark(condition, place), rest].concat()),
            );
            arguments.set_span(span);
        }
        crate::syntax::regroup(brackets, stream(&inside))
    }

    fn mark(&mut self, condition: &[TokenTree], place: &Place) -> Vec<TokenTree> {
        let board = self.run.board;
        let written = Written::new(condition, &board.names);
        let names = identifiers(&written.text).into_iter();
        let toggles = names.filter_map(|name| board.names.toggle(&written.text[name]));
        let lists: Vec<ToggleId> = toggles.flat_map(|id| board.lists_read_by(id)).collect();
        let rows = place.rows.iter().filter(|row| lists.contains(&row.list));
        let marks: Vec<TokenTree> = rows.copied().flat_map(row::mark).collect();
        self.edits += marks.len();
        [&marks, condition].concat()
    }
}
