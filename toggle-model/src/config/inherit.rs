//! `BASED_ON`: which entry gives each option its value.

use crate::{CharId, Config, Setting, ToggleId};

/// Where an option's value comes from, if not from its `DEFAULT`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    /// The characterization whose entry sets it.
    pub characterization: CharId,
    index: usize,
}

impl Origin {
    /// The line of that entry.
    pub fn setting(self, config: &Config) -> &Setting {
        &config.characterizations[self.characterization].settings[self.index]
    }
}

/// What a characterization and its bases set.
#[derive(Clone, Default)]
pub(crate) struct Inherited {
    pub(crate) origins: Vec<(ToggleId, Origin)>,
    /// Whether a base is unknown or circular.
    pub(crate) broken: bool,
}

impl Config {
    /// What one characterization and its bases set.
    pub(crate) fn inherit(&self, id: CharId) -> Inherited {
        self.walk_bases(id, &[], &mut vec![usize::MAX; self.characterizations.len()])
    }

    /// Walks from the highest priority to the lowest, so the first setting met wins and no base
    /// needs a second visit. `known` holds results to reuse for bases. `visitors` holds, for each
    /// characterization, the last `id` whose walk met it, so that walks can share it.
    fn walk_bases(
        &self,
        id: CharId,
        known: &[Option<Inherited>],
        visitors: &mut [CharId],
    ) -> Inherited {
        let mut result = Inherited::default();
        let mut is_set = vec![false; self.toggles.len()];

        let mut pending = vec![id];
        while let Some(characterization) = pending.pop() {
            if std::mem::replace(&mut visitors[characterization], id) == id {
                continue;
            }
            let mut offer = |toggle: ToggleId, origin| {
                if !std::mem::replace(&mut is_set[toggle], true) {
                    result.origins.push((toggle, origin));
                }
            };
            if let Some(Some(base)) = known.get(characterization) {
                base.origins.iter().for_each(|&(toggle, origin)| offer(toggle, origin));
                result.broken |= base.broken;
            } else {
                let entry = &self.characterizations[characterization];
                for (index, setting) in entry.settings.iter().enumerate() {
                    offer(setting.toggle, Origin { characterization, index });
                }
                result.broken |= entry.broken_base;
                pending.extend(&entry.bases);
            }
        }
        result
    }

    /// [`Self::inherit`] for every characterization, in file order.
    pub(crate) fn inherit_all(&self) -> impl Iterator<Item = Inherited> + use<> {
        let mut known = vec![None; self.characterizations.len()];
        let mut visitors = vec![usize::MAX; self.characterizations.len()];
        for &id in &self.base_order {
            known[id] = Some(self.walk_bases(id, &known, &mut visitors));
        }
        known.into_iter().flatten()
    }
}
