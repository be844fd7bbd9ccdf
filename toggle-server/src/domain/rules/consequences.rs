//! What a change of one slot does to the other settings of the units that it reaches.

use std::collections::BTreeSet;
use std::fmt;

use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::fleet::Fleet;
use crate::domain::layer::{Layer, Place, Slot};
use crate::domain::neighbours::Inspector;
use crate::domain::plan::Plan;
use crate::domain::refusal::{Refusal, Result};
use crate::domain::time::Time;

/// A board, or a unit on it, that does not take a setting that it inherits, and why.
pub struct Skipped {
    pub environment: String,
    pub unit: String,
    pub reason: String,
}

/// A mistake that settings make together. They are still served.
pub struct Conflict {
    pub environment: String,
    pub unit: String,
    pub mistake: String,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in `{}`, {}{}", self.environment, self.mistake, on_the_unit(&self.unit))
    }
}

fn on_the_unit(unit: &str) -> String {
    if unit.is_empty() { String::new() } else { format!(", on the unit `{unit}`") }
}

/// An empty name for the ordinary units, and then those with settings of their own.
fn units(environment: &Environment) -> impl Iterator<Item = &str> {
    environment.special_units().map(String::as_str).chain([""]).collect::<BTreeSet<_>>().into_iter()
}

impl Fleet {
    pub fn conflicts(&self, now: Time) -> Vec<Conflict> {
        self.environments
            .values()
            .flat_map(|environment| self.conflicts_in(environment, now))
            .collect()
    }

    pub fn conflicts_in(&self, environment: &Environment, now: Time) -> Vec<Conflict> {
        let (mut inspector, mut conflicts) = (Inspector::new(&self.toggles, now), Vec::new());
        let mut common = BTreeSet::new();
        for unit in units(environment).filter(|unit| environment.switched(unit).next().is_some()) {
            let found = inspector.mistakes(environment, unit, &[]);
            conflicts.extend(found.difference(&common).map(|mistake| Conflict {
                environment: environment.name.clone(),
                unit: unit.to_owned(),
                mistake: mistake.clone(),
            }));
            if unit.is_empty() {
                common = found;
            }
        }
        conflicts
    }
}

impl Plan<'_> {
    /// Stores slots of one toggle, the one that was asked for first, unless a unit would have a new
    /// mistake or lose another toggle's setting. A mistake that is there already does not count, so
    /// that it can be mended. Gives those that inherit the slot and do not take it.
    pub(super) fn put(&mut self, slots: Vec<(Place, Slot)>) -> Result<Vec<Skipped>> {
        let (fleet, place) = (self.fleet, &slots[0].0);
        let (previews, mut skipped) = (fleet.preview(&slots), Vec::new());
        for (before, after) in &previews {
            let mut inspector = Inspector::new(&fleet.toggles, self.now);
            for unit in units(after) {
                let (was_left_out, left_out) = (before.left_out(unit), after.left_out(unit));
                let mut lost = left_out
                    .iter()
                    .filter(|(it, _)| it.0 != place.toggle && !was_left_out.contains_key(*it));
                let mut why = lost.next().map(|(_, why)| why.to_string());
                if why.is_none() && fleet.is_variable(&place.toggle) {
                    let found = inspector.mistakes(after, unit, &[]);
                    let is_new = |it: &String| !inspector.mistakes(before, unit, &[]).contains(it);
                    why = found.into_iter().find(is_new);
                }
                if let Some(why) = why {
                    let board = if after.name == place.environment {
                        String::new()
                    } else {
                        format!(", in `{}`", after.name)
                    };
                    return Err(Refusal::Invalid(format!("{why}{board}{}", on_the_unit(unit))));
                }
                let reason = place.heir().and_then(|layer| left_out.get(&(&place.toggle, layer)));
                skipped.extend(reason.map(|reason| Skipped {
                    environment: after.name.clone(),
                    unit: unit.to_owned(),
                    reason: format!("{reason}{}", on_the_unit(unit)),
                }));
            }
        }
        let refusing = skipped.iter().filter(|it| it.unit.is_empty()).count();
        if place.layer == Layer::Fleet && refusing == previews.len() {
            let why = skipped.first().map_or("the YAML has none", |it| &it.reason);
            return Err(Refusal::Invalid(format!("no board takes this: {why}")));
        }
        self.changes.extend(slots.into_iter().map(|(place, slot)| Change::PutSlot(place, slot)));
        previews.iter().for_each(|(before, after)| self.note_shifts_in(before, after));
        Ok(skipped)
    }

    /// For slots that did not go through [`Self::put`].
    pub(super) fn note_shifts(&mut self) {
        for (before, after) in self.fleet.preview(&self.slots()) {
            self.note_shifts_in(before, &after);
        }
    }

    /// A board or unit that comes to take or to refuse an inherited setting needs a new revision of
    /// that toggle, which no change of its source gives it.
    fn note_shifts_in(&mut self, before: &Environment, after: &Environment) {
        for unit in units(after) {
            let (was, is) = (before.left_out(unit), after.left_out(unit));
            for &(name, layer) in was.keys().chain(is.keys()).collect::<BTreeSet<_>>() {
                let toggle = &self.fleet.toggles[name];
                let [old, new] = [before, after].map(|environment| {
                    let mut layers = environment.layers(toggle, unit, &[]);
                    layers.find(|it| it.0 == layer).map(|(_, served)| served.setting())
                });
                // A preview lacks the toggles that cannot change.
                if new.is_none() || old == new {
                    continue;
                }
                let place =
                    after.place(toggle, if unit.is_empty() { layer } else { Layer::Unit }, unit);
                let is_there = |it: &Change| matches!(it, Change::PutSlot(at, _) if *at == place);
                if !self.changes.iter().any(is_there) {
                    let mut slot = self.fleet.slots.get(&place).cloned().unwrap_or_default();
                    slot.touch(self.revision);
                    self.changes.push(Change::PutSlot(place, slot));
                }
            }
        }
    }
}
