//! `sync`: a cargo feature for each characterization, with what its `FEATURES` ask for.

use std::path::PathBuf;

use toggle_model::Diagnostic;

use crate::cargo::{self, Plan};
use crate::output::{Result, Staging, report};
use crate::project::workspace::real;
use crate::project::{Location, Project, stop_at_errors};
use crate::schema;

const FINISHED: &str = "the features match the characterizations";

/// [`run`], after what it takes for cargo to read the workspace.
pub fn repair_and_run(location: &Location, only_check: bool) -> Result<()> {
    if !only_check {
        cargo::repair(&real(".".as_ref()))?;
        location.manifest_path.iter().try_for_each(|path| cargo::repair(&real(path)))?;
    }
    run(&Project::open(location)?, only_check)
}

pub fn run(project: &Project, only_check: bool) -> Result<()> {
    let boards = project.boards();
    stop_at_errors(&Vec::from_iter(
        boards.iter().filter_map(|it| it.as_ref().err()).flatten().cloned(),
    ))?;
    let plan = Plan::new(project, &Vec::from_iter(boards.iter().flatten()))?;
    plan.warnings.iter().chain(&plan.unwanted).for_each(report::diagnostic);
    stop_at_errors(&plan.mistakes)?;
    let schemas = stale_schemas(project, only_check);
    if only_check {
        let stale = schemas.iter().map(|(path, _)| {
            Diagnostic::error(format!("`{}` is out of date", report::shown(path).display()))
                .help("run `cargo toggle sync`")
        });
        stop_at_errors(&Vec::from_iter(
            plan.changes.iter().map(|change| change.as_error()).chain(stale),
        ))?;
        report::status("Finished", FINISHED);
        return Ok(());
    }
    let mut staging = Staging::default();
    plan.stage(&mut staging)?;
    schemas.iter().try_for_each(|(path, text)| staging.add(path, text.as_bytes()))?;
    staging.commit()?;
    schemas.iter().for_each(|(path, _)| {
        report::status("Updated", &report::shown(path).display().to_string())
    });
    for change in &plan.changes {
        let verb = if change.is_addition { "Added" } else { "Removed" };
        report::status(verb, &format!("{} in {}", change.what, change.file));
    }
    plan.extras.iter().for_each(|(verb, what)| report::status(verb, what));
    report::status("Finished", FINISHED);
    Ok(())
}

/// The schemas that the YAML's comments name, where they are ours. One that is missing may be left
/// out of version control, so a check passes it.
fn stale_schemas(project: &Project, only_check: bool) -> Vec<(PathBuf, String)> {
    let sources = &project.config.sources;
    let paths = [(&sources.defaults, 0), (&sources.char_ids, 1)]
        .map(|(file, at)| schema::named_in(file, schema::NAMES[at]));
    if paths.iter().all(Option::is_none) {
        return Vec::new();
    }
    let all = Vec::from_iter(project.resolve_each(&project.config).into_iter().map(|it| it.0));
    let named = paths
        .into_iter()
        .zip(schema::texts(&all, &project.warnings))
        .filter_map(|(path, text)| Some((path?, text)));
    named
        .filter(|(path, text)| {
            schema::is_stale(path, text).is_ok_and(|it| it.unwrap_or(!only_check))
        })
        .collect()
}
