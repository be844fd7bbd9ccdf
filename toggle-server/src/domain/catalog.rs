//! What the YAML declares: environments and `VAR` options.

use std::path::Path;
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, Kind, PointerWidth, Resolved, Sources, ToggleId};

#[derive(Clone)]
pub struct Catalog {
    /// Differs whenever the files do.
    pub fingerprint: String,
    pub characterizations: Vec<Arc<Resolved>>,
    /// For environments that are no characterization.
    pub defaults: Arc<Resolved>,
}

impl Catalog {
    /// The error lists the mistakes in the files.
    pub fn read(dir: &Path) -> std::result::Result<Self, String> {
        let describe = |diagnostics: Vec<Diagnostic>| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            Vec::from_iter(errors.take(20).map(Diagnostic::to_string)).join("\n\nerror: ")
        };
        let (mut config, mut diagnostics) =
            Config::load(Sources::read(dir, dir).map_err(describe)?);
        if config.sources.is_library {
            return Err(format!("cannot find `{}`", dir.join("char_ids.yaml").display()));
        }
        config.require_characterization(&mut diagnostics);
        let (config, width) = (Arc::new(config), PointerWidth::default());
        let mut characterizations = Vec::new();
        for (resolved, mistakes) in config.resolve_all(width) {
            characterizations.push(Arc::new(resolved));
            diagnostics.extend(mistakes);
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(describe(diagnostics));
        }
        diagnostics.iter().for_each(|warning| tracing::warn!("{warning}"));
        let fingerprint = crate::secret::hash(
            Vec::from_iter(config.sources.files.iter().map(|file| &*file.text)).join("\0"),
        );
        Ok(Self {
            fingerprint,
            characterizations,
            defaults: Arc::new(config.resolve_defaults(width)),
        })
    }

    /// The `VAR` options.
    pub fn variables(&self) -> impl Iterator<Item = (ToggleId, &toggle_model::Toggle)> {
        self.defaults.config.declared().filter(|(_, toggle)| {
            toggle.kind == Kind::Option && toggle.decl.is_var() && toggle.rust.is_none()
        })
    }
}
