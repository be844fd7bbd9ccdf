//! The command, run as users run it.

mod builds;
mod check;
mod combined;
mod cover;
mod crossings;
mod each;
mod edit;
mod export_c;
mod firmware;
mod groups;
mod guides;
mod habits;
mod import;
mod libraries;
mod manifests;
mod names;
mod oracle;
mod pieces;
mod programs;
mod retire;
mod revisions;
mod schema;
mod set;
mod settings;
mod sharing;
mod splitting;
mod stale;
mod symbols;
mod use_board;
mod views;
mod windows;
mod wiring;

use std::process::Command;

use tests::Project;

/// `cargo toggle` in the project's folder.
fn toggle(project: &Project, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-toggle"));
    command.arg("toggle").args(arguments.split_whitespace()).current_dir(project.dir());
    command.env("CARGO_TARGET_DIR", tests::root().join("target/consumers"));
    command
        .env_remove("TOGGLE_CHAR_ID")
        .env_remove("CLICOLOR_FORCE")
        .env("CARGO_TERM_COLOR", "never");
    command
}

/// `PATH`, with the command installed.
fn search_path() -> String {
    let tools = std::path::Path::new(env!("CARGO_BIN_EXE_cargo-toggle")).parent().unwrap();
    format!("{}:{}", tools.display(), std::env::var("PATH").unwrap())
}

/// A copy of the third release's demo, under another name.
fn demo(name: &str) -> Project {
    let project = Project::new(name, &["char_id_test", "hw_v1", "hw_v2", "hw_v3"]);
    project.copy(tests::frozen("third").join("examples/demo"), "");
    project
}
