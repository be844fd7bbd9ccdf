//! Keeps what was read, so that a compiler process parses the YAML once.
//!
//! Editors expand macros in any order, for many crates, in one process. So every key says how to
//! compute its value again, and nothing depends on an earlier expansion.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use toggle_model::{Config, Diagnostic, PointerWidth, Resolved, Sources};

/// Results kept of each kind. An editor sees a new version of the files at every save.
const CAPACITY: usize = 16;

struct Cache<V>(Mutex<Vec<(String, Arc<V>)>>);

impl<V> Cache<V> {
    fn get_or(&self, key: &str, compute: impl FnOnce() -> V) -> Arc<V> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, value)) = entries.iter().rfind(|entry| entry.0 == key) {
            return value.clone();
        }
        if entries.len() == CAPACITY {
            entries.remove(0);
        }
        let value = Arc::new(compute());
        entries.push((key.to_owned(), value.clone()));
        value
    }
}

static FOLDERS: Cache<Folder> = Cache(Mutex::new(Vec::new()));
static SELECTIONS: Cache<Selection> = Cache(Mutex::new(Vec::new()));

/// The contents of one folder. After a mistake it holds whatever could be read, and at least a
/// nameless characterization.
pub(crate) struct Folder {
    /// The fingerprint, the manifest directory and the path as written, split by NUL.
    pub(crate) key: String,
    pub(crate) config: Arc<Config>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Folder {
    /// Reads the folder that a crate in `manifest_dir` calls `shown`.
    pub(crate) fn read(manifest_dir: &str, shown: &str) -> Arc<Self> {
        let sources = read_sources(manifest_dir, shown);
        let fingerprint = sources.as_ref().map_or_else(
            |errors| errors[0].message.clone(),
            |sources| sources.fingerprint().to_string(),
        );
        let key = format!("{fingerprint}\0{manifest_dir}\0{shown}");
        FOLDERS.get_or(&key, || Self::load(&key, sources))
    }

    pub(crate) fn find(key: &str) -> Arc<Self> {
        FOLDERS.get_or(key, || {
            let mut parts = key.rsplit('\0');
            let (shown, manifest_dir) =
                (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
            Self::load(key, read_sources(manifest_dir, shown))
        })
    }

    fn load(key: &str, sources: Result<Sources, Vec<Diagnostic>>) -> Self {
        let (mut config, mut diagnostics) = match sources {
            Ok(sources) => Config::load(sources),
            Err(errors) => (Config::load(Sources::default()).0, errors),
        };
        config.require_characterization(&mut diagnostics);
        Self { key: key.to_owned(), config: Arc::new(config), diagnostics }
    }
}

fn read_sources(manifest_dir: &str, shown: &str) -> Result<Sources, Vec<Diagnostic>> {
    Sources::read(&Path::new(manifest_dir).join(shown), Path::new(shown))
}

/// The characterization that a `toggles!` chose.
pub(crate) struct Selection {
    pub(crate) resolved: Resolved,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Whether `toggles!` has reported an error, so that expansions need only cause no others.
    pub(crate) is_broken: bool,
}

impl Selection {
    /// The string literal that stands for a selection in gates. `is_sure` is `false` if the choice
    /// was made only to go on after an error.
    pub(crate) fn key(folder: &Folder, name: &str, width: PointerWidth, is_sure: bool) -> String {
        format!("{:?}", format!("{name} {} {is_sure} {}", width as u8, folder.key))
    }

    pub(crate) fn find(literal: &str) -> Arc<Self> {
        SELECTIONS.get_or(literal, || {
            let key =
                syn::parse_str::<syn::LitStr>(literal).map(|key| key.value()).unwrap_or_default();
            let mut parts = key.splitn(4, ' ');
            let mut next = || parts.next().unwrap_or_default();
            let (name, width, is_sure, folder) =
                (next(), next(), next() == "true", Folder::find(next()));
            let id = folder.config.characterization(name);
            let (resolved, diagnostics) = folder
                .config
                .resolve(id.unwrap_or(0), PointerWidth::parse(width).unwrap_or_default());
            let has_errors =
                folder.diagnostics.iter().chain(&diagnostics).any(Diagnostic::is_error);
            Self { resolved, diagnostics, is_broken: has_errors || !is_sure || id.is_none() }
        })
    }
}
