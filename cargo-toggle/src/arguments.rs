//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};

use crate::commands::{check, each, matrix};
use crate::project::Location;

/// See, check, build and retire toggles, and export them to C.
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

#[derive(Subcommand)]
pub enum Command {
    /// Add starter YAML, its features and the dependency to a package
    Init,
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
    /// Print the toggles that differ between two characterizations
    Diff {
        /// A CHAR_ID, or its feature
        a: String,
        /// Another
        b: String,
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
    },
    /// Print the CMake module that defines add_toggle_library()
    Cmake,
    /// Print a completion script
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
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
