//! `set` and `unset`: options of one board, part or overlay.

use crate::output::{Failure, Result, report};
use crate::project::changes::SYNC_IS_DUE;
use crate::project::{Location, Project, stop_at_errors};
use crate::yaml::Draft;

pub fn set(location: &Location, board: &str, assignments: &[String]) -> Result<()> {
    let values = assignments.iter().map(|text| match text.split_once('=') {
        Some((name, value)) => Ok((name.trim(), Some(value))),
        None => Err(Failure::wrong_use(
            format!("`{text}` has no value"),
            format!("write it as `{text}=1`"),
        )),
    });
    change(location, board, &values.collect::<Result<Vec<_>>>()?)
}

pub fn unset(location: &Location, board: &str, names: &[String]) -> Result<()> {
    change(location, board, &names.iter().map(|name| (&**name, None)).collect::<Vec<_>>())
}

fn change(location: &Location, board: &str, values: &[(&str, Option<&str>)]) -> Result<()> {
    let (project, diagnostics) = Project::open_to_mend(location)?;
    let keys =
        values.iter().map(|(name, _)| *name).filter(|name| name.contains('/')).collect::<Vec<_>>();
    let (project, anew) = if keys.is_empty() { (project, None) } else { project.offering(&keys) };
    let board = project.entry(board)?;
    let mut draft = Draft::new(&project, anew.unwrap_or(diagnostics))?;
    let values = values.iter().map(|&(name, value)| Ok((project.toggle(name)?, value)));
    let changes = match draft.change(board, &values.collect::<Result<Vec<_>>>()?) {
        Ok(changes) => changes,
        Err(errors) => {
            let refused = stop_at_errors(&errors);
            report::status("Refused", "nothing was written");
            return refused;
        }
    };
    let verb = if draft.is_changed() { "Wrote" } else { "Kept" };
    draft.save()?;
    changes.lines().for_each(|line| report::status("Changed", &line));
    report::status(verb, &project.config.sources.file_at(project.config.entry(board).at).name);
    if changes.needs_sync {
        report::status("Next", SYNC_IS_DUE);
    }
    Ok(())
}
