//! `BASED_ON`: which entries give each option its value.
//!
//! An entry's bases apply in order, each with its own bases, and then its own lines. A board that is
//! reached twice applies again, as in the C tool. A part applies only where it is first reached.

use std::collections::HashSet;

use crate::{Config, EntryId, Formula, Role, Setting, ToggleId, graph};

/// A line that sets an option.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    entry: u32,
    index: u32,
}

impl Origin {
    /// The board, part or overlay that has the line.
    pub fn entry(self) -> EntryId {
        self.entry as EntryId
    }

    /// The line.
    pub fn setting(self, config: &Config) -> &Setting {
        &config.entry(self.entry()).settings[self.index as usize]
    }
}

/// A line, with what is needed to put it in order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub(crate) toggle: ToggleId,
    pub(crate) origin: Origin,
    /// Whether it adds to a list.
    pub(crate) adds: bool,
    pub(crate) is_of_part: bool,
}

/// What an entry and its bases set.
#[derive(Debug, Clone, Default)]
pub(crate) struct Inherited {
    /// In the order in which they apply.
    pub(crate) steps: Vec<Step>,
    pub(crate) parts: HashSet<EntryId>,
    /// Whether a base is unknown or circular.
    pub(crate) broken: bool,
}

impl Inherited {
    /// The steps of `other`, but for those of the parts that this has.
    pub(crate) fn new_steps_of(&self, other: &Self) -> Vec<Step> {
        let is_new = |step: &&Step| !step.is_of_part || !self.parts.contains(&step.origin.entry());
        other.steps.iter().filter(is_new).copied().collect()
    }

    /// Drops the steps that count for nothing, whichever parts are later left out.
    fn prune(&mut self, toggles: usize) {
        let mut is_settled = vec![false; toggles];
        let mut additions = HashSet::new();
        self.steps.reverse();
        self.steps.retain(|step| {
            let counts = !is_settled[step.toggle] && (!step.adds || additions.insert(step.origin));
            is_settled[step.toggle] |= !step.adds && !step.is_of_part;
            counts
        });
        self.steps.reverse();
    }
}

/// Of `steps`, those that give a toggle its value: the last that replaces it, and what is added after.
pub(crate) fn in_force(steps: &[Step], toggle: ToggleId) -> Vec<Step> {
    let mut own: Vec<_> = steps.iter().filter(|step| step.toggle == toggle).copied().collect();
    own.split_off(own.iter().rposition(|step| !step.adds).unwrap_or(0))
}

impl Config {
    /// The entries that `roots` are or are based on, each after its bases.
    pub(crate) fn lineage(&self, roots: std::ops::Range<EntryId>) -> graph::Sorted {
        graph::sort(self.entry_count(), roots, &|id| &self.entry(id).bases)
    }

    /// What one entry and its bases set.
    pub(crate) fn inherit(&self, id: EntryId) -> Inherited {
        self.inherit_each(id..id + 1).swap_remove(id)
    }

    /// [`Self::inherit`] for every entry.
    pub(crate) fn inherit_all(&self) -> Vec<Inherited> {
        self.inherit_each(0..self.entry_count())
    }

    fn inherit_each(&self, roots: std::ops::Range<EntryId>) -> Vec<Inherited> {
        let mut known = vec![Inherited::default(); self.entry_count()];
        for id in self.lineage(roots).order {
            let entry = self.entry(id);
            let is_of_part = entry.role == Role::Part;
            let mut result = Inherited { broken: entry.broken_base, ..Inherited::default() };
            for &base in &entry.bases {
                result.steps.extend(result.new_steps_of(&known[base]));
                result.parts.extend(&known[base].parts);
                result.broken |= known[base].broken;
            }
            result.parts.extend(is_of_part.then_some(id));
            result.steps.extend(entry.settings.iter().zip(0..).map(|(setting, index)| Step {
                toggle: setting.toggle,
                origin: Origin { entry: id as u32, index },
                adds: setting.formula.as_ref().is_some_and(Formula::adds),
                is_of_part,
            }));
            if !entry.bases.is_empty() {
                result.prune(self.toggles.len());
            }
            known[id] = result;
        }
        known
    }
}
