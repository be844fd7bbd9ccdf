//! `sync`: a cargo feature for each characterization and overlay, with what its `FEATURES` ask for.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use toggle_model::{Diagnostic, Side, Sources};

use crate::cargo::{self, Plan};
use crate::output::{Failure, Result, Staging, report};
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
    run(&crate::expand::open(location)?, location, only_check)
}

fn run(project: &Project, location: &Location, only_check: bool) -> Result<()> {
    let boards = project.boards();
    stop_at_errors(
        &boards
            .iter()
            .filter_map(|board| board.as_ref().err())
            .flatten()
            .cloned()
            .collect::<Vec<_>>(),
    )?;
    let plan = Plan::new(project, &boards.iter().flatten().collect::<Vec<_>>(), true)?;
    plan.warnings.iter().chain(&plan.unwanted).for_each(report::diagnostic);
    stop_at_errors(&plan.mistakes)?;
    let schemas = stale_schemas(project, location, only_check)?;
    if only_check {
        let stale = schemas.iter().map(|(path, _)| {
            Diagnostic::error(format!("`{}` is out of date", report::shown(path).display()))
                .help("run `cargo toggle sync`")
        });
        stop_at_errors(
            &plan.changes.iter().map(|change| change.as_error()).chain(stale).collect::<Vec<_>>(),
        )?;
        report::status("Finished", FINISHED);
        return Ok(());
    }
    let mut staging = Staging::default();
    plan.stage(&mut staging)?;
    schemas.iter().try_for_each(|(path, text)| staging.add(path, text.as_bytes()))?;
    staging.commit()?;
    show_new_files_to_cargo(&project.config.sources)?;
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

/// Cargo watches only the files that a build has read. So that it sees one that is new in an included
/// folder, this makes `defaults.yaml` look as new.
fn show_new_files_to_cargo(sources: &Sources) -> Result<()> {
    let changed = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    let Some(root) = sources.root(Side::Toggles) else { return Ok(()) };
    if sources.folders.iter().any(|folder| changed(folder) > changed(&root.path)) {
        let file = File::options().append(true).open(&root.path);
        file.and_then(|file| file.set_modified(SystemTime::now()))
            .map_err(Failure::file("touch", &root.path))?;
    }
    Ok(())
}

/// The schemas that the YAML's comments name, where they are ours. One that is missing may be left
/// out of version control, so a check passes it.
fn stale_schemas(
    project: &Project,
    location: &Location,
    only_check: bool,
) -> Result<Vec<(PathBuf, String)>> {
    let named_on = |index: usize| {
        let mut files =
            project.config.sources.files.iter().filter(|file| file.side == schema::SIDES[index]);
        files.find_map(|file| schema::named_in(file, schema::NAMES[index]))
    };
    let paths = [0, 1].map(named_on);
    if paths.iter().all(Option::is_none) {
        return Ok(Vec::new());
    }
    let values = |project: &Project| {
        project.fitting().into_iter().map(|(values, _)| values).collect::<Vec<_>>()
    };
    let tolerated = if only_check {
        schema::tolerated(&values(project), &project.warnings)
    } else {
        Vec::new()
    };
    let (project, _) = Project::load(location)?.0.offering(&[]);
    let texts = schema::texts(&values(&project), &project.warnings);
    let is_stale = |path: &Path, text: &str| {
        schema::is_stale(path, text).is_ok_and(|differs| differs.unwrap_or(!only_check))
    };
    let named = paths.into_iter().zip(texts).enumerate().filter_map(|(index, (path, text))| {
        let path = path.filter(|path| is_stale(path, &text))?;
        tolerated.iter().all(|older| is_stale(&path, &older[index])).then_some((path, text))
    });
    Ok(named.collect())
}
