//! The toggles that a command works on.

pub mod changes;
pub mod code;
pub mod describe;
mod location;
mod names;
pub mod uses;
pub mod workspace;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use toggle_gate::Selection;
use toggle_model::{
    CargoKey, CharId, Config, Diagnostic, Resolved, Sources, ToggleId, did_you_mean,
};

use crate::output::{Failure, Result, report};
use crate::toolchain::{Rustc, Settings};
use code::CodeFile;
pub use location::Location;
use toggle_model::Board;
use workspace::{Member, Workspace};

pub struct Project<'a> {
    pub config: Arc<Config>,
    pub folder: PathBuf,
    /// What reading the YAML has warned of.
    pub warnings: Vec<Diagnostic>,
    pub rustc: Rustc,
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
        let (config, rustc) = (Arc::new(config), Rustc::default());
        let warnings = Vec::from_iter(diagnostics.iter().filter(|it| !it.is_error()).cloned());
        Ok((Self { config, folder, warnings, rustc, location, workspace }, diagnostics))
    }

    /// [`Self::load`] for commands that cannot go on after an error.
    pub fn open(location: &'a Location) -> Result<Self> {
        let (project, diagnostics) = Self::load(location)?;
        project.warnings.iter().for_each(report::diagnostic);
        stop_at_errors(&diagnostics)?;
        Ok(project)
    }

    /// [`Self::load`] for commands that can mend a wrong value, but must know every name.
    pub fn open_to_mend(location: &'a Location) -> Result<(Self, Vec<Diagnostic>)> {
        let (project, diagnostics) = Self::load(location)?;
        if project.config.incomplete {
            stop_at_errors(&diagnostics)?;
        }
        Ok((project, diagnostics))
    }

    /// The cargo workspace, if there is one. With `--dir` there need not be.
    pub fn workspace(&self) -> Option<&Workspace> {
        self.workspace.get_or_init(|| Workspace::open(self.location).ok()).as_ref()
    }

    /// The files of every package that uses these toggles.
    pub fn code(&self) -> Result<Vec<Rc<CodeFile>>> {
        let users = self.workspace().map(|workspace| workspace.users(&self.folder));
        let code: Vec<_> = users.into_iter().flatten().map(Member::code).collect::<Result<_>>()?;
        Ok(code.into_iter().flatten().cloned().collect())
    }

    /// [`Self::workspace`] for a command that needs one.
    pub fn require_workspace(&self) -> Result<&Workspace> {
        self.workspace().ok_or_else(|| {
            Failure::wrong_use(
                "this needs a cargo package",
                "run it in one, or add `--manifest-path`",
            )
        })
    }

    pub fn toggle(&self, name: &str) -> Result<ToggleId> {
        self.config.toggle(name).ok_or_else(|| {
            let otherwise = "`cargo toggle matrix` lists the toggles";
            let help = did_you_mean(name, &mut self.config.toggle_names(), otherwise);
            Failure::wrong_use(format!("there is no toggle `{name}`"), help)
        })
    }

    pub fn characterization(&self, name: &str) -> Result<CharId> {
        self.config.characterization(name).ok_or_else(|| {
            let names: Vec<&str> = self.config.characterization_names().collect();
            let otherwise = format!("use one of {}", report::list(&names));
            let help = did_you_mean(name, &mut names.into_iter(), &otherwise);
            Failure::wrong_use(format!("there is no characterization `{name}`"), help)
        })
    }

    /// The values of the characterization of this name.
    pub fn resolve(&self, name: &str) -> Result<Resolved> {
        let width = self.location.pointer_width.unwrap_or_default();
        let first = self.config.resolve(self.characterization(name)?, width);
        let (resolved, diagnostics) = self.for_its_target(first, &OnceCell::new());
        stop_at_errors(&diagnostics)?;
        Ok(resolved)
    }

    /// The values of every characterization, which must all be right.
    pub fn resolve_all(&self) -> Result<Vec<Resolved>> {
        let (all, diagnostics): (_, Vec<_>) = self.resolve_each(&self.config).into_iter().unzip();
        stop_at_errors(&diagnostics.concat())?;
        Ok(all)
    }

    /// The values and the mistakes of every characterization, in these files or in a version of them.
    pub fn resolve_each(&self, config: &Arc<Config>) -> Vec<(Resolved, Vec<Diagnostic>)> {
        let (width, usual) = (self.location.pointer_width.unwrap_or_default(), OnceCell::new());
        config.resolve_all(width).map(|first| self.for_its_target(first, &usual)).collect()
    }

    /// Every characterization as gates see it, and the mistakes in its values.
    pub fn selections(&self) -> (Vec<Selection>, Vec<Diagnostic>) {
        let mut all_mistakes = Vec::new();
        let select = |(resolved, mistakes): (Resolved, Vec<Diagnostic>)| {
            let is_broken = mistakes.iter().any(Diagnostic::is_error);
            all_mistakes.extend(mistakes);
            Selection::new(resolved, is_broken)
        };
        (self.resolve_each(&self.config).into_iter().map(select).collect(), all_mistakes)
    }

    /// Resolves again if the board's target has pointers of another size. `usual` keeps the target
    /// of a board that names none.
    fn for_its_target(
        &self,
        first: (Resolved, Vec<Diagnostic>),
        usual: &OnceCell<Option<String>>,
    ) -> (Resolved, Vec<Diagnostic>) {
        let resolved = &first.0;
        let mut keys =
            resolved.config.toggles.iter().filter_map(|it| it.build.as_ref()?.cargo.as_ref());
        if self.location.pointer_width.is_some() || !keys.any(|key| key.0 == CargoKey::Target) {
            return first;
        }
        let own = Board::of(resolved).ok().and_then(|board| board.target);
        let target = own.or_else(|| usual.get_or_init(|| Settings::here(&[]).target()).clone());
        let width = match target.as_deref() {
            Some(file) if file.ends_with(".json") => Rustc::pointer_width_in(&self.locate(file)),
            target => self.rustc.pointer_width(target),
        };
        match width {
            Some(width) if width != resolved.width => resolved.config.resolve(resolved.id, width),
            _ => first,
        }
    }

    /// A relative path from the working directory if the file is there, or else from the workspace's root.
    pub fn locate(&self, path: &str) -> PathBuf {
        let from_root = || self.workspace().map(|workspace| workspace.root.join(path));
        let own = PathBuf::from(path);
        if own.exists() { own } else { from_root().filter(|path| path.exists()).unwrap_or(own) }
    }

    /// Whether the YAML has `FEATURES` or `CARGO`.
    pub fn describes_builds(&self) -> bool {
        self.config.describes_builds()
    }

    /// How each characterization is built, or why that is not known.
    pub fn boards(&self) -> Vec<std::result::Result<Board, Vec<Diagnostic>>> {
        if !self.describes_builds() {
            let plain = |name: &str| Ok(Board { name: name.to_owned(), ..Board::default() });
            return self.config.characterization_names().map(plain).collect();
        }
        let board = |(resolved, mistakes): (Resolved, Vec<Diagnostic>)| match mistakes
            .iter()
            .any(Diagnostic::is_error)
        {
            true => Err(mistakes),
            false => Board::of(&resolved).map_err(|mistake| vec![*mistake]),
        };
        self.resolve_each(&self.config).into_iter().map(board).collect()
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
