//! What the files declare.

pub(crate) mod declaration;
pub(crate) mod entry;
pub(crate) mod formula;
pub(crate) mod inherit;
mod undone;

use std::ops::Deref;
use std::sync::Arc;

use crate::names::BoardName;
use crate::{Diagnostic, EntryId, Kind, Names, Side, Sources, Toggle, ToggleId};
use declaration::Declaration;
use entry::{Characterization, Role, Setting};
use formula::Formula;

/// The toggles and characterizations of one folder: every board's formulas, and no values.
#[derive(Debug, Default)]
pub struct Config {
    /// The text they were read from.
    pub sources: Sources,
    /// What expressions may name.
    pub names: Arc<Names>,
    /// One for each of [`Names::toggles`].
    pub declarations: Vec<Declaration>,
    /// In file order.
    pub characterizations: Vec<Characterization>,
    /// The parts and overlays, in file order.
    pub pieces: Vec<Characterization>,
    /// Each group with its overlays, in file order.
    pub groups: Vec<(String, Vec<EntryId>)>,
    /// Whether some board, part or overlay has `FEATURES`.
    pub(crate) has_entry_features: bool,
}

impl Deref for Config {
    type Target = Names;

    fn deref(&self) -> &Names {
        &self.names
    }
}

impl Config {
    /// While the files are loaded, no board shares the names yet.
    pub(crate) fn names_mut(&mut self) -> &mut Names {
        Arc::make_mut(&mut self.names)
    }

    pub(crate) fn push_toggle(&mut self, toggle: Toggle, declaration: Declaration) -> ToggleId {
        self.declarations.push(declaration);
        self.names_mut().push_toggle(toggle)
    }

    pub(crate) fn push_board(&mut self, board: Characterization, is_in_folder: bool) {
        self.names_mut().boards.push(BoardName { name: board.name.clone(), is_in_folder });
        self.characterizations.push(board);
    }

    /// Whether a variable can give a toggle its value.
    pub fn takes_variables(&self, id: ToggleId) -> bool {
        self.declarations[id].kind() == Kind::Option && self.toggles[id].has_own_value()
    }

    /// A toggle's `DECL` and its constraints, as they are written.
    pub fn demands(&self, id: ToggleId) -> String {
        let demands = [self.toggles[id].decl.to_string()].into_iter().chain(self.limits(id));
        demands.map(|demand| format!("`{demand}`")).collect::<Vec<_>>().join(", ")
    }

    /// Its constraints alone, such as `MAX: 64`.
    pub fn limits(&self, id: ToggleId) -> Vec<String> {
        let declaration = &self.declarations[id];
        let bounds = declaration.bounds();
        let rules = [
            ("MIN", bounds.and_then(|bounds| bounds.min.as_ref())),
            ("MAX", bounds.and_then(|bounds| bounds.max.as_ref())),
            ("REQUIRES", declaration.requires.as_deref()),
        ];
        let mut limits = Vec::new();
        for (key, rule) in rules {
            limits.extend(rule.map(|rule| format!("{key}: {}", rule.text())));
        }
        limits.extend(declaration.max_len().map(|bytes| format!("MAX_LEN: {bytes}")));
        let choices: Vec<&str> = declaration.choices().iter().map(Formula::text).collect();
        if !choices.is_empty() {
            limits.push(format!("CHOICES: [{}]", choices.join(", ")));
        }
        limits
    }

    /// How many boards, parts and overlays there are.
    pub(crate) fn entry_count(&self) -> usize {
        self.characterizations.len() + self.pieces.len()
    }

    /// A board, a part or an overlay.
    pub fn entry(&self, id: EntryId) -> &Characterization {
        self.characterizations
            .get(id)
            .unwrap_or_else(|| &self.pieces[id - self.characterizations.len()])
    }

    pub(crate) fn entry_mut(&mut self, id: EntryId) -> &mut Characterization {
        let boards = self.characterizations.len();
        if id < boards { &mut self.characterizations[id] } else { &mut self.pieces[id - boards] }
    }

    /// The boards, then the parts and overlays.
    pub fn entries(&self) -> impl Iterator<Item = (EntryId, &Characterization)> {
        self.characterizations.iter().chain(&self.pieces).enumerate()
    }

    /// The entry of this name, in any case.
    pub fn entry_named(&self, name: &str) -> Option<EntryId> {
        let name = name.replace('-', "_");
        Some(self.entries().find(|(_, entry)| entry.name.eq_ignore_ascii_case(&name))?.0)
    }

    /// The overlays that have a cargo feature, which a private one has not.
    pub fn overlays(&self) -> impl Iterator<Item = (EntryId, &Characterization)> {
        let pieces = (self.characterizations.len()..).zip(&self.pieces);
        pieces.filter(|(id, entry)| entry.role == Role::Overlay && !self.is_private(*id))
    }

    /// The overlays from files outside the project.
    pub fn private_overlays(&self) -> impl Iterator<Item = EntryId> {
        (self.characterizations.len()..self.entry_count()).filter(|&id| self.is_private(id))
    }

    fn is_private(&self, id: EntryId) -> bool {
        self.sources.file_at(self.entry(id).at).side == Side::Private
    }

    /// The overlay of this name, or of this cargo feature.
    pub fn overlay(&self, name: &str) -> Option<EntryId> {
        let name = name.replace('-', "_");
        Some(self.overlays().find(|(_, entry)| entry.name.eq_ignore_ascii_case(&name))?.0)
    }

    /// Whether a cargo feature selects a board or an overlay.
    pub fn is_selecting_feature(&self, name: &str) -> bool {
        self.characterization(name).or_else(|| self.overlay(name)).is_some()
    }

    /// Every value that some entry gives a toggle, and each default.
    pub fn formulas(&self) -> impl Iterator<Item = (ToggleId, &Formula)> {
        let set =
            self.settings().filter_map(|setting| Some((setting.toggle, setting.formula.as_ref()?)));
        self.declarations.iter().map(|declaration| &declaration.default).enumerate().chain(set)
    }

    /// For each toggle, one of `roots` that it is or is computed from in some entry.
    pub(crate) fn followers(&self, roots: impl Iterator<Item = ToggleId>) -> Vec<Option<ToggleId>> {
        let mut pending: Vec<_> = roots.map(|root| (root, root)).collect();
        let mut readers = vec![Vec::new(); self.toggles.len()];
        if !pending.is_empty() {
            for (id, formula) in self.formulas() {
                formula.reads.iter().for_each(|&read| readers[read].push(id));
            }
        }
        let mut followed = vec![None; self.toggles.len()];
        while let Some((id, root)) = pending.pop() {
            if followed[id].is_none() {
                followed[id] = Some(root);
                pending.extend(readers[id].iter().map(|&reader| (reader, root)));
            }
        }
        followed
    }

    /// Whether Rust gets `CHAR_ID` and its relatives.
    pub fn has_board_constants(&self) -> bool {
        !(self.sources.is_library && self.sources.has_plain_constants)
    }

    /// Whether the YAML has `FEATURES` or `CARGO`.
    pub fn describes_builds(&self) -> bool {
        self.has_entry_features
            || self.declarations.iter().any(|declaration| declaration.build.is_some())
    }

    /// The entries of all `FEATURES`, as they are written.
    pub fn feature_templates(&self) -> impl Iterator<Item = &str> {
        let builds = self.declarations.iter().filter_map(|declaration| declaration.build.as_ref());
        let of_entries = self.entries().flat_map(|(_, entry)| &entry.features);
        builds
            .flat_map(|build| &build.features)
            .chain(of_entries)
            .map(|(template, _)| template.as_str())
    }

    /// The toggles that `defaults.yaml` declares.
    pub fn declared(&self) -> impl Iterator<Item = (ToggleId, &Toggle)> {
        self.toggles.iter().enumerate().filter(|(id, _)| self.declarations[*id].at.is_some())
    }

    /// What each board, part and overlay itself sets.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.entries().flat_map(|(_, entry)| &entry.settings)
    }

    /// The declared toggles, and the others that some entry sets.
    pub fn listed(&self) -> Vec<ToggleId> {
        let is_set = |id| self.settings().any(|setting| setting.toggle == id);
        (0..self.toggles.len())
            .filter(|&id| self.declarations[id].at.is_some() || is_set(id))
            .collect()
    }

    /// Reports that there is no characterization, unless an error explains it. Then there is a
    /// nameless one, so that callers can go on.
    pub fn require_characterization(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        if !self.characterizations.is_empty() {
            return;
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            let file = self.sources.root(Side::Boards).map_or("", |file| &file.name);
            let message = format!("`{file}` declares no characterization");
            let help = "add an entry such as `- CHAR_ID: HW_V1`";
            diagnostics.push(Diagnostic::error(message).help(help));
        }
        self.names_mut().incomplete = true;
        // The pieces' numbers would change.
        self.pieces.clear();
        self.groups.clear();
        self.push_board(Characterization::default(), false);
    }
}
