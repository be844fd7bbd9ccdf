//! `#[toggle_each]`.

use crate::syntax::{
    Attribute, Enclosure, Form, List, ends_in_name, is_mark, is_word, likely_end, stream, trees,
};
use proc_macro2::{Span, TokenStream, TokenTree};
use toggle_model::{ToggleId, limits};

use super::place::{Place, gate_of, is_condition};
use super::records::marked_copy;
use super::rows;
use super::state::{Fill, Stage};
use crate::note::Remark;

/// The `#[toggle_each]` among the attributes that `trees` starts with, and where it starts.
fn each_among(trees: &[TokenTree]) -> Option<(usize, Attribute)> {
    (0..).step_by(2).zip(Attribute::leading(trees)).find(|(_, attribute)| attribute.repeats())
}

fn unfilled(message: &str, help: &str) -> Remark {
    Remark::Unfilled(message.to_owned(), help.to_owned())
}

impl Fill<'_, '_> {
    pub(super) fn repeat_in(
        &mut self,
        trees: &[TokenTree],
        list: &List,
        enclosure: Enclosure,
        place: &Place,
    ) -> TokenStream {
        let mut kept = Vec::new();
        for element in &list.elements {
            let copies = self.copies(&trees[element.trees.clone()], place);
            kept.extend(copies.into_iter().map(|code| (element, code)));
        }
        let mut trees = trees.to_vec();
        let inner = ..crate::syntax::inner_attributes_len(&trees);
        trees.splice(inner, self.replace(&trees[inner], None, place));
        list.join(&trees, enclosure, &kept)
    }

    /// Tokens that are no list. A statement or an item among them can still be repeated.
    pub(super) fn repeat_among(&mut self, mut trees: &[TokenTree], place: &Place) -> TokenStream {
        let is_wanted = |attribute: &Attribute| {
            attribute.repeats() || attribute.keeps() || attribute.name == "cfg"
        };
        let mut output = TokenStream::new();
        while let Some(start) =
            (0..trees.len()).find(|&at| Attribute::leading(&trees[at..]).iter().any(is_wanted))
        {
            output.extend(self.replace(&trees[..start], None, place));
            let (code, rest) = trees[start..].split_at(likely_end(trees, start) - start);
            match each_among(code) {
                Some(_) if List::statement(code, 0).is_some() => {
                    output.extend(self.copies(code, place))
                }
                Some((_, each)) => {
                    let remark = unfilled(
                        "cannot tell where the code under `#[toggle_each]` ends",
                        "put it on an element, argument, statement, field, arm or item",
                    );
                    self.refuse(each.span, remark, &place.under(code));
                    output.extend(stream(code));
                }
                None if Attribute::leading(code).iter().any(Attribute::keeps) => {
                    output.extend(self.copies(code, place))
                }
                None => {
                    let (attributes, body) = code.split_at(2 * Attribute::leading(code).len());
                    let under = place.under(attributes);
                    output.extend(self.replace(attributes, None, &under));
                    output.extend(self.repeat_among(body, &under));
                }
            }
            trees = rest;
        }
        output.extend(self.replace(trees, None, place));
        output
    }

    /// One element as often as it is wanted.
    pub(super) fn copies(&mut self, trees: &[TokenTree], place: &Place) -> Vec<TokenStream> {
        let mut place = place.under(trees);
        let trees = &self.read_keeps(trees, &mut place)[..];
        let Some((at, each)) = each_among(trees) else {
            return vec![self.element(trees, &place)];
        };
        let code = [&trees[..at], &trees[at + 2..]].concat();
        if let Some((records, index)) = marked_copy(&each) {
            return self.marked(&code, (&records, index), &each, place);
        }
        let lists = self.lists_in(&code, &place);
        let count = match self.count(&lists, &each, &place) {
            Ok(count) => count,
            Err(_) if self.stage == Stage::Records => return vec![stream(trees)],
            Err((span, remark)) => {
                self.refuse(span, remark, &place);
                // Unless the build stops for sure, the code must not vanish without a word.
                if !place.cfgs.is_empty() || !place.macros.is_empty() {
                    return vec![stream(trees)];
                }
                0
            }
        };
        let lists: Vec<_> = lists.into_iter().map(|(list, _)| list).collect();
        if self.stage == Stage::Records {
            return self.unroll(trees, at, &lists, count, &place);
        }
        self.edits += 1;
        (0..count).map(|index| self.copy(&code, &lists, index, &place)).collect()
    }

    pub(super) fn copy(
        &mut self,
        code: &[TokenTree],
        lists: &[ToggleId],
        index: usize,
        place: &Place,
    ) -> TokenStream {
        let mut place = place.clone();
        place.walk(lists.iter().copied(), index, self.run.board);
        self.element(code, &place)
    }

    /// One of the copies that were made for conditions. Its lists were found and counted then.
    fn marked(
        &mut self,
        code: &[TokenTree],
        (lists, index): (&[ToggleId], usize),
        each: &Attribute,
        place: Place,
    ) -> Vec<TokenStream> {
        let board = self.run.board;
        let has_entry = |&list: &ToggleId| {
            list < board.names.toggles.len() && place.len_of(list, board) > Some(index)
        };
        if !lists.iter().all(has_entry) {
            self.refuse(
                each.span,
                unfilled("`#[toggle_each]` takes no arguments", "name the lists in the code"),
                &place,
            );
            return Vec::new();
        }
        self.edits += 1;
        vec![self.copy(code, lists, index, &place)]
    }

    /// The trees without their `#[toggle_keep]`s, which the place gets.
    fn read_keeps(&mut self, trees: &[TokenTree], place: &mut Place) -> Vec<TokenTree> {
        let mut rest = trees.to_vec();
        for (index, keep) in Attribute::leading(trees)
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, attribute)| attribute.keeps())
        {
            let names = keep.arguments.iter().flat_map(|names| names.stream());
            for name in names.filter(|tree| !is_mark(Some(tree), ',')) {
                let id = self.run.filled(&name.to_string());
                place.kept.extend(id);
                if id.is_none() {
                    self.refuse(
                        name.span(),
                        unfilled("this is no name that a gate replaces", "name a symbol or a list"),
                        place,
                    );
                }
            }
            if self.stage == Stage::Names {
                self.edits += 1;
                rest.drain(2 * index..2 * index + 2);
            }
        }
        rest
    }

    /// The lists that an element's `#[toggle_each]` walks.
    fn lists_in(&mut self, code: &[TokenTree], place: &Place) -> Vec<(ToggleId, Span)> {
        let board = self.run.board;
        let mut lists = Vec::new();
        self.find_lists(&rows::without_repeated_handlers(code), None, &mut lists);
        lists
            .retain(|(list, _)| place.len_of(*list, board).is_some() && !place.kept.contains(list));
        self.run.record.symbols.extend(lists.iter().map(|(list, _)| *list));
        // The lengths of inner lists, and which symbols are there, differ from record to record.
        self.run.record.reads_values |=
            lists.iter().any(|(list, _)| board.names.toggles[*list].record_list().is_some());
        lists
    }

    /// The length that the lists share.
    fn count(
        &mut self,
        lists: &[(ToggleId, Span)],
        each: &Attribute,
        place: &Place,
    ) -> Result<usize, (Span, Remark)> {
        let board = self.run.board;
        let len = |id| place.len_of(id, board).unwrap_or(0);
        let refuse = |message: &str, help| Err((each.span, unfilled(message, help)));
        if each.arguments.as_ref().is_some_and(|arguments| !arguments.stream().is_empty()) {
            return refuse("`#[toggle_each]` takes no arguments", "name the lists in the code");
        }
        let Some(&(first, _)) = lists.first() else {
            return refuse(
                "there is no list in the code under `#[toggle_each]`",
                "name a `SYMBOL_LIST` or a typed list in it, or remove the attribute",
            );
        };
        if let Some(&(list, span)) =
            lists.iter().find(|(list, _)| *board.outcome(*list) == toggle_model::Outcome::Opaque)
        {
            return Err((span, Remark::only_in_c(&board.names.toggles[list].name, board.name())));
        }
        if let Some(&(other, span)) = lists.iter().find(|(list, _)| len(*list) != len(first)) {
            return Err((span, Remark::OutOfStep([first, other].map(|id| (id, len(id))))));
        }
        if self.copies > limits::COPIES {
            return Ok(0);
        }
        self.copies += len(first);
        if self.copies > limits::COPIES {
            let message =
                format!("this item makes more copies than the limit of {}", limits::COPIES);
            return refuse(&message, "loop at run time");
        }
        Ok(len(first))
    }

    /// The lists that are named outside conditions, and outside the code of another `toggle_each`.
    fn find_lists(
        &self,
        level: &[TokenTree],
        form: Option<Form>,
        found: &mut Vec<(ToggleId, Span)>,
    ) {
        let is_list = |id: &ToggleId| self.run.board.names.toggles[*id].decl.is_list();
        for (at, tree) in level.iter().enumerate() {
            let so_far = &level[..=at];
            match tree {
                _ if is_condition(level, at, form) => {}
                TokenTree::Ident(name) if ends_in_name(so_far) => {
                    let list = self.run.symbol(&name.to_string()).filter(is_list);
                    found.extend(list.map(|id| (id, name.span())));
                }
                // Only a condition counts a list, here on its way through the user's own macro.
                TokenTree::Group(_)
                    if at > 0
                        && ["LEN", "CONTAINS"]
                            .iter()
                            .any(|word| is_word(level.get(at - 1), word)) => {}
                TokenTree::Group(group) => {
                    let inner = without_repeated(trees(group.stream()), Enclosure::last_of(so_far));
                    self.find_lists(&inner, gate_of(so_far), found);
                }
                _ => {}
            }
        }
    }
}

/// A level without the elements that carry `#[toggle_each]`.
fn without_repeated(mut level: Vec<TokenTree>, enclosure: Enclosure) -> Vec<TokenTree> {
    let starts: Vec<_> =
        (0..level.len()).filter(|&at| each_among(&level[at..]).is_some()).collect();
    if starts.is_empty() {
        return level;
    }
    let mut elements = match List::parse(&level, enclosure) {
        Some(list) => list.elements,
        None => starts.iter().filter_map(|&at| List::statement(&level, at)).collect(),
    };
    elements.dedup_by_key(|element| element.trees.end);
    for element in
        elements.into_iter().rev().filter(|element| starts.contains(&element.trees.start))
    {
        level.drain(element.trees);
    }
    level
}
