//! The entry in the audit log for a change of a setting.

use serde_json::{Value, json};

use crate::domain::layer::{Layer, Place};
use crate::domain::plan::Plan;
use crate::domain::setting::{Phase, Setting, State};
use crate::domain::time::Time;
use crate::domain::variable::Variable;

impl Plan<'_> {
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
        let toggle = self.fleet.toggles.get(&place.toggle);
        let variable =
            toggle.and_then(|toggle| self.fleet.reached_from(place).next()?.variable(toggle));
        let off_value = variable
            .filter(|variable| !variable.is_bool() && phase == Some(Phase::Off))
            .map(|variable| Variable::write(&variable.off_value()));
        let choice =
            |text: Option<String>| Some(variable?.choice(&variable?.parse(&text?).ok()?)?.into());
        let begins = matches!(new, Some(Setting { state: State::Rolling { pauses, .. }, .. }) if pauses.is_empty());
        let optional = [
            ("is_new", (begins && data["old_state"] == "PAUSE").then_some(true.into())),
            ("choice", choice(off_value.clone().or_else(|| new?.value.clone()))),
            ("old_choice", choice(self.old_value(place))),
            ("off_value", off_value.map(Value::from)),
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
            return self.stored(place).filter(|setting| setting.state != State::Off)?.value.clone();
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
