//! Goes through the project's code as the compiler would, for all boards at once.
//!
//! What a gate does is not decided here: each is handed to `toggle-gate`, once for every class of
//! boards that it can tell apart. This module does the compiler's part, which is to follow modules,
//! `include!`, `#[cfg]` and `macro_rules!`, and it writes down in a [`Trace`] what comes of that.

mod answers;
mod calls;
mod cfg;
mod context;
mod definitions;
mod elements;
mod features;
mod files;
mod gates;
mod macro_rules;
mod modules;
mod rtic;
mod trace;
mod walk;

use std::rc::Rc;

use toggle_model::Resolved;

use crate::output::Result;
use crate::project::Project;
use crate::project::code::CodeFile;
pub use context::{Boards, Purpose, Reach};
pub use files::Spot;
pub use trace::{Finding, Found, Trace};
use walk::Walk;

/// Every crate that uses the toggles, and then the files that none of them names.
pub fn project(project: &Project, boards: &[Resolved], purpose: Purpose) -> Result<Trace> {
    let Some(workspace) = project.workspace() else { return Ok(Trace::default()) };
    let mut walk = Walk::new(project, workspace, boards, purpose, &project.code()?);
    walk.crates();
    walk.finish_calls();
    walk.stray_files();
    Ok(walk.finish())
}

/// Some files, each as if it were compiled on every board. Their modules are not followed.
pub fn files(project: &Project, boards: &[Resolved], files: &[Rc<CodeFile>]) -> Trace {
    let Some(workspace) = project.workspace() else { return Trace::default() };
    let mut walk = Walk::new(project, workspace, boards, Purpose::Compare, files);
    walk.stray_files();
    walk.finish()
}
