//! Whether the board's aliases follow the YAML.

use std::collections::BTreeMap;
use std::path::Path;

use toggle_model::{Arguments, CargoBuild, ALIASES_BANNER, ALIAS_VARIABLE, BOARD_VARIABLE};

use super::toml::Toml;

/// What an alias gives cargo.
#[derive(Default)]
struct Given {
    target: Option<String>,
    runner: Vec<String>,
    flags: Vec<String>,
    /// Whether the user's own flags stand before those, in one string.
    has_own_flags: bool,
    env: BTreeMap<String, String>,
}

/// What `sync` would change in the aliases of the board, whose YAML is that of `package`.
pub(super) fn stale(workspace: &Path, package: &str, board: &CargoBuild) -> Option<String> {
    let read = |name: String| Some((std::fs::read_to_string(workspace.join(&name)).ok()?, name));
    let (text, file) = read(format!(".cargo/boards-{package}.toml"))
        .or_else(|| read(".cargo/boards.toml".to_owned()))?;
    let aliases = text.starts_with(ALIASES_BANNER.trim_end()).then(|| Toml::parse(&text))??;
    let alias = format!("run-{}", board.name.to_ascii_lowercase());
    // One that hands over to `with` has nothing to forget.
    let words = aliases
        .get(&["alias", &alias])
        .filter(|words| words.first().is_some_and(|verb| verb == "run"))?;
    let given = Given::by(words);
    let words = |arguments: &Option<Arguments>| {
        arguments.as_ref().map(Arguments::words).unwrap_or_default()
    };
    let flags = words(&board.rustflags);
    let has_flags = match given.has_own_flags {
        true => !flags.is_empty() && given.flags.ends_with(&flags),
        false => given.flags == flags,
    };
    let differences = [
        ("target", given.target == board.target),
        ("runner", given.runner == words(&board.runner)),
        ("flags", has_flags),
        ("variables", given.env == BTreeMap::from_iter(board.env.iter().cloned())),
    ];
    let (what, _) = differences.into_iter().find(|(_, is_same)| !is_same)?;
    Some(format!(
        "the aliases of `{}` in `{file}` are older than the YAML, in their {what}",
        board.name
    ))
}

impl Given {
    fn by(words: &[String]) -> Self {
        let values = |option: &'static str| {
            words.windows(2).filter(move |pair| pair[0] == option).map(|pair| &pair[1])
        };
        let mut given = Self { target: values("--target").next().cloned(), ..Self::default() };
        for setting in values("--config") {
            let Some((key, mut values)) = Toml::parse(setting).and_then(|mut toml| toml.0.pop())
            else {
                continue;
            };
            let is_list = setting.ends_with(']');
            let words =
                || if is_list { values.clone() } else { Arguments::Line(values.concat()).words() };
            match Vec::from_iter(key.iter().map(String::as_str))[..] {
                ["env", BOARD_VARIABLE | ALIAS_VARIABLE, ..] => {}
                ["env", name] | ["env", name, "value"] => {
                    given.env.extend(values.pop().map(|value| (name.to_owned(), value)))
                }
                ["target", .., "runner"] => given.runner = words(),
                ["target" | "build", .., "rustflags"] => {
                    given.flags = words();
                    given.has_own_flags = !is_list;
                }
                _ => {}
            }
        }
        given
    }
}
