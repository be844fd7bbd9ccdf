//! What the names in one expression stand for.

use std::ops::Range;

use super::{Referent, identifiers, standard_name};
use crate::diagnostic::suggest::near_miss;
use crate::{Decl, Mistake, Names, Toggle, ToggleId};

/// The place of an expression.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) names: &'a Names,
    pub(crate) parameters: &'a [String],
    /// The lists of records that it is in a row of.
    pub(crate) lists: &'a [ToggleId],
}

impl<'a> Scope<'a> {
    /// Outside any function or row.
    pub(crate) fn of(names: &'a Names) -> Self {
        Self { names, parameters: &[], lists: &[] }
    }

    /// In a value or a constraint of the toggle.
    pub(crate) fn within(names: &'a Names, toggle: &'a Toggle) -> Self {
        let field = toggle.field().filter(|field| field.is_in_list);
        Self {
            names,
            parameters: toggle.parameters().unwrap_or_default(),
            lists: field.map_or(&[], |field| std::slice::from_ref(&field.record)),
        }
    }

    /// What a toggle is here: in a row, a field is that row's value.
    pub(crate) fn decl(&self, id: ToggleId) -> Decl {
        let toggle = &self.names.toggles[id];
        match toggle.field() {
            Some(field) if self.lists.contains(&field.record) => field.decl,
            _ => toggle.decl,
        }
    }

    /// What the files, or a list of parameters, make of a name.
    pub(crate) fn declared(&self, name: &str) -> Option<Referent> {
        let parameter = self.parameters.iter().position(|parameter| parameter == name);
        parameter.map(Referent::Parameter).or_else(|| self.names.referents.get(name).copied())
    }

    pub(crate) fn lookup(&self, name: &str) -> Option<Referent> {
        self.declared(name).or_else(|| standard_name(name))
    }

    /// The names in `text` that stand for nothing.
    pub(crate) fn undeclared(&self, text: &str) -> Vec<Range<usize>> {
        let mut names = identifiers(text);
        names.retain(|name| self.lookup(&text[name.clone()]).is_none());
        names
    }
}

impl Toggle {
    /// The name that a word in its value nearly is. A toggle cannot refer to itself, so its own does
    /// not count; and a word that differs both in case and in letters, as `huart3` from `UART3`, is
    /// no slip.
    pub(crate) fn misspelt<'a>(
        &self,
        word: &str,
        names: &mut dyn Iterator<Item = &'a str>,
    ) -> Option<&'a str> {
        let has_lower_case = |name: &str| name.contains(|c: char| c.is_ascii_lowercase());
        near_miss(word, &mut names.filter(|name| *name != self.name)).filter(|name| {
            name.eq_ignore_ascii_case(word) || has_lower_case(name) == has_lower_case(word)
        })
    }
}

impl Names {
    /// A word in `text`, the C-only value of an untyped `MACRO`, that nearly spells a toggle's name.
    /// C may well have such a word.
    pub fn near_miss(&self, id: ToggleId, text: &str) -> Option<Box<Mistake>> {
        let toggle = Some(&self.toggles[id]).filter(|toggle| toggle.decl == Decl::Untyped)?;
        Scope::within(self, toggle).undeclared(text).into_iter().find_map(|span| {
            let word = &text[span.clone()];
            let meant = toggle.misspelt(word, &mut self.toggle_names())?;
            let message = format!("`{word}` is no toggle");
            Some(Mistake::new(&span, message, format!("did you mean `{meant}`?")))
        })
    }
}
