//! The YAML that a call of `toggles!` names.

use std::path::Path;
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, Sources};

use crate::cache::{self, Cache};

static FOLDERS: Cache<Folder> = Cache::new();

/// After a mistake it holds whatever could be read, and at least a nameless characterization.
pub(super) struct Folder {
    pub(super) key: u64,
    pub(super) config: Arc<Config>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Folder {
    /// Reads the folder that the crate being compiled calls `shown`.
    pub(super) fn read(shown: &str) -> Arc<Self> {
        let manifest_dir = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        let sources = Sources::read(&Path::new(&manifest_dir).join(shown), Path::new(shown));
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
        Self { key, config: Arc::new(config), diagnostics }
    }

    /// What [`Self::read`] gave before, or else what it gives now.
    pub(super) fn find(key: u64, shown: &str) -> Arc<Self> {
        FOLDERS.get(key).unwrap_or_else(|| Self::read(shown))
    }
}
