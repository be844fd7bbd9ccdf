//! Adding and deleting toggles and environments.

use serde_json::json;
use toggle_model::Category;

use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::fleet::Fleet;
use crate::domain::layer::{Layer, PRODUCTION, Place, Slot};
use crate::domain::plan::Plan;
use crate::domain::records::{Floor, Origin, Toggle};
use crate::domain::refusal::{Refusal, Result, limit};
use crate::domain::setting::{Phase, Setting, State};

/// How long a deleted toggle keeps its answers, for clients that still ask.
const KEPT_HOURS: i64 = 14 * 24;

fn check_identifier(what: &str, name: &str, most: usize) -> Result<()> {
    limit(what, name, most)?;
    let starts_well = name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c));
    if starts_well && name.chars().all(unicode_ident::is_xid_continue) {
        return Ok(());
    }
    Err(Refusal::Invalid(format!(
        "{what} must be letters, digits and `_`, and not start with a digit"
    )))
}

pub(super) fn check_environment_name(name: &str) -> Result<()> {
    check_identifier("an environment's name", name, 40)
}

impl Toggle {
    /// The rule for names that people give.
    pub fn check_name(name: &str) -> Result<()> {
        check_identifier("a toggle's name", name, 50)?;
        if name.contains(char::is_uppercase) || !name.contains(char::is_lowercase) {
            return Err(Refusal::Invalid("a toggle's name must be in lower case".to_owned()));
        }
        Ok(())
    }
}

impl Plan<'_> {
    pub(super) fn toggle(&self, name: &str, category: Option<Category>, origin: Origin) -> Toggle {
        Toggle {
            name: name.to_owned(),
            category,
            origin,
            created: self.now,
            deleted: None,
            id: None,
        }
    }

    /// A toggle that is off everywhere. It replaces a deleted one of its name.
    pub fn add_toggle(&mut self, name: &str, category: Option<Category>) -> Result<()> {
        Toggle::check_name(name)?;
        let old = self.fleet.in_any_case(name);
        if let Some(old) = old.filter(|old| old.deleted.is_none()).or(self.fleet.toggle(name).ok())
        {
            return Err(Refusal::Conflict(format!("the toggle `{}` exists", old.name)));
        }
        self.log_discarded(|place| place.toggle == name);
        self.changes.extend(old.map(|old| Change::DeleteToggle(old.name.clone())));
        self.changes.push(Change::DeleteToggle(name.to_owned()));
        let toggle = self.toggle(name, category, Origin::User);
        self.record(Change::PutToggle(toggle), "feature.add", json!({ "feature_name": name }));
        Ok(())
    }

    /// Creates the toggle that a stoglr client asks for, unless it exists.
    pub fn add_for_client(&mut self, name: &str, category: Category, share: u8) -> Result<()> {
        let fleet = self.fleet;
        if fleet.toggles.contains_key(name) {
            return Ok(());
        }
        fleet.admits_client_toggle(name)?;
        let toggle = self.toggle(name, Some(category), Origin::Client);
        self.record(Change::PutToggle(toggle), "feature.add", json!({ "feature_name": name }));
        if share != 100 {
            let setting = Setting { share, ..Setting::new(State::Off, self.now) };
            let (environment, toggle) = (fleet.stoglr_env.clone(), name.to_owned());
            let place =
                Place { environment, toggle, layer: Layer::Environment, unit: String::new() };
            self.changes.push(Change::PutSlot(place, Slot::new(Some(setting), self.revision)));
        }
        Ok(())
    }

    /// Takes a toggle off the lists or, if `hard`, erases it with its settings and usage.
    pub fn delete_toggle(&mut self, toggle: &Toggle, hard: bool) -> Result<()> {
        let data = json!({ "feature_name": toggle.name });
        if toggle.id.is_some() {
            return Err(Refusal::Conflict(format!(
                "`{}` is declared in the YAML; retire it there",
                toggle.name
            )));
        }
        self.detach_notes(toggle);
        if hard {
            self.record(Change::DeleteToggle(toggle.name.clone()), "feature.delete", data);
        } else if toggle.deleted.is_none() {
            let toggle = Toggle { deleted: Some(self.now), ..toggle.clone() };
            self.record(Change::PutToggle(toggle), "feature.remove", data);
        }
        Ok(())
    }

    pub(super) fn erase_long_deleted(&mut self) {
        for toggle in self.fleet.toggles.values() {
            if toggle.deleted.is_some_and(|deleted| deleted.plus_hours(KEPT_HOURS) <= self.now) {
                let data = json!({ "feature_name": toggle.name });
                self.record(Change::DeleteToggle(toggle.name.clone()), "feature.delete", data);
            }
        }
    }

    /// Logs the stranded settings that a new toggle or environment of their name does away with.
    fn log_discarded(&mut self, is_affected: impl Fn(&Place) -> bool) {
        for place in self.fleet.stranded.keys().filter(|place| is_affected(place)) {
            self.log(self.now, "setting.discard", self.fleet.describe_stored(place, self.now));
        }
    }

    /// Gives the name as it is kept.
    pub fn add_environment(&mut self, name: &str) -> Result<String> {
        let name = name.to_lowercase();
        check_environment_name(&name)?;
        if self.fleet.environments.contains_key(&name) {
            return Err(Refusal::Conflict(format!("the environment `{name}` exists")));
        }
        // A characterization of this name may have left settings behind.
        self.log_discarded(|place| place.environment == name);
        self.changes.push(Change::DeleteEnvironment(name.clone()));
        let floor = Floor { fingerprint: String::new(), revision: self.revision };
        self.changes.push(Change::PutFloor(name.clone(), floor));
        self.record(
            Change::AddEnvironment(name.clone()),
            "environment.add",
            json!({ "env_name": name }),
        );
        Ok(name)
    }

    pub fn delete_environment(&mut self, name: &str) -> Result<()> {
        let Ok(environment) = self.fleet.environment(name) else { return Ok(()) };
        let name = &environment.name;
        if self.fleet.is_built_in(environment) {
            return Err(Refusal::Conflict(format!("`{name}` is built in or comes from the YAML")));
        }
        let mut switched = self.fleet.listed().filter(|it| environment.setting(it).0.is_some());
        if let Some(toggle) =
            switched.find(|toggle| environment.phase(toggle, self.now) != Phase::Off)
        {
            return Err(Refusal::Conflict(format!("`{}` is not off in `{name}`", toggle.name)));
        }
        self.record(
            Change::DeleteEnvironment(name.clone()),
            "environment.remove",
            json!({ "env_name": name }),
        );
        Ok(())
    }
}

impl Fleet {
    pub fn is_built_in(&self, environment: &Environment) -> bool {
        environment.is_characterization
            || [PRODUCTION, &self.stoglr_env].contains(&&*environment.name)
    }

    /// Whether a request without a login may create a toggle of this name.
    pub fn admits_client_toggle(&self, name: &str) -> Result<()> {
        limit("a toggle's name", name, 100)?;
        if name.trim().is_empty() || name.contains(char::is_control) || self.dormant.contains(name)
        {
            return Err(Refusal::Invalid("a toggle cannot have this name".to_owned()));
        }
        let created = self.toggles.values().filter(|toggle| toggle.origin == Origin::Client);
        if created.count() >= self.stoglr_limit {
            return Err(Refusal::Conflict(
                "clients have created as many toggles as --stoglr-limit allows".to_owned(),
            ));
        }
        Ok(())
    }
}
