//! Everything that requests read, in memory.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use super::catalog::Catalog;
use super::change::Change;
use super::environment::Environment;
use super::layer::{EVERY_BOARD, Layer, PRODUCTION, Place, Slot};
use super::records::{DeviceToken, Floor, Note, Origin, Person, Session, Toggle};
use super::refusal::{Refusal, Result};
use super::setting::Setting;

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
    pub(super) floors: HashMap<String, Floor>,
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

    /// See [`Floor::ALL`].
    pub fn identity(&self) -> &str {
        self.floors.get(Floor::ALL).map_or("", |floor| &floor.fingerprint)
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
        self.environments.values().filter(|environment| environment.is_characterization)
    }

    pub fn device_token(&self, hash: &str) -> Option<&DeviceToken> {
        self.device_tokens.get(self.device_hashes.get(hash)?)
    }

    /// Whether another server has taken other YAML into service since this one read its own.
    pub fn is_behind(&self) -> bool {
        self.catalog.as_ref().is_some_and(|catalog| catalog.fingerprint != self.adopted.0)
    }

    pub fn apply(&mut self, changes: Vec<Change>) {
        // The boards, each with the one unit that is concerned or an empty name for all.
        let mut unsettled = BTreeSet::new();
        for change in changes {
            match &change {
                Change::PutSlot(place, _) if self.is_variable(&place.toggle) => {
                    let boards = self.reached_from(place).filter(|it| it.is_characterization);
                    unsettled.extend(boards.map(|board| (board.name.clone(), place.unit.clone())));
                }
                _ => {}
            }
            self.apply_one(change);
        }
        for (name, unit) in &unsettled {
            if unit.is_empty() || !unsettled.contains(&(name.clone(), String::new())) {
                let Some(board) = self.environments.get_mut(name) else { continue };
                board.settle(&self.toggles, unit);
            }
        }
    }

    pub(super) fn is_variable(&self, toggle: &str) -> bool {
        self.toggles.get(toggle).is_some_and(|toggle| toggle.id.is_some())
    }

    /// The environments that have this place, or inherit from it.
    pub fn reached_from(&self, place: &Place) -> impl Iterator<Item = &Environment> + use<'_> {
        let heirs = place.heir().into_iter().flat_map(|layer| {
            let is_other = move |name| layer == Layer::Fleet || name != PRODUCTION;
            self.boards().filter(move |board| board.inherits(layer) && is_other(&*board.name))
        });
        self.environments.get(&place.environment).into_iter().chain(heirs)
    }

    fn apply_one(&mut self, change: Change) {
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
            Change::PutFloor(name, floor) => {
                self.last_revision = self.last_revision.max(floor.revision);
                self.floors.insert(name, floor);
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

    /// Under a stranded share, what the other units get, if the YAML still allows that.
    pub(super) fn salvage(&self, place: &Place) -> Option<Setting> {
        let share =
            self.slots.get(place)?.setting.as_ref().filter(|setting| setting.is_partial())?;
        let base = Slot::new(share.before.as_deref().cloned(), 0);
        self.strands(place, &base).is_none().then_some(base.setting)?
    }

    fn put_slot(&mut self, place: Place, slot: Slot) {
        self.last_revision = self.last_revision.max(slot.revision);
        match slot.setting.as_ref().and_then(|_| self.strands(&place, &slot)) {
            Some(why) => self.stranded.insert(place.clone(), why),
            None => self.stranded.remove(&place),
        };
        self.slots.insert(place.clone(), slot);
        let Some(toggle) = self.toggles.get(&place.toggle) else { return };
        for name in self.reached_from(&place).map(|it| it.name.clone()).collect::<Vec<_>>() {
            if let Some(environment) = self.environments.get_mut(&name) {
                environment.take(toggle, &place, |place| self.slots.get(place));
            }
        }
    }

    /// Why the YAML has no room for a setting.
    fn strands(&self, place: &Place, slot: &Slot) -> Option<String> {
        let Some(toggle) = self.toggles.get(&place.toggle) else {
            return Some("the YAML declares no such `VAR` option, or makes it LOCAL".to_owned());
        };
        let refusal = |it: &Environment| Some(it.serve(toggle, slot).err()?.to_string());
        match self.environments.get(&place.environment) {
            Some(environment) => refusal(environment),
            None if place.environment == EVERY_BOARD => {
                self.boards().map(refusal).collect::<Option<Vec<_>>>()?.pop()
            }
            None => Some("the YAML has no such board".to_owned()),
        }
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
        if let Some((id, _)) = variables.find(|(_, declared)| declared.name == toggle.name) {
            let category =
                self.catalog.as_ref().and_then(|catalog| catalog.declaration(id).lifetime.category);
            (toggle.id, toggle.category, toggle.deleted) = (Some(id), category, None);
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
