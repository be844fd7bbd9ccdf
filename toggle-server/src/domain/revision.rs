//! A unit's snapshot, and the number that stands for it.
//!
//! A revision is that of the last change that may have mattered to the unit, and no less than the
//! [floors](Floor) of its board and of the database. So it grows whenever the snapshot changes.

use toggle_model::Value;

use super::environment::Environment;
use super::fleet::Fleet;
use super::layer::EVERY_BOARD;
use super::records::{CheckIn, Floor, Toggle};
use super::time::Time;

/// The revisions with which a unit has what it should have.
pub struct Wanted {
    /// That of the last change that has concerned it, or 0.
    pub change: i64,
    pub least: i64,
    /// That of its snapshot. A later one is from a state that the database has lost.
    pub most: i64,
    toggle: Option<String>,
}

impl Wanted {
    pub fn is_met_by(&self, report: &CheckIn) -> bool {
        let counts = |name| name == "*" || self.toggle.as_ref().is_none_or(|toggle| toggle == name);
        report.revision.is_some_and(|revision| (self.least..=self.most).contains(&revision))
            && !report.skipped().any(counts)
    }
}

impl Fleet {
    /// The values of a unit's snapshot, by name, and its revision. What no layer decides is left
    /// out, so that each firmware keeps its own initial value.
    pub fn snapshot(
        &self,
        environment: &Environment,
        unit: &str,
        now: Time,
    ) -> (Vec<(&str, Value)>, i64) {
        let (mut values, mut revision) = (Vec::new(), self.floor(environment));
        for toggle in environment.switched(unit).filter_map(|name| self.toggles.get(name)) {
            let Some(variable) = environment.variable(toggle) else { continue };
            let answer = environment.answer(toggle, unit, now);
            revision = revision.max(answer.revision);
            let is_share = || {
                environment.setting(toggle).0.is_some()
                    && answer.given.value != Some(variable.initial())
            };
            if answer.layer.is_some() || is_share() {
                values.extend(answer.given.value.clone().map(|value| (&*toggle.name, value)));
            }
        }
        values.sort_unstable_by_key(|value| value.0);
        values.dedup_by_key(|value| value.0);
        if self.has_other_yaml_for(environment) {
            // Changes have even revisions. The unit takes the next reply of any other server.
            revision = revision.max(self.last_revision) - 1;
        }
        (values, revision)
    }

    /// What a unit needs in order to have every change, or every change of one `toggle`.
    pub fn wanted(
        &self,
        environment: &Environment,
        unit: &str,
        toggle: Option<&Toggle>,
        now: Time,
    ) -> Wanted {
        let of = |toggle: &Toggle| environment.answer(toggle, unit, now).revision;
        let switched = environment.switched(unit).filter_map(|name| self.toggles.get(name));
        let floor = self.floor(environment);
        let most = switched.filter(|it| it.id.is_some()).map(of).fold(floor, i64::max);
        let change = toggle.map_or(most, of);
        Wanted {
            change,
            least: change.max(floor),
            most,
            toggle: toggle.map(|toggle| toggle.name.clone()),
        }
    }

    /// Whether the YAML in service on another server may give this environment something else.
    pub fn has_other_yaml_for(&self, environment: &Environment) -> bool {
        let name = name_in_yaml(environment);
        let own = self.catalog.as_ref().and_then(|catalog| catalog.meanings.get(name));
        own != self.floors.get(name).map(|floor| &floor.fingerprint)
    }

    fn floor(&self, environment: &Environment) -> i64 {
        let names = [Floor::ALL, name_in_yaml(environment), &environment.name];
        names.iter().filter_map(|&name| Some(self.floors.get(name)?.revision)).max().unwrap_or(0)
    }
}

fn name_in_yaml(environment: &Environment) -> &str {
    if environment.is_characterization { &environment.name } else { EVERY_BOARD }
}
