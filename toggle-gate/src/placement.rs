//! What follows if a macro has seen an item before its gate did.
//!
//! In `#[derive(Debug)] #[toggle(A)] struct S;` the derive has written its `impl` by the time that
//! the gate removes `S`.

use crate::syntax::{Attribute, is_word, split_comma, stream, trees};
use proc_macro2::{Span, TokenStream};

use crate::expansion::Expansion;
use crate::note::{Note, Remark};

/// The macros that may have come before a gate.
#[derive(Default)]
pub struct Above {
    /// The attributes above it, the nearest first.
    pub attributes: Vec<Attribute>,
    /// Whether its item is a task or a resource of RTIC's `#[app]`.
    pub is_in_app: bool,
}

impl Expansion {
    /// Whether it matters what stands above the gate.
    pub fn is_sensitive_to_order(&self) -> bool {
        self.effects.may_remove || self.effects.has_reshaped
    }

    /// An error if a macro has acted on what the gate at `site` changed, and a warning if that
    /// would be so on another board.
    pub fn placement(&self, site: Span, above: &Above) -> Vec<Note> {
        let effects = self.effects;
        let note = |remark, cfgs| Note { span: site, remark, cfgs };
        if !self.is_sensitive_to_order() {
            return Vec::new();
        }
        if effects.may_remove_item && above.is_in_app {
            let remark = if self.code.is_empty() {
                Remark::Preceded("app".to_owned())
            } else {
                Remark::MayBePreceded
            };
            return vec![note(remark, Vec::new())];
        }
        let mut notes = Vec::new();
        for attribute in &above.attributes {
            let (name, predicate) = match derive_in_cfg_attr(attribute) {
                Some(predicate) => ("derive", Some(predicate)),
                None if attribute.acts_before_gates() => (&*attribute.name, None),
                None => continue,
            };
            let remark = match name {
                "derive" if effects.has_reshaped => Remark::Preceded(name.to_owned()),
                "test" if self.code.is_empty() => Remark::Preceded(name.to_owned()),
                _ if name == "derive" || effects.may_remove_item => Remark::MayBePreceded,
                _ => continue,
            };
            let is_certain = predicate.is_none();
            notes.push(note(remark, Vec::from_iter(predicate)));
            if is_certain {
                break;
            }
        }
        notes
    }
}

/// The predicate of `#[cfg_attr(predicate, derive(..))]`.
fn derive_in_cfg_attr(attribute: &Attribute) -> Option<TokenStream> {
    let arguments = attribute.arguments.as_ref().filter(|_| attribute.name == "cfg_attr")?;
    let arguments = trees(arguments.stream());
    let (predicate, attributes) = split_comma(&arguments);
    attributes.iter().any(|tree| is_word(Some(tree), "derive")).then(|| stream(predicate))
}
