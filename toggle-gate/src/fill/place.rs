//! What stands around a name, as far as that decides what becomes of it.

use crate::syntax::{Attribute, Form, is_word, macro_call, split_comma};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use toggle_model::{Board, Outcome, Row, ToggleId};

#[derive(Clone, Default)]
pub(super) struct Place {
    /// The lists being repeated over, each with the index of this copy. A list of lists may come twice.
    pub(super) entries: Vec<(ToggleId, usize)>,
    /// The records that this copy is for.
    pub(super) rows: Vec<Row>,
    /// The symbols that a `#[toggle_keep]` leaves alone.
    pub(super) kept: Vec<ToggleId>,
    /// The predicates of the `#[cfg]`s around, which decide whether a mistake counts.
    pub(super) cfgs: Vec<TokenStream>,
    /// The macros whose input this is, but for well-known ones. The innermost comes last.
    pub(super) macros: Vec<String>,
    /// In a gate that is yet to expand, which will see to all but the entries.
    pub(super) is_deferred: bool,
    /// Among the arguments of an attribute, unless they are those of a format string.
    pub(super) is_meta: bool,
    /// Between the braces of an enum.
    pub(super) holds_variants: bool,
}

impl Place {
    /// The same, under the attributes that `trees` starts with.
    pub(super) fn under(&self, trees: &[TokenTree]) -> Self {
        let mut place = self.clone();
        place.cfgs.extend(Attribute::leading(trees).iter().filter_map(Attribute::predicate));
        place
    }

    /// What the name of a list stands for in this copy, if the list is being walked.
    pub(super) fn entry_of<'a>(&self, list: ToggleId, board: &'a Board) -> Option<&'a Outcome> {
        let mut indices =
            self.entries.iter().filter(|(walked, _)| *walked == list).map(|(_, index)| *index);
        match (board.outcome(list).entries().get(indices.next()?)?, indices.next()) {
            (Outcome::List(inner), Some(index)) => inner.get(index),
            (entry, _) => Some(entry),
        }
    }

    /// How many entries a list has left to walk here. `None` if its name is one value.
    pub(super) fn len_of(&self, list: ToggleId, board: &Board) -> Option<usize> {
        match self.entry_of(list, board) {
            None => Some(board.outcome(list).entries().len()),
            Some(Outcome::List(inner)) => Some(inner.len()),
            Some(_) => None,
        }
    }

    /// Goes into one copy. With a field of a list of records, all its fields go to that record.
    pub(super) fn walk(
        &mut self,
        lists: impl Iterator<Item = ToggleId>,
        index: usize,
        board: &Board,
    ) {
        let toggles = &board.names.toggles;
        let mut walked = Vec::new();
        for list in lists {
            match toggles[list].record_list().filter(|_| self.entry_of(list, board).is_none()) {
                Some(list) => {
                    walked.extend(toggles[list].fields());
                    let row = Row { list, index };
                    self.rows.extend((!self.rows.contains(&row)).then_some(row));
                }
                None => walked.push(list),
            }
        }
        walked.sort_unstable();
        walked.dedup();
        self.entries.extend(walked.into_iter().map(|list| (list, index)));
    }
}

/// Whether the tree at `at` is part of a condition, or of the arguments of `#[toggle_test]`.
/// `form` is the gate whose input `trees` are.
pub(super) fn is_condition(trees: &[TokenTree], at: usize, form: Option<Form>) -> bool {
    match form {
        Some(Form::IsActive) => true,
        Some(Form::WhenActive) => at < split_comma(trees).0.len(),
        Some(_) => match &trees[at] {
            TokenTree::Group(group) => group.delimiter() == Delimiter::Parenthesis,
            _ => true,
        },
        None => {
            let attribute = at.checked_sub(1).and_then(|hash| Attribute::first(&trees[hash..]));
            let form = attribute.and_then(|attribute| Form::named(&attribute.name));
            matches!(form, Some(Form::Toggle | Form::ToggleTest))
        }
    }
}

/// The gate whose input, or whose arguments, `trees` ends with.
pub(super) fn gate_of(trees: &[TokenTree]) -> Option<Form> {
    match trees {
        // Its arguments are laid out like those of `when_active!`: a condition, then code.
        [.., name, TokenTree::Group(_)] if is_word(Some(name), Form::ToggleAttr.name()) => {
            Some(Form::WhenActive)
        }
        _ => Form::named(&macro_call(trees)?.0.to_string()),
    }
}
