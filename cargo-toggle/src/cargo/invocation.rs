//! Cargo's command for one board. Values reach it as arguments and variables, never through a shell.

use std::env;
use std::process::Command;

use toggle_model::{
    ALIAS_VARIABLE, Arguments, BOARD_VARIABLE, CargoBuild, FEATURES_VARIABLE, OVERLAYS_VARIABLE,
};

use super::overrides::{Ground, Override, relative_program};
use super::plan::{Change, Plan};
use super::selection::Selection;
use super::view::{STAND_IN, View};
use super::words::Words;
use super::{explain, overlays};
use crate::output::{Failure, Result};
use crate::project::workspace::{Member, real};
use crate::project::{Project, no_boards, stop_at_errors};
use crate::toolchain::{Rustc, Settings};

/// Subcommands of cargo's own that refuse `--features`, and those that refuse `--target`.
const WITHOUT_FEATURES: &str =
    "clean fetch fmt update generate-lockfile locate-project pkgid vendor version help";
const WITHOUT_TARGET: &str =
    "fmt update generate-lockfile locate-project metadata pkgid vendor version help";

/// Those that heed `--config`. Cargo does not hand it on to the others, so they get variables.
const WITH_CONFIG: &str = "b bench build c check clippy d doc fix r run rustc rustdoc t test";

pub struct Invocation<'a> {
    project: &'a Project<'a>,
    pub words: Words,
    pub roots: Vec<&'a Member>,
    rustc: Rustc,
    settings: Settings,
}

impl<'a> Invocation<'a> {
    /// Fails if the manifests do not follow the YAML.
    pub fn new(project: &'a Project<'a>, words: Words, boards: &[&CargoBuild]) -> Result<Self> {
        if project.config.sources.is_library {
            return Err(no_boards());
        }
        let mut roots = Vec::new();
        if let Some(workspace) = project.workspace() {
            roots = words.roots(workspace)?;
            if project.describes_builds() || !workspace.users(&project.folder).is_empty() {
                let plan = Plan::new(project, boards, false)?;
                stop_at_errors(&plan.mistakes)?;
                let stale = plan.changes.iter().filter(|change| change.affects_builds);
                stop_at_errors(&stale.map(Change::as_error).collect::<Vec<_>>())?;
            }
        }
        Ok(Self {
            project,
            rustc: Rustc::new(words.toolchain.as_deref()),
            settings: Settings::here(&words.values("--config")),
            words,
            roots,
        })
    }

    fn is_among(&self, subcommands: &str) -> bool {
        subcommands.split(' ').any(|name| name == self.words.subcommand())
    }

    /// The target that cargo will build for; `None` is the host.
    pub fn target(&self, board: &CargoBuild) -> Option<String> {
        self.words
            .values("--target")
            .pop()
            .or_else(|| self.own_target(board))
            .or_else(|| self.settings.target())
    }

    /// Fails if the board cannot be built here.
    pub fn check(&self, board: &CargoBuild) -> Result<()> {
        let builds_std =
            self.words.for_cargo.iter().any(|it| it.to_string_lossy().contains("build-std"))
                || self.settings.get(&["unstable", "build-std"]).is_some()
                || env::var_os("CARGO_UNSTABLE_BUILD_STD").is_some();
        let compiles = !self.is_among(WITHOUT_FEATURES) && !self.is_among("metadata tree");
        match board
            .target
            .as_ref()
            .filter(|_| compiles && !builds_std && self.words.values("--target").is_empty())
        {
            Some(target) => match self.own_toolchain(board) {
                Some(_) if self.require_toolchain(board).is_err() => Ok(()),
                Some(own) => Rustc::new(Some(&own)).require(target, &board.name),
                None => self.rustc.require(target, &board.name),
            },
            None => Ok(()),
        }?;
        self.selection(board).map(drop)
    }

    /// Such as `+esp`, unless the user has named one.
    fn own_toolchain(&self, board: &CargoBuild) -> Option<String> {
        board
            .toolchain
            .as_ref()
            .filter(|_| self.words.toolchain.is_none())
            .map(|name| format!("+{name}"))
    }

    /// Fails if the board's toolchain is not installed. It is never installed here.
    pub fn require_toolchain(&self, board: &CargoBuild) -> Result<()> {
        match self.own_toolchain(board).filter(|own| Rustc::new(Some(own)).host().is_none()) {
            Some(own) => Err(Failure::wrong_use(
                format!(
                    "`{}` needs the toolchain `{}`, which is not installed",
                    board.name,
                    &own[1..]
                ),
                "install it with rustup, or with the chip maker's own installer",
            )),
            None => Ok(()),
        }
    }

    pub fn selection(&self, board: &CargoBuild) -> Result<Selection<'a>> {
        let has_defaults = !self.words.has("--no-default-features");
        let mut selection = Selection::new(self.project, &self.roots, board, has_defaults)?;
        selection.add_overlays(self.project, &self.roots, board)?;
        Ok(selection)
    }

    /// `extra` are further arguments for cargo. A view must be kept until cargo has ended.
    pub fn command(&self, board: &CargoBuild, extra: &[&str]) -> Result<(Command, Option<View>)> {
        // The `CARGO` that cargo sets is past rustup, and takes no toolchain.
        let toolchain = self.own_toolchain(board).or_else(|| self.words.toolchain.clone());
        let named = env::var_os("CARGO").filter(|_| toolchain.is_none());
        let mut cargo = Command::new(named.unwrap_or_else(|| "cargo".into()));
        let (mut selection, mut words) = (self.selection(board)?, self.words.clone());
        let needs_view = !selection.unnamed.is_empty() && !self.is_among(WITHOUT_FEATURES);
        let view =
            needs_view.then(|| self.view(&mut selection, &mut words, &mut cargo)).transpose()?;
        cargo.args(&toolchain).args(&words.for_cargo).args(extra);
        if !self.is_among(WITHOUT_FEATURES) {
            cargo.args(selection.arguments());
        }
        if words.values("--target").is_empty() && !self.is_among(WITHOUT_TARGET) {
            cargo.args(
                self.own_target(board)
                    .into_iter()
                    .flat_map(|target| ["--target".to_owned(), target]),
            );
        }
        cargo.env_remove(BOARD_VARIABLE).env_remove(ALIAS_VARIABLE);
        cargo.env_remove(OVERLAYS_VARIABLE).env_remove(FEATURES_VARIABLE);
        let mut variables = [board.env.clone(), overlays::variables(self.project, board)?].concat();
        variables.extend(
            selection.needs_variable.then(|| (BOARD_VARIABLE.to_owned(), board.name.clone())),
        );
        let ground =
            Ground { settings: &self.settings, rustc: &self.rustc, target: self.target(board) };
        for (name, value) in &variables {
            cargo.env(name, value);
            // Only the user's own `force` could win over that.
            if self.settings.get(&["env", name, "force"]).is_some() {
                cargo.args(
                    ground.variable(name, value).overrides.iter().flat_map(Override::arguments),
                );
            }
        }
        if let Some(flags) = &board.rustflags {
            self.add_flags(flags, &ground, &mut cargo);
        }
        if let Some(runner) = self.runner(board, &ground) {
            self.set_runner(&runner, &ground, &mut cargo)?;
        }
        cargo.args(&words.for_program);
        if self.project.config.has_symbols {
            explain::install(
                &mut cargo,
                &self.project.folder,
                &board.name,
                self.settings.rustc_wrapper(),
            );
        }
        Ok((cargo, view))
    }

    /// Points cargo at a view in which the unnamed dependencies have a feature.
    fn view(
        &self,
        selection: &mut Selection,
        words: &mut Words,
        cargo: &mut Command,
    ) -> Result<View> {
        let workspace = self.project.require_workspace()?;
        let name = self.roots.iter().map(|root| root.name()).collect::<Vec<_>>().join("+");
        let view = View::new(workspace, &name, &selection.unnamed, &self.project.folder)?;
        selection.features.push(STAND_IN.to_owned());
        cargo.env("CARGO_TARGET_DIR", &workspace.target_dir);
        let named = words.values("--manifest-path").pop().map(|path| real(path.as_ref()));
        let here = real(".".as_ref());
        let nearest =
            here.ancestors().map(|folder| folder.join("Cargo.toml")).find(|path| path.exists());
        words.remove("--manifest-path");
        words.for_cargo.extend([
            "--manifest-path".into(),
            view.path_of(&named.or(nearest).unwrap_or_default()).into(),
        ]);
        Ok(view)
    }

    fn locate(&self, path: &str) -> String {
        self.project.locate(path).to_string_lossy().into_owned()
    }

    fn own_target(&self, board: &CargoBuild) -> Option<String> {
        board.target.as_ref().map(|target| {
            if target.ends_with(".json") { self.locate(target) } else { target.clone() }
        })
    }

    fn runner(&self, board: &CargoBuild, ground: &Ground) -> Option<Arguments> {
        let mut words = board.runner.as_ref()?.words();
        let Some(program) = relative_program(board) else { return Some(Arguments::List(words)) };
        words[0] = self.locate(&program);
        // A runner that must be one string cannot hold a space, as the workspace's path may.
        if words[0] != program && ground.runner(&Arguments::List(words.clone())).is_empty() {
            let root = real(&self.project.workspace()?.root);
            if let Some(up) = real(".".as_ref()).ancestors().position(|folder| folder == root) {
                words[0] = "../".repeat(up) + &program;
            }
        }
        Some(Arguments::List(words))
    }

    fn add_flags(&self, flags: &Arguments, ground: &Ground, cargo: &mut Command) {
        let split = |line: &str, at| {
            line.split(at).filter(|word| !word.is_empty()).map(str::to_owned).collect::<Vec<_>>()
        };
        // With one of these, cargo looks at no other flags.
        let encoded = env::var("CARGO_ENCODED_RUSTFLAGS").ok().map(|line| split(&line, '\x1f'));
        if let Some(own) = encoded.or_else(|| Some(split(&env::var("RUSTFLAGS").ok()?, ' '))) {
            cargo.env("CARGO_ENCODED_RUSTFLAGS", [own, flags.words()].concat().join("\x1f"));
        } else if let Some(line) = flags.line().filter(|_| !self.is_among(WITH_CONFIG)) {
            let variable = Settings::variable_for(&if ground.has_general_flags() {
                vec!["build".to_owned(), "rustflags".to_owned()]
            } else {
                ground.key_of_target("rustflags")
            });
            cargo.env(&variable, format!("{} {line}", env::var(&variable).unwrap_or_default()));
        } else {
            cargo.args(ground.flags(flags).overrides.iter().flat_map(Override::arguments));
        }
    }

    fn set_runner(&self, runner: &Arguments, ground: &Ground, cargo: &mut Command) -> Result<()> {
        let key = ground.key_of_target("runner");
        let variable = Settings::variable_for(&key);
        // The variable replaces an array too, unless the target has a dot in its name.
        let is_joined = key.len() > 3 && self.settings.get(&key).is_some_and(|own| own.is_array());
        let line = runner.line().filter(|_| !is_joined);
        match (line, ground.runner(runner).first()) {
            (Some(line), way) if way.is_none() || !self.is_among(WITH_CONFIG) => {
                cargo.env(variable, line)
            }
            (_, Some(way)) => {
                cargo.env_remove(variable).args(way.overrides.iter().flat_map(Override::arguments))
            }
            (_, None) => {
                return Err(Failure::wrong_use(
                    format!(
                        "cargo cannot put the board's runner in place of your `{}`",
                        key.join(".")
                    ),
                    "move your own to a `[target.'cfg(..)']` table",
                ));
            }
        };
        Ok(())
    }
}
