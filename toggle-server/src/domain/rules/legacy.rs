//! The copies of inherited settings that boards had up to schema 2.

use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::layer::{Layer, Place, Slot};
use crate::domain::plan::Plan;

impl Plan<'_> {
    /// A board that has no copy of a setting was left out of it, and stays so.
    pub fn complete_copies(&mut self) {
        let fleet = self.fleet;
        let Some(catalog) = &fleet.catalog else { return };
        // With other YAML, boards without a copy were given what every board has.
        let has_same_boards = catalog.legacy_fingerprint() == fleet.adopted.0;
        for (source, slot) in fleet.slots.iter().filter(|(_, slot)| slot.is_legacy) {
            let Some(layer) = source.heir() else { continue };
            let heirs = fleet.reached_from(source).filter(|it| it.name != source.environment);
            for board in heirs.filter(|_| layer == Layer::Production || has_same_boards) {
                let place = Place { environment: board.name.clone(), layer, ..source.clone() };
                if slot.setting.is_some() && !fleet.slots.contains_key(&place) {
                    let mut nothing = Slot::default();
                    nothing.is_legacy = true;
                    self.changes.push(Change::PutSlot(place, nothing));
                }
            }
            let mut slot = slot.clone();
            slot.is_legacy = false;
            self.changes.push(Change::PutSlot(source.clone(), slot));
        }
    }

    /// Drops the copies of each board that would get the same without them.
    pub fn drop_needless_copies(&mut self) {
        let fleet = self.fleet;
        let copies = fleet.slots.iter().filter(|slot| slot.1.is_legacy && slot.0.heir().is_none());
        let dropped: Vec<_> = copies.map(|(place, _)| (place.clone(), Slot::default())).collect();
        for slots in dropped.chunk_by(|a, b| a.0.environment == b.0.environment) {
            let is_same = |(before, after): &(&Environment, Environment)| {
                let mut units = after.special_units().map(String::as_str).chain([""]);
                units.all(|unit| {
                    after.switched("").filter_map(|name| fleet.toggles.get(name)).all(|toggle| {
                        let [old, new] = [*before, after].map(|environment| {
                            let layers = environment.layers(toggle, unit, &[]);
                            layers
                                .filter_map(|(layer, served)| {
                                    let it = served.setting()?;
                                    let reach =
                                        it.is_partial().then_some((&it.state, it.since, it.share));
                                    Some((layer, reach, &served.inside, &served.outside))
                                })
                                .collect::<Vec<_>>()
                        });
                        old == new
                    })
                })
            };
            if fleet.preview(slots).first().is_some_and(is_same) {
                let slots = slots.iter().cloned();
                self.changes.extend(slots.map(|(place, slot)| Change::PutSlot(place, slot)));
            }
        }
    }

    /// The slots that end the copies of `source`.
    pub(super) fn release_copies(&self, source: &Place) -> Vec<(Place, Slot)> {
        let Some(layer) = source.heir() else { return Vec::new() };
        let copies = self.fleet.slots.iter().filter(|(place, slot)| {
            slot.is_legacy
                && place.layer == layer
                && place.toggle == source.toggle
                && *place != source
        });
        copies.map(|(place, _)| (place.clone(), Slot::new(None, self.revision))).collect()
    }
}
