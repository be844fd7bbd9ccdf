//! Taking YAML into service, and the settings that it strands.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::toggles::check_environment_name;
use crate::domain::catalog::Catalog;
use crate::domain::change::Change;
use crate::domain::fleet::{Fleet, PRODUCTION};
use crate::domain::layer::{EVERY_BOARD, Layer, Place};
use crate::domain::plan::Plan;
use crate::domain::records::Origin;
use crate::domain::refusal::Result;
use crate::domain::setting::State;
use crate::domain::time::Time;

impl Fleet {
    /// A stored setting, with the reason if it is stranded.
    pub fn describe(&self, place: &Place, now: Time) -> Value {
        let slot = &self.slots[place];
        let phase = slot.setting.as_ref().map(|setting| setting.phase(now));
        json!({
            "env": place.environment,
            "feature": place.toggle,
            "layer": place.layer.name(),
            "enrollment_id": (place.layer == Layer::Unit).then_some(&place.unit),
            "state": phase.map(|it| it.name()),
            "current_percent": phase.map(|it| it.percent()),
            "value": slot.setting.as_ref().filter(|it| it.state != State::Off).and_then(|it| it.value.as_ref()),
            "revision": slot.revision,
            "stranded": self.stranded.get(place),
        })
    }

    /// The mistakes that settings now make together, each with its environment. They are still served.
    pub fn conflicts(&self, now: Time) -> Vec<String> {
        let switched = self.environments.values().filter(|it| it.switched("").next().is_some());
        let found = switched.flat_map(|it| {
            self.mistakes_in(it, "", now).into_iter().map(|why| format!("in `{}`, {why}", it.name))
        });
        found.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl Plan<'_> {
    /// Adds the built-in environments, and notes when each `VAR` option was first seen.
    pub fn adopt_names(&mut self) -> Result<()> {
        for name in BTreeSet::from([PRODUCTION, &self.fleet.stoglr_env]) {
            if !self.fleet.environments.contains_key(name) {
                check_environment_name(name)?;
                self.changes.push(Change::AddEnvironment(name.to_owned()));
            }
        }
        for (_, declared) in self.fleet.catalog.iter().flat_map(Catalog::variables) {
            if !self.fleet.toggles.contains_key(&declared.name) {
                self.changes.push(Change::PutToggle(self.toggle(
                    &declared.name,
                    None,
                    Origin::Yaml,
                )));
            }
        }
        Ok(())
    }

    /// Logs what new YAML strands, unless it was in `known`, and gives new boards what every board has.
    pub fn adopt_settings(&mut self, known: impl Fn(&Place) -> bool) {
        let fleet = self.fleet;
        if fleet.adopted.0 == fleet.fingerprint() {
            return;
        }
        self.changes.push(Change::PutCatalog {
            fingerprint: fleet.fingerprint().to_owned(),
            revision: self.revision,
        });
        if !fleet.adopted.0.is_empty() {
            self.log(
                self.now,
                "yaml.change",
                json!({ "stranded": fleet.stranded.len(), "conflicts": fleet.conflicts(self.now) }),
            );
        }
        for place in fleet.stranded.keys().filter(|place| !known(place)) {
            self.log(self.now, "setting.stranded", fleet.describe(place, self.now));
        }
        for (place, slot) in &fleet.slots {
            let (Some(toggle), Some(setting)) = (fleet.toggles.get(&place.toggle), &slot.setting)
            else {
                continue;
            };
            for board in fleet.boards().filter(|_| place.environment == EVERY_BOARD) {
                let own = board.place(toggle, Layer::Fleet, "");
                if !fleet.slots.contains_key(&own)
                    && self.put(board, toggle, vec![(own.clone(), Some(setting.clone()))]).is_ok()
                {
                    self.log_switch(&own, Some(setting), self.now);
                }
            }
        }
    }

    /// Gives the name of its choice to each value that was stored without one, so that a later
    /// renumbering is noticed.
    pub fn name_choices(&mut self) {
        for (place, slot) in &self.fleet.slots {
            let named = || {
                let (environment, mut slot) =
                    (self.fleet.environments.get(&place.environment)?, slot.clone());
                let variable = environment.variable(self.fleet.toggles.get(&place.toggle)?)?;
                let setting = slot
                    .setting
                    .as_mut()
                    .filter(|it| it.choice.is_none() && !variable.choices().is_empty())?;
                setting.choice = Some(
                    variable.choice(&variable.parse(setting.value.as_ref()?).ok()?)?.to_owned(),
                );
                Some(slot)
            };
            self.changes.extend(named().map(|slot| Change::PutSlot(place.clone(), slot)));
        }
    }

    /// Gives up every stranded setting.
    pub fn discard_stranded(&mut self) -> Result<()> {
        for place in self.fleet.stranded.keys() {
            self.put_unchecked(place.clone(), None);
            self.log(self.now, "setting.discard", self.fleet.describe(place, self.now));
        }
        Ok(())
    }
}
