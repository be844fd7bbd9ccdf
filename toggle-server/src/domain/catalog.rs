//! What the YAML declares: environments and `VAR` options.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use toggle_model::{
    Config, Declaration, Diagnostic, Formula, Kind, PointerWidth, Resolved, Sources, ToggleId, Type,
};

use super::layer::EVERY_BOARD;
use crate::secret;

#[derive(Clone)]
pub struct Catalog {
    /// Differs whenever one of the `meanings` does.
    pub fingerprint: String,
    /// By board, a hash of all that can bear on its snapshots. That of the defaults is under
    /// [`EVERY_BOARD`].
    pub meanings: BTreeMap<String, String>,
    pub characterizations: Vec<Arc<Resolved>>,
    /// For environments that are no characterization.
    pub defaults: Arc<Resolved>,
}

impl Catalog {
    /// The error lists the mistakes in the files.
    pub fn read(dir: &Path) -> std::result::Result<Self, String> {
        let describe = |diagnostics: Vec<Diagnostic>| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            errors.take(20).map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\nerror: ")
        };
        let (mut config, mut diagnostics) =
            Config::load(Sources::read(dir, dir).map_err(describe)?);
        if config.sources.is_library {
            return Err(format!("cannot find `{}`", dir.join("char_ids.yaml").display()));
        }
        config.require_characterization(&mut diagnostics);
        let (config, width) = (Arc::new(config), PointerWidth::default());
        let mut characterizations = Vec::new();
        for (mut resolved, mut mistakes) in config.resolve_all(width) {
            resolved.leave_open(&mut mistakes, |id| {
                config.may_come_from_variable(id) || config.may_come_from_pick(id)
            });
            characterizations.push(Arc::new(resolved));
            diagnostics.extend(mistakes);
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(describe(diagnostics));
        }
        diagnostics.iter().for_each(|warning| tracing::warn!("{warning}"));
        let defaults = Arc::new(config.resolve_defaults(width));
        let declarations = declarations(&defaults);
        let boards = characterizations
            .iter()
            .map(|characterization| (characterization.name().to_lowercase(), characterization));
        let meanings: BTreeMap<_, _> = (boards.chain([(EVERY_BOARD.to_owned(), &defaults)]))
            .map(|(name, resolved)| (name, secret::hash(values(resolved) + &declarations)))
            .collect();
        let fingerprint = secret::hash(format!("{meanings:?}"));
        Ok(Self { fingerprint, meanings, characterizations, defaults })
    }

    /// The fingerprint that a database of schema 2 has for these files.
    pub fn legacy_fingerprint(&self) -> String {
        let files = self.defaults.config.sources.files.iter();
        secret::hash(files.map(|file| &*file.text).collect::<Vec<_>>().join("\0"))
    }

    pub fn declaration(&self, id: ToggleId) -> &Declaration {
        &self.defaults.config.declarations[id]
    }

    /// The `VAR` options that the server may set.
    pub fn variables(&self) -> impl Iterator<Item = (ToggleId, &toggle_model::Toggle)> {
        self.defaults.config.declared().filter(|(id, toggle)| {
            let declaration = &self.defaults.config.declarations[*id];
            declaration.kind() == Kind::Option
                && toggle.decl.is_var()
                && declaration.templates.rust.is_none()
                && !declaration.is_local()
        })
    }
}

/// What all boards share, without what is only for people.
fn declarations(defaults: &Resolved) -> String {
    let lines = defaults.config.declared().map(|(id, toggle)| {
        let declaration = &defaults.config.declarations[id];
        let constraints: Vec<_> = declaration.constraint_formulas().map(Formula::text).collect();
        let is_text = toggle.decl.is_var() && toggle.decl.ty() == Some(Type::CharArray);
        let facts = (
            (
                toggle.signature(),
                declaration.kind(),
                toggle.decl.to_string(),
                declaration.templates.rust.is_some(),
            ),
            (constraints, is_text.then(|| defaults.capacity(id))),
            (declaration.rollout(), declaration.lifetime.category, declaration.is_local()),
        );
        format!("{facts:?}\n")
    });
    secret::hash(lines.collect::<String>())
}

fn values(board: &Resolved) -> String {
    let lines = board.config.declared().map(|(id, _)| {
        let facts = (board.formula(id).text(), board.outcome(id).text(), board.constraints(id));
        format!("{facts:?}\n")
    });
    lines.collect()
}
