//! The overlays that a build or a command is asked for.

use std::path::PathBuf;

use crate::{Config, EntryId, OVERLAYS_VARIABLE};

/// Overlays by name, and private ones by file.
#[derive(Default)]
pub struct RequestedOverlays {
    names: Vec<String>,
    /// The whole paths of private overlays.
    pub files: Vec<PathBuf>,
}

impl RequestedOverlays {
    /// The items of `TOGGLE_OVERLAYS`.
    pub fn in_environment() -> Vec<PathBuf> {
        std::env::split_paths(&std::env::var_os(OVERLAYS_VARIABLE).unwrap_or_default()).collect()
    }

    /// Each item is a whole path, or else a name.
    pub fn new(items: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut requested = Self::default();
        for item in items {
            match item.to_string_lossy().trim() {
                "" => {}
                _ if requested.files.contains(&item) => {}
                _ if item.is_absolute() => requested.files.push(item),
                name => requested.names.push(name.to_owned()),
            }
        }
        requested
    }

    /// Those that `config` has, and the names of the others.
    pub fn find(&self, config: &Config) -> (Vec<EntryId>, Vec<&str>) {
        let names = || self.names.iter().map(String::as_str);
        let found =
            names().filter_map(|name| config.overlay(name)).chain(config.private_overlays());
        (found.collect(), names().filter(|name| config.overlay(name).is_none()).collect())
    }
}
