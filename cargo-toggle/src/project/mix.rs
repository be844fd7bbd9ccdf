//! The overlays that a command is asked for.

use std::path::{Path, PathBuf};

use toggle_model::{Config, EntryId, OVERLAYS_VARIABLE, did_you_mean, is_identifier};

use super::location::{Heeds, Location};
use crate::output::{Failure, Result, report};

#[derive(Default)]
pub(super) struct Asked {
    names: Vec<String>,
    /// The whole paths of private overlays.
    pub(super) files: Vec<PathBuf>,
}

impl Asked {
    /// By `--overlay`, and by the variable.
    pub(super) fn by(location: &Location) -> Self {
        let variable =
            std::env::var_os(OVERLAYS_VARIABLE).filter(|_| location.heeds != Heeds::Nothing);
        let items = Vec::from_iter(std::env::split_paths(&variable.unwrap_or_default()));
        let mut asked = Self::default();
        for item in items.iter().chain(&location.overlays) {
            match item.to_string_lossy().trim() {
                "" => {}
                name if is_identifier(&name.replace('-', "_")) => asked.names.push(name.to_owned()),
                _ => {
                    let path = std::path::absolute(Path::new(item)).unwrap_or_default();
                    asked.files.extend((!asked.files.contains(&path)).then_some(path));
                }
            }
        }
        asked
    }

    /// With an error in the files, a name may be unknown only because of that.
    pub(super) fn find(&self, config: &Config) -> Result<Vec<EntryId>> {
        let mut overlays = Vec::from_iter(config.private_overlays());
        for name in self.names.iter().filter(|_| !config.incomplete) {
            overlays.push(config.overlay(name).ok_or_else(|| {
                let names = Vec::from_iter(config.overlays().map(|(_, entry)| entry.name.as_str()));
                let otherwise = match names.is_empty() {
                    true => "give the path of a file with one".to_owned(),
                    false => format!(
                        "use one of {}, or the path of a file with one",
                        report::list(&names)
                    ),
                };
                let help = did_you_mean(name, &mut names.into_iter(), &otherwise);
                Failure::wrong_use(format!("there is no overlay `{name}`"), help)
            })?);
        }
        Ok(overlays)
    }
}
