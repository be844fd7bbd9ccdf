//! The boards' features in a `Cargo.toml`.

use std::path::{Path, PathBuf};

use super::toml::Toml;
use crate::{FeatureEntry, feature_names, is_feature_of};

/// The comment on a feature that was added for a board.
pub const BOARD_MARK: &str = "# characterization";
/// The same for an overlay.
pub const OVERLAY_MARK: &str = "# overlay";
/// The same for a feature that an option's `FEATURES` names.
pub const OPTION_MARK: &str = "# follows an option";
/// The table that has, for each feature, the entries that the YAML decides.
pub const RECORD: [&str; 4] = ["package", "metadata", "toggle", "synced"];

/// A package's or a workspace's `Cargo.toml`.
#[derive(Default)]
pub struct Manifest {
    folder: PathBuf,
    toml: Toml,
}

impl Manifest {
    /// That in a folder, if it can be read.
    pub fn read(folder: &Path) -> Option<Self> {
        Some(Self { toml: Toml::read(&folder.join("Cargo.toml"))?, folder: folder.to_owned() })
    }

    /// That of its package.
    pub fn name(&self) -> &str {
        self.toml.get(&["package", "name"]).first().map_or("", String::as_str)
    }

    /// The folder of its workspace.
    pub fn workspace(&self) -> PathBuf {
        let is_root = |folder: &&Path| {
            Self::read(folder).is_some_and(|Self { toml, .. }| {
                let mut excluded = toml.get(&["workspace", "exclude"]).iter();
                toml.has(&["workspace"])
                    && !excluded.any(|path| self.folder.starts_with(folder.join(path)))
            })
        };
        let root = match self.toml.get(&["package", "workspace"]).first() {
            Some(path) => self.folder.join(path),
            None => self.folder.ancestors().find(is_root).unwrap_or(&self.folder).to_owned(),
        };
        root.canonicalize().unwrap_or(root)
    }

    /// The paths and patterns of its workspace's members.
    pub fn members(&self) -> &[String] {
        self.toml.get(&["workspace", "members"])
    }

    /// What a feature turns on.
    pub fn entries(&self, feature: &str) -> &[String] {
        self.toml.get(&["features", feature])
    }

    /// The entries of a feature that the YAML decides.
    pub fn synced(&self, feature: &str) -> impl Iterator<Item = &String> {
        let recorded = self.toml.get(&[&RECORD[..], &[feature]].concat());
        self.entries(feature).iter().filter(|entry| recorded.contains(entry))
    }

    /// The features that have such entries on record.
    pub fn recorded(&self) -> impl Iterator<Item = &str> {
        self.toml.table(&RECORD).map(|(name, _)| name)
    }

    /// The features that were added for a board or an overlay, and that have no comment above them.
    pub fn marked(&self) -> impl Iterator<Item = &str> {
        let features = self.toml.table(&["features"]);
        features
            .filter(|(_, entry)| matches!(entry.mark.as_deref(), Some(BOARD_MARK | OVERLAY_MARK)))
            .map(|(name, _)| name)
    }

    /// The features that were added for options.
    pub fn of_options(&self) -> impl Iterator<Item = &str> {
        let features = self.toml.table(&["features"]);
        features
            .filter(|(_, entry)| entry.mark.as_deref() == Some(OPTION_MARK))
            .map(|(name, _)| name)
    }

    /// The other name that it gives a dependency, itself or through its workspace.
    pub fn renaming(&self, package: &str) -> Option<String> {
        let in_one = |manifest: &Self| {
            manifest.toml.0.iter().find_map(|entry| match &entry.key[..] {
                [.., table, name, key] if table.ends_with("dependencies") && key == "package" => {
                    (entry.values == [package] && self.has_dependency(name, false))
                        .then(|| name.clone())
                }
                _ => None,
            })
        };
        if self.has_dependency(package, false) {
            return None;
        }
        in_one(self).or_else(|| in_one(&Self::read(&self.workspace())?))
    }

    /// The feature for a board or an overlay, in whichever spelling it has.
    pub fn feature_of(&self, board: &str) -> Option<String> {
        let usual = feature_names(board).into_iter().find(|name| self.has_feature(name));
        usual.or_else(|| {
            self.odd_features().find(|name| is_feature_of(name, board)).map(str::to_owned)
        })
    }

    /// Those that mix capitals with small letters, or `-` with `_`, as `rev-2B` does.
    pub fn odd_features(&self) -> impl Iterator<Item = &str> {
        let is_odd = |name: &&str| {
            name.contains(char::is_uppercase) || (name.contains('-') && name.contains('_'))
        };
        self.toml.table(&["features"]).map(|(name, _)| name).filter(is_odd)
    }

    fn has_feature(&self, name: &str) -> bool {
        self.toml.has(&["features", name]) || self.is_implicit(name)
    }

    /// An optional dependency is a feature, until some feature names it with `dep:`.
    pub fn is_implicit(&self, name: &str) -> bool {
        let mut entries = self.toml.table(&["features"]).flat_map(|(_, entry)| &entry.values);
        self.has_dependency(name, true)
            && !entries.any(|entry| entry.strip_prefix("dep:") == Some(name))
    }

    /// Whether an entry that asks for an optional dependency also turns on the feature of that name.
    pub fn is_selected_in_passing(&self, feature: &str, entry: &str) -> bool {
        match FeatureEntry::parse(entry) {
            FeatureEntry::Own(name) => name == feature && self.is_implicit(name),
            FeatureEntry::Passed { dependency, is_weak: false, .. } => {
                dependency == feature
                    && self.has_dependency(feature, true)
                    && self.has_feature(feature)
            }
            _ => false,
        }
    }

    /// Whether it names a dependency, or an optional one.
    pub fn has_dependency(&self, name: &str, must_be_optional: bool) -> bool {
        self.toml.0.iter().any(|entry| {
            let key = match &entry.key[..] {
                [table, _, rest @ ..] if table == "target" => rest,
                key => key,
            };
            let [table, dependency, rest @ ..] = key else { return false };
            let is_optional = rest == ["optional"] && entry.values == ["true"];
            table.ends_with("dependencies")
                && dependency == name
                && (is_optional || !must_be_optional)
        })
    }

    /// Whether one of its features can have this entry.
    pub fn can_take(&self, entry: &str) -> bool {
        match FeatureEntry::parse(entry) {
            FeatureEntry::Own(name) => self.has_feature(name),
            FeatureEntry::Dependency(name) => self.has_dependency(name, true),
            FeatureEntry::Passed { dependency, feature, is_weak } => {
                let is_name = |c: char| c.is_alphanumeric() || "_-+.".contains(c);
                self.has_dependency(dependency, is_weak)
                    && !feature.is_empty()
                    && feature.chars().all(is_name)
            }
        }
    }

    /// Whether it is for this package to turn the entry on for a board. Another member may ask for a
    /// dependency's feature in its place.
    pub fn must_turn_on(&self, board: &str, entry: &str) -> bool {
        let is_shared = matches!(FeatureEntry::parse(entry), FeatureEntry::Passed { .. });
        self.can_take(entry) && (self.feature_of(board).is_some() || !is_shared)
    }
}
