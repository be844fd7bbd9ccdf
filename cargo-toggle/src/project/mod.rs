//! The toggles that a command works on.

pub mod builds;
pub mod changes;
pub mod code;
pub mod describe;
pub mod libraries;
mod location;

mod names;
mod selecting;
pub mod uses;
pub mod workspace;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use toggle_model::{
    CharId, Config, Diagnostic, EntryId, Mix, Mixer, Sources, ToggleId, did_you_mean,
};

use crate::mixes::{Choice, Space};
use crate::output::{Failure, Result, report};
use crate::toolchain::Rustc;
use code::CodeFile;
use libraries::Libraries;
pub use location::{FromEnvironment, Location};

use workspace::{Member, Workspace};

pub struct Project<'a> {
    pub config: Arc<Config>,
    pub folder: PathBuf,
    /// What reading the YAML has warned of.
    pub warnings: Vec<Diagnostic>,
    pub rustc: Rustc,
    /// The overlays and variables that the command was given.
    pub mix: Mix,
    location: &'a Location,
    libraries: OnceCell<Libraries>,
    mixer: OnceCell<Mixer>,
    space: OnceCell<Rc<Space>>,
    /// For each board, the mix that the command was given, with its usual picks.
    usual: OnceCell<Vec<Choice>>,
    /// That of a board that names none.
    usual_target: OnceCell<Option<String>>,
    is_cfg_only: OnceCell<bool>,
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
        let requested = location.requested_overlays();
        let (mut config, mut diagnostics) = match Sources::read(&folder, &report::shown(&folder)) {
            Ok(mut sources) => {
                sources.has_plain_constants =
                    workspace.get().into_iter().flatten().any(|workspace: &Workspace| {
                        let mut plain =
                            workspace.members.iter().filter(|member| member.has_plain_constants());
                        plain.any(|member| member.folders().contains(&workspace::real(&folder)))
                    });
                requested
                    .files
                    .iter()
                    .for_each(|path| sources.add_overlay(path, &report::shown(path)));
                Config::load(sources)
            }
            Err(mut errors) if location.dir.is_some() && !folder.is_dir() => {
                return Err(Failure::WrongUse(Box::new(errors.remove(0))));
            }
            Err(errors) => (Config::default(), errors),
        };
        config.require_characterization(&mut diagnostics);
        let (mut overlays, unknown) = requested.find(&config);
        let named = location.features.iter().filter_map(|feature| config.overlay(feature));
        overlays.extend(named.filter(|&overlay| config.entry(overlay).group.is_some()));
        // With an error in the files, a name may be unknown only because of that.
        if let Some(name) = unknown.first().filter(|_| !config.incomplete) {
            return Err(unknown_overlay(&config, name));
        }
        let mut project = Self {
            mix: Mix { overlays, variables: Vec::new() },
            config: Arc::new(config),
            folder,
            warnings: diagnostics
                .iter()
                .filter(|diagnostic| !diagnostic.is_error())
                .cloned()
                .collect(),
            rustc: Rustc::default(),
            location,
            libraries: OnceCell::new(),
            mixer: OnceCell::new(),
            space: OnceCell::new(),
            usual: OnceCell::new(),
            usual_target: OnceCell::new(),
            is_cfg_only: OnceCell::new(),
            workspace,
        };
        if location.from_environment == FromEnvironment::OverlaysAndValues {
            let workspace =
                project.config.sources.is_library.then(|| project.workspace()).flatten();
            let library = workspace.and_then(|workspace| workspace.callers(&project.folder).pop());
            let package = library.map_or("", Member::name);
            project.mix.variables =
                project.config.variables(package, &|name| std::env::var(name).ok());
        }
        Ok((project, diagnostics))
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

    /// A board, a part or an overlay.
    pub fn entry(&self, name: &str) -> Result<EntryId> {
        let piece = self.config.entry_named(name).filter(|_| !self.config.sources.is_library);
        match piece {
            Some(id) => Ok(id),
            None if self.config.sources.is_library => Err(no_boards()),
            None => self.characterization(name),
        }
    }

    /// What the dependencies declare.
    pub fn libraries(&self) -> &Libraries {
        self.libraries.get_or_init(|| {
            let is_worth_it = |workspace: &&Workspace| {
                self.sets_dependencies() || Libraries::may_be_in(workspace, &self.folder)
            };
            let workspace = self.workspace().filter(is_worth_it);
            workspace.map(|workspace| Libraries::find(workspace, &self.folder)).unwrap_or_default()
        })
    }

    pub fn sets_dependencies(&self) -> bool {
        self.config.toggles.iter().any(|toggle| toggle.dependency().is_some())
    }

    /// The project with a toggle for each option of its libraries and for each of `keys`, though no
    /// entry may set them yet. If that loads the files anew, it also gives their mistakes.
    pub fn offering(mut self, keys: &[&str]) -> (Self, Option<Vec<Diagnostic>>) {
        let keys = keys.iter().map(|key| (key.to_string(), String::new())).collect::<Vec<_>>();
        if let Some(workspace) = self.workspace().filter(|_| !keys.is_empty()) {
            self.libraries.get_or_init(|| Libraries::find(workspace, &self.folder));
        }
        let offered = [self.libraries().options(), keys].concat();
        let read = (!offered.is_empty())
            .then(|| Sources::read(&self.folder, &report::shown(&self.folder)));
        let Some(Ok(mut sources)) = read else { return (self, None) };
        sources.offered = offered;
        sources.has_plain_constants = self.config.sources.has_plain_constants;
        let (config, diagnostics) = Config::load(sources);
        self.config = Arc::new(config);
        (self.mixer, self.space, self.usual) = Default::default();
        (self, Some(diagnostics))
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
}

fn unknown_overlay(config: &Config, name: &str) -> Failure {
    let names: Vec<&str> = config.overlays().map(|(_, entry)| entry.name.as_str()).collect();
    let otherwise = if names.is_empty() {
        "give the path of a file with one".to_owned()
    } else {
        format!("use one of {}, or the path of a file with one", report::list(&names))
    };
    let help = did_you_mean(name, &mut names.into_iter(), &otherwise);
    Failure::wrong_use(format!("there is no overlay `{name}`"), help)
}

pub fn no_boards() -> Failure {
    Failure::wrong_use(
        "this is a library's folder, which has no boards",
        "run this in the application that uses it",
    )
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
