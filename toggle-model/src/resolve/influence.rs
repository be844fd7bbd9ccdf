//! Which overlays have a say in what, so that only a few mixes need be tried.

use std::collections::{BTreeMap, BTreeSet};

use super::mix::Mixer;
use crate::config::inherit::Step;
use crate::{EntryId, ToggleId};

impl Mixer {
    /// For each toggle, the overlays that set it or something that it is computed from.
    pub fn influence(&self) -> Vec<BTreeSet<EntryId>> {
        let config = &self.config;
        let mut influence = vec![BTreeSet::new(); config.toggles.len()];
        let mut readers: Vec<Vec<ToggleId>> =
            config.toggles.iter().map(|toggle| toggle.fields().to_vec()).collect();
        for (id, formula) in config.formulas() {
            formula.reads.iter().for_each(|&read| readers[read].push(id));
        }
        for (overlay, _) in config.overlays() {
            let mut pending: Vec<ToggleId> =
                self.inherited[overlay].steps.iter().map(|step| step.toggle).collect();
            while let Some(id) = pending.pop() {
                if influence[id].insert(overlay) {
                    pending.extend(&readers[id]);
                }
            }
        }
        influence
    }

    /// The sets of overlays that can break a rule of the YAML only together.
    pub fn accomplices(&self, influence: &[BTreeSet<EntryId>]) -> BTreeSet<BTreeSet<EntryId>> {
        let config = &self.config;
        let computed: BTreeSet<ToggleId> = config
            .formulas()
            .filter(|(_, formula)| !formula.reads.is_empty())
            .map(|(id, _)| id)
            .collect();
        let (mut sets, mut pools) = (BTreeSet::new(), BTreeMap::<&str, BTreeSet<_>>::new());
        for (id, declaration) in config.declarations.iter().enumerate() {
            let read: Vec<ToggleId> =
                declaration.constraint_formulas().flat_map(|rule| rule.reads.clone()).collect();
            if !read.is_empty() || computed.contains(&id) || config.is_required(id) {
                sets.insert(
                    read.into_iter().chain([id]).flat_map(|id| influence[id].clone()).collect(),
                );
            }
            if let Some(pool) = declaration.pool() {
                pools.entry(pool).or_default().insert(&influence[id]);
            }
        }
        for members in pools.values() {
            sets.extend(members.iter().flat_map(|&a| members.iter().map(move |&b| a | b)));
        }
        sets.retain(|set: &BTreeSet<EntryId>| set.len() > 1);
        sets
    }

    /// The pairs of overlays that set one option, and whether their values may differ by board.
    pub fn rivals(&self) -> BTreeMap<[EntryId; 2], bool> {
        let config = &self.config;
        let mut setters = BTreeMap::<ToggleId, Vec<(EntryId, Step)>>::new();
        for (overlay, _) in config.overlays() {
            for &step in self.inherited[overlay].steps.iter().filter(|step| !step.adds) {
                setters.entry(step.toggle).or_default().push((overlay, step));
            }
        }
        let may_vary = |step: Step| {
            let formula = step.origin.setting(config).formula.as_ref();
            step.is_of_part
                || config.toggles[step.toggle].field().is_some()
                || formula.is_none_or(|formula| {
                    !formula.reads.is_empty() || formula.text().contains("CHAR_")
                })
        };
        let mut pairs = BTreeMap::new();
        for setters in setters.values() {
            for (index, &(a, first)) in setters.iter().enumerate() {
                let group = &config.entry(a).group;
                let may_meet =
                    |b: EntryId| a != b && (group.is_none() || *group != config.entry(b).group);
                for &(b, second) in setters[index + 1..].iter().filter(|(b, _)| may_meet(*b)) {
                    *pairs.entry([a, b]).or_default() |= may_vary(first) || may_vary(second);
                }
            }
        }
        pairs
    }
}
