//! The first gate on an item, which the compiler expands.

use crate::syntax::{Enclosure, Form, List, stream};
use proc_macro2::{Group, TokenStream};

use super::attributes::Attributes;
use super::rewrite::Scope;
use super::state::Cut;
use crate::expansion::Effects;

impl Cut<'_, '_> {
    pub(super) fn item(&mut self, form: Form, arguments: &Group, item: &Group) -> TokenStream {
        let mut attributes = Attributes::default();
        self.read_gate(form, arguments, &mut attributes);
        let is_plain = attributes.following.is_empty()
            && attributes.fixed.iter().all(|decision| decision.condition.live.is_none())
            && !self.run.board.is_broken;
        self.effects.may_remove_item = self.effects.may_remove;
        if attributes.is_off {
            TokenStream::new()
        } else if is_plain && !self.may_change(item) {
            match &attributes.others[..] {
                [] => item.stream(),
                others => [stream(others), item.stream()].into_iter().collect(),
            }
        } else {
            self.look_inside(attributes, item)
        }
    }

    /// A `#[toggle_each]` that no gate precedes.
    pub(super) fn item_to_repeat(&mut self, arguments: &Group, item: &Group) -> TokenStream {
        self.effects = Effects { may_remove_item: true, may_remove: true, has_reshaped: true };
        let item = self.look_inside(Attributes::default(), item);
        if item.is_empty() { item } else { quote::quote!(#[toggle_each #arguments] #item) }
    }

    fn look_inside(&mut self, mut attributes: Attributes, item: &Group) -> TokenStream {
        let trees = self.fragments.open(item.stream());
        let scope = Scope { holds_items: true, ..Scope::default() };
        match List::parse(&trees, Enclosure::BLOCK).as_ref().map(|list| &list.elements[..]) {
            Some([element]) => {
                self.read_attributes(&trees[..element.body], &mut attributes);
                self.element(attributes, &trees, element, Enclosure::BLOCK, scope)
                    .unwrap_or_default()
            }
            _ => {
                self.refuse_following(&attributes.following);
                let code = self.unparsed(&trees, Enclosure::BLOCK, scope);
                [stream(&attributes.others), code].into_iter().collect()
            }
        }
    }
}
