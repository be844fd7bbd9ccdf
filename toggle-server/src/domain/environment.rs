//! The layers of one environment, and what they give a unit.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use toggle_model::{Category, Resolved, Value};

use super::layer::{Layer, Place, Slot};
use super::records::Toggle;
use super::refusal::{Refusal, Result};
use super::setting::{self, NO_BUCKET, Phase, Setting, State};
use super::time::Time;
use super::variable::Variable;

pub struct Environment {
    /// In lower case.
    pub name: String,
    pub is_characterization: bool,
    /// The YAML's values here.
    pub resolved: Option<Arc<Resolved>>,
    capacities: Arc<[OnceLock<usize>]>,
    /// By toggle: the layers below that of the units.
    shared: HashMap<String, [Option<Served>; 3]>,
    units: HashMap<String, Own>,
    /// What stands in for the inherited settings that do not go with the others.
    withheld: Vec<(Place, Served)>,
}

/// What only one unit has.
#[derive(Clone, Default)]
struct Own {
    /// By toggle.
    slots: HashMap<String, Served>,
    /// What stands in for the inherited settings that do not go with those.
    withheld: Vec<(Place, Served)>,
}

/// What a unit gets of a toggle.
#[derive(Debug, Clone, PartialEq)]
pub struct Given {
    pub is_on: bool,
    /// `None` for a toggle that the YAML does not declare.
    pub value: Option<Value>,
}

/// A slot, with its values checked for this environment.
#[derive(Clone)]
pub struct Served {
    pub slot: Slot,
    /// For the units that the setting reaches. `None` if it is cleared, or not allowed here.
    pub inside: Option<Given>,
    /// For the others, if the layer had something before the share.
    pub outside: Option<Given>,
    /// Why the stored setting is not the one that is served.
    pub left_out: Option<String>,
}

/// Slots that stand in for those of an environment.
pub(super) type Draft = [(Place, Served)];

pub struct Answer<'a> {
    pub given: Cow<'a, Given>,
    /// `None` is the YAML.
    pub layer: Option<Layer>,
    /// Whether the unit's bucket had a say.
    pub is_shared: bool,
    /// That of the last change that may have mattered to the unit. It only grows.
    pub revision: i64,
}

impl Served {
    pub(super) fn without(slot: &Slot, why: String) -> Self {
        let slot = Slot::new(None, slot.revision);
        Self { slot, inside: None, outside: None, left_out: Some(why) }
    }

    pub fn setting(&self) -> Option<&Setting> {
        self.slot.setting.as_ref()
    }
}

impl Environment {
    pub fn new(
        name: String,
        resolved: Option<Arc<Resolved>>,
        capacities: Arc<[OnceLock<usize>]>,
        is_characterization: bool,
    ) -> Self {
        Self {
            name,
            is_characterization,
            resolved,
            capacities,
            shared: HashMap::new(),
            units: HashMap::new(),
            withheld: Vec::new(),
        }
    }

    /// A copy with some of the toggles, and with one unit or all.
    pub(super) fn part(&self, is_wanted: impl Fn(&str) -> bool, unit: Option<&str>) -> Self {
        let shared = self.shared.iter().filter(|(toggle, _)| is_wanted(toggle));
        let units = match unit {
            Some(unit) => Vec::from_iter(self.units.get_key_value(unit)),
            None => Vec::from_iter(&self.units),
        };
        Self {
            name: self.name.clone(),
            is_characterization: self.is_characterization,
            resolved: self.resolved.clone(),
            capacities: self.capacities.clone(),
            shared: shared.map(|(toggle, layers)| (toggle.clone(), layers.clone())).collect(),
            units: units.into_iter().map(|(unit, own)| (unit.clone(), own.clone())).collect(),
            withheld: self.withheld.clone(),
        }
    }

    /// Whether it is a characterization with `PRODUCTION: 1`.
    pub fn forbids_release(&self) -> bool {
        self.is_characterization
            && self.resolved.as_ref().is_some_and(|resolved| resolved.production)
    }

    pub fn variable(&self, toggle: &Toggle) -> Option<Variable<'_>> {
        let id = toggle.id?;
        Some(Variable { resolved: self.resolved.as_ref()?, id, capacity: &self.capacities[id] })
    }

    pub fn place(&self, toggle: &Toggle, layer: Layer, unit: &str) -> Place {
        Place {
            environment: self.name.clone(),
            toggle: toggle.name.clone(),
            layer,
            unit: unit.to_owned(),
        }
    }

    /// Fails if the YAML forbids what the slot would give.
    pub fn serve(&self, toggle: &Toggle, slot: &Slot) -> Result<Served> {
        let give = |setting: &Setting| {
            let variable = self.variable(toggle);
            if setting.state == State::Off {
                let value = variable.map(Variable::checked_off_value).transpose()?;
                return Ok(Given { is_on: false, value });
            }
            let value = variable.map(|variable| variable.checked(setting)).transpose()?;
            let is_on = value.as_ref().is_none_or(|value| value.is_on() || value.ty().is_text());
            if is_on && self.forbids_release() && toggle.category == Some(Category::Release) {
                let message =
                    format!("the release toggle `{}` cannot be on under PRODUCTION", toggle.name);
                return Err(Refusal::Invalid(message));
            }
            Ok(Given { is_on, value })
        };
        let base = slot
            .setting
            .as_ref()
            .filter(|setting| setting.is_partial())
            .and_then(|setting| setting.before.as_deref());
        Ok(Served {
            slot: slot.clone(),
            inside: slot.setting.as_ref().map(give).transpose()?,
            outside: base.map(give).transpose()?,
            left_out: None,
        })
    }

    /// [`Self::serve`], or [`Self::leave_out`] for a setting that is forbidden.
    pub(super) fn serve_what_is_allowed(&self, toggle: &Toggle, slot: &Slot) -> Served {
        self.serve(toggle, slot).unwrap_or_else(|why| self.leave_out(toggle, slot, why.to_string()))
    }

    /// Whether it has this inherited layer.
    pub fn inherits(&self, layer: Layer) -> bool {
        self.is_characterization && (layer == Layer::Fleet || !self.forbids_release())
    }

    /// What an inherited layer gives here, from its `source` and the board's `own` slot in it.
    pub(super) fn inherit(
        &self,
        toggle: &Toggle,
        source: Option<&Slot>,
        own: Option<&Slot>,
    ) -> Served {
        if let Some(copy) = own.filter(|it| it.is_legacy) {
            return self.serve_what_is_allowed(toggle, copy);
        }
        let revision = own.map_or(0, |it| it.revision);
        let slot = source.map_or_else(|| Slot::new(None, revision), |it| it.inherited(revision));
        self.serve_what_is_allowed(toggle, &slot)
    }

    /// In the place of a setting that the board cannot take. If that is a share, every
    /// unit gets what those outside it get.
    pub(super) fn leave_out(&self, toggle: &Toggle, slot: &Slot, why: String) -> Served {
        let share = slot.setting.as_ref().filter(|setting| setting.is_partial());
        let base =
            Slot::new(share.and_then(|share| share.before.as_deref().cloned()), slot.revision);
        match self.serve(toggle, &base) {
            Ok(served) => Served { left_out: Some(why), ..served },
            Err(_) => Served::without(slot, why),
        }
    }

    /// With no `unit`, for all.
    pub(super) fn withhold(&mut self, unit: &str, stand_ins: Vec<(Place, Served)>) {
        match self.units.get_mut(unit) {
            Some(own) => own.withheld = stand_ins,
            None if unit.is_empty() => self.withheld = stand_ins,
            None => {}
        }
    }

    /// The inherited settings that only this unit does not get or, with none, that no unit gets.
    pub fn left_out(&self, unit: &str) -> BTreeMap<(&str, Layer), &str> {
        let (shared, withheld) = match unit {
            "" => (Some(&self.shared), &self.withheld[..]),
            _ => (None, self.units.get(unit).map_or(&[][..], |own| &own.withheld)),
        };
        let forbidden = shared.into_iter().flatten().flat_map(|(toggle, layers)| {
            let layers = Layer::ALL[1..].iter().zip(layers).filter(|it| it.0.is_inherited());
            layers.filter_map(move |(layer, served)| Some((toggle, *layer, served.as_ref()?)))
        });
        let withheld = withheld.iter().map(|(place, served)| (&place.toggle, place.layer, served));
        (forbidden.chain(withheld))
            .filter_map(|(toggle, layer, it)| Some(((&**toggle, layer), it.left_out.as_deref()?)))
            .collect()
    }

    pub(super) fn put(&mut self, place: Place, served: Served) {
        match place.layer {
            Layer::Unit => {
                drop(self.units.entry(place.unit).or_default().slots.insert(place.toggle, served))
            }
            layer => {
                self.shared.entry(place.toggle).or_default()[layer as usize - 1] = Some(served)
            }
        }
    }

    pub(super) fn forget(&mut self, toggle: &str) {
        self.shared.remove(toggle);
        self.units.values_mut().for_each(|own| drop(own.slots.remove(toggle)));
    }

    pub fn get(&self, toggle: &str, layer: Layer, unit: &str) -> Option<&Served> {
        match layer {
            Layer::Unit => self.units.get(unit)?.slots.get(toggle),
            layer => self.shared.get(toggle)?[layer as usize - 1].as_ref(),
        }
    }

    /// The toggles that some layer has a slot for, as a unit sees them. One may come twice.
    pub fn switched(&self, unit: &str) -> impl Iterator<Item = &String> {
        self.shared.keys().chain(self.units.get(unit).into_iter().flat_map(|own| own.slots.keys()))
    }

    /// The units that have or have had settings of their own.
    pub(super) fn special_units(&self) -> impl Iterator<Item = &String> {
        self.units.keys()
    }

    pub fn has_own_settings(&self, unit: &str) -> bool {
        self.units.get(unit).is_some_and(|own| own.slots.values().any(|slot| slot.inside.is_some()))
    }

    /// The units that have their own setting of this toggle.
    pub fn units_with_own<'a>(&'a self, toggle: &'a str) -> impl Iterator<Item = &'a String> {
        let has_it =
            move |own: &Own| own.slots.get(toggle).is_some_and(|slot| slot.inside.is_some());
        self.units.iter().filter(move |(_, own)| has_it(own)).map(|(unit, _)| unit)
    }

    /// The slots that a unit sees, the one that wins first.
    pub fn layers<'a>(
        &'a self,
        toggle: &Toggle,
        unit: &str,
        draft: &'a Draft,
    ) -> impl Iterator<Item = (Layer, &'a Served)> + use<'a> {
        let (shared, own) = (self.shared.get(&toggle.name), self.units.get(unit));
        let withheld = own.map_or(&[][..], |own| &own.withheld);
        let found = Layer::ALL.map(|layer| {
            let mut stand_ins = draft.iter().chain(withheld).chain(&self.withheld);
            let stand_in = stand_ins.find(|(it, _)| it.layer == layer && it.toggle == toggle.name);
            let stored = match layer {
                Layer::Unit => own.and_then(|own| own.slots.get(&toggle.name)),
                _ => shared.and_then(|it| it[layer as usize - 1].as_ref()),
            };
            Some((layer, stand_in.map(|stand_in| &stand_in.1).or(stored)?))
        });
        found.into_iter().flatten()
    }

    pub fn answer(&self, toggle: &Toggle, unit: &str, now: Time) -> Answer<'_> {
        self.answer_with(toggle, unit, None, now, &[])
    }

    /// For a unit in this bucket with no setting of its own.
    pub fn answer_in(&self, toggle: &Toggle, bucket: u8, now: Time) -> Answer<'_> {
        self.answer_with(toggle, "", Some(bucket), now, &[])
    }

    /// With a `bucket`, the unit counts as being in that one.
    pub(super) fn answer_with<'a>(
        &'a self,
        toggle: &Toggle,
        unit: &str,
        mut bucket: Option<u8>,
        now: Time,
        draft: &'a Draft,
    ) -> Answer<'a> {
        let (mut revision, mut is_shared) = (0, false);
        let mut bucket = |is_needed: bool| {
            if is_needed {
                *bucket.get_or_insert_with(|| setting::bucket(&toggle.name, unit))
            } else {
                NO_BUCKET
            }
        };
        for (layer, served) in self.layers(toggle, unit, draft) {
            let Some(setting) = served.setting() else {
                revision = revision.max(served.slot.revision);
                continue;
            };
            let (phase, bucket) = (setting.phase(now), bucket(setting.is_partial()));
            let is_reached = phase.reaches(bucket);
            revision = revision.max(served.slot.revision_for(bucket, is_reached));
            is_shared |= phase.is_partial();
            if let Some(given) = if is_reached { &served.inside } else { &served.outside } {
                return Answer {
                    given: Cow::Borrowed(given),
                    layer: Some(layer),
                    is_shared,
                    revision,
                };
            }
        }
        let (variable, initial) = (self.variable(toggle), self.initial(toggle));
        let has_rollout = initial.state == State::Split;
        if has_rollout {
            // Any setting takes the YAML's share into the snapshots of the units outside it too.
            let slots = self.layers(toggle, unit, draft).map(|(_, served)| served.slot.revision);
            revision = slots.fold(revision, i64::max);
        }
        // A share that switches it on takes the place of the YAML's own.
        let is_replaced = || {
            self.layers(toggle, unit, draft)
                .any(|it| it.1.inside.as_ref().is_some_and(|it| it.is_on))
        };
        let is_on = if has_rollout {
            !is_replaced() && bucket(true) <= initial.share
        } else {
            initial.state == State::On
        };
        let value = variable.map(|variable| {
            if has_rollout && !is_on { variable.off_value() } else { variable.initial() }
        });
        Answer {
            given: Cow::Owned(Given { is_on, value }),
            layer: None,
            is_shared: is_shared || has_rollout,
            revision,
        }
    }

    /// The setting that wins for a unit with none of its own, and its layer.
    pub fn setting(&self, toggle: &Toggle) -> (Option<Layer>, Cow<'_, Setting>) {
        let top = self
            .layers(toggle, "", &[])
            .find_map(|(layer, served)| Some((Some(layer), Cow::Borrowed(served.setting()?))));
        top.unwrap_or_else(|| (None, Cow::Owned(self.initial(toggle))))
    }

    /// Until someone switches it, a toggle is off or has the value that the YAML gives it.
    fn initial(&self, toggle: &Toggle) -> Setting {
        let variable = self.variable(toggle);
        let share = variable.and_then(Variable::rollout).unwrap_or(100);
        let state = match variable.is_some_and(|variable| variable.initial().is_on()) {
            true if share < 100 => State::Split,
            true => State::On,
            false => State::Off,
        };
        Setting { share, ..Setting::new(state, toggle.created) }
    }

    pub fn phase(&self, toggle: &Toggle, now: Time) -> Phase {
        self.setting(toggle).1.phase(now)
    }

    /// The value of [`Self::setting`] for the units that it reaches.
    pub fn value(&self, toggle: &Toggle) -> Option<Value> {
        let top = self.layers(toggle, "", &[]).find_map(|(_, served)| served.inside.as_ref());
        top.map_or_else(
            || self.variable(toggle).map(Variable::initial),
            |given| given.value.clone(),
        )
    }

    pub fn is_on(&self, toggle: &Toggle, unit: &str, now: Time) -> bool {
        self.answer(toggle, unit, now).given.is_on
    }
}
