//! What an expression may name. All boards of a folder share it.

pub(crate) mod decl;
pub(crate) mod ids;
pub(crate) mod spelling;
pub(crate) mod toggle;

use std::collections::HashMap;
use std::ops::Range;

use crate::diagnostic::clip;
use crate::expr::Referent;
use crate::{Cause, Mistake, did_you_mean};
use ids::{CharId, ToggleId};
use toggle::Toggle;

/// The toggles and the boards, by name.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// In file order, then `TESTING` and `PRODUCTION` if the file leaves them out, then the
    /// options of dependencies.
    pub toggles: Vec<Toggle>,
    pub(crate) boards: Vec<BoardName>,
    /// Whether some declaration was unreadable, so that an unknown name may not be a mistake.
    pub incomplete: bool,
    /// Whether some toggle is a symbol, a list or a record, or may be absent.
    pub has_symbols: bool,
    /// Whether some toggle is a list of records.
    pub has_rows: bool,
    pub(crate) referents: HashMap<String, Referent>,
}

#[derive(Debug, Clone)]
pub(crate) struct BoardName {
    pub(crate) name: String,
    /// Whether it came with a folder, where a new file changes its number.
    pub(crate) is_in_folder: bool,
}

impl Names {
    pub(crate) fn push_toggle(&mut self, toggle: Toggle) -> ToggleId {
        let id = self.toggles.len();
        self.has_symbols |=
            toggle.decl.is_symbol_or_list() || toggle.decl.is_record() || toggle.is_optional;
        self.has_rows |= toggle.record_list().is_some();
        self.referents.insert(toggle.name.clone(), Referent::Toggle(id));
        self.toggles.push(toggle);
        id
    }

    /// Declares the names that describe the characterizations, once those are known.
    pub(crate) fn declare_built_ins(&mut self) {
        for (name, referent) in [
            ("CHAR_ID", Referent::Selected),
            ("CHAR_NAME", Referent::SelectedName),
            ("NUM_CHAR_IDS", Referent::Number(self.boards.len() as i32)),
        ] {
            self.referents.insert(name.to_owned(), referent);
        }
    }

    /// The toggle of this name.
    pub fn toggle(&self, name: &str) -> Option<ToggleId> {
        match self.referents.get(name) {
            Some(Referent::Toggle(id)) => Some(*id),
            _ => None,
        }
    }

    /// The symbol or list that Rust calls `name`.
    pub fn symbol_or_list(&self, name: &str) -> Option<ToggleId> {
        let id = self.toggle(name.strip_prefix("r#").unwrap_or(name))?;
        self.toggles[id].decl.is_symbol_or_list().then_some(id)
    }

    /// The characterization of this name, or of this cargo feature.
    pub fn characterization(&self, name: &str) -> Option<CharId> {
        let name = name.replace('-', "_");
        self.boards.iter().position(|board| board.name.eq_ignore_ascii_case(&name))
    }

    /// The names of the toggles.
    pub fn toggle_names(&self) -> impl Iterator<Item = &str> {
        self.toggles.iter().map(|toggle| toggle.name.as_str())
    }

    /// The names of the characterizations.
    pub fn characterization_names(&self) -> impl Iterator<Item = &str> {
        self.boards.iter().map(|board| board.name.as_str())
    }

    /// The mistake that the name at `span` is. `otherwise` is the remedy if none is like it.
    pub(crate) fn unknown_name(
        &self,
        text: &str,
        span: &Range<usize>,
        otherwise: &str,
    ) -> Box<Mistake> {
        let name = &text[span.clone()];
        let built_in = ["CHAR_ID", "NUM_CHAR_IDS", "CHAR_NAME"];
        let mut known = self.toggle_names().chain(self.characterization_names()).chain(built_in);
        let help = did_you_mean(name, &mut known, otherwise);
        Mistake::new(span, format!("unknown name `{}`", clip(name)), help)
            .because(Cause::UnknownName)
    }
}
