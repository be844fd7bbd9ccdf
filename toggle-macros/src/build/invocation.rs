//! What the compiler has been asked to do. A macro runs in its process, so it sees its arguments.

use std::env::consts::{ARCH, OS};
use std::path::Path;

use toggle_model::{is_feature_of, ALIAS_VARIABLE};

pub(super) struct Invocation {
    arguments: Vec<String>,
    /// `#[cfg]` cannot tell thumbv7m from thumbv7em.
    pub(super) target: String,
    /// A library, a test and a build script cannot tell what they are for.
    pub(super) is_program: bool,
    /// A program, or a library for another language to link.
    pub(super) is_firmware: bool,
    pub(super) is_rustdoc: bool,
    /// An editor runs the macros with no arguments, so no feature can be seen.
    pub(super) shows_features: bool,
    /// Not from git or a registry.
    pub(super) is_local: bool,
    /// Whether the compiler shows no warnings of this crate, as for one from git or a registry.
    pub(super) hides_lints: bool,
}

impl Invocation {
    pub(super) fn current() -> Self {
        let arguments = arguments();
        let value = |option| values(&arguments, option).next();
        let has_type = |wanted: &[&str]| {
            let mut types = values(&arguments, "--crate-type").flat_map(|list| list.split(','));
            types.any(|own| wanted.contains(&own))
        };
        let is_rustdoc = arguments.first().is_some_and(|program| program.contains("rustdoc"))
            || std::env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some();
        let is_script = value("--crate-name").is_some_and(|name| name.starts_with("build_script_"));
        Self {
            target: value("--target").map_or_else(host, str::to_owned),
            is_program: has_type(&["bin"]) && !is_script && !is_rustdoc,
            is_firmware: has_type(&["bin", "staticlib", "cdylib"]) && !is_script && !is_rustdoc,
            is_rustdoc,
            shows_features: value("--crate-name").is_some(),
            is_local: value("--cap-lints").is_none(),
            hides_lints: value("--cap-lints") == Some("allow"),
            arguments,
        }
    }

    /// Cargo gives the whole path of a target's JSON file.
    pub(super) fn is_for(&self, target: &str) -> bool {
        Path::new(&self.target).file_name() == Path::new(target).file_name()
    }

    pub(super) fn has_flags(&self, flags: &[String]) -> bool {
        flags.is_empty() || self.arguments.windows(flags.len()).any(|words| words == flags)
    }

    pub(super) fn has_feature(&self, name: &str) -> bool {
        let wanted = format!("feature=\"{name}\"");
        values(&self.arguments, "--cfg").any(|cfg| cfg == wanted)
    }

    /// The board's feature, if that is on.
    pub(super) fn feature_of(&self, board: &str) -> Option<String> {
        let features =
            values(&self.arguments, "--cfg").filter_map(|cfg| cfg.strip_prefix("feature="));
        features
            .map(|name| name.trim_matches('"'))
            .find(|name| is_feature_of(name, board))
            .map(str::to_owned)
    }

    /// If an alias of this board runs the build, the variables that it needs to be unset.
    pub(super) fn obstacles_to_alias(&self, board: &str) -> Option<Vec<String>> {
        let value = std::env::var(ALIAS_VARIABLE).ok()?;
        let mut words = value.split(' ');
        let target = self.target.trim_end_matches(".json").rsplit(['/', '\\']).next()?;
        let target = target.to_ascii_uppercase().replace(['-', '.'], "_");
        (words.next() == Some(board))
            .then(|| words.map(|name| name.replace("TRIPLE", &target)).collect())
    }
}

/// `@path` stands for the lines of that file.
fn arguments() -> Vec<String> {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let expand = |word: String| match word.strip_prefix('@').map(std::fs::read_to_string) {
        Some(Ok(text)) => text.lines().map(str::to_owned).collect(),
        _ => vec![word],
    };
    words.flat_map(expand).collect()
}

/// Those of `--option value` and `--option=value`.
fn values<'a>(arguments: &'a [String], option: &'a str) -> impl Iterator<Item = &'a str> {
    arguments.iter().enumerate().filter_map(move |(index, word)| {
        match word.strip_prefix(option)? {
            "" => arguments.get(index + 1).map(String::as_str),
            rest => rest.strip_prefix('='),
        }
    })
}

/// The compiler's own target, which is this macro's.
fn host() -> String {
    let arch = if ARCH == "x86" { "i686" } else { ARCH };
    match OS {
        "macos" => format!("{arch}-apple-darwin"),
        "windows" if cfg!(target_env = "msvc") => format!("{arch}-pc-windows-msvc"),
        "windows" => format!("{arch}-pc-windows-gnu"),
        "linux" if cfg!(target_env = "musl") => format!("{arch}-unknown-linux-musl"),
        "linux" => format!("{arch}-unknown-linux-gnu"),
        other => format!("{arch}-unknown-{other}"),
    }
}
