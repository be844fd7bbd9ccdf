//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use crate::commands::{check, diff, each, import, init, matrix};
use crate::project::{FromEnvironment, Location};

/// See, change, check and build the boards of a firmware.
#[derive(Parser)]
#[command(name = "cargo-toggle", bin_name = "cargo toggle", version)]
#[command(after_help = "Exit status: 0 fine, 1 findings, 2 wrong use.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub location: Location,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(help_heading = "Common options")]
    pub color: Color,
}

/// The subcommands, by what they are for.
const GROUPS: [(&str, &[&str]); 6] = [
    ("Start", &["init", "import"]),
    ("Look", &["show", "pins", "matrix", "diff", "refs"]),
    ("Change", &["edit", "set", "unset", "retire", "sync"]),
    ("Check and build", &["check", "with", "each"]),
    ("Serve C code", &["export-c", "cmake"]),
    ("Set up editors and shells", &["use", "schema", "completions"]),
];

impl Arguments {
    /// Ends the program after `--help` or a mistake.
    pub fn read(words: impl Iterator<Item = OsString>) -> Self {
        let command = Self::command();
        let (heading, literal) =
            (*command.get_styles().get_header(), *command.get_styles().get_literal());
        let mut template = String::from("{about-with-newline}\n{usage-heading} {usage}\n");
        for (group, names) in GROUPS {
            template += &format!("\n{heading}{group}:{heading:#}\n");
            for it in names.iter().filter_map(|name| command.find_subcommand(name)) {
                template += &format!(
                    "  {literal}{:13}{literal:#}{}\n",
                    it.get_name(),
                    it.get_about().unwrap_or_default()
                );
            }
        }
        template += &format!("\n{heading}Common options:{heading:#}\n{{options}}{{after-help}}");
        let matches = command.help_template(template).get_matches_from(words);
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Add starter YAML, its features and the dependency to a package
    Init(init::Options),
    /// Keep the cargo features in step with the characterizations
    Sync {
        /// Change nothing, and fail if something would change
        #[arg(long)]
        check: bool,
    },
    /// Check every characterization, and the code that uses the toggles
    Check {
        /// How to report
        #[arg(long, default_value = "text")]
        format: check::Format,
        /// Leave out a kind of finding; may be repeated
        #[arg(long, value_name = "KIND", value_delimiter = ',')]
        allow: Vec<check::Kind>,
    },
    /// Print every toggle in every characterization
    Matrix {
        /// What to print
        #[arg(long, default_value = "text")]
        format: matrix::Format,
    },
    /// Print the values of a characterization, and where each comes from
    Show {
        /// A CHAR_ID, or its feature
        #[arg(value_name = "CHAR")]
        characterization: String,
        /// Only this toggle
        toggle: Option<String>,
    },
    /// Print what a characterization takes from each pool, such as its pins
    Pins {
        /// A CHAR_ID, or its feature
        #[arg(value_name = "CHAR")]
        characterization: String,
        /// What to print
        #[arg(long, default_value = "text")]
        format: matrix::Format,
    },
    /// Compare two characterizations, or all with a git revision
    Diff(diff::Options),
    /// Turn C headers or Kconfig files into the YAML
    Import(import::Options),
    /// Set options of a characterization
    Set {
        /// A CHAR_ID or its feature, a PART or an OVERLAY
        #[arg(value_name = "CHAR")]
        characterization: String,
        /// An option, and its value as in the YAML
        #[arg(required = true, value_name = "NAME=VALUE")]
        assignments: Vec<String>,
    },
    /// Take options out of a characterization's own entry
    Unset {
        /// A CHAR_ID or its feature, a PART or an OVERLAY
        #[arg(value_name = "CHAR")]
        characterization: String,
        /// An option
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// Browse and change the characterizations in a terminal
    Edit {
        /// The one to start at
        #[arg(value_name = "CHAR")]
        characterization: Option<String>,
    },
    /// Write JSON Schemas, with which editors complete and check the YAML
    Schema {
        /// The folder to put them in
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Run a cargo command for every characterization
    Each(each::Options),
    /// Run cargo with a board's feature, target, runner, flags and variables
    With {
        /// A CHAR_ID, or its feature
        #[arg(value_name = "CHAR")]
        characterization: String,
        /// The command, such as `run --release`
        #[arg(required = true, trailing_var_arg = true, value_name = "CARGO_ARGS")]
        cargo: Vec<OsString>,
    },
    /// Point rust-analyzer at a board's feature and target
    Use {
        /// A CHAR_ID, or its feature
        #[arg(value_name = "CHAR")]
        characterization: String,
    },
    /// List every use of a toggle
    Refs {
        /// Its NAME
        toggle: String,
    },
    /// Fold a toggle out of the code, and drop it from the YAML
    Retire {
        /// The toggle, and the value it has from now on
        #[arg(value_name = "TOGGLE=VALUE")]
        assignment: String,
        /// Change the files, instead of only showing the diff
        #[arg(long)]
        write: bool,
    },
    /// Write toggle.h and toggle.c for C and C++ code
    ExportC {
        /// The folder to put include/ and src/ in
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Give C no copy of each VAR, but functions that reach Rust's; see share_with_c!
        #[arg(long)]
        shared: bool,
        /// Print the paths that the export depends on
        #[arg(long, hide = true)]
        list_inputs: bool,
    },
    /// Print the CMake module that defines add_toggle_library()
    Cmake,
    /// Print a completion script
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn environment(&self) -> FromEnvironment {
        match self {
            Self::Show { .. } | Self::Check { .. } | Self::ExportC { .. } | Self::Each(_) => {
                FromEnvironment::OverlaysAndValues
            }
            Self::Matrix { .. } | Self::Pins { .. } | Self::With { .. } | Self::Use { .. } => {
                FromEnvironment::Overlays
            }
            _ => FromEnvironment::Nothing,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

impl From<Color> for anstream::ColorChoice {
    fn from(color: Color) -> Self {
        match color {
            Color::Auto => Self::Auto,
            Color::Always => Self::Always,
            Color::Never => Self::Never,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subcommand_is_in_one_group() {
        let command = Arguments::command();
        let mut grouped = GROUPS.iter().flat_map(|it| it.1).copied().collect::<Vec<_>>();
        let mut all = command.get_subcommands().map(|it| it.get_name()).collect::<Vec<_>>();
        grouped.sort_unstable();
        all.sort_unstable();
        assert_eq!(grouped, all);
    }
}
