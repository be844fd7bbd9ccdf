//! `cargo toggle`: see, change, check and build the boards of a firmware.

#![forbid(unsafe_code)]

mod arguments;
mod cargo;
mod commands;
mod expand;
mod mixes;
mod output;
mod project;
mod revision;
mod schema;
mod toolchain;
mod yaml;

use std::ffi::OsStr;
use std::io::{BufWriter, Write};
use std::process::ExitCode;

use clap::CommandFactory;

use arguments::{Arguments, Command};
use commands::{
    check, diff, each, edit, export_c, import, init, matrix, pins, refs, retire, set, show, sync,
    use_board, with,
};
use output::{Failure, Result};
use project::{FromEnvironment, Location};

fn main() -> ExitCode {
    if is_called_for_rustc() {
        let wrapped = cargo::explain::wrap(std::env::args_os().skip(1).collect());
        return wrapped
            .unwrap_or_else(|error| Failure::file("run", "rustc".as_ref())(error).exit());
    }
    // Cargo passes the subcommand's own name first.
    let words = std::env::args_os().enumerate().filter(|(at, word)| *at != 1 || word != "toggle");
    let arguments = Arguments::read(words.map(|(_, word)| word));
    anstream::ColorChoice::from(arguments.color).write_global();
    let mut out = BufWriter::new(std::io::stdout().lock());
    let result = run(&arguments, &mut out);
    match out.flush().map_err(Into::into).and(result) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.exit(),
    }
}

/// A program that `with` runs has the same variables, but would name a subcommand or an option.
fn is_called_for_rustc() -> bool {
    let is_ours = |word: &OsStr| {
        word == "toggle"
            || word == "help"
            || word.as_encoded_bytes().starts_with(b"-")
            || Arguments::command().find_subcommand(word).is_some()
    };
    cargo::explain::is_installed()
        && std::env::args_os().nth(1).is_some_and(|first| !is_ours(&first))
}

fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let location = &Location {
        from_environment: arguments.command.environment(),
        ..arguments.location.clone()
    };
    if location.from_environment == FromEnvironment::Nothing && !location.overlays.is_empty() {
        let help =
            "it works with `with`, `each`, `show`, `pins`, `check`, `matrix`, `use` and `export-c`";
        return Err(Failure::wrong_use("this command takes no `--overlay`", help));
    }
    let open = || expand::open(location);
    match &arguments.command {
        Command::Init(options) => init::run(location, options),
        Command::Sync { check } => sync::repair_and_run(location, *check),
        Command::Check { format, allow } => check::run(location, *format, allow, out),
        Command::Matrix { format } => matrix::run(&open()?, *format, out),
        Command::Show { characterization, toggle } => {
            show::run(&open()?, characterization, toggle.as_deref(), out)
        }
        Command::Pins { characterization, format } => {
            pins::run(&open()?, characterization, *format, out)
        }
        Command::Diff(options) => diff::run(&open()?, options, out),
        Command::Import(options) => import::run(options),
        Command::Set { characterization, assignments } => {
            set::set(location, characterization, assignments)
        }
        Command::Unset { characterization, names } => set::unset(location, characterization, names),
        Command::Edit { characterization } => edit::run(location, characterization.as_deref()),
        Command::Schema { out } => commands::schema::run(&open()?.offering(&[]).0, out),
        Command::Each(options) => each::run(location, options, out),
        Command::With { characterization, cargo } => with::run(location, characterization, cargo),
        Command::Use { characterization } => use_board::run(&open()?, characterization, out),
        Command::Refs { toggle } => refs::run(&open()?, toggle, out),
        Command::Retire { assignment, write } => retire::run(&open()?, assignment, *write, out),
        Command::ExportC { out: folder, shared, list_inputs } => {
            let project = open()?;
            export_c::run(&project, folder, *shared)?;
            let mut inputs = export_c::inputs(&project).into_iter().filter(|_| *list_inputs);
            Ok(inputs.try_for_each(|path| writeln!(out, "{}", path.display()))?)
        }
        Command::Cmake => Ok(out.write_all(include_bytes!("../cmake/Toggle.cmake"))?),
        Command::Completions { shell } => {
            // The generator panics if its writer fails.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "cargo-toggle", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}
