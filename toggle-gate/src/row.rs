//! Which row of a list of records a condition stands in.
//!
//! Under `#[toggle_each]`, a condition gets a mark before it: `@ list index`. What is passed to the
//! user's own macro cannot get one, since it may as well be code. There the gate that the macro
//! leads to has only [`Trace`]s to go by.

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{Board, Names, Outcome, Row, ToggleId};

use crate::syntax::is_mark;

pub(crate) fn mark(row: Row) -> TokenStream {
    let [list, index] = [row.list, row.index].map(Literal::usize_unsuffixed);
    quote!(@ #list #index)
}

/// The rows that are marked, and the condition after them.
pub(crate) fn marked<'a>(mut trees: &'a [TokenTree], names: &Names) -> (Vec<Row>, &'a [TokenTree]) {
    let mut rows = Vec::new();
    while let [at, list, index, rest @ ..] = trees
        && is_mark(Some(at), '@')
        && let [Ok(list), Ok(index)] = [list, index].map(|tree| tree.to_string().parse())
        && list < names.toggles.len()
    {
        rows.push(Row { list, index });
        trees = rest;
    }
    (rows, trees)
}

/// What an earlier gate has made of a name in one copy: its value, or else its raw form.
pub(crate) struct Trace {
    pub(crate) toggle: ToggleId,
    pub(crate) text: String,
}

impl Trace {
    fn fits(&self, outcome: &Outcome) -> bool {
        let plain = |text: &str| text.replace(|c: char| " :()<>".contains(c), "");
        let is_it = |text: &str| plain(text) == plain(&self.text);
        match outcome {
            Outcome::Symbol(Some(word)) => is_it(word),
            Outcome::Value(value) => is_it(&value.suffixed()) || is_it(&value.to_string()),
            Outcome::List(entries) if entries.iter().any(|entry| self.fits(entry)) => true,
            _ => self.text.starts_with("r#"),
        }
    }
}

/// Each choice of rows, besides the `marked` ones, that would have left these traces.
pub(crate) fn possible<'a>(
    board: &Board,
    marked: &[Row],
    traces: impl IntoIterator<Item = &'a Trace>,
) -> Vec<Vec<Row>> {
    let mut choices = vec![marked.to_vec()];
    for trace in traces {
        for list in board.lists_read_by(trace.toggle) {
            let with_row = |rows: Vec<Row>| -> Vec<Vec<Row>> {
                if rows.iter().any(|row| row.list == list) {
                    vec![rows]
                } else {
                    board.rows(list).map(|row| [&rows[..], &[row]].concat()).collect()
                }
            };
            choices = choices.into_iter().flat_map(with_row).collect();
        }
        choices.retain(|rows| trace.fits(board.outcome_in(trace.toggle, rows)));
    }
    choices
}
