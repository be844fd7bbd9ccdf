//! The two aliases of one board.

use std::path::Path;

use toggle_model::{ALIAS_VARIABLE, CargoBuild};

use super::overrides::{Ground, Override, Way, relative_program};
use crate::toolchain::{Rustc, Settings};

/// The words of `build-BOARD` and of `run-BOARD`.
pub type Pair = [Vec<String>; 2];

/// Where the aliases may be run from: the workspace's root, and each folder with settings of its own.
pub struct Places<'a> {
    pub root: &'a Path,
    pub settings: Vec<Settings>,
    pub rustc: &'a Rustc,
}

pub struct Aliases {
    /// What to write.
    pub best: Pair,
    /// What may stay as it is: it works here too, or is what an earlier release wrote.
    pub tolerated: Vec<Pair>,
}

/// Aliases that hand over to this command.
pub fn through_with(board: &CargoBuild) -> Pair {
    ["build", "run"].map(|verb| ["toggle", "with", &board.name, verb].map(str::to_owned).to_vec())
}

impl Places<'_> {
    /// `selection` are the arguments that turn on the board's feature, and `env` its variables.
    pub fn aliases(
        &self,
        board: &CargoBuild,
        selection: &[String],
        env: &[(String, String)],
    ) -> Aliases {
        let mut parts = board
            .rustflags
            .iter()
            .map(|flags| self.everywhere(board, &|ground| vec![ground.flags(flags)]))
            .collect::<Vec<_>>();
        parts.extend(env.iter().map(|(name, value)| {
            self.everywhere(board, &|ground| vec![ground.variable(name, value)])
        }));
        let runners = board.runner.as_ref().map_or(vec![Way::default()], |runner| {
            self.everywhere(board, &|ground| match ground.target {
                Some(_) => ground.runner(runner),
                None => ground.runner_for_any_host(runner),
            })
        });
        let Some(for_both) = parts.iter().map(|ways| ways.first()).collect::<Option<Vec<_>>>()
        else {
            return Aliases { best: through_with(board), tolerated: Vec::new() };
        };
        let pair = |runner: &Way, is_marked: bool| {
            [("build", None), ("run", Some(runner))].map(|(verb, runner)| {
                let ways = for_both.iter().copied().chain(runner).collect::<Vec<_>>();
                let mark = self.mark(board, &ways, runner.is_some()).filter(|_| is_marked);
                let overrides = ways.iter().flat_map(|way| &way.overrides).chain(&mark);
                let target =
                    board.target.iter().flat_map(|target| ["--target".to_owned(), target.clone()]);
                let words =
                    [verb.to_owned()].into_iter().chain(selection.iter().cloned()).chain(target);
                words.chain(overrides.flat_map(Override::arguments)).collect::<Vec<_>>()
            })
        };
        // Cargo looks for such a file only in the working directory.
        let has_path = relative_program(board).is_some()
            || board
                .target
                .as_ref()
                .is_some_and(|target| target.ends_with(".json") && Path::new(target).is_relative());
        Aliases {
            best: runners
                .first()
                .filter(|_| !has_path)
                .map_or_else(|| through_with(board), |runner| pair(runner, true)),
            tolerated: runners
                .iter()
                .flat_map(|runner| [pair(runner, true), pair(runner, false)])
                .collect(),
        }
    }

    /// The ways that work in every place, and on a machine with other settings outside the workspace.
    fn everywhere(&self, board: &CargoBuild, ways: &dyn Fn(&Ground) -> Vec<Way>) -> Vec<Way> {
        let in_place = |settings| {
            ways(&Ground {
                settings,
                rustc: self.rustc,
                target: board.target.clone().or_else(|| settings.target()),
            })
        };
        let text = |way: &Way| way.overrides.iter().map(Override::arguments).collect::<Vec<_>>();
        let mut each = self.settings.iter().map(in_place);
        let mut common = each.next().unwrap_or_default();
        for others in each {
            common.retain(|way| others.iter().any(|other| text(other) == text(way)));
            for way in &mut common {
                way.obstacles.extend(others.iter().flat_map(|other| &other.obstacles));
            }
        }
        common.retain(|way| way.copies_from.iter().all(|folder| folder.starts_with(self.root)));
        common
    }

    /// Tells the macros which variables would spoil the alias, if any may.
    fn mark(&self, board: &CargoBuild, ways: &[&Way], runs: bool) -> Option<Override> {
        let mut obstacles = ways.iter().flat_map(|way| &way.obstacles).copied().collect::<Vec<_>>();
        let depends_on_target = board.rustflags.is_some() || (runs && board.runner.is_some());
        obstacles
            .extend((board.target.is_none() && depends_on_target).then_some("CARGO_BUILD_TARGET"));
        let yields_to_shell =
            |setting: &Override| setting.key[0] == "env" && setting.key.len() == 2;
        if obstacles.is_empty() && !ways.iter().flat_map(|way| &way.overrides).any(yields_to_shell)
        {
            return None;
        }
        obstacles.sort_unstable();
        obstacles.dedup();
        Some(Override::new(
            &["env", ALIAS_VARIABLE],
            [&[&*board.name], &obstacles[..]].concat().join(" "),
        ))
    }
}
