//! Switching a toggle for one unit, one environment or every board.

use toggle_model::Value;

use super::consequences::Skipped;
use super::transition::{Kind, Target, Transition, kept};
use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::fleet::Fleet;
use crate::domain::layer::{EVERY_BOARD, Layer, PRODUCTION, Place, Slot};
use crate::domain::plan::Plan;
use crate::domain::records::Toggle;
use crate::domain::refusal::{Refusal, Result};
use crate::domain::setting::{Phase, Setting, State};
use crate::domain::variable::Variable;

#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Unit(&'a Environment, &'a str),
    Environment(&'a Environment),
    EveryBoard,
}

#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub toggle: &'a Toggle,
    pub target: Target,
    /// What a `VAR` is to be for the units that are reached.
    pub value: Option<&'a str>,
}

impl Fleet {
    pub fn scope<'a>(&'a self, environment: &str, unit: Option<&'a str>) -> Result<Scope<'a>> {
        match unit {
            Some(_) if environment == EVERY_BOARD => {
                Err(Refusal::Invalid("a unit is on one board; name that".to_owned()))
            }
            None if environment == EVERY_BOARD => Ok(Scope::EveryBoard),
            Some(unit) => Ok(Scope::Unit(self.environment(environment)?, unit)),
            None => Ok(Scope::Environment(self.environment(environment)?)),
        }
    }
}

impl Scope<'_> {
    pub fn place(self, toggle: &Toggle) -> Place {
        match self {
            Self::Unit(environment, unit) => environment.place(toggle, Layer::Unit, unit),
            Self::Environment(environment) => environment.place(toggle, Layer::Environment, ""),
            Self::EveryBoard => Place {
                environment: EVERY_BOARD.to_owned(),
                toggle: toggle.name.clone(),
                layer: Layer::Fleet,
                unit: String::new(),
            },
        }
    }
}

impl Plan<'_> {
    /// Gives the boards and units that inherit the setting and do not take it.
    pub fn switch(&mut self, scope: Scope, order: Order) -> Result<Vec<Skipped>> {
        let environment = match scope {
            Scope::Unit(..) if !order.target.is_whole() => {
                return Err(Refusal::Invalid(
                    "one unit takes ON, OFF, DEFAULT or REVERT, and no share".to_owned(),
                ));
            }
            Scope::Unit(environment, _) | Scope::Environment(environment) => Some(environment),
            Scope::EveryBoard => None,
        };
        let place = scope.place(order.toggle);
        let new = self.decide(environment, &place, order)?;
        let (mut slot, copies) = (self.next_slot(&place, new.clone()), self.release_copies(&place));
        if let Some(same) = self.slot_that_has(&place, new.as_ref()).filter(|_| copies.is_empty()) {
            slot = same;
        } else if order.target == Target::Initial {
            let old = self.fleet.slots.get(&place);
            let setting = self.stored(&place).map(|it| kept(&it.settled(self.now), self.now));
            slot.cleared = setting.or_else(|| old?.cleared.clone());
        }
        environment.map(|environment| environment.serve(order.toggle, &slot)).transpose()?;
        let revision = slot.revision;
        let skipped = self.put([vec![(place.clone(), slot)], copies].concat())?;
        let data = self.log_switch(&place, new.as_ref(), self.now);
        data["revision"] = revision.into();
        if place.heir() == Some(Layer::Fleet) || !skipped.is_empty() {
            let boards = skipped.iter().filter(|it| it.unit.is_empty());
            data["skipped"] = boards.map(|board| board.environment.as_str()).collect();
        }
        let leads = matches!(order.target, Target::On | Target::Roll(_));
        if let Some(leader) = new.filter(|it| leads && it.state != State::Off)
            && place.heir() == Some(Layer::Production)
        {
            self.switch_on_before_production(order.toggle, &leader);
        }
        Ok(skipped)
    }

    /// Environments that are no boards come before production, so what goes on there is first
    /// switched on in them, as toggle-meister does. One whose constraints refuse stays as it is.
    fn switch_on_before_production(&mut self, toggle: &Toggle, leader: &Setting) {
        let others = self.fleet.environments.values();
        for other in others.filter(|it| it.name != PRODUCTION && !it.is_characterization) {
            let own = other.setting(toggle).1;
            if own.phase(self.now) != Phase::On || own.value != leader.value {
                let order = Order { toggle, target: Target::On, value: leader.value.as_deref() };
                let _ = self.switch(Scope::Environment(other), order);
            }
        }
    }

    /// The slot of a place, if it has this setting already and so needs no new revision.
    fn slot_that_has(&self, place: &Place, new: Option<&Setting>) -> Option<Slot> {
        let slot = self.fleet.slots.get(place).cloned().unwrap_or_default();
        let timeless = |setting: &Setting| match setting.settled(self.now) {
            rollout @ Setting { state: State::Rolling { .. }, .. } => rollout,
            other => Setting { since: self.now, ..other },
        };
        (slot.setting.as_ref().map(timeless) == new.map(timeless) && !slot.is_legacy)
            .then_some(slot)
    }

    pub fn stored(&self, place: &Place) -> Option<&Setting> {
        self.fleet.slots.get(place)?.setting.as_ref()
    }

    /// The setting that an order makes. With no `environment`, its value stays as it is written.
    fn decide(
        &self,
        environment: Option<&Environment>,
        place: &Place,
        order: Order,
    ) -> Result<Option<Setting>> {
        let Order { toggle, mut target, value } = order;
        let variable = environment.and_then(|environment| environment.variable(toggle));
        let old = if self.fleet.stranded.contains_key(place) && target != Target::Revert {
            self.fleet.salvage(place)
        } else {
            self.stored(place).map(|setting| setting.settled(self.now))
        };
        let takes_none =
            || Err(Refusal::Invalid(format!("`{}` takes no value in this state", toggle.name)));
        let read = |text: &str| match variable {
            Some(variable) => variable.parse(text).map(|value| Some((variable, value))),
            None => Ok(self.on_every_board(toggle, text)),
        };
        let is_zero = |value: &Value| !value.is_on() && !value.ty().is_text();
        let text = match (value, target) {
            (Some(_), _) if toggle.id.is_none() => return takes_none(),
            (Some(_), Target::Initial | Target::Revert) => return takes_none(),
            (None, Target::Revert) if self.stored(place).is_none() => {
                let cleared = self.fleet.slots.get(place).and_then(|slot| slot.cleared.as_deref());
                if let Some(cleared) = cleared {
                    return Ok(Some(Setting { since: self.now, ..cleared.clone() }));
                }
                None
            }
            // What the API reports of a toggle that is off.
            (Some(text), Target::Off)
                if variable
                    .is_some_and(|variable| Variable::write(&variable.off_value()) != text) =>
            {
                return takes_none();
            }
            (Some(text), _) if target != Target::Off => Some(text.to_owned()),
            // With no value given it is the last one chosen, here or in a layer below. Zero counts
            // only while a share has it, and for a switch only as that share goes on.
            _ => {
                let below = environment
                    .into_iter()
                    .flat_map(|it| it.layers(toggle, "", &[]))
                    .filter(|it| it.0 > place.layer);
                let own = std::iter::successors(old.as_ref(), |it| it.before.as_deref());
                let mut chosen = own.chain(below.filter_map(|it| it.1.setting()));
                let share = old.as_ref().filter(|it| it.is_partial() && target != Target::Off);
                let shared = share.and_then(|share| share.value.clone());
                let is_usable = |text: &String| {
                    read(text).is_ok_and(|it| it.is_none_or(|(_, value)| !is_zero(&value)))
                };
                let keeps_none = share.is_some() && !target.is_whole() && shared.is_none();
                (shared.filter(|text| text != "false" || !target.is_whole()))
                    .or_else(|| chosen.find_map(|it| it.value.clone().filter(is_usable)))
                    .filter(|_| !keeps_none)
            }
        };
        let is_set = !matches!(target, Target::Initial | Target::Revert);
        let value = match text.as_deref().filter(|_| is_set).map(read).transpose()?.flatten() {
            Some((_, value))
                if is_zero(&value) && matches!(target, Target::On | Target::Split(100)) =>
            {
                target = Target::Off;
                old.as_ref().map_or((None, None), |old| (old.value.clone(), old.choice.clone()))
            }
            Some((read_by, value)) => {
                let is_as_written = variable.is_none() && !read_by.is_bool();
                let text = if is_as_written { text } else { Some(Variable::write(&value)) };
                (text, read_by.choice(&value).map(str::to_owned))
            }
            None => (text, None),
        };
        let declared =
            environment.or(self.fleet.boards().next()).and_then(|it| it.variable(toggle));
        let kind = match declared {
            None => Kind::Plain,
            Some(it) if it.is_bool() && value.0.as_deref() != Some("false") => Kind::Switch,
            Some(_) => Kind::Value,
        };
        Transition { old, value, kind, now: self.now }.to(target)
    }

    /// What a value for every board comes to, if that is the same wherever it can be read.
    fn on_every_board(&self, toggle: &Toggle, text: &str) -> Option<(Variable<'_>, Value)> {
        let variables = self.fleet.boards().filter_map(|board| board.variable(toggle));
        let mut values =
            variables.filter_map(|variable| Some((variable, variable.parse(text).ok()?)));
        let first = values.next()?;
        values.all(|other| other.1 == first.1).then_some(first)
    }

    fn next_slot(&self, place: &Place, setting: Option<Setting>) -> Slot {
        let old = self.fleet.slots.get(place).cloned().unwrap_or_default();
        old.then(setting, self.revision, self.now)
    }

    /// [`Self::note_shifts`] must follow.
    pub(super) fn put_unchecked(&mut self, place: &Place, setting: Option<Setting>) {
        let mut slot = self.next_slot(place, setting);
        slot.is_legacy = slot.setting.is_some()
            && self.fleet.slots.get(place).is_some_and(|slot| slot.is_legacy);
        self.changes.push(Change::PutSlot(place.clone(), slot));
    }
}
