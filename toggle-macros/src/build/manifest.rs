//! Whether the board's feature in a `Cargo.toml` follows the YAML.

use std::fs;
use std::path::{Path, PathBuf};

use toggle_model::{feature_names, FeatureEntry};

use super::expected::Expected;
use super::toml::Toml;

pub(super) struct Manifest {
    folder: PathBuf,
    toml: Toml,
}

impl Manifest {
    /// That of the package being compiled. Unless it `is_needed`, `None` where `sync` has left no trace.
    pub(super) fn of_the_package(is_needed: bool) -> Option<Self> {
        let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR")?);
        let text = fs::read_to_string(folder.join("Cargo.toml")).ok()?;
        let has_aliases =
            || folder.ancestors().any(|above| above.join(".cargo/boards.toml").exists());
        (is_needed || text.contains("synced") || has_aliases()).then_some(())?;
        Some(Self { toml: Toml::parse(&text)?, folder })
    }

    pub(super) fn name(&self) -> &str {
        self.toml.get(&["package", "name"]).and_then(<[_]>::first).map_or("", String::as_str)
    }

    /// The folder of its workspace.
    pub(super) fn workspace(&self) -> PathBuf {
        let named = self.toml.get(&["package", "workspace"]).and_then(<[_]>::first);
        let is_root = |folder: &&Path| {
            Toml::read(&folder.join("Cargo.toml")).is_some_and(|toml| {
                let mut excluded = toml.get(&["workspace", "exclude"]).into_iter().flatten();
                toml.has(&["workspace"])
                    && !excluded.any(|path| self.folder.starts_with(folder.join(path)))
            })
        };
        let root = match named {
            Some(path) => self.folder.join(path),
            None => self.folder.ancestors().find(is_root).unwrap_or(&self.folder).to_owned(),
        };
        root.canonicalize().unwrap_or(root)
    }

    pub(super) fn entries(&self, feature: &str) -> Vec<String> {
        self.toml.get(&["features", feature]).unwrap_or_default().to_vec()
    }

    fn feature_of(&self, board: &str) -> Option<String> {
        feature_names(board).into_iter().find(|name| self.toml.has(&["features", name]))
    }

    fn has_dependency(&self, name: &str, must_be_optional: bool) -> bool {
        self.toml.0.iter().any(|(key, values)| {
            let key = if key.first().is_some_and(|table| table == "target") {
                key.get(2..)
            } else {
                Some(&key[..])
            };
            let Some([table, dependency, rest @ ..]) = key else { return false };
            let is_optional = rest == ["optional"] && values == &["true"];
            table.ends_with("dependencies")
                && dependency == name
                && (is_optional || !must_be_optional)
        })
    }

    fn can_take(&self, entry: &str) -> bool {
        // An optional dependency is a feature, until some feature names it with `dep:`.
        let is_hidden = |name: &str| {
            let features = self
                .toml
                .0
                .iter()
                .filter(|(key, _)| key.first().is_some_and(|table| table == "features"));
            features
                .flat_map(|(_, entries)| entries)
                .any(|entry| entry.strip_prefix("dep:") == Some(name))
        };
        let has_feature = |name: &str| {
            self.toml.has(&["features", name])
                || (self.has_dependency(name, true) && !is_hidden(name))
        };
        FeatureEntry::parse(entry)
            .fits(&has_feature, &|name, optional| self.has_dependency(name, optional))
    }

    /// Whether it is for this package to turn the entry on. Another member may ask for a
    /// dependency's feature in its place.
    pub(super) fn owes(&self, board: &str, entry: &str) -> bool {
        let is_shared = matches!(FeatureEntry::parse(entry), FeatureEntry::Passed { .. });
        self.can_take(entry) && (self.feature_of(board).is_some() || !is_shared)
    }

    /// The entries of a feature that `sync` has put there.
    pub(super) fn synced(&self, feature: &str) -> Vec<String> {
        let recorded = self
            .toml
            .get(&["package", "metadata", "toggle", "synced", feature])
            .unwrap_or_default();
        self.entries(feature).into_iter().filter(|entry| recorded.contains(entry)).collect()
    }

    /// What `sync` would change in the board's feature here.
    pub(super) fn stale(&self, expected: &Expected) -> Option<String> {
        let board = &expected.board;
        let name = self.feature_of(board).unwrap_or_else(|| board.to_ascii_lowercase());
        let entries = self.entries(&name);
        let missing = expected
            .features
            .iter()
            .find(|entry| !entries.contains(entry) && self.owes(board, entry));
        let synced = self.synced(&name);
        let left = synced.iter().find(|entry| !expected.features.contains(entry));
        let (fault, entry) =
            missing.map(|entry| ("lacks", entry)).or(left.map(|entry| ("still has", entry)))?;
        Some(format!(
            "the feature `{name}` of `{}` is older than the YAML: it {fault} `{entry}`",
            self.name()
        ))
    }

    /// An entry that no package of the workspace has for the board.
    pub(super) fn missing_everywhere(
        &self,
        expected: &Expected,
        workspace: &Path,
    ) -> Option<String> {
        let own = |manifest: &Self| {
            manifest.feature_of(&expected.board).map(|name| manifest.entries(&name))
        };
        let mut missing = expected.features.clone();
        let mut strike = |manifest: &Self| {
            let entries = own(manifest).unwrap_or_default();
            missing.retain(|entry| !entries.contains(entry));
            missing.is_empty()
        };
        // A member may be outside the workspace's folder.
        let root = Toml::read(&workspace.join("Cargo.toml")).unwrap_or_default();
        let members = root.get(&["workspace", "members"]).into_iter().flatten();
        let folders =
            members.map(|glob| workspace.join(glob.split('*').next().unwrap_or_default()));
        if strike(self)
            || folders
                .chain([workspace.to_owned()])
                .any(|folder| Self::any_under(&folder, &mut strike))
        {
            return None;
        }
        Some(format!(
            "the features are older than the YAML: none turns on `{}` for `{}`",
            missing[0], expected.board
        ))
    }

    /// Whether `is_it` takes a manifest in the folder or under it.
    fn any_under(folder: &Path, is_it: &mut dyn FnMut(&Self) -> bool) -> bool {
        let toml = Toml::read(&folder.join("Cargo.toml"));
        let is_source = |entry: &fs::DirEntry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !entry.file_name().as_encoded_bytes().starts_with(b".")
                && !entry.path().join("CACHEDIR.TAG").exists()
        };
        let mut below = fs::read_dir(folder).into_iter().flatten().flatten().filter(is_source);
        toml.is_some_and(|toml| is_it(&Self { folder: folder.to_owned(), toml }))
            || below.any(|entry| Self::any_under(&entry.path(), is_it))
    }
}
