//! The boards' features in a `Cargo.toml`.
//!
//! A feature or an entry may be the user's own. So an added feature carries a comment, the
//! entries that the YAML decides are recorded in the package's metadata, and nothing else is ever removed.

use toggle_model::synced::RECORD;
use toml_edit::{Array, Item, Value};

use super::toml::{self, TomlFile, strings};
use crate::output::Result;
use crate::project::workspace::Member;

pub struct Manifest<'a> {
    pub member: &'a Member,
    pub file: TomlFile,
}

/// What has become of a feature's entries.
pub struct Entries {
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// They were there by hand, and from now on go when the YAML no longer asks for them.
    pub adopted: Vec<String>,
}

impl<'a> Manifest<'a> {
    pub fn read(member: &'a Member) -> Result<Self> {
        Ok(Self { member, file: TomlFile::read(member.manifest())? })
    }

    fn feature(&self, name: &str) -> Option<&Item> {
        self.file.document.get("features")?.get(name)
    }

    /// Whether the feature is written down, and not just that of an optional dependency.
    pub fn declares(&self, name: &str) -> bool {
        self.feature(name).is_some()
    }

    pub fn entries(&self, feature: &str) -> Vec<String> {
        strings(self.feature(feature))
    }

    fn record(&self) -> Option<&Item> {
        RECORD.iter().try_fold(self.file.document.as_item(), |item, key| item.get(key))
    }

    /// `mark` is the comment that says what it is for.
    pub fn add_feature(&mut self, name: &str, mark: &str) {
        let (mut value, features) = (Value::from(Array::new()), self.file.table("features"));
        if features.is_table() {
            value.decor_mut().set_suffix(format!(" {mark}"));
        }
        features[name] = Item::Value(value);
    }

    pub fn remove_feature(&mut self, name: &str) {
        self.file.table("features").as_table_like_mut().and_then(|it| it.remove(name));
    }

    fn array(&mut self, feature: &str) -> Option<&mut Array> {
        self.feature(feature)?;
        self.file.at(&["features", feature]).as_array_mut()
    }

    /// Adds an entry for good. `false` if it was there.
    pub fn add_entry(&mut self, feature: &str, entry: &str) -> bool {
        let is_new = !self.entries(feature).iter().any(|other| other == entry);
        self.array(feature).filter(|_| is_new).map(|array| toml::push(array, entry)).is_some()
    }

    /// Makes `wanted` the entries that come from the YAML.
    pub fn set_entries(&mut self, feature: &str, wanted: &[String]) -> Entries {
        let (old, present) =
            (strings(self.record().and_then(|record| record.get(feature))), self.entries(feature));
        let (mut ours, mut removed): (Vec<_>, Vec<_>) =
            old.iter().cloned().partition(|it| wanted.contains(it));
        removed.retain(|entry| present.contains(entry));
        for entry in &removed {
            self.array(feature).into_iter().for_each(|array| toml::remove(array, entry));
        }
        let added: Vec<String> =
            wanted.iter().filter(|it| self.add_entry(feature, it)).cloned().collect();
        ours.retain(|entry| !added.contains(entry));
        let adopted = wanted.iter().filter(|entry| !added.contains(entry) && !ours.contains(entry));
        let adopted = adopted.cloned().collect::<Vec<_>>();
        ours.extend(added.iter().chain(&adopted).cloned());
        let path = [&RECORD[..], &[feature]].concat();
        if ours.is_empty() {
            self.file.remove(&path);
        } else if ours != old {
            let is_first = self.record().is_none();
            *self.file.at(&path) = toml_edit::value(Array::from_iter(ours));
            if let Some(table) = self.file.at(&RECORD).as_table_mut().filter(|_| is_first) {
                table.decor_mut().set_prefix(
                    "\n# What `cargo toggle sync` wrote into the features, and may take back.\n",
                );
                table.set_position(Some(isize::MAX));
            }
        }
        Entries { added, removed, adopted }
    }
}
