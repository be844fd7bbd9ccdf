//! Which changes of state are allowed, and what follows from them.

use serde_json::json;
use toggle_model::{Category, ToggleId, Value};

use super::fleet::PRODUCTION;
use super::{
    Change, Environment, Fleet, Phase, Plan, Refusal, Result, Setting, State, Time, Toggle,
    Variable,
};

/// What someone asks a toggle to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Off,
    On,
    /// As if it had never been switched.
    Initial,
    Split(u8),
    Roll(u16),
    Pause,
    /// Off, but with this percentage ready for a split.
    OffWithShare(u8),
    /// As it is, so that only its value changes.
    Same,
}

impl Target {
    /// Reads `ON`, `OFF`, `DEFAULT`, `PAUSE`, `ROLL:days` or `AB:percent`.
    pub fn parse(text: &str) -> Result<Self> {
        let invalid = |message: &str| Refusal::Invalid(message.to_owned());
        match text.split_once(':').unwrap_or((text, "")) {
            ("ON", "") => Ok(Self::On),
            ("OFF", "") => Ok(Self::Off),
            ("DEFAULT", "") => Ok(Self::Initial),
            ("PAUSE", "") => Ok(Self::Pause),
            ("ROLL", days) => match days.trim().parse::<f64>() {
                Ok(days @ 1.0..366.0) => Ok(Self::Roll(days as u16)),
                _ => Err(invalid("a rollout takes 1 to 365 days, as in `ROLL:7`")),
            },
            ("AB", percent) => match percent.trim().parse() {
                Ok(percent @ 0..=100) => Ok(Self::Split(percent)),
                _ => Err(invalid("a split takes a whole percentage from 0 to 100, as in `AB:25`")),
            },
            _ => Err(invalid("the state must be ON, OFF, DEFAULT, PAUSE, ROLL:days or AB:percent")),
        }
    }
}

impl Plan<'_> {
    /// Switches a toggle in one environment and, from `production`, in those before it.
    /// `value` is what a `VAR` is to be where it is on.
    pub fn switch(
        &mut self,
        environment: &Environment,
        toggle: &Toggle,
        target: Target,
        value: Option<&str>,
    ) -> Result<()> {
        let setting = self.switch_one(environment, toggle, target, value)?;
        let is_on = setting.as_ref().is_some_and(|it| it.state != State::Off);
        if environment.name != PRODUCTION
            || !is_on
            || !matches!(target, Target::On | Target::Roll(_))
        {
            return Ok(());
        }
        let value = setting.and_then(|setting| setting.value);
        // Devices in the field do not come before production.
        let others = self
            .fleet
            .environments
            .values()
            .filter(|it| it.name != PRODUCTION && !it.forbids_release());
        for other in others {
            let is_done =
                other.phase(toggle, self.now) == Phase::On && other.setting(toggle).value == value;
            if !is_done {
                // One whose constraints refuse the value stays as it is.
                let _ = self.switch_one(other, toggle, Target::On, value.as_deref());
            }
        }
        Ok(())
    }

    fn switch_one(
        &mut self,
        environment: &Environment,
        toggle: &Toggle,
        target: Target,
        value: Option<&str>,
    ) -> Result<Option<Setting>> {
        let mut setting = self.transition(&environment.setting(toggle), target)?;
        if let Some(text) = value {
            let takes_none =
                || Refusal::Invalid(format!("`{}` takes no value in this state", toggle.name));
            let value = environment.variable(toggle).ok_or_else(takes_none)?.parse(text)?;
            let setting =
                setting.as_mut().filter(|it| it.state != State::Off).ok_or_else(takes_none)?;
            match (value.is_on() || value.ty().is_text(), target) {
                (true, _) => setting.value = Some(Variable::write(&value)),
                (false, Target::On) => setting.state = State::Off,
                (false, _) => {
                    return Err(Refusal::Invalid(
                        "units that a rollout has not reached have zero already".to_owned(),
                    ));
                }
            }
        }
        let new = setting.clone().unwrap_or_else(|| environment.initial(toggle));
        environment.allows(toggle, &new)?;
        self.check_neighbours(environment, toggle, &new)?;
        self.log_switch(environment, toggle, setting.clone(), self.now);
        Ok(setting)
    }

    fn transition(&self, old: &Setting, target: Target) -> Result<Option<Setting>> {
        let (phase, mut new) = (old.phase(self.now), Setting { since: self.now, ..old.clone() });
        new.state = match (target, phase, &old.state) {
            (Target::Initial, ..) => return Ok(None),
            (Target::Same, ..) => return Ok(Some(old.clone())),
            (Target::Off | Target::OffWithShare(_), ..) => State::Off,
            (Target::On | Target::Split(100), ..) => State::On,
            (Target::Split(_), ..) => State::Split,
            (Target::Roll(days), Phase::Off, _) => {
                State::Rolling { days, pauses: Vec::new(), is_logged_as_paused: false }
            }
            (Target::Pause, Phase::Rolling { days, .. }, State::Rolling { pauses, .. }) => {
                new.since = old.since;
                State::Rolling {
                    days,
                    pauses: [&pauses[..], &[self.now]].concat(),
                    is_logged_as_paused: true,
                }
            }
            (Target::Roll(_), ..) => {
                return Err(Refusal::Invalid("a rollout can start only from OFF".to_owned()));
            }
            (Target::Pause, ..) => {
                return Err(Refusal::Invalid("only a running rollout can be paused".to_owned()));
            }
        };
        if let Target::Split(share) | Target::OffWithShare(share) = target {
            new.share = share;
        }
        if (phase, &new.state) == (Phase::On, &State::On) {
            new.since = old.on_at();
        }
        Ok(Some(new))
    }

    /// Refuses a setting with which some unit would break a `REQUIRES` or overflow a derived value.
    /// A mistake that is there already does not count, so that it can be mended.
    fn check_neighbours(
        &self,
        environment: &Environment,
        toggle: &Toggle,
        new: &Setting,
    ) -> Result<()> {
        let Some(Variable { resolved, .. }) = environment.variable(toggle) else { return Ok(()) };
        let mistakes = |setting: &Setting| {
            let variables = self.fleet.listed().filter_map(|other| {
                let stored = environment.setting(other);
                let setting = if other.name == toggle.name { setting } else { &stored };
                let (variable, phase) = (environment.variable(other)?, setting.phase(self.now));
                let on = variable.on_value(setting).ok().filter(|_| phase != Phase::Off);
                let off = (phase != Phase::On).then(|| variable.off_value());
                Some((variable.id, Vec::from_iter(on.into_iter().chain(off))))
            });
            let mixes = mixes(&Vec::from_iter(variables.filter(|(_, values)| !values.is_empty())));
            Vec::from_iter(mixes.iter().flat_map(|mix| resolved.mistakes_with(mix)))
        };
        let mut found = mistakes(new);
        if !found.is_empty() {
            let known = mistakes(&environment.setting(toggle));
            found.retain(|mistake| known.iter().all(|old| old.message != mistake.message));
        }
        found.first().map_or(Ok(()), |mistake| {
            let name = mistake.toggle.as_deref().unwrap_or_default();
            Err(Refusal::Invalid(format!("{name}: {}", mistake.message)))
        })
    }

    fn log_switch(
        &mut self,
        environment: &Environment,
        toggle: &Toggle,
        setting: Option<Setting>,
        at: Time,
    ) {
        let phase = setting.as_ref().map(|setting| setting.phase(at));
        let mut data = json!({
            "toggle_env": environment.name,
            "toggle_feature": toggle.name,
            "new_state": phase.map_or("DEFAULT", Phase::name),
            "over_x_days": 0,
        });
        match phase {
            Some(Phase::Rolling { days, .. }) => data["over_x_days"] = days.to_string().into(),
            Some(Phase::Paused { .. }) => data["over_x_days"] = 2.into(),
            Some(Phase::Split { percent }) => data["percent"] = percent.into(),
            _ => {}
        }
        if let Some(Setting { value: Some(value), .. }) =
            setting.as_ref().filter(|it| it.state != State::Off)
        {
            data["value"] = value.as_str().into();
        }
        let (environment, toggle) = (environment.name.clone(), toggle.name.clone());
        self.record_at(
            at,
            Change::PutSetting { environment, toggle, setting },
            "toggle.switch",
            data,
        );
    }

    /// Logs the pauses and rollouts that have ended. Answers follow the clock without this.
    pub fn follow_the_clock(&mut self) {
        for environment in self.fleet.environments.values() {
            for (name, old) in &environment.settings {
                let State::Rolling { days, pauses, is_logged_as_paused } = &old.state else {
                    continue;
                };
                let Some(toggle) = self.fleet.toggles.get(name) else { continue };
                if let Some(end) =
                    old.pause_end().filter(|end| *is_logged_as_paused && *end <= self.now)
                {
                    let state = State::Rolling {
                        days: *days,
                        pauses: pauses.clone(),
                        is_logged_as_paused: false,
                    };
                    self.log_switch(
                        environment,
                        toggle,
                        Some(Setting { state, ..old.clone() }),
                        end,
                    );
                }
                if old.phase(self.now) == Phase::On {
                    let done = Setting { state: State::On, since: old.on_at(), ..old.clone() };
                    self.log_switch(environment, toggle, Some(done), old.on_at());
                }
            }
        }
        self.erase_long_deleted();
    }
}

/// What units may have when some variables have two values, on and off: all on, all off, and each
/// differing from the rest. That is every mix of up to three.
fn mixes(variables: &[(ToggleId, Vec<Value>)]) -> Vec<Vec<(ToggleId, Value)>> {
    let partial = variables.iter().filter(|(_, values)| values.len() > 1).map(|(id, _)| Some(*id));
    let cases = partial.chain([None]).flat_map(|odd_one| [(odd_one, false), (odd_one, true)]);
    let mix = |(odd_one, others_are_off): (Option<ToggleId>, bool)| {
        let pick = |(id, values): &(ToggleId, Vec<Value>)| {
            let is_off = others_are_off != (Some(*id) == odd_one);
            (*id, values[if is_off { values.len() - 1 } else { 0 }].clone())
        };
        variables.iter().map(pick).collect()
    };
    cases.map(mix).collect()
}

impl Environment {
    fn allows(&self, toggle: &Toggle, setting: &Setting) -> Result<()> {
        if setting.state == State::Off {
            return Ok(());
        }
        if self.forbids_release() && toggle.category == Some(Category::Release) {
            let message =
                format!("the release toggle `{}` cannot be on under PRODUCTION", toggle.name);
            return Err(Refusal::Invalid(message));
        }
        self.variable(toggle).map_or(Ok(()), |variable| variable.check(setting))
    }
}

impl Fleet {
    /// Stops serving the stored settings that the YAML has come to forbid, and says which. They
    /// stay in the database.
    pub fn set_aside_invalid(&mut self) -> Vec<String> {
        let mut warnings = Vec::new();
        for environment in self.environments.values_mut() {
            let mut settings = std::mem::take(&mut environment.settings);
            settings.retain(|name, setting| {
                let refusal = environment.allows(&self.toggles[name], setting).err();
                let ignored = |refusal| {
                    format!("ignoring the setting of `{name}` in `{}`: {refusal}", environment.name)
                };
                warnings.extend(refusal.as_ref().map(ignored));
                refusal.is_none()
            });
            environment.settings = settings;
        }
        warnings
    }
}
