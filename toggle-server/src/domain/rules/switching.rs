//! Switching a toggle for one unit, one environment or every board.

use serde_json::{Value, json};

use super::transition::{Kind, Target, Transition};
use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::fleet::{Fleet, PRODUCTION};
use crate::domain::layer::{EVERY_BOARD, Layer, Place};
use crate::domain::plan::Plan;
use crate::domain::records::Toggle;
use crate::domain::refusal::{Refusal, Result};
use crate::domain::setting::{Phase, Setting, State};
use crate::domain::time::Time;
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

/// A board that a change for every board has left as it was, and why.
pub struct Skipped {
    pub environment: String,
    pub reason: String,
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
    pub fn switch(&mut self, scope: Scope, order: Order) -> Result<Vec<Skipped>> {
        let place = scope.place(order.toggle);
        match scope {
            Scope::Unit(..) if !order.target.is_whole() => {
                return Err(Refusal::Invalid(
                    "one unit takes ON, OFF, DEFAULT or REVERT, and no share".to_owned(),
                ));
            }
            Scope::Unit(environment, _) => drop(self.switch_one(environment, place, order)?),
            Scope::Environment(environment) => {
                let new = self.switch_one(environment, place, order)?;
                if environment.name == PRODUCTION {
                    self.follow_production(order, new.as_ref());
                }
            }
            Scope::EveryBoard => return self.switch_boards(place, order),
        }
        Ok(Vec::new())
    }

    fn switch_one(
        &mut self,
        environment: &Environment,
        place: Place,
        order: Order,
    ) -> Result<Option<Setting>> {
        let new = self.decide(Some(environment), &place, order)?;
        let mut settings = vec![(place.clone(), new.clone())];
        let followed = Place { layer: Layer::Production, ..place.clone() };
        if place.layer == Layer::Environment
            && order.target == Target::Initial
            && self.stored(&followed).is_some()
        {
            settings.push((followed, None));
        }
        self.put(environment, order.toggle, settings)?;
        self.log_switch(&place, new.as_ref(), self.now);
        Ok(new)
    }

    fn switch_boards(&mut self, place: Place, order: Order) -> Result<Vec<Skipped>> {
        let (fleet, mut skipped) = (self.fleet, Vec::new());
        let template = self.decide(None, &place, order)?;
        for board in fleet.boards() {
            let own = board.place(order.toggle, Layer::Fleet, "");
            // To take back a change that a board has refused must not take back the one before.
            let is_in_step = fleet.slots.get(&own).map(|it| it.revision)
                >= fleet.slots.get(&place).map(|it| it.revision);
            let result = match order.target {
                Target::Revert if !is_in_step => {
                    Err(Refusal::Invalid("it never had that setting".to_owned()))
                }
                _ => self
                    .decide(Some(board), &own, order)
                    .and_then(|new| self.put(board, order.toggle, vec![(own, new)])),
            };
            skipped.extend(
                result.err().map(|why| Skipped {
                    environment: board.name.clone(),
                    reason: why.to_string(),
                }),
            );
        }
        if self.changes.is_empty() {
            let why = skipped.first().map_or("the YAML has none", |it| &it.reason);
            return Err(Refusal::Invalid(format!("no board takes this: {why}")));
        }
        self.put_unchecked(place.clone(), template.clone());
        let data = self.log_switch(&place, template.as_ref(), self.now);
        data["skipped"] = skipped.iter().map(|it| it.environment.as_str()).collect();
        Ok(skipped)
    }

    /// Plain environments come before production, so they are switched on. A board that is not in
    /// the field goes in step with it, under any setting of its own. One whose constraints refuse
    /// stays as it is.
    fn follow_production(&mut self, order: Order, new: Option<&Setting>) {
        let toggle = order.toggle;
        let leads = new.filter(|it| {
            it.state != State::Off && matches!(order.target, Target::On | Target::Roll(_))
        });
        for other in self
            .fleet
            .environments
            .values()
            .filter(|it| it.name != PRODUCTION && !it.forbids_release())
        {
            if other.is_characterization {
                let place = other.place(toggle, Layer::Production, "");
                let Some(setting) = self.in_step(&place, order.target, new, leads.is_some()) else {
                    continue;
                };
                if self.put(other, toggle, vec![(place.clone(), setting.clone())]).is_ok() {
                    self.log_switch(&place, setting.as_ref(), self.now);
                }
            } else if let Some(leader) = leads {
                let own = other.setting(toggle).1;
                if own.phase(self.now) != Phase::On || own.value != leader.value {
                    let order =
                        Order { toggle, target: Target::On, value: leader.value.as_deref() };
                    let _ =
                        self.switch_one(other, other.place(toggle, Layer::Environment, ""), order);
                }
            }
        }
    }

    /// What a board is to have of production's `new` setting, if that changes anything for it.
    fn in_step(
        &self,
        place: &Place,
        target: Target,
        new: Option<&Setting>,
        leads: bool,
    ) -> Option<Option<Setting>> {
        let old = self.stored(place).map(|it| it.settled(self.now));
        let is_partial = old.as_ref().is_some_and(Setting::is_partial);
        let base = if is_partial { old.as_ref()?.before.as_deref().cloned() } else { old.clone() };
        match new {
            _ if target == Target::Initial => old.map(|_| None),
            Some(new) if leads || (is_partial && new.is_partial()) => Some(Some(Setting {
                before: base.map(|it| Box::new(Setting { before: None, ..it })),
                narrows: false,
                ..new.clone()
            })),
            _ if is_partial => Some(base),
            _ if target == Target::Revert => old.map(|it| it.before.map(|it| *it)),
            _ => None,
        }
    }

    fn stored(&self, place: &Place) -> Option<&Setting> {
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
        let variable = environment.and_then(|it| it.variable(toggle));
        let is_stranded = self.fleet.stranded.contains_key(place);
        let old = self.stored(place).filter(|_| !is_stranded).map(|it| it.settled(self.now));
        let takes_none =
            || Err(Refusal::Invalid(format!("`{}` takes no value in this state", toggle.name)));
        let is_zero = |value: &toggle_model::Value| !value.is_on() && !value.ty().is_text();
        let text = match (value, target) {
            (Some(_), _) if toggle.id.is_none() => return takes_none(),
            (Some(_), Target::Initial | Target::Revert) => return takes_none(),
            // What the API reports of a toggle that is off.
            (Some(text), Target::Off)
                if variable.is_some_and(|it| Variable::write(&it.off_value()) != text) =>
            {
                return takes_none();
            }
            (Some(text), _) if target != Target::Off => Some(text.to_owned()),
            // With no value given it is the last one chosen, here or in a layer below.
            _ => {
                let below = environment
                    .into_iter()
                    .flat_map(|it| it.layers(toggle, "", &[]))
                    .filter(|it| it.0 > place.layer);
                let text = old
                    .iter()
                    .chain(below.filter_map(|it| it.1.setting()))
                    .find_map(|it| it.value.clone());
                let goes_on = !target.is_whole() && old.as_ref().is_some_and(Setting::is_partial);
                text.filter(|text| {
                    goes_on
                        || !variable
                            .is_some_and(|it| it.parse(text).map_or(true, |it| is_zero(&it)))
                })
            }
        };
        let value = match (variable, text) {
            (Some(variable), Some(text)) if !matches!(target, Target::Initial | Target::Revert) => {
                let value = variable.parse(&text)?;
                if is_zero(&value) && matches!(target, Target::On | Target::Split(100)) {
                    target = Target::Off;
                    old.as_ref().map_or((None, None), |old| (old.value.clone(), old.choice.clone()))
                } else {
                    (Some(Variable::write(&value)), variable.choice(&value).map(str::to_owned))
                }
            }
            (_, text) => (text, None),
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

    /// Changes some places of one toggle in one environment, if its constraints allow that.
    pub(super) fn put(
        &mut self,
        environment: &Environment,
        toggle: &Toggle,
        settings: Vec<(Place, Option<Setting>)>,
    ) -> Result<()> {
        let mut draft = Vec::new();
        for (place, setting) in settings {
            let slot = self.fleet.slots.get(&place).cloned().unwrap_or_default().then(
                setting,
                self.revision,
                self.now,
            );
            draft.push((place, environment.serve(toggle, &slot)?));
        }
        self.fleet.check_neighbours(environment, &draft, self.now)?;
        self.changes
            .extend(draft.into_iter().map(|(place, served)| Change::PutSlot(place, served.slot)));
        Ok(())
    }

    pub(super) fn put_unchecked(&mut self, place: Place, setting: Option<Setting>) {
        let slot = self.fleet.slots.get(&place).cloned().unwrap_or_default().then(
            setting,
            self.revision,
            self.now,
        );
        self.changes.push(Change::PutSlot(place, slot));
    }

    /// Gives the entry's data.
    pub(super) fn log_switch(
        &mut self,
        place: &Place,
        new: Option<&Setting>,
        at: Time,
    ) -> &mut Value {
        let phase = new.map(|setting| setting.phase(at));
        let mut data = json!({
            "toggle_env": place.environment,
            "toggle_feature": place.toggle,
            "new_state": phase.map_or("DEFAULT", Phase::name),
            "over_x_days": 0,
            "old_state": self.stored(place).map_or("DEFAULT", |old| old.phase(Time(at.0 - i64::from(at < self.now))).name()),
            "revision": self.revision,
        });
        match phase {
            Some(Phase::Rolling { days, .. }) => data["over_x_days"] = days.to_string().into(),
            Some(Phase::Paused { .. }) => data["over_x_days"] = 2.into(),
            Some(Phase::Split { percent }) => data["percent"] = percent.into(),
            _ => {}
        }
        let optional = [
            (
                "value",
                new.filter(|it| it.state != State::Off)
                    .and_then(|it| it.value.clone())
                    .map(Value::from),
            ),
            ("old_value", self.old_value(place).map(Value::from)),
            (
                "old_percent",
                self.stored(place)
                    .filter(|it| it.is_partial())
                    .map(|it| it.phase(at).percent().into()),
            ),
            ("enrollment_id", (place.layer == Layer::Unit).then(|| place.unit.as_str().into())),
            ("follows", (place.layer == Layer::Production).then(|| PRODUCTION.into())),
        ];
        optional
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .for_each(|(name, value)| data[name] = value);
        self.log(at, "toggle.switch", data);
        &mut self.events.last_mut().expect("it was just added").data
    }

    /// What the place gave until now or, if it had nothing, what was in force there.
    fn old_value(&self, place: &Place) -> Option<String> {
        let Some(environment) = self.fleet.environments.get(&place.environment) else {
            return self.stored(place).filter(|it| it.state != State::Off)?.value.clone();
        };
        let toggle = self.fleet.toggles.get(&place.toggle)?;
        let own = environment
            .get(&place.toggle, place.layer, &place.unit)
            .and_then(|it| it.inside.as_ref());
        let value = match own {
            Some(given) => given.value.clone(),
            None if place.layer == Layer::Unit => {
                environment.answer(toggle, &place.unit, self.now).given.value.clone()
            }
            None => environment.value(toggle),
        };
        value.as_ref().map(Variable::write)
    }
}
