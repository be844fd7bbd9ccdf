//! Chooses the overlays.

use std::path::{Path, PathBuf};

use toggle_model::{did_you_mean, Config, Diagnostic, EntryId, OVERLAYS_VARIABLE as VARIABLE};

/// What the variable asks for.
#[derive(Default)]
pub(super) struct Asked {
    names: Vec<String>,
    /// The files of private overlays.
    pub(super) files: Vec<PathBuf>,
}

impl Asked {
    pub(super) fn now() -> Self {
        let mut asked = Self::default();
        for item in std::env::split_paths(&std::env::var_os(VARIABLE).unwrap_or_default()) {
            match item.to_string_lossy().trim() {
                "" => {}
                _ if item.is_absolute() => {
                    asked.files.extend((!asked.files.contains(&item)).then_some(item));
                }
                name => asked.names.push(name.to_owned()),
            }
        }
        asked
    }

    /// The overlays that `config` has of these, and an error for each other.
    pub(super) fn find(&self, config: &Config) -> (Vec<EntryId>, Vec<Diagnostic>) {
        let found = self.names.iter().filter_map(|name| config.overlay(name));
        let unknown = self.names.iter().filter(|name| config.overlay(name).is_none()).map(|name| {
            let otherwise = match Path::new(name).extension() {
                Some(_) => {
                    "give the whole path of a file, since each crate is compiled in its own folder"
                }
                None => "name an `OVERLAY`, or give the whole path of a file with one",
            };
            let mut names = config.overlays().map(|(_, entry)| entry.name.as_str());
            Diagnostic::error(format!("{VARIABLE} names `{name}`, which is not an overlay"))
                .help(did_you_mean(name, &mut names, otherwise))
        });
        (found.chain(config.private_overlays()).collect(), unknown.collect())
    }
}
