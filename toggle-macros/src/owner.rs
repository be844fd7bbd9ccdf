//! Whose options a gate means.
//!
//! A gate reads the options of the crate that is being compiled, even if another crate's macro has
//! written it. So it must refuse where that other crate has options of its own.

use std::path::{Path, PathBuf};

use proc_macro2::Span;
use toggle_model::synced::Manifest;
use toggle_model::Sources;

use crate::cache::{self, Cache};
use crate::gate::sources_of;

static STRANGERS: Cache<Option<String>> = Cache::new();

/// The crate that has called `toggles!`.
#[derive(Hash)]
pub(crate) struct Owner {
    pub(crate) package: String,
    /// Stands for its first YAML file.
    pub(crate) options: u64,
}

impl Owner {
    pub(crate) fn of(sources: &Sources) -> Self {
        let package = std::env::var("CARGO_PKG_NAME").unwrap_or_default();
        Self { package, options: cache::key(sources.files.first().map(|file| &file.text)) }
    }

    /// The package in which a name is written, if that has other options than these.
    pub(crate) fn stranger_at(&self, name: Span) -> Option<String> {
        let file = name.unwrap().local_file()?;
        Option::clone(&STRANGERS.get_or(cache::key((self, &file)), || self.stranger_with(&file)))
    }

    fn stranger_with(&self, file: &Path) -> Option<String> {
        let here = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR")?).canonicalize().ok()?;
        let file = file.canonicalize().ok()?;
        let folder = file.ancestors().find(|folder| folder.join("Cargo.toml").is_file())?;
        let manifest = Some(folder).filter(|folder| *folder != here).and_then(Manifest::read)?;
        if manifest.name() == self.package {
            return None;
        }
        let texts = sources_of(&folder.join("src"));
        let lines = texts.iter().flat_map(|text| text.lines());
        let lines = lines.filter(|line| !line.trim_start().starts_with("//"));
        let calls: Vec<_> = lines.filter_map(|line| line.split_once("toggles!")).collect();
        let means_ours = |&(before, after): &(&str, &str)| match after.split('"').nth(1) {
            Some(path) => Sources::read(&folder.join(path), Path::new(path))
                .map_or(true, |theirs| Self::of(&theirs).options == self.options),
            None if before.ends_with("use_") => {
                manifest.has_dependency(&self.package, false)
                    || Manifest::read(&here)
                        .is_some_and(|own| own.workspace() == manifest.workspace())
            }
            None => false,
        };
        (!calls.is_empty() && !calls.iter().any(means_ours)).then(|| manifest.name().to_owned())
    }
}
