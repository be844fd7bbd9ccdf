//! What a board takes of the settings for every board and for `production`.
//!
//! Nothing of it is stored. It follows from the YAML and the stored settings, so a board gets the
//! same whenever it was added and however often the YAML is read.

use std::collections::BTreeMap;

use super::environment::{Environment, Served};
use super::fleet::Fleet;
use super::layer::{Layer, Place, Slot};
use super::neighbours::Inspector;
use super::records::Toggle;
use super::time::Time;

impl Environment {
    /// Takes in the slot at a `place` that it has or inherits from. [`Self::settle`] must follow.
    pub(super) fn take<'a>(
        &mut self,
        toggle: &Toggle,
        place: &Place,
        stored: impl Fn(&Place) -> Option<&'a Slot>,
    ) {
        let layer = if place.environment == self.name { Some(place.layer) } else { place.heir() };
        let Some(layer) = layer else { return };
        let own = self.place(toggle, layer, &place.unit);
        let served = match (layer.source(&toggle.name), stored(&own)) {
            (Some(source), own) => {
                self.inherit(toggle, stored(&source).filter(|_| self.inherits(layer)), own)
            }
            (None, Some(slot)) => self.serve_what_is_allowed(toggle, slot),
            (None, None) => return,
        };
        self.put(own, served);
    }

    /// Withholds each inherited setting that would make a mistake with the others: from one `unit`
    /// or, with none, from the board and then from each unit that has settings of its own.
    pub(super) fn settle(&mut self, toggles: &BTreeMap<String, Toggle>, unit: &str) {
        // Every rollout counts as just begun, so that the clock has no say.
        let mut inspector = Inspector::new(toggles, Time(0));
        let others = self.special_units().filter(|_| unit.is_empty()).cloned();
        for unit in [unit.to_owned()].into_iter().chain(others).collect::<Vec<_>>() {
            self.withhold(&unit, Vec::new());
            if unit.is_empty() || self.has_own_settings(&unit) {
                self.withhold(&unit, self.misfits(toggles, &unit, &mut inspector));
            }
        }
    }

    /// Starts without any inherited setting, and takes each that brings no new mistake, the oldest
    /// first, until none is left that fits.
    fn misfits(
        &self,
        toggles: &BTreeMap<String, Toggle>,
        unit: &str,
        inspector: &mut Inspector,
    ) -> Vec<(Place, Served)> {
        let variables = self.switched("").filter_map(|name| toggles.get(name));
        let mut offers = variables
            .filter(|variable| variable.id.is_some())
            .flat_map(|toggle| {
                let layers = self.layers(toggle, "", &[]).filter(|(layer, served)| {
                    layer.is_inherited() && served.setting().is_some() && !served.slot.is_legacy
                });
                layers.map(move |(layer, served)| (toggle, layer, &served.slot))
            })
            .collect::<Vec<_>>();
        if offers.is_empty() || inspector.mistakes(self, unit, &[]).is_empty() {
            return Vec::new();
        }
        offers.sort_by_key(|(toggle, layer, slot)| (slot.made, &toggle.name, *layer));
        // A share is taken in two steps: what the other units get, and then the share.
        let nothing = |(toggle, layer, slot): &(&Toggle, Layer, &Slot)| {
            (self.place(toggle, *layer, ""), Served::without(slot, String::new()))
        };
        let mut stand_ins: Vec<_> = offers.iter().map(nothing).collect();
        let mut known = inspector.mistakes(self, unit, &stand_ins);
        let (mut at, mut refused_in_a_row) = (0, 0);
        while refused_in_a_row < offers.len() {
            at %= offers.len();
            let (toggle, _, slot) = offers[at];
            let (place, mut stand_in) = stand_ins.remove(at);
            let found = inspector.mistakes(self, unit, &stand_ins);
            let Some(why) = found.difference(&known).next().cloned() else {
                offers.remove(at);
                (known, refused_in_a_row) = (found, 0);
                continue;
            };
            stand_in.left_out = Some(why.clone());
            refused_in_a_row += 1;
            let base = self.leave_out(toggle, slot, why);
            if base.setting().is_some() && stand_in.setting().is_none() {
                let trial = [&stand_ins[..], &[(place.clone(), base.clone())]].concat();
                let found = inspector.mistakes(self, unit, &trial);
                if found.is_subset(&known) {
                    (stand_in, known, refused_in_a_row) = (base, found, 0);
                }
            }
            stand_ins.insert(at, (place, stand_in));
            at += 1;
        }
        stand_ins
    }
}

impl Fleet {
    /// Each environment that these slots reach, as it is and as it would be with them. The second
    /// has only the toggles and units that they can bear on.
    pub fn preview(&self, slots: &[(Place, Slot)]) -> Vec<(&Environment, Environment)> {
        let changed: BTreeMap<_, _> = slots.iter().map(|(place, slot)| (place, slot)).collect();
        let stored = |place: &Place| changed.get(place).copied().or_else(|| self.slots.get(place));
        let mut reached = BTreeMap::<&str, Vec<&Place>>::new();
        for (place, _) in slots {
            for environment in self.reached_from(place) {
                reached.entry(&environment.name).or_default().push(place);
            }
        }
        let pairs = reached.into_iter().map(|(name, places)| {
            let (before, unit) = (&self.environments[name], &*places[0].unit);
            let unit = Some(unit)
                .filter(|unit| !unit.is_empty() && places.iter().all(|place| place.unit == *unit));
            let has_variable = places.iter().any(|place| self.is_variable(&place.toggle));
            let is_wanted = |toggle: &str| {
                places.iter().any(|place| place.toggle == toggle)
                    || (has_variable && self.is_variable(toggle))
            };
            let mut after = before.part(is_wanted, unit);
            for place in &places {
                if let Some(toggle) = self.toggles.get(&place.toggle) {
                    after.take(toggle, place, stored);
                }
            }
            if has_variable {
                after.settle(&self.toggles, unit.unwrap_or_default());
            }
            (before, after)
        });
        pairs.collect()
    }
}
