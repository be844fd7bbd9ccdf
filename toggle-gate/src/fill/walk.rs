//! Goes through the tokens, and keeps track of where they stand.

use crate::syntax::{
    Attribute, Conditional, Enclosure, Form, Fragment, List, Owner, ends_in_name,
    inner_attributes_len, is_mark, macro_call, regroup, takes_expressions, trees,
};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::place::{Place, gate_of, is_condition};
use super::rows;
use super::state::{Fill, Stage};

impl Fill<'_, '_> {
    /// What stands between a pair of brackets. `None` if nothing changes.
    pub(super) fn level(
        &mut self,
        tokens: TokenStream,
        enclosure: Enclosure,
        form: Option<Form>,
        place: &Place,
    ) -> Option<TokenStream> {
        let trees = trees(tokens);
        let edits_before = self.edits;
        let inside = under_inner_attributes(&trees, place);
        let place = inside.as_ref().unwrap_or(place);
        let needs_elements = |at| {
            Attribute::first(&trees[at..])
                .is_some_and(|first| first.name == "cfg" || first.repeats() || first.keeps())
        };
        let output = if place.is_deferred || !(0..trees.len()).any(needs_elements) {
            self.replace(&trees, form, place)
        } else if let Some(rows) = rows::split(&trees) {
            self.rows(&rows, place)
        } else if let Some(list) = List::parse(&trees, enclosure) {
            self.repeat_in(&trees, &list, enclosure, place)
        } else {
            self.repeat_among(&trees, place)
        };
        (self.edits != edits_before).then_some(output)
    }

    /// Tokens among which nothing is repeated.
    pub(super) fn replace(
        &mut self,
        trees: &[TokenTree],
        form: Option<Form>,
        place: &Place,
    ) -> TokenStream {
        let marked =
            (self.stage == Stage::Records).then(|| self.mark_conditions(trees, form, place));
        let trees = marked.as_deref().unwrap_or(trees);
        let mut output = Vec::with_capacity(trees.len());
        for (at, tree) in trees.iter().enumerate() {
            match tree {
                _ if is_condition(trees, at, form) => output.push(tree.clone()),
                TokenTree::Ident(name) if ends_in_name(&trees[..=at]) => {
                    self.name(name, &trees[at + 1..], place, &mut output);
                }
                TokenTree::Group(group) => output.push(self.group(group, &trees[..=at], place)),
                _ => output.push(tree.clone()),
            }
        }
        output.into_iter().collect()
    }

    /// `trees` end with the group.
    fn group(&mut self, group: &Group, trees: &[TokenTree], place: &Place) -> TokenTree {
        let tree = &trees[trees.len() - 1];
        let form = gate_of(trees);
        let enclosure = Enclosure::last_of(trees);
        let name = name_before(trees, place);
        let inside = inside(group, trees, name.as_deref(), form, place);
        let place = inside.as_ref().unwrap_or(place);
        if let Some(fragment) = Fragment::new(tree) {
            // Its neighbours may change, and then rustc forgets that it is one thing.
            let contents = self.level(fragment.stream.clone(), enclosure, None, place);
            return fragment.with(contents.unwrap_or_else(|| fragment.stream.clone()));
        }
        if place.is_deferred && place.entries.is_empty() && place.kept.is_empty() {
            return tree.clone();
        }
        if let Some(name) = name.as_deref().filter(|_| !place.is_deferred) {
            self.check_format(name, group, place);
        }
        let replaced_before = self.run.record.replacements.len();
        let contents = match name.as_deref().and_then(|name| self.branches(name, group, place)) {
            Some(branches) => branches,
            None => self.level(group.stream(), enclosure, form, place),
        };
        match contents {
            Some(contents) if name.is_some_and(|name| name == "stringify") => {
                regroup(group, self.respaced(group, contents, replaced_before))
            }
            Some(contents) => regroup(group, contents),
            None => tree.clone(),
        }
    }

    /// [`Self::level`] for the input of `cfg_select!` and its relatives. `None` for another macro.
    fn branches(
        &mut self,
        name: &str,
        input: &Group,
        place: &Place,
    ) -> Option<Option<TokenStream>> {
        let input = name.starts_with("cfg_").then(|| trees(input.stream()))?;
        let edits_before = self.edits;
        let mut output = TokenStream::new();
        let mut done = 0;
        for Conditional { trees, predicate } in Conditional::branches(name, &input)? {
            let mut under = place.clone();
            under.cfgs.push(predicate);
            output.extend(self.replace(&input[done..trees.start], None, place));
            output.extend(self.replace(&input[trees.clone()], None, &under));
            done = trees.end;
        }
        output.extend(self.replace(&input[done..], None, place));
        Some((self.edits != edits_before).then_some(output))
    }
}

/// The name of the macro or the attribute whose input `trees` ends with.
fn name_before(trees: &[TokenTree], place: &Place) -> Option<String> {
    match trees {
        [.., TokenTree::Ident(name), _] if place.is_meta => Some(name.to_string()),
        _ => macro_call(trees).map(|(name, _)| name.to_string()),
    }
}

/// The place inside a group, unless it is the same as outside.
fn inside(
    group: &Group,
    trees: &[TokenTree],
    name: Option<&str>,
    form: Option<Form>,
    outside: &Place,
) -> Option<Place> {
    let before = &trees[..trees.len() - 1];
    let is_attribute = group.delimiter() == Delimiter::Bracket
        && (is_mark(before.last(), '#')
            || inner_attributes_len(&trees[trees.len().saturating_sub(3)..]) > 0);
    let holds_variants = Enclosure::last_of(trees).owner == Owner::Enum;
    if !is_attribute && name.is_none() && form.is_none() && holds_variants == outside.holds_variants
    {
        return None;
    }
    let is_known =
        |name: &&str| takes_expressions(name) || name.starts_with("cfg_") || *name == "stringify";
    let mut place = outside.clone();
    place.macros.extend(name.filter(|name| !is_known(name)).map(str::to_owned));
    place.is_deferred |= form.is_some();
    place.is_meta = is_attribute || (outside.is_meta && !starts_with_format(group));
    place.holds_variants = holds_variants;
    Some(place)
}

/// Whether the arguments are like those of `#[error("at {}", ..)]`.
fn starts_with_format(arguments: &Group) -> bool {
    let first = arguments.stream().into_iter().next();
    matches!(first, Some(TokenTree::Literal(text)) if text.to_string().contains('{'))
}

/// The place in a level that starts with `#![..]`.
fn under_inner_attributes(trees: &[TokenTree], outside: &Place) -> Option<Place> {
    let attributes = Attribute::inner(trees);
    (!attributes.is_empty()).then(|| {
        let mut place = outside.clone();
        place.cfgs.extend(attributes.iter().filter_map(Attribute::predicate));
        place
    })
}
