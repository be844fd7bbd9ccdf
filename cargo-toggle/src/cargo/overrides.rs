//! The settings that give cargo a board's flags, variables and runner on top of the user's own.
//!
//! This is the one model of how cargo merges. The aliases and `with` both use it.

use toggle_model::{Arguments, CargoBuild};
use toml_edit::{Item, Key, Value};

use crate::toolchain::{Rustc, Settings};

/// A table that holds for every target, and is unlike any of the user's.
const ALWAYS: &str = "cfg(not(any()))";

/// One `--config`.
#[derive(Clone)]
pub struct Override {
    pub key: Vec<String>,
    pub value: Value,
}

impl Override {
    pub fn new(key: &[impl AsRef<str>], value: impl Into<Value>) -> Self {
        Self { key: key.iter().map(|part| part.as_ref().to_owned()).collect(), value: value.into() }
    }

    pub fn arguments(&self) -> [String; 2] {
        let key = self.key.iter().map(|part| Key::new(part).to_string()).collect::<Vec<_>>();
        ["--config".to_owned(), format!("{}={}", key.join("."), self.value)]
    }
}

/// One way to give cargo something.
#[derive(Clone, Default)]
pub struct Way {
    pub overrides: Vec<Override>,
    /// The variables that spoil it if they are set.
    pub obstacles: Vec<&'static str>,
    /// The folders whose settings it repeats, so that it holds only with those.
    pub copies_from: Vec<std::path::PathBuf>,
}

/// The user's settings, for one target.
pub struct Ground<'a> {
    pub settings: &'a Settings,
    pub rustc: &'a Rustc,
    /// `None` is the host.
    pub target: Option<String>,
}

impl Ground<'_> {
    /// Cargo splits the name of a target at its dots, as in `thumbv8m.main-none-eabihf`.
    pub fn key_of_target(&self, field: &str) -> Vec<String> {
        let target = self.target.clone().or_else(|| self.rustc.host()).unwrap_or_default();
        let name = target.trim_end_matches(".json").rsplit(['/', '\\']).next().unwrap_or_default();
        ["target"].into_iter().chain(name.split('.')).chain([field]).map(str::to_owned).collect()
    }

    fn by_cfg(&self, field: &str) -> Vec<(&str, &Item)> {
        if self.settings.get(&["target"]).is_none() {
            return Vec::new();
        }
        let cfg = self.rustc.cfg(self.target.as_deref()).unwrap_or_default();
        self.settings
            .by_cfg(field, &cfg.lines().filter_map(|line| line.parse().ok()).collect::<Vec<_>>())
    }

    /// Whether cargo takes the user's flags from `build.rustflags`. Any flags for the target hide those.
    pub fn has_general_flags(&self) -> bool {
        !self.settings.words(&["build", "rustflags"]).is_empty()
            && self.settings.words(&self.key_of_target("rustflags")).is_empty()
            && self
                .by_cfg("rustflags")
                .iter()
                .all(|(key, _)| self.settings.words(&["target", key, "rustflags"]).is_empty())
    }

    /// The way to add flags to the user's.
    pub fn flags(&self, flags: &Arguments) -> Way {
        const HIDING: [&str; 2] = ["RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS"];
        let general = ["build", "rustflags"];
        let for_target = |words: Vec<String>| {
            Override::new(&["target", ALWAYS, "rustflags"], Value::from_iter(words))
        };
        let way = |setting, obstacle: &[&'static str]| Way {
            overrides: vec![setting],
            obstacles: [&HIDING[..], obstacle].concat(),
            ..Way::default()
        };
        if !self.has_general_flags() {
            let has_own = !self.settings.words(&self.key_of_target("rustflags")).is_empty()
                || !self.by_cfg("rustflags").is_empty();
            let obstacle: &[&str] = if has_own { &[] } else { &["CARGO_BUILD_RUSTFLAGS"] };
            let mut way = way(for_target(flags.words()), obstacle);
            self.outdo_later_tables(flags, &mut way);
            return way;
        }
        let copies_from =
            self.settings.all(&general).map(|(_, folder)| folder.to_owned()).collect::<Vec<_>>();
        let hidden_by = ["CARGO_TARGET_TRIPLE_RUSTFLAGS"];
        // Cargo adds an array to an array, but a string replaces a string.
        match (self.settings.get(&general).and_then(Item::as_str), flags.line()) {
            (None, _) => way(Override::new(&general, Value::from_iter(flags.words())), &hidden_by),
            (Some(own), Some(line))
                if self.settings.variable("CARGO_BUILD_RUSTFLAGS").is_none() =>
            {
                let obstacles = [hidden_by[0], "CARGO_BUILD_RUSTFLAGS"];
                Way {
                    copies_from,
                    ..way(Override::new(&general, format!("{own} {line}")), &obstacles)
                }
            }
            (Some(_), _) => {
                let all = [self.settings.words(&general), flags.words()].concat();
                Way {
                    copies_from,
                    ..way(for_target(all), &[hidden_by[0], "CARGO_BUILD_RUSTFLAGS"])
                }
            }
        }
    }

    /// Cargo takes `cfg` tables in the order of their names, and rustc the last value of an option. So
    /// an option that a later table of the user's also sets is repeated at that table's end.
    fn outdo_later_tables(&self, flags: &Arguments, way: &mut Way) {
        for (table, own) in
            self.by_cfg("rustflags").into_iter().filter(|(table, _)| *table > ALWAYS)
        {
            let key = ["target", table, "rustflags"];
            let users = codegen_options(self.settings.words(&key));
            let name = |option: &str| option.split('=').next().map(str::to_owned);
            let mut again = codegen_options(flags.words());
            again.retain(|option| {
                users.iter().any(|user| name(user) == name(option) && user != option)
            });
            match own.as_str() {
                _ if again.is_empty() => {}
                Some(line) => {
                    way.copies_from
                        .extend(self.settings.all(&key).map(|(_, folder)| folder.to_owned()));
                    way.overrides.push(Override::new(&key, format!("{line} {}", again.join(" "))));
                }
                None => {
                    way.overrides.push(Override::new(&key, again.into_iter().collect::<Value>()))
                }
            }
        }
    }

    /// The way to set a variable. A plain string of the user's cannot be made to win over the shell's.
    pub fn variable(&self, name: &str, value: &str) -> Way {
        let overrides = if self.settings.get(&["env", name]).is_some_and(Item::is_str) {
            vec![Override::new(&["env", name], value)]
        } else {
            vec![
                Override::new(&["env", name, "value"], value),
                Override::new(&["env", name, "force"], true),
            ]
        };
        Way { overrides, ..Way::default() }
    }

    /// The ways to replace the user's runner. Only a string does that to a string: whether cargo
    /// joins two arrays or replaces one differs from run to run.
    pub fn runner(&self, runner: &Arguments) -> Vec<Way> {
        let key = self.key_of_target("runner");
        let own = self.settings.get(&key);
        let line = runner.line().filter(|_| own.is_none_or(Item::is_str)).map(Value::from);
        let list = own.is_none().then(|| Value::from_iter(runner.words()));
        let ways = line
            .into_iter()
            .chain(list)
            .map(|value| Way { overrides: vec![Override::new(&key, value)], ..Way::default() });
        ways.collect()
    }

    /// The ways to give a runner to whichever host this is, which work only if the user has none for it.
    pub fn runner_for_any_host(&self, runner: &Arguments) -> Vec<Way> {
        let key = ["target", "cfg(all())", "runner"];
        let own = self.by_cfg("runner");
        let is_alone = own.iter().all(|(table, _)| *table == key[1])
            && self.settings.get(&self.key_of_target("runner")).is_none();
        let line =
            runner.line().filter(|_| own.iter().all(|(_, own)| own.is_str())).map(Value::from);
        let list = own.is_empty().then(|| Value::from_iter(runner.words()));
        let ways = line.into_iter().chain(list).filter(|_| is_alone).map(|value| Way {
            overrides: vec![Override::new(&key, value)],
            obstacles: vec!["CARGO_TARGET_TRIPLE_RUNNER"],
            ..Way::default()
        });
        ways.collect()
    }
}

/// Each as in `-Copt-level=2`. Those that add up, and so cannot lose, are left out.
fn codegen_options(words: Vec<String>) -> Vec<String> {
    let (mut words, mut options) = (words.into_iter(), Vec::new());
    while let Some(word) = words.next() {
        let option = match word.as_str() {
            "-C" | "--codegen" => words.next(),
            _ => word.strip_prefix("-C").or(word.strip_prefix("--codegen=")).map(str::to_owned),
        };
        let adds_up = |option: &String| {
            ["link-arg", "llvm-args", "passes", "metadata"]
                .iter()
                .any(|name| option.starts_with(name))
        };
        options
            .extend(option.filter(|option| !adds_up(option)).map(|option| format!("-C{option}")));
    }
    options
}

/// The program of a runner, if it is a path that depends on the working directory.
pub fn relative_program(board: &CargoBuild) -> Option<String> {
    let program = board.runner.as_ref()?.words().into_iter().next()?;
    (program.contains(['/', '\\']) && std::path::Path::new(&program).is_relative())
        .then_some(program)
}
