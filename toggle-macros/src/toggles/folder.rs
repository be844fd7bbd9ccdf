//! The YAML that a call of `toggles!` names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::build;
use crate::cache::{self, Cache};
use toggle_model::{Config, Diagnostic, RequestedOverlays, Sources};

static FOLDERS: Cache<Folder> = Cache::new();

/// After a mistake it holds whatever could be read, and at least a nameless characterization.
#[derive(Clone)]
pub(super) struct Folder {
    pub(super) key: u64,
    pub(super) config: Arc<Config>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Why the private overlays are left out, if they are.
    pub(super) passed_over: Option<Diagnostic>,
}

impl Folder {
    /// Reads the folder that the crate being compiled calls `shown`.
    pub(super) fn read(shown: &str, has_plain_constants: bool) -> Arc<Self> {
        let files = RequestedOverlays::new(RequestedOverlays::in_environment()).files;
        let folder = Self::with_overlays(shown, has_plain_constants, &files);
        let is_private = |file: &str| files.iter().any(|path| path == Path::new(file));
        let mut errors = folder.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let foreign =
            errors.find(|error| error.place.as_ref().is_some_and(|place| is_private(&place.file)));
        // A private overlay is written for the application's options, not for those of a dependency.
        match foreign.filter(|_| build::is_dependency()) {
            Some(error) => {
                let own = Self::with_overlays(shown, has_plain_constants, &[]);
                let key = cache::key((folder.key, own.key));
                FOLDERS.get_or(key, || Self {
                    key,
                    passed_over: Some(error.clone()),
                    ..Self::clone(&own)
                })
            }
            None => folder,
        }
    }

    fn with_overlays(shown: &str, has_plain_constants: bool, files: &[PathBuf]) -> Arc<Self> {
        let manifest_dir = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        let mut sources = Sources::read(&Path::new(&manifest_dir).join(shown), Path::new(shown));
        if let (Err(errors), true) = (&mut sources, manifest_dir.is_empty()) {
            let help = "set CARGO_MANIFEST_DIR to the package's folder, as cargo does";
            errors.iter_mut().for_each(|error| error.help = Some(help.to_owned()));
        }
        if let Ok(sources) = &mut sources {
            sources.has_plain_constants = has_plain_constants;
            let files = if sources.is_library { &[] } else { files };
            files.iter().for_each(|path| sources.add_overlay(path, path));
        }
        let key = match &sources {
            Ok(sources) => sources.fingerprint(),
            Err(errors) => {
                cache::key(errors.iter().map(|error| &error.message).collect::<Vec<_>>())
            }
        };
        FOLDERS.get_or(key, || Self::load(key, sources))
    }

    /// What stands in when the call names no folder.
    pub(super) fn unnamed() -> Arc<Self> {
        Arc::new(Self::load(0, Ok(Sources::default())))
    }

    fn load(key: u64, sources: Result<Sources, Vec<Diagnostic>>) -> Self {
        let (mut config, mut diagnostics) = match sources {
            Ok(sources) => Config::load(sources),
            Err(errors) => (Config::load(Sources::default()).0, errors),
        };
        config.require_characterization(&mut diagnostics);
        Self { key, config: Arc::new(config), diagnostics, passed_over: None }
    }

    /// What [`Self::read`] gave before, or else what it gives now.
    pub(super) fn find(key: u64, shown: &str, has_plain_constants: bool) -> Arc<Self> {
        FOLDERS.get(key).unwrap_or_else(|| Self::read(shown, has_plain_constants))
    }
}
