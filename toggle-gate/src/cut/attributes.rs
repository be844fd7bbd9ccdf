//! Reads the attributes of one thing, and decides the gates among them.

use crate::syntax::{Attribute, Form, is_mark, is_word, split_comma, stream};
use proc_macro2::{Delimiter, Group, Punct, Spacing, Span, TokenTree};

use super::state::Cut;
use crate::run::Decision;

/// One `#[toggle(condition, else = fallback)]`.
pub(super) struct Toggle {
    pub(super) decision: Decision,
    /// The span of `else`, and the expression.
    pub(super) fallback: Option<(Span, Vec<TokenTree>)>,
}

/// The gates on one thing, and its other attributes.
#[derive(Default)]
pub(super) struct Attributes {
    /// The gates that act like `#[cfg]`.
    pub(super) fixed: Vec<Decision>,
    /// The gates that follow the current value.
    pub(super) following: Vec<Toggle>,
    pub(super) is_off: bool,
    pub(super) others: Vec<TokenTree>,
    /// Whether one of the others may be a macro.
    pub(super) has_macro: bool,
}

impl Cut<'_, '_> {
    /// `trees` are attributes and nothing else.
    pub(super) fn read_attributes(&mut self, trees: &[TokenTree], into: &mut Attributes) {
        for (attribute, trees) in Attribute::leading(trees).into_iter().zip(trees.chunks(2)) {
            match (attribute.gate(), &attribute.arguments) {
                (Some(form), Some(arguments)) => self.read_gate(form, arguments, into),
                (Some(_), None) => self.edits += 1,
                (None, _) => {
                    into.has_macro |= !attribute.is_inert();
                    into.others.extend(trees.iter().map(|tree| self.descend(tree)));
                }
            }
        }
    }

    pub(super) fn read_gate(&mut self, form: Form, arguments: &Group, into: &mut Attributes) {
        self.edits += 1;
        let trees = self.fragments.open(arguments.stream());
        match form {
            Form::ToggleAttr => self.read_toggle_attr(&trees, arguments.span(), into),
            _ if trees.is_empty() => {}
            _ => self.read_toggle(&trees, arguments.span(), into),
        }
    }

    fn read_toggle(&mut self, arguments: &[TokenTree], site: Span, into: &mut Attributes) {
        let (condition, rest) = split_comma(arguments);
        let fallback = match rest {
            [] => None,
            [keyword, equals, expression @ ..]
                if is_word(Some(keyword), "else")
                    && is_mark(Some(equals), '=')
                    && !expression.is_empty() =>
            {
                let len = expression.len() - usize::from(is_mark(expression.last(), ','));
                Some((keyword.span(), expression[..len].to_vec()))
            }
            [other, ..] => {
                self.run.error_with_help(
                    other.span(),
                    "expected `else = expression`",
                    "combine conditions with `&&` or `||`",
                );
                None
            }
        };
        match self.run.decide(condition, site) {
            Some(decision) if fallback.is_none() && decision.condition.var.is_none() => {
                into.is_off |= !decision.condition.initially;
                self.effects.may_remove = true;
                self.effects.has_reshaped |= into.is_off;
                into.fixed.push(decision);
            }
            Some(decision) => into.following.push(Toggle { decision, fallback }),
            // Code that may be meant for another board would only add errors.
            None => into.is_off |= fallback.is_none(),
        }
    }

    fn read_toggle_attr(&mut self, arguments: &[TokenTree], site: Span, into: &mut Attributes) {
        let (condition, list) = split_comma(arguments);
        if list.is_empty() {
            return self.run.error(site, "expected `#[toggle_attr(condition, attributes..)]`");
        }
        let Some(decision) = self.run.decide(condition, site) else { return };
        self.run.refuse_var(&decision, "choose attributes");
        if !decision.condition.initially {
            return;
        }
        for meta in list.split(|tree| is_mark(Some(tree), ',')).filter(|meta| !meta.is_empty()) {
            let mut hash = Punct::new('#', Spacing::Alone);
            let mut brackets = Group::new(Delimiter::Bracket, stream(meta));
            // The attribute is the user's, as to lints and editions.
            hash.set_span(meta[0].span());
            brackets.set_span(meta[0].span());
            let trees = [hash.into(), brackets.into()];
            self.effects.has_reshaped |= Attribute::first(&trees).is_some_and(may_be_for_a_derive);
            self.read_attributes(&trees, into);
        }
    }
}

fn may_be_for_a_derive(attribute: Attribute) -> bool {
    !attribute.is_inert()
        && attribute.gate().is_none()
        && !matches!(&*attribute.name, "derive" | "cfg_attr")
}
