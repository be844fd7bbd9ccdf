//! `#[toggle_each]`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{limits, ToggleId};
use toggle_syntax::{
    ends_in_name, inner_attributes_len, is_mark, stream, trees, Attribute, Element, Enclosure,
    Form, Kind, List,
};

use super::state::Gate;
use super::symbols::{gate_of, is_condition, Setting};

/// The `#[toggle_each]` among the attributes that `trees` starts with, and where it starts.
fn each_among(trees: &[TokenTree]) -> Option<(usize, Attribute)> {
    let mut attributes = (0..).step_by(2).zip(Attribute::leading(trees));
    attributes.find(|(_, it)| it.name == Form::ToggleEach.name())
}

impl Gate<'_> {
    pub(super) fn repeat_in(
        &mut self,
        trees: &[TokenTree],
        list: &List,
        enclosure: Enclosure,
        setting: &Setting,
    ) -> TokenStream {
        let mut output = self.replace(&trees[..inner_attributes_len(trees)], None, setting);
        let mut copies = Vec::new();
        for element in &list.elements {
            let code = self.copies(&trees[element.trees.clone()], setting);
            copies.extend(code.into_iter().map(|code| (code, element)));
        }
        let repeats = list.elements.iter().any(|it| each_among(&trees[it.trees.clone()]).is_some());
        let may_be_tuple =
            enclosure == Enclosure { delimiter: Delimiter::Parenthesis, is_macro_input: false };
        let ends_in_comma = list.elements.last().is_some_and(|last| last.has_comma)
            || (repeats && may_be_tuple && copies.len() == 1);
        let count = copies.len();
        for (index, (code, element)) in copies.into_iter().enumerate() {
            output.extend(code);
            let is_repeated = each_among(&trees[element.trees.clone()]).is_some();
            output.extend(match index + 1 == count {
                true if !ends_in_comma => None,
                _ if element.has_comma => Some(trees[element.trees.end].clone().into()),
                _ if !is_repeated => None,
                _ => separator(trees, list, element),
            });
        }
        output
    }

    /// Tokens that are no list. A statement or an item among them can still be repeated.
    pub(super) fn repeat_among(&mut self, trees: &[TokenTree], setting: &Setting) -> TokenStream {
        let Some((at, each)) =
            (0..trees.len()).find_map(|at| Some((at, each_among(&trees[at..])?)))
        else {
            return self.replace(trees, None, setting);
        };
        let Some(element) = List::statement(trees, at) else {
            let message = "cannot tell where the code under `#[toggle_each]` ends\n\
                help: put it on an element, argument, statement, field, arm or item";
            self.refuse(each.1.span, message.to_owned(), setting);
            return stream(trees);
        };
        let mut output = self.replace(&trees[..at], None, setting);
        output.extend(self.copies(&trees[element.trees.clone()], setting));
        output.extend(self.repeat_among(&trees[element.trees.end..], setting));
        output
    }

    /// One element as often as it is wanted.
    fn copies(&mut self, trees: &[TokenTree], setting: &Setting) -> Vec<TokenStream> {
        let mut setting = setting.under(trees);
        let Some((at, each)) = each_among(trees) else {
            return vec![self.replace(trees, None, &setting)];
        };
        self.edits += 1;
        if each.arguments.is_some_and(|it| !it.stream().is_empty()) {
            let message = "`#[toggle_each]` takes no arguments\nhelp: name the lists in the code";
            self.refuse(each.span, message.to_owned(), &setting);
            return Vec::new();
        }
        let (code, mut lists) = ([&trees[..at], &trees[at + 2..]].concat(), Vec::new());
        self.find_lists(&code, None, &mut lists);
        lists.retain(|list| setting.entries.iter().all(|entry| entry.0 != list.0));
        let count = self.count(&lists, each.span).unwrap_or_else(|(span, message)| {
            self.refuse(span, message, &setting);
            0
        });
        let outer = setting.entries.len();
        let copy = |index| {
            setting.entries.truncate(outer);
            setting.entries.extend(lists.iter().map(|list| (list.0, index)));
            self.replace(&code, None, &setting)
        };
        (0..count).map(copy).collect()
    }

    /// The length that the lists share.
    fn count(&mut self, lists: &[(ToggleId, Span)], site: Span) -> Result<usize, (Span, String)> {
        let resolved = self.resolved;
        let len = |id| resolved.outcome(id).entries().len();
        let name = |id: ToggleId| &resolved.config.toggles[id].name;
        let Some(&(first, _)) = lists.first() else {
            let message = "there is no list in the code under `#[toggle_each]`\n\
                help: name a `SYMBOL_LIST` or a typed list in it, or remove the attribute";
            return Err((site, message.to_owned()));
        };
        if let Some(&(other, span)) = lists.iter().find(|list| len(list.0) != len(first)) {
            let (a, b, board) = (name(first), name(other), resolved.name());
            return Err((
                span,
                format!(
                    "in `{board}`, `{a}` has {} entries but `{b}` has {}\n\
                 help: lists under one `#[toggle_each]` go in step, so make them equally long",
                    len(first),
                    len(other)
                ),
            ));
        }
        let was_within = self.copies <= limits::COPIES;
        self.copies += len(first);
        if self.copies <= limits::COPIES || !was_within {
            return Ok(if was_within { len(first) } else { 0 });
        }
        let limit = limits::COPIES;
        Err((
            site,
            format!(
                "this item makes more copies than the limit of {limit}\nhelp: loop at run time"
            ),
        ))
    }

    /// The lists that are named outside conditions, and outside the code of another `toggle_each`.
    fn find_lists(
        &self,
        level: &[TokenTree],
        form: Option<Form>,
        found: &mut Vec<(ToggleId, Span)>,
    ) {
        for (at, tree) in level.iter().enumerate().filter(|(at, _)| !is_condition(level, *at, form))
        {
            match tree {
                TokenTree::Ident(name) if ends_in_name(&level[..=at]) => {
                    let is_list = |id: &ToggleId| self.resolved.config.toggles[*id].decl.is_list();
                    found.extend(
                        self.symbol(&name.to_string()).filter(is_list).map(|id| (id, name.span())),
                    );
                }
                TokenTree::Group(group) => {
                    let (mut inner, outer) = (trees(group.stream()), &level[..=at]);
                    if (0..inner.len()).any(|at| each_among(&inner[at..]).is_some()) {
                        let list = List::parse(&inner, Enclosure::last_of(outer));
                        for element in list.into_iter().flat_map(|list| list.elements).rev() {
                            if each_among(&inner[element.trees.clone()]).is_some() {
                                inner.drain(element.trees);
                            }
                        }
                    }
                    self.find_lists(&inner, gate_of(outer), found);
                }
                _ => {}
            }
        }
    }
}

/// What goes after a copy of an element that has no comma.
fn separator(trees: &[TokenTree], list: &List, element: &Element) -> Option<TokenStream> {
    match element.kind {
        _ if is_mark(trees[element.trees.clone()].last(), ';') => None,
        Kind::Operand | Kind::Part => Some(quote!(,)),
        // A variant, or a field that is only named, reads as a block's value.
        Kind::Tail if list.elements.len() == 1 && names_a_part(&trees[element.body..]) => {
            Some(quote!(,))
        }
        Kind::Tail => Some(quote!(;)),
        _ => None,
    }
}

/// Whether the tokens start with a name in capitals and no path, as a list's does.
fn names_a_part(trees: &[TokenTree]) -> bool {
    matches!(trees.first(), Some(TokenTree::Ident(name)) if name.to_string().starts_with(char::is_uppercase))
        && !is_mark(trees.get(1), ':')
        && !is_mark(trees.get(1), '.')
}
