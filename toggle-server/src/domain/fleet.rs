//! Everything that requests read, in memory.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use toggle_model::Value;

use super::catalog::Catalog;
use super::change::Change;
use super::environment::{Environment, Served};
use super::layer::{EVERY_BOARD, Place, Slot};
use super::records::{DeviceToken, Note, Origin, Person, Session, Toggle};
use super::refusal::{Refusal, Result};
use super::time::Time;

/// Switching a toggle on here switches it on in the environments before it.
pub const PRODUCTION: &str = "production";

#[derive(Default)]
pub struct Fleet {
    pub catalog: Option<Catalog>,
    pub environments: BTreeMap<String, Environment>,
    pub toggles: BTreeMap<String, Toggle>,
    /// Every stored slot, served or not.
    pub slots: BTreeMap<Place, Slot>,
    /// The settings that the YAML has come to forbid or to lack a place for, and why.
    pub stranded: BTreeMap<Place, String>,
    pub people: BTreeMap<String, Person>,
    /// By their hashes.
    pub sessions: HashMap<String, Session>,
    pub device_tokens: BTreeMap<i64, DeviceToken>,
    device_hashes: HashMap<String, i64>,
    pub notes: BTreeMap<i64, Note>,
    /// The highest ids that have been given.
    pub last_note: i64,
    pub last_device_token: i64,
    pub last_revision: i64,
    /// The YAML that the database last heard of, and the revision at which it did.
    pub adopted: (String, i64),
    pub stoglr_env: String,
    pub stoglr_limit: usize,
    /// Stored toggles that the YAML no longer declares.
    pub(super) dormant: BTreeSet<String>,
    /// For each name in lower case, the toggles of that name, the one that it means first.
    by_lower_case: HashMap<String, Vec<String>>,
    capacities: Arc<[OnceLock<usize>]>,
}

impl Fleet {
    pub fn new(catalog: Option<Catalog>, stoglr_env: &str, stoglr_limit: usize) -> Self {
        let toggles = catalog.iter().flat_map(|catalog| &catalog.defaults.config.toggles);
        let capacities: Arc<[_]> = toggles.map(|_| OnceLock::new()).collect();
        let boards =
            catalog.iter().flat_map(|catalog| &catalog.characterizations).map(|resolved| {
                let name = resolved.name().to_lowercase();
                (
                    name.clone(),
                    Environment::new(name, Some(resolved.clone()), capacities.clone(), true),
                )
            });
        let (environments, stoglr_env) = (boards.collect(), stoglr_env.to_lowercase());
        Self { catalog, environments, capacities, stoglr_env, stoglr_limit, ..Self::default() }
    }

    pub fn fingerprint(&self) -> &str {
        self.catalog.as_ref().map_or("none", |catalog| &catalog.fingerprint)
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

    pub fn boards(&self) -> impl Iterator<Item = &Environment> {
        self.environments.values().filter(|it| it.is_characterization)
    }

    pub fn device_token(&self, hash: &str) -> Option<&DeviceToken> {
        self.device_tokens.get(self.device_hashes.get(hash)?)
    }

    /// The values of a unit's snapshot, by name, and its revision. What no layer decides is left
    /// out, so that each firmware keeps its own initial value.
    pub fn snapshot(
        &self,
        environment: &Environment,
        unit: &str,
        now: Time,
    ) -> (Vec<(&str, Value)>, i64) {
        let (mut values, mut revision) = (Vec::new(), self.adopted.1);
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
        (values, revision)
    }

    /// The revision that a unit needs in order to have every change; with a `toggle`, every change
    /// of that, or 0 if none has concerned it.
    pub fn revision(
        &self,
        environment: &Environment,
        unit: &str,
        toggle: Option<&Toggle>,
        now: Time,
    ) -> i64 {
        let of = |toggle: &Toggle| environment.answer(toggle, unit, now).revision;
        let all = environment
            .switched(unit)
            .filter_map(|name| self.toggles.get(name))
            .filter(|it| it.id.is_some());
        toggle.map_or_else(|| all.map(of).fold(self.adopted.1, i64::max), of)
    }

    pub fn apply(&mut self, change: Change) {
        match change {
            Change::AddEnvironment(name) => {
                let resolved = self.catalog.as_ref().map(|catalog| catalog.defaults.clone());
                let environment =
                    Environment::new(name.clone(), resolved, self.capacities.clone(), false);
                self.environments.entry(name).or_insert(environment);
            }
            Change::DeleteEnvironment(name) => {
                self.environments.remove(&name);
                self.drop_slots(|place| place.environment == name);
                self.device_tokens.retain(|_, token| token.environment != name);
            }
            Change::PutToggle(toggle) => self.put_toggle(toggle),
            Change::DeleteToggle(name) => self.delete_toggle(&name),
            Change::PutSlot(place, slot) => self.put_slot(place, slot),
            Change::PutCatalog { fingerprint, revision } => {
                (self.adopted, self.last_revision) =
                    ((fingerprint, revision), self.last_revision.max(revision));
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
            Change::PutSession(session) => {
                drop(self.sessions.insert(session.hash.clone(), session))
            }
            Change::DeleteSession(hash) => drop(self.sessions.remove(&hash)),
            Change::PutDeviceToken(token) => {
                self.last_device_token = self.last_device_token.max(token.id);
                self.device_hashes.insert(token.hash.clone(), token.id);
                self.device_tokens.insert(token.id, token);
            }
            Change::DeleteDeviceToken(id) => {
                self.last_device_token = self.last_device_token.max(id);
                self.device_tokens.remove(&id).map(|token| self.device_hashes.remove(&token.hash));
            }
        }
    }

    fn drop_slots(&mut self, is_gone: impl Fn(&Place) -> bool) {
        self.slots.retain(|place, _| !is_gone(place));
        self.stranded.retain(|place, _| !is_gone(place));
    }

    fn put_slot(&mut self, place: Place, slot: Slot) {
        self.last_revision = self.last_revision.max(slot.revision);
        let why = match (
            self.toggles.get(&place.toggle),
            self.environments.get_mut(&place.environment),
        ) {
            (None, _) => Some("the YAML declares no such `VAR` option".to_owned()),
            (Some(_), None) => {
                (place.environment != EVERY_BOARD).then(|| "the YAML has no such board".to_owned())
            }
            (Some(toggle), Some(environment)) => {
                let served = environment.serve(toggle, &slot);
                let why = served.as_ref().err().map(Refusal::to_string);
                environment.put(
                    place.clone(),
                    served.unwrap_or(Served { slot: slot.clone(), inside: None, outside: None }),
                );
                why
            }
        };
        match why.filter(|_| slot.setting.is_some()) {
            Some(why) => self.stranded.insert(place.clone(), why),
            None => self.stranded.remove(&place),
        };
        self.slots.insert(place, slot);
    }

    fn delete_toggle(&mut self, name: &str) {
        if self.toggles.remove(name).is_none() && !self.dormant.remove(name) {
            return;
        }
        self.environments.values_mut().for_each(|environment| environment.forget(name));
        self.drop_slots(|place| place.toggle == name);
        let lower = name.to_lowercase();
        self.by_lower_case.entry(lower.clone()).or_default().retain(|other| other != name);
        if self.by_lower_case[&lower].is_empty() {
            self.by_lower_case.remove(&lower);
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
