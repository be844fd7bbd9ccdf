//! What the end-to-end tests and the benchmarks share.

mod browser;
mod chip;
pub mod conformance;
mod editor;
pub mod expressions;
pub mod firmware;
pub mod planted;
#[cfg(unix)]
mod postgres;
pub mod programs;
mod project;
mod run;
mod server;
pub mod symbols;
mod workload;

use std::path::Path;

pub use browser::Browser;
pub use chip::Chip;
pub use editor::Editor;
#[cfg(unix)]
pub use postgres::Postgres;
pub use project::Project;
pub use run::{Finished, Run, cargo, eventually, free_port, python};
pub use server::{Caller, Reply, Server};
pub use workload::Workload;

/// The root of this repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is in a workspace")
}

/// The manual and the examples of the `first`, the `second` or the `third` release.
pub fn frozen(release: &str) -> std::path::PathBuf {
    root().join(format!("tests/fixtures/{release}-release"))
}

/// An entry of `defaults.yaml`. `default` is quoted here, so it may be any text.
pub fn entry(name: &str, default: &str, kind: &str, decl: &str) -> String {
    let default = default.replace('\'', "''");
    format!(
        "- NAME: {name}\n  DEFAULT: '{default}'\n  TYPE: {kind}\n  DECL: {decl}\n  BRIEF: A toggle.\n"
    )
}
