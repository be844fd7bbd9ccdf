//! Cargo's command for one board. Values reach it as arguments and variables, never through a shell.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use super::plan::{Change, Plan};
use super::selection::{Selection, VARIABLE};
use super::toml::TomlFile;
use super::words::Words;
use super::{explain, mirror};
use crate::output::{Failure, Result};
use crate::project::board::Board;
use crate::project::workspace::{Member, real};
use crate::project::{Project, stop_at_errors};
use crate::toolchain::{Rustc, Settings};

/// Subcommands of cargo's own that refuse `--features`, and those that refuse `--target`.
const WITHOUT_FEATURES: &str =
    "clean fetch fmt update generate-lockfile locate-project pkgid vendor version help";
const WITHOUT_TARGET: &str =
    "fmt update generate-lockfile locate-project metadata pkgid vendor version help";

/// The feature that a changed manifest gets.
const STAND_IN: &str = "toggle-default-dependencies";

pub struct Invocation<'a> {
    project: &'a Project<'a>,
    pub words: Words,
    pub roots: Vec<&'a Member>,
    rustc: Rustc,
    settings: Settings,
}

impl<'a> Invocation<'a> {
    /// Fails if the manifests do not follow the YAML.
    pub fn new(project: &'a Project<'a>, words: Words, boards: &[&Board]) -> Result<Self> {
        let mut roots = Vec::new();
        if let Some(workspace) = project.workspace() {
            roots = words.roots(workspace)?;
            if project.describes_builds() || !workspace.users(&project.folder).is_empty() {
                let plan = Plan::new(project, boards)?;
                stop_at_errors(&plan.mistakes)?;
                let stale = plan.changes.iter().filter(|change| change.affects_builds);
                stop_at_errors(&Vec::from_iter(stale.map(Change::as_error)))?;
            }
        }
        Ok(Self {
            project,
            rustc: Rustc::new(words.toolchain.as_deref()),
            words,
            roots,
            settings: Settings::here(),
        })
    }

    fn refuses(&self, subcommands: &str) -> bool {
        subcommands.split(' ').any(|name| name == self.words.subcommand())
    }

    /// The target that cargo will build for; `None` is the host.
    pub fn target(&self, board: &Board) -> Option<String> {
        self.words
            .values("--target")
            .pop()
            .or(board.target.clone())
            .or_else(|| self.settings.target())
    }

    /// Fails if the board cannot be built here.
    pub fn check(&self, board: &Board) -> Result<()> {
        let builds_std =
            self.words.for_cargo.iter().any(|it| it.to_string_lossy().contains("build-std"))
                || self.settings.get(&["unstable", "build-std"]).is_some()
                || env::var_os("CARGO_UNSTABLE_BUILD_STD").is_some();
        let compiles = !self.refuses(WITHOUT_FEATURES) && !self.refuses("metadata tree");
        match board
            .target
            .as_ref()
            .filter(|_| compiles && !builds_std && self.words.values("--target").is_empty())
        {
            Some(target) => self.rustc.require(target, &board.name),
            None => Ok(()),
        }?;
        self.selection(board).map(drop)
    }

    fn selection(&self, board: &Board) -> Result<Selection<'a>> {
        Selection::new(
            self.project,
            &self.roots,
            &board.name,
            !self.words.has("--no-default-features"),
        )
    }

    /// `extra` are further arguments for cargo.
    pub fn command(&self, board: &Board, extra: &[&str]) -> Result<Command> {
        // The `CARGO` that cargo sets is past rustup, and takes no toolchain.
        let named = env::var_os("CARGO").filter(|_| self.words.toolchain.is_none());
        let mut cargo = Command::new(named.unwrap_or_else(|| "cargo".into()));
        let (mut selection, mut words) = (self.selection(board)?, self.words.clone());
        if !selection.unnamed.is_empty() && !self.refuses(WITHOUT_FEATURES) {
            let manifest = self.change_manifests(&mut selection, &mut cargo)?;
            words.remove("--manifest-path");
            words.for_cargo.extend(["--manifest-path".into(), manifest.into()]);
        }
        cargo.args(&words.toolchain).args(&words.for_cargo).args(extra);
        if !self.refuses(WITHOUT_FEATURES) {
            cargo.args(selection.arguments());
        }
        if words.values("--target").is_empty() && !self.refuses(WITHOUT_TARGET) {
            cargo.args(board.target.iter().flat_map(|target| ["--target", target]));
        }
        match selection.needs_variable {
            true => cargo.env(VARIABLE, &board.name),
            false => cargo.env_remove(VARIABLE),
        };
        cargo.args(&words.for_program).envs(board.env.iter().map(|(name, value)| (name, value)));
        self.set_variables(board, &mut cargo);
        if self.project.config.has_symbols {
            explain::install(
                &mut cargo,
                &self.project.folder,
                &board.name,
                self.settings.rustc_wrapper(),
            );
        }
        Ok(cargo)
    }

    /// A variable wins over a runner of either form, and adds to the flags in the user's settings.
    fn set_variables(&self, board: &Board, cargo: &mut Command) {
        if board.runner.is_none() && board.rustflags.is_none() {
            return;
        }
        let target = self.target(board).or_else(|| self.rustc.host()).unwrap_or_default();
        let name = PathBuf::from(target.trim_end_matches(".json"));
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        let prefix = format!("CARGO_TARGET_{}", name.to_ascii_uppercase().replace(['-', '.'], "_"));
        cargo.envs(board.runner.iter().map(|runner| (format!("{prefix}_RUNNER"), runner)));
        let Some(flags) = &board.rustflags else { return };
        // Cargo takes its flags from the first of these that there is.
        let own = format!("{prefix}_RUSTFLAGS");
        let set = ["CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS", &own]
            .into_iter()
            .find(|it| env::var_os(it).is_some());
        let general = self.settings.has_only_general_flags(Some(&name))
            || (env::var_os("CARGO_BUILD_RUSTFLAGS").is_some()
                && self.settings.get(&["target", &name, "rustflags"]).is_none());
        let variable = set.unwrap_or(if general { "CARGO_BUILD_RUSTFLAGS" } else { &own });
        let before = env::var(variable).ok().filter(|it| !it.is_empty());
        let all: Vec<&str> =
            before.as_deref().into_iter().chain(flags.split_whitespace()).collect();
        cargo.env(variable, all.join(if variable.contains("ENCODED") { "\x1f" } else { " " }));
    }

    /// Gives the unnamed dependencies a feature in a view of the workspace, and gives the manifest
    /// to start from.
    fn change_manifests(&self, selection: &mut Selection, cargo: &mut Command) -> Result<PathBuf> {
        let (workspace, mut manifests) = (self.project.require_workspace()?, Vec::new());
        for member in &workspace.members {
            let entries = selection.unnamed.iter().filter(|it| it.0 == member).map(|it| &it.1);
            if entries.clone().next().is_some() {
                let mut file = TomlFile::read(member.manifest())?;
                file.table("features")[STAND_IN] =
                    toml_edit::value(toml_edit::Array::from_iter(entries));
                manifests.push((member.manifest().to_owned(), file.text()));
            }
        }
        selection.features.push(STAND_IN.to_owned());
        let name = self.roots.iter().map(|root| root.name()).collect::<Vec<_>>().join("+");
        let home = workspace.target_dir.join("toggle").join(name);
        mirror::make(&home, &manifests).map_err(Failure::file("write", &home))?;
        cargo.env("CARGO_TARGET_DIR", &workspace.target_dir);
        let start = self.words.values("--manifest-path").pop().map(|path| real(path.as_ref()));
        let here = real(".".as_ref());
        let nearest = here.ancestors().map(|it| it.join("Cargo.toml")).find(|it| it.exists());
        Ok(mirror::inside(&home, &start.or(nearest).unwrap_or_default()))
    }
}
