//! Goes through the project's code as the compiler would, for all mixes at once.
//!
//! What a gate does is not decided here: each is handed to `toggle-gate`, once for every class of
//! mixes that it can tell apart. This module does the compiler's part, which is to follow modules,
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
mod names;
mod rtic;
mod sightings;
mod trace;
mod walk;

use std::rc::Rc;

use toggle_model::Resolved;

use crate::mixes::Space;
use crate::output::Result;
use crate::project::code::CodeFile;
use crate::project::{Location, Project};
pub use context::{Purpose, Reach};
pub use files::Spot;
pub use trace::{Finding, Found, Trace};
use walk::Walk;

/// Opens a project, and lets its `compile_error!`s have their say in which picks are the usual ones.
pub fn open(location: &Location) -> Result<Project<'_>> {
    let opened = Project::open(location)?;
    let may_refuse = |file: &Rc<CodeFile>| file.source.text.contains("compile_error");
    if !opened.config.groups.is_empty() && opened.code()?.iter().any(may_refuse) {
        project(&opened, opened.space(), Purpose::Check)?;
    }
    Ok(opened)
}

/// Every crate that uses the toggles, and then the files that none of them names. A check also tells
/// `space` of the mixes that the code refuses.
pub fn project(project: &Project, space: &Space, purpose: Purpose) -> Result<Trace> {
    let Some(workspace) = project.workspace() else { return Ok(Trace::default()) };
    let mut walk = Walk::new(project, workspace, space, purpose, &project.code()?);
    walk.crates();
    walk.finish_calls();
    if purpose == Purpose::Check {
        walk.check_names();
        let refusals = walk.trace.found.iter().filter(|found| found.finding == Finding::Refusal);
        refusals.for_each(|found| space.refuse(&found.reach.mixes));
    }
    walk.stray_files();
    Ok(walk.finish())
}

/// Some files, each as if it were compiled on every board. Their modules are not followed.
pub fn files(project: &Project, boards: &[Resolved], files: &[Rc<CodeFile>]) -> Trace {
    let Some(workspace) = project.workspace() else { return Trace::default() };
    let space = Space::of_values(boards);
    let mut walk = Walk::new(project, workspace, &space, Purpose::Compare, files);
    walk.stray_files();
    walk.finish()
}
