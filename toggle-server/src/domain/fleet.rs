//! Everything that requests read, in memory.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use toggle_model::{Category, Resolved, ToggleId};

use super::{
    Catalog, Change, Note, Person, Phase, Refusal, Result, Setting, State, Time, Variable,
};

/// Switching a toggle on here switches it on in the environments before it.
pub const PRODUCTION: &str = "production";

pub struct Fleet {
    pub catalog: Option<Catalog>,
    pub environments: BTreeMap<String, Environment>,
    pub toggles: BTreeMap<String, Toggle>,
    pub people: BTreeMap<String, Person>,
    pub notes: BTreeMap<i64, Note>,
    /// The highest id that a note has had.
    pub last_note: i64,
    pub stoglr_env: String,
    pub stoglr_limit: usize,
    /// Stored toggles that the YAML no longer declares. Their settings wait in the database.
    pub(super) dormant: BTreeSet<String>,
    /// For each name in lower case, the toggles of that name, the one that it means first.
    by_lower_case: HashMap<String, Vec<String>>,
}

pub struct Environment {
    /// In lower case.
    pub name: String,
    pub is_characterization: bool,
    /// The YAML's values here.
    pub resolved: Option<Arc<Resolved>>,
    /// The toggles that someone has switched.
    pub settings: HashMap<String, Setting>,
}

#[derive(Debug, Clone)]
pub struct Toggle {
    pub name: String,
    pub category: Option<Category>,
    pub origin: Origin,
    pub created: Time,
    /// A deleted toggle is in no list, but keeps its answers for a while.
    pub deleted: Option<Time>,
    /// Which `VAR` option it is, if the YAML declares it.
    pub id: Option<ToggleId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Yaml,
    User,
    /// A stoglr client asked for it.
    Client,
}

impl Environment {
    /// Whether it is a characterization with `PRODUCTION: 1`.
    pub fn forbids_release(&self) -> bool {
        self.is_characterization && self.resolved.as_ref().is_some_and(|it| it.production)
    }

    pub fn variable(&self, toggle: &Toggle) -> Option<Variable<'_>> {
        Some(Variable { resolved: self.resolved.as_ref()?, id: toggle.id? })
    }

    /// Until someone switches it, a toggle is off or has the value that the YAML gives it.
    pub fn setting(&self, toggle: &Toggle) -> Cow<'_, Setting> {
        self.settings
            .get(&toggle.name)
            .map_or_else(|| Cow::Owned(self.initial(toggle)), Cow::Borrowed)
    }

    pub(super) fn initial(&self, toggle: &Toggle) -> Setting {
        let variable = self.variable(toggle);
        let share = variable.and_then(|it| it.declaration().rollout).unwrap_or(100);
        let state = match variable.is_some_and(|it| it.initial().is_on()) {
            true if share < 100 => State::Split,
            true => State::On,
            false => State::Off,
        };
        Setting { state, since: toggle.created, share, value: None }
    }

    pub fn phase(&self, toggle: &Toggle, now: Time) -> Phase {
        self.setting(toggle).phase(now)
    }

    pub fn is_on(&self, toggle: &Toggle, unit: &str, now: Time) -> bool {
        self.phase(toggle, now).reaches(&toggle.name, unit)
    }
}

impl Fleet {
    pub fn new(catalog: Option<Catalog>, stoglr_env: &str, stoglr_limit: usize) -> Result<Self> {
        let mut fleet = Self {
            catalog,
            environments: BTreeMap::new(),
            toggles: BTreeMap::new(),
            people: BTreeMap::new(),
            notes: BTreeMap::new(),
            last_note: 0,
            stoglr_env: stoglr_env.to_lowercase(),
            stoglr_limit,
            dormant: BTreeSet::new(),
            by_lower_case: HashMap::new(),
        };
        for resolved in fleet.catalog.iter().flat_map(|catalog| &catalog.characterizations) {
            let name = resolved.name().to_lowercase();
            let (resolved, settings) = (Some(resolved.clone()), HashMap::new());
            let environment =
                Environment { name: name.clone(), is_characterization: true, resolved, settings };
            fleet.environments.insert(name, environment);
        }
        if !fleet.environments.contains_key(&fleet.stoglr_env) {
            super::toggles::check_environment_name(&fleet.stoglr_env)?;
        }
        Ok(fleet)
    }

    /// The environment of this name, in any case.
    pub fn environment(&self, name: &str) -> Result<&Environment> {
        let found = self.environments.get(&name.to_lowercase());
        found.ok_or_else(|| Refusal::NotFound(format!("there is no environment `{name}`")))
    }

    /// The toggle of exactly this name, unless it is deleted.
    pub fn toggle(&self, name: &str) -> Result<&Toggle> {
        let found = self.toggles.get(name).filter(|toggle| toggle.deleted.is_none());
        found.ok_or_else(|| Refusal::NotFound(format!("there is no toggle `{name}`")))
    }

    /// The toggle that a name means where case does not count: the declared one, or else the
    /// oldest. So no client can hide a toggle by creating one like it.
    pub fn in_any_case(&self, name: &str) -> Option<&Toggle> {
        self.toggles.get(self.by_lower_case.get(&name.to_lowercase())?.first()?)
    }

    /// The toggles that are not deleted, by name.
    pub fn listed(&self) -> impl Iterator<Item = &Toggle> {
        self.toggles.values().filter(|toggle| toggle.deleted.is_none())
    }

    pub fn apply(&mut self, change: Change) {
        match change {
            Change::AddEnvironment(name) => {
                let resolved = self.catalog.as_ref().map(|catalog| catalog.defaults.clone());
                let settings = HashMap::new();
                let environment = Environment {
                    name: name.clone(),
                    is_characterization: false,
                    resolved,
                    settings,
                };
                self.environments.entry(name).or_insert(environment);
            }
            Change::DeleteEnvironment(name) => drop(self.environments.remove(&name)),
            Change::PutToggle(toggle) => self.put_toggle(toggle),
            Change::DeleteToggle(name) => {
                self.toggles.remove(&name);
                self.dormant.remove(&name);
                self.environments.values_mut().for_each(|it| drop(it.settings.remove(&name)));
                let lower = name.to_lowercase();
                self.by_lower_case.entry(lower.clone()).or_default().retain(|other| *other != name);
                if self.by_lower_case[&lower].is_empty() {
                    self.by_lower_case.remove(&lower);
                }
            }
            Change::PutSetting { environment, toggle, setting } => {
                let Some(environment) = self.environments.get_mut(&environment) else { return };
                match setting.filter(|_| self.toggles.contains_key(&toggle)) {
                    Some(setting) => environment.settings.insert(toggle, setting),
                    None => environment.settings.remove(&toggle),
                };
            }
            Change::PutNote(note) => {
                self.last_note = self.last_note.max(note.id);
                self.notes.insert(note.id, note);
            }
            Change::DeleteNote(id) => {
                self.last_note = self.last_note.max(id);
                self.notes.remove(&id);
            }
            Change::PutPerson(person) => drop(self.people.insert(person.username.clone(), person)),
            Change::DeletePerson(username) => drop(self.people.remove(&username)),
        }
    }

    fn put_toggle(&mut self, mut toggle: Toggle) {
        let mut variables = self.catalog.iter().flat_map(Catalog::variables);
        if let Some((id, declared)) = variables.find(|(_, declared)| declared.name == toggle.name) {
            (toggle.id, toggle.category, toggle.deleted) = (Some(id), declared.category, None);
        } else if toggle.origin == Origin::Yaml {
            self.dormant.insert(toggle.name);
            return;
        }
        let namesakes = self.by_lower_case.entry(toggle.name.to_lowercase()).or_default();
        if !namesakes.contains(&toggle.name) {
            namesakes
                .insert(if toggle.id.is_some() { 0 } else { namesakes.len() }, toggle.name.clone());
        }
        self.toggles.insert(toggle.name.clone(), toggle);
    }
}
