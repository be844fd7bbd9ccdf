//! The toggles that a command works on.

pub mod code;
mod location;
pub mod uses;
pub mod workspace;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, PointerWidth, Resolved, Sources, ToggleId, did_you_mean};

use crate::output::{Failure, Result, report};
use code::CodeFile;
pub use location::Location;
use workspace::Workspace;

pub struct Project<'a> {
    pub config: Arc<Config>,
    pub folder: PathBuf,
    pub width: PointerWidth,
    location: &'a Location,
    workspace: OnceCell<Option<Workspace>>,
}

impl<'a> Project<'a> {
    /// Reads the YAML, and gives the mistakes in its names and syntax.
    pub fn load(location: &'a Location) -> Result<(Self, Vec<Diagnostic>)> {
        let workspace = OnceCell::new();
        if location.dir.is_none() || location.package.is_some() || location.manifest_path.is_some()
        {
            let _ = workspace.set(Some(Workspace::open(location)?));
        }
        let folder = match (&location.dir, workspace.get()) {
            (None, Some(Some(workspace))) => workspace.folder()?,
            (dir, _) => dir.clone().unwrap_or_default(),
        };
        let (mut config, mut diagnostics) = match Sources::read(&folder, &report::shown(&folder)) {
            Ok(sources) => Config::load(sources),
            Err(mut errors) if location.dir.is_some() && !folder.is_dir() => {
                return Err(Failure::WrongUse(Box::new(errors.remove(0))));
            }
            Err(errors) => (Config::default(), errors),
        };
        config.require_characterization(&mut diagnostics);
        let (config, width) = (Arc::new(config), location.pointer_width);
        Ok((Self { config, folder, width, location, workspace }, diagnostics))
    }

    /// [`Self::load`] for commands that cannot go on after an error.
    pub fn open(location: &'a Location) -> Result<Self> {
        let (project, diagnostics) = Self::load(location)?;
        diagnostics.iter().filter(|it| !it.is_error()).for_each(report::diagnostic);
        stop_at_errors(&diagnostics)?;
        Ok(project)
    }

    /// The cargo workspace, if there is one. With `--dir` there need not be.
    pub fn workspace(&self) -> Option<&Workspace> {
        self.workspace.get_or_init(|| Workspace::open(self.location).ok()).as_ref()
    }

    /// The files of every package that uses these toggles.
    pub fn code(&self) -> Vec<&CodeFile> {
        let users = self.workspace().map(|workspace| workspace.users(&self.folder));
        users.into_iter().flatten().flat_map(|member| &member.code).collect()
    }

    pub fn toggle(&self, name: &str) -> Result<ToggleId> {
        self.config.toggle(name).ok_or_else(|| {
            let otherwise = "`cargo toggle matrix` lists the toggles";
            let help = did_you_mean(name, &mut self.config.toggle_names(), otherwise);
            Failure::wrong_use(format!("there is no toggle `{name}`"), help)
        })
    }

    /// The values of the characterization of this name.
    pub fn resolve(&self, name: &str) -> Result<Resolved> {
        let id = self.config.characterization(name).ok_or_else(|| {
            let names: Vec<&str> = self.config.characterization_names().collect();
            let otherwise = format!("use one of {}", report::list(&names));
            let help = did_you_mean(name, &mut names.into_iter(), &otherwise);
            Failure::wrong_use(format!("there is no characterization `{name}`"), help)
        })?;
        let (resolved, diagnostics) = self.config.resolve(id, self.width);
        stop_at_errors(&diagnostics)?;
        Ok(resolved)
    }

    /// The values of every characterization, which must all be right.
    pub fn resolve_all(&self) -> Result<Vec<Resolved>> {
        let (all, diagnostics): (_, Vec<_>) = self.config.resolve_all(self.width).unzip();
        stop_at_errors(&diagnostics.concat())?;
        Ok(all)
    }
}

/// Reports each mistake once, however many characterizations it shows in.
pub fn stop_at_errors(diagnostics: &[Diagnostic]) -> Result<()> {
    let mut seen = HashSet::new();
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        if seen.insert((&error.place, &error.message)) {
            report::diagnostic(error);
        }
    }
    if seen.is_empty() { Ok(()) } else { Err(Failure::Findings) }
}
