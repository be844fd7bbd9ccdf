//! Taking YAML into service, and the settings that it strands.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::toggles::check_environment_name;
use crate::domain::catalog::Catalog;
use crate::domain::change::Change;
use crate::domain::fleet::Fleet;
use crate::domain::layer::{Layer, PRODUCTION, Place, Slot};
use crate::domain::plan::Plan;
use crate::domain::records::{Floor, Origin};
use crate::domain::refusal::{Refusal, Result};
use crate::domain::setting::State;
use crate::domain::time::Time;

impl Fleet {
    /// A stored setting, with the reason if it is stranded.
    pub fn describe_stored(&self, place: &Place, now: Time) -> Value {
        self.describe(place, &self.slots[place], now)
    }

    pub fn describe(&self, place: &Place, slot: &Slot, now: Time) -> Value {
        let phase = slot.setting.as_ref().map(|setting| setting.phase(now));
        json!({
            "env": place.environment,
            "feature": place.toggle,
            "layer": place.layer.name(),
            "enrollment_id": (place.layer == Layer::Unit).then_some(&place.unit),
            "state": phase.map(|phase| phase.name()),
            "current_percent": phase.map(|phase| phase.percent()),
            "value": slot.setting.as_ref().filter(|setting| setting.state != State::Off).and_then(|setting| setting.value.as_ref()),
            "revision": slot.revision,
            "stranded": self.stranded.get(place),
        })
    }

    /// The stored settings, and those that boards inherit.
    pub fn settings(&self) -> BTreeMap<Place, &Slot> {
        let stored = self.slots.iter().map(|(place, slot)| (place.clone(), slot));
        let inherited = self.boards().flat_map(|board| {
            board.switched("").filter_map(|name| self.toggles.get(name)).flat_map(move |toggle| {
                let layers = board.layers(toggle, "", &[]).filter(|layer| layer.0.is_inherited());
                layers.map(move |(layer, served)| (board.place(toggle, layer, ""), &served.slot))
            })
        });
        inherited.chain(stored).filter(|(_, slot)| slot.setting.is_some()).collect()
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

    /// Raises the revision of the boards for which the YAML is new, and logs what it strands, unless
    /// that was in `known`.
    pub fn adopt_yaml(&mut self, known: impl Fn(&Place) -> bool) {
        let fleet = self.fleet;
        let Some(catalog) = fleet.catalog.as_ref().filter(|_| fleet.is_behind()) else { return };
        let (fingerprint, revision) = (catalog.fingerprint.clone(), self.revision);
        self.changes.push(Change::PutCatalog { fingerprint, revision });
        // A board that is gone has no meaning, so that it has a new one if it comes back.
        let gone = fleet.floors.keys().filter(|name| *name != Floor::ALL);
        let mut meanings: BTreeMap<_, _> = gone.map(|name| (name, "")).collect();
        meanings.extend(catalog.meanings.iter().map(|(name, meaning)| (name, &**meaning)));
        for (name, meaning) in meanings {
            if fleet.floors.get(name).is_none_or(|floor| floor.fingerprint != meaning) {
                let floor = Floor { fingerprint: meaning.to_owned(), revision };
                self.changes.push(Change::PutFloor(name.clone(), floor));
            }
        }
        if !["", &catalog.legacy_fingerprint()].contains(&&*fleet.adopted.0) {
            let conflicts: Vec<_> =
                fleet.conflicts(self.now).iter().map(|conflict| conflict.to_string()).collect();
            let data = json!({ "stranded": fleet.stranded.len(), "conflicts": conflicts });
            self.log(self.now, "yaml.change", data);
        }
        for place in fleet.stranded.keys().filter(|place| !known(place)) {
            self.log(self.now, "setting.stranded", fleet.describe_stored(place, self.now));
        }
    }

    /// Gives every unit a new revision, since the database may have gone back in time. With no
    /// `identity`, it keeps the one that it has.
    pub fn start_afresh(&mut self, identity: Option<&str>) {
        let fingerprint = identity.unwrap_or(self.fleet.identity()).to_owned();
        let floor = Floor { fingerprint, revision: self.revision };
        self.changes.push(Change::PutFloor(Floor::ALL.to_owned(), floor));
    }

    /// Gives the name of its choice to each value that was stored without one, so that a later
    /// renumbering is noticed.
    pub fn name_choices(&mut self) {
        for (place, slot) in &self.fleet.slots {
            let named = || {
                let (environment, mut slot) =
                    (self.fleet.reached_from(place).next()?, slot.clone());
                let variable = environment.variable(self.fleet.toggles.get(&place.toggle)?)?;
                let setting = slot
                    .setting
                    .as_mut()
                    .filter(|setting| setting.choice.is_none() && !variable.choices().is_empty())?;
                setting.choice = Some(
                    variable.choice(&variable.parse(setting.value.as_ref()?).ok()?)?.to_owned(),
                );
                Some(slot)
            };
            self.changes.extend(named().map(|slot| Change::PutSlot(place.clone(), slot)));
        }
    }

    /// Gives up one stranded setting, or all. What a share has left to the other units stays.
    pub fn discard_stranded(&mut self, only: Option<&Place>) -> Result<()> {
        if only.is_some_and(|place| !self.fleet.stranded.contains_key(place)) {
            return Err(Refusal::Conflict("that setting is no longer stranded".to_owned()));
        }
        for place in self.fleet.stranded.keys().filter(|place| only.is_none_or(|one| one == *place))
        {
            self.put_unchecked(place, self.fleet.salvage(place));
            self.log(self.now, "setting.discard", self.fleet.describe_stored(place, self.now));
        }
        self.note_shifts();
        Ok(())
    }
}
