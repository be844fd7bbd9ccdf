//! `#[toggle_each]`.

use proc_macro2::{Span, TokenStream, TokenTree};
use toggle_model::{ToggleId, limits};
use toggle_syntax::{
    Attribute, Enclosure, Form, List, ends_in_name, is_word, likely_end, stream, trees,
};

use super::place::{Place, gate_of, is_condition};
use super::state::Fill;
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
        let inner = ..toggle_syntax::inner_attributes_len(&trees);
        trees.splice(inner, self.replace(&trees[inner], None, place));
        list.join(&trees, enclosure, &kept)
    }

    /// Tokens that are no list. A statement or an item among them can still be repeated.
    pub(super) fn repeat_among(&mut self, mut trees: &[TokenTree], place: &Place) -> TokenStream {
        let is_wanted = |attribute: &Attribute| attribute.repeats() || attribute.name == "cfg";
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
    fn copies(&mut self, trees: &[TokenTree], place: &Place) -> Vec<TokenStream> {
        let mut place = place.under(trees);
        let Some((at, each)) = each_among(trees) else {
            return vec![self.replace(trees, None, &place)];
        };
        let code = [&trees[..at], &trees[at + 2..]].concat();
        let mut lists = Vec::new();
        self.find_lists(&code, None, &mut lists);
        lists.retain(|(list, _)| place.index_in(*list).is_none());
        self.run.record.symbols.extend(lists.iter().map(|(list, _)| *list));
        let count = match self.count(&lists, &each) {
            Ok(count) => count,
            Err((span, remark)) => {
                self.refuse(span, remark, &place);
                // Unless the build stops for sure, the code must not vanish without a word.
                if !place.cfgs.is_empty() || !place.macros.is_empty() {
                    return vec![stream(trees)];
                }
                0
            }
        };
        self.edits += 1;
        let outer = place.entries.len();
        let copy = |index| {
            place.entries.truncate(outer);
            place.entries.extend(lists.iter().map(|(list, _)| (*list, index)));
            self.replace(&code, None, &place)
        };
        (0..count).map(copy).collect()
    }

    /// The length that the lists share.
    fn count(
        &mut self,
        lists: &[(ToggleId, Span)],
        each: &Attribute,
    ) -> Result<usize, (Span, Remark)> {
        let resolved = self.run.resolved();
        let len = |id| resolved.outcome(id).entries().len();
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
        let is_list = |id: &ToggleId| self.run.resolved().config.toggles[*id].decl.is_list();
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
    let starts = Vec::from_iter((0..level.len()).filter(|&at| each_among(&level[at..]).is_some()));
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
